// Runs whatever is missing of the published experiments, then writes docs/results, docs/charts and the tables
// between the markers of docs/reproduction.md.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { analyse } from '../dist/reports/analysis/analyse.js';
import { csvLine } from '../dist/reports/formats/csv.js';
import { markdownTable } from '../dist/reports/formats/markdown.js';
import { buildReport } from '../dist/reports/tables/report-document.js';

const EXPERIMENTS = {
  equal: 'reproduce --seeds 30 --format csv --output docs/results/indicators.csv',
  paper: 'reproduce --budget paper --seeds 3 --format markdown --output docs/results/paper-budget.md',
  sweep: 'reproduce --sweep --seeds 10',
  chang:
    'run --algorithms ga,ts,sa --datasets hang-seng,dax,ftse,sp100,nikkei --lambdas 50 --budget paper --seeds 30',
};
const CHARTS = [
  'equal/report-charts/gap-2-dax',
  'equal/report-charts/seeds-1-hang-seng',
  'equal/report-charts/seeds-4-sp100',
  'equal/report-charts/convergence-4-sp100',
  'sweep/report-charts/entropy-cost',
];
const PAGE = 'docs/reproduction.md';

const program = (commandLine) =>
  execFileSync(process.execPath, ['dist/harness/cli/main.js', ...commandLine.split(' ')], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });

/** Keeps the rows with these names, and the published rows beneath them. */
function only(table, ...names) {
  const isKept = (row, index, rows) => names.includes(rows[index - (row.isPublished ? 1 : 0)].cells[0].text);
  return { ...table, groups: table.groups.map((group) => ({ ...group, rows: group.rows.filter(isKept) })) };
}

// Without the data this fails, where `reproduce` would go on with synthetic markets.
program('data describe nikkei');
for (const [name, commandLine] of Object.entries(EXPERIMENTS))
  program(`${commandLine} --out results/${name}`);
const analyses = Object.keys(EXPERIMENTS).map((name) => analyse(`results/${name}`));
const [equal, paper, sweep, chang] = analyses.map((analysis) => buildReport(analysis));

const ROWS = [
  'distance, mean',
  'distance, sum',
  'variance err %',
  'return err %',
  'objective gap',
  'optima found',
];
const tables = {
  verdicts: equal.verdicts[0],
  'paper-indicators': equal.verdicts[1],
  'table-3': only(equal.tables[0], ...ROWS),
  'table-4': only(equal.tables[1], ...ROWS),
  'table-5': only(equal.tables[2], ...ROWS),
  'paper-budget-verdicts': { ...paper.verdicts[0], notes: [] },
  'paper-budget': { ...only(paper.tables[2], 'objective gap', 'optima found', 'evaluations'), notes: [] },
  sweep: sweep.tables[0],
  chang: only(chang.tables[0], 'Chang err %'),
};
writeFileSync(
  PAGE,
  readFileSync(PAGE, 'utf8').replace(
    /<!-- table (\S+) -->[^]*?<!-- end -->/g,
    (_, name) => `<!-- table ${name} -->\n\n${markdownTable(tables[name])}\n\n<!-- end -->`,
  ),
);

mkdirSync('docs/charts', { recursive: true });
for (const chart of CHARTS)
  copyFileSync(`results/${chart}.svg`, `docs/charts/${chart.split('/').at(-1)}.svg`);

const COLUMNS = ['lambda', 'objective', 'bound', 'proven', 'return', 'variance'];
const optima = analyses[2].optima.flatMap(({ dataset, minEntropy, references }) =>
  references.map((point) => [
    dataset,
    minEntropy,
    ...COLUMNS.map((key) => (key === 'proven' ? String(point[key]) : point[key])),
  ]),
);
writeFileSync(
  'docs/results/optima.csv',
  [['dataset', 'minEntropy', ...COLUMNS], ...optima].map(csvLine).join(''),
);
