// Writes what the optimum scores under each protocol, for `audit` and `compare`: node scripts/write-optima.js [PROTOCOL...]
// With names, the lines of the other protocols stay as they are.
import { readFileSync, writeFileSync } from 'node:fs';
import { optimaOf } from '../dist/harness/verification/optima.js';
import { optimumCaveats } from '../dist/reports/analysis/caveats.js';
import { optimumFigures } from '../dist/reports/analysis/optimum-figures.js';
import { ALL_PROTOCOLS } from '../dist/reports/comparison/protocols.js';

const PATH = 'docs/results/board/optima.json';
const wanted = process.argv.slice(2);
const lines = [];
for (const { name: protocol, experiment, board } of ALL_PROTOCOLS) {
  if (wanted.length > 0 && !wanted.includes(protocol)) {
    const stored = JSON.parse(readFileSync(PATH, 'utf8')).filter((one) => one.protocol === protocol);
    lines.push(...stored.map((one) => JSON.stringify(one)));
    continue;
  }
  const minEntropy = [experiment.minEntropy ?? 0, board?.otherRuns?.floors ?? []].flat();
  const found = await optimaOf({ ...experiment, minEntropy }, {});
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
writeFileSync(PATH, `[\n${lines.join(',\n')}\n]\n`);
