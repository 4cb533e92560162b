// Runs whatever is missing of the out-of-sample study into results/, and writes docs/results/out-of-sample.md:
//   node scripts/write-out-of-sample.js FOLDER
// FOLDER has the four bruni-*.csv files. The design below was fixed before any of its results was seen.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean } from 'simple-statistics';
import { runExperiment } from '../dist/index.js';
import { judgeBacktest } from '../dist/reports/backtest/report.js';
import { backtestSettings } from '../dist/reports/backtest/sentences.js';
import { earnedTable, judgementTable, promisedTable } from '../dist/reports/backtest/tables.js';
import { TESTED_FIGURES } from '../dist/reports/backtest/verdicts.js';
import { toMarkdown } from '../dist/reports/formats/markdown.js';
import { fixedCell, numberCell } from '../dist/reports/tables/cells.js';
import { row } from '../dist/reports/tables/model.js';

const WEEKS = 52;
const COSTS = [0, 0.005];
const DESIGN = {
  algorithms: [{ algorithm: 'exact', parameters: { nodeLimit: 5000 } }, 'mfa'],
  datasets: [
    ...['hang-seng', 'dax', 'ftse', 'sp100', 'nikkei'],
    ...['dow-jones', 'ff49', 'ftse100', 'nasdaq100'].map((name) =>
      join(process.argv[2], `bruni-${name}.csv`),
    ),
  ],
  reading: { shrinkage: 'ledoit-wolf' },
  backtest: { window: 104, step: 8 },
  lambdas: [0.9, 1],
  minEntropy: [0, 2],
  seeds: 3,
};
const QUESTIONS = [
  ['A floor, against none', 'no-floor', TESTED_FIGURES],
  ['mFA, against the optimum', 'exact', ['sharpe', 'risk']],
  ['Either, against 1/N', 'equal', TESTED_FIGURES],
];
const FINDINGS = ['higher', 'lower', 'undecided', 'identical', 'not testable'];

const { out, failed } = await runExperiment(DESIGN, { out: 'results/out-of-sample' });
if (failed > 0) throw new Error(`${failed} tasks failed`);

const judged = (cost, control) => judgeBacktest(out, { cost, control, periodsPerYear: WEEKS });
const titled = (table, cost) => ({ ...table, title: `${table.title}, at a cost of ${100 * cost}%` });
const [groups, evidence] = [[], []];
for (const [heading, control, figures] of QUESTIONS) {
  const rows = COSTS.flatMap((cost) => {
    const backtest = judged(cost, control);
    // A cost does not change the turnover.
    return figures
      .filter((figure) => figure !== 'turnover' || cost === 0)
      .map((figure) => {
        const own = backtest.verdicts.map(({ judgements }) => judgements[figure]);
        const unit = figure === 'sharpe' ? Math.sqrt(WEEKS) : 100;
        evidence.push(titled(judgementTable(backtest, figure), cost));
        return row(
          `${figure === 'sharpe' ? 'Sharpe ratio' : figure}, cost ${100 * cost}%`,
          ...FINDINGS.map((finding) => numberCell(own.filter((one) => one.finding === finding).length)),
          fixedCell(unit * mean(own.map(({ difference }) => difference).filter(Number.isFinite)), 2),
        );
      });
  });
  groups.push({ heading, rows });
}
const summary = {
  title: 'The answers',
  columns: ['comparison', ...FINDINGS, 'mean difference'],
  groups,
  notes: [
    "Counts of strategies on the nine histories. Each row is one family under Holm's correction. The mean difference is no test: " +
      'it is yearly for the Sharpe ratio, about a percentage for the risk, and in percent of wealth for the turnover.',
  ],
};
const byCost = COSTS.map((cost) => judged(cost));
const blocks = [
  summary,
  'The histories hold only stocks that survived to their end, which flatters every strategy, 1/N too.',
  backtestSettings(byCost[0]),
  ...byCost[0].warnings,
  ...byCost.map((backtest, k) => titled(earnedTable(backtest), COSTS[k])),
  titled(promisedTable(byCost[0]), 0),
  ...evidence,
];
writeFileSync('docs/results/out-of-sample.md', toMarkdown({ title: 'Out of sample', blocks }));
