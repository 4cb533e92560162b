// Writes what the optimum scores under each of the field's protocols, for `audit` and `compare`:
// node scripts/write-optima.js
import { writeFileSync } from 'node:fs';
import { NAMED_MARKETS } from '../dist/datasets/orlib/catalogue.js';
import { PAPER_ENTROPY_FLOOR } from '../dist/harness/experiment/presets.js';
import { optimaOf } from '../dist/harness/verification/optima.js';
import { optimumCaveats } from '../dist/reports/analysis/caveats.js';
import { optimumFigures } from '../dist/reports/analysis/optimum-figures.js';
import { FIELD_PROTOCOLS } from '../dist/reports/comparison/protocols.js';

const datasets = NAMED_MARKETS.map(({ name }) => name);
const lines = [];
for (const [protocol, { problem }] of Object.entries(FIELD_PROTOCOLS)) {
  // The paper's runs with a floor are published too.
  const minEntropy = protocol === 'lambdas' ? [0, PAPER_ENTROPY_FLOOR] : 0;
  const found = await optimaOf({ ...problem, datasets, minEntropy }, {});
  const each = [
    ...found.optima.map((optimum) => ({ optima: [optimum], exactFronts: [] })),
    ...found.exactFronts.map((front) => ({ optima: [], exactFronts: [front] })),
  ];
  for (const one of each) {
    const own = optimumFigures(one);
    const figures = Object.fromEntries(own.map(({ indicator, value, bound }) => [indicator, [value, bound]]));
    const stated = { ...own[0], indicator: undefined, value: undefined, bound: undefined };
    lines.push(JSON.stringify({ protocol, ...stated, caveat: optimumCaveats(one).at(0), figures }));
  }
}
writeFileSync('docs/results/board/optima.json', `[\n${lines.join(',\n')}\n]\n`);
