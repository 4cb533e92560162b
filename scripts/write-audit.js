// Audits Tables 3-5 of the firefly paper, and writes docs/results/audit.md: node scripts/write-audit.js
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { PAPER_ENTROPY_FLOOR } from '../dist/harness/experiment/presets.js';
import { auditTable } from '../dist/harness/verification/audit.js';
import { csvLine } from '../dist/reports/formats/csv.js';
import { toMarkdown } from '../dist/reports/formats/markdown.js';
import { auditDocument } from '../dist/reports/tables/audit-document.js';

const { markets, bacaninTuba } = JSON.parse(readFileSync('reports/analysis/published.json', 'utf8'));
/** The distance is taken for the mean that its heading says it is. */
const ROWS = {
  distance: 'meanEuclideanDistance',
  varianceOfReturnError: 'varianceOfReturnError',
  meanReturnError: 'meanReturnError',
};
const PARTS = [
  ['the runs without an entropy floor', 0],
  ['the runs with a floor, which the paper does not state and we take to be ln 2', PAPER_ENTROPY_FLOOR],
];

mkdirSync('results', { recursive: true });
const pages = [];
for (const [name, minEntropy] of PARTS) {
  const columns = bacaninTuba.columns.filter(({ entropyFloor }) => entropyFloor === minEntropy > 0);
  const rows = markets.flatMap((dataset, place) =>
    Object.entries(ROWS).flatMap(([row, indicator]) =>
      columns.map((column) => [dataset, column.algorithm, indicator, column[row][place]]),
    ),
  );
  const path = `results/printed-${minEntropy > 0 ? 'with' : 'without'}-floor.csv`;
  writeFileSync(path, [['dataset', 'algorithm', 'indicator', 'value'], ...rows].map(csvLine).join(''));
  pages.push(toMarkdown(auditDocument(`Tables 3-5: ${name}`, await auditTable(path, { minEntropy }, {}))));
}
writeFileSync('docs/results/audit.md', pages.join('\n'));
