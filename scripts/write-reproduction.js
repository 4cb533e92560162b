// Runs whatever is missing of the published experiments, then writes docs/results, docs/charts and the table between
// the markers of docs/reproduction.md.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { analyse } from '../dist/reports/analysis/analyse.js';
import { INDICATORS } from '../dist/reports/analysis/indicators.js';
import { csvLine, tidyCsv } from '../dist/reports/formats/csv.js';
import { markdownTable, toMarkdown } from '../dist/reports/formats/markdown.js';
import { jointVerdict, verdictOf } from '../dist/reports/paper/evidence.js';
import { row } from '../dist/reports/tables/model.js';
import { buildReport, reportDocument } from '../dist/reports/report.js';

const EXPERIMENTS = {
  equal: 'reproduce --seeds 30',
  truncated: 'reproduce --budget truncated --table 3,4 --seeds 30',
  paper: 'reproduce --budget paper --seeds 10 --lambdas 11',
  sweep: 'reproduce --sweep --seeds 10',
  chang:
    'run --algorithms ga,ts,sa --datasets hang-seng,dax,ftse,sp100,nikkei --lambdas 50 --budget paper --seeds 30',
};
const BUDGETS = ['equal', 'truncated', 'paper'];
const CHARTS = ['equal/report-charts/gap-2-dax', 'sweep/report-charts/entropy-cost'];
const PAGE = 'docs/reproduction.md';

const program = (commandLine) =>
  execFileSync(process.execPath, ['dist/harness/cli/main.js', ...commandLine.split(' ')], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });

/** Times belong to the machine and its load, and the benchmarks measure them. */
function untimed(analysis) {
  for (const { indicators } of analysis.series) indicators.seconds.fill(NaN);
  return analysis;
}

// Without the data this fails, where `reproduce` would go on with synthetic markets.
program('data describe nikkei');
const analyses = {};
for (const [name, commandLine] of Object.entries(EXPERIMENTS)) {
  program(`${commandLine} --out results/${name}`);
  analyses[name] = untimed(analyse(`results/${name}`));
}
// Truncation changes only the fireflies, so the other algorithms' runs on the equal budget serve twice.
analyses.truncated.series.push(
  ...analyses.equal.series.filter(({ algorithm }) => !algorithm.name.endsWith('fa')),
);

const reports = Object.fromEntries(Object.entries(analyses).map(([name, one]) => [name, buildReport(one)]));
for (const [name, report] of Object.entries(reports))
  writeFileSync(`docs/results/${name}.md`, toMarkdown(reportDocument(report)));
writeFileSync('docs/results/indicators.csv', [...tidyCsv(analyses.equal)].join(''));

function measureCell({ evidence, onOtherMeasures }, indicator) {
  const own = [...evidence, ...onOtherMeasures].filter((one) => one.indicator === indicator);
  const count = (wanted) =>
    own.flatMap(({ byMarket }) => byMarket).filter(({ finding }) => finding === wanted).length;
  return `${jointVerdict(own.map((one) => verdictOf([one])))} ${count('better')}:${count('worse')}`;
}

const groups = reports.equal.claims.map(({ claim, evidence, onOtherMeasures }, index) => {
  const claims = BUDGETS.map((budget) => reports[budget].claims[index]);
  const measures = new Set([...evidence, ...onOtherMeasures].map(({ indicator }) => indicator));
  const rows = Array.from(measures, (name) =>
    row(INDICATORS[name].title, ...claims.map((one) => measureCell(one, name))),
  );
  return {
    rows: [
      row(...[claim, ...claims.map(({ verdict }) => verdict)].map((text) => ({ text, isBest: true }))),
      ...rows,
    ],
  };
});
const overview = markdownTable({ columns: ['Claim, measure', ...BUDGETS], groups, notes: [] });
writeFileSync(
  PAGE,
  readFileSync(PAGE, 'utf8').replace(/(?<=<!-- table -->)[^]*?(?=<!-- end -->)/, `\n\n${overview}\n\n`),
);

mkdirSync('docs/charts', { recursive: true });
for (const chart of CHARTS)
  copyFileSync(`results/${chart}.svg`, `docs/charts/${chart.split('/').at(-1)}.svg`);

const COLUMNS = ['lambda', 'objective', 'bound', 'proven', 'return', 'variance'];
const optima = analyses.sweep.optima.flatMap(({ dataset, minEntropy, references }) =>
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
