import { goalValue } from '../../../algorithms/problem/goal.js';
import { counted } from '../../../core/wording.js';
import { optimumOf, type Analysis } from '../../../reports/analysis/analysis.js';
import { analysisReport } from '../../../reports/kinds.js';
import { RESULTS_FORMATS } from '../../../reports/results/report.js';
import { formatNumber } from '../../../reports/tables/cells.js';
import { describeTask } from '../../../study/stored/record.js';
import { folderOf } from '../../experiment/folder-name.js';
import { readExperimentFile } from '../../inputs/file.js';
import { FIGURE_UNITS, RETURN_SIGNS, RISKS } from '../../scoring/figure-reading.js';
import { scoreFiles, type Fault, type Scoring } from '../../scoring/score.js';
import { limitsOf, withFlags } from '../experiment-from-flags.js';
import { choice, grouped, list, number, text, type Arguments } from '../flags.js';
import { deliver, EXIT, say, warn } from '../output.js';
import { checkedAnalysis, runWithProgress } from '../run-and-report.js';
import {
  allFlag,
  executionFlags,
  frontFlags,
  goalFlags,
  gridFlags,
  outputFlags,
  problemFlags,
  readingFlags,
} from '../shared-flags.js';

export const command = {
  positionals: {
    files:
      'tables with lambda or targetReturn, perhaps algorithm and seed, and a column for each asset or asset and weight; with --front, no goal, and return and variance may stand in for the weights',
  },
  flags: {
    ...grouped('Experiment', {
      datasets: { ...gridFlags.datasets, describe: 'the market, by name or path' },
      ...text(
        'experiment',
        'an experiment file that states the problem and its scenarios, which flags override',
      ),
      ...text(
        'label',
        'one name for all the files, each of which is then a run (default: its algorithm, or its name)',
      ),
      ...number('tolerance', 'how far a weight may be moved (default: half its last digit, at least 1e-5)', {
        min: 0,
        max: 1,
      }),
      ...number(
        'first-asset',
        "the number of the market's first asset in the files (default 1, or 0 if one is)",
        {
          min: 0,
          max: 1,
          integer: true,
        },
      ),
    }),
    ...grouped('What the files hold', {
      ...list('headings', 'names for the columns, as in return,variance or lambda,weights'),
      ...text('runs', 'the column that tells runs apart, or none if gaps do not divide runs'),
      ...choice('risk', 'what the column of risk is', RISKS),
      ...choice('return-sign', 'the sign of the stated returns', RETURN_SIGNS),
      ...choice('figures-in', 'the unit of the stated figures and targets', FIGURE_UNITS),
      ...number('periods-per-year', 'the stated figures and targets are for a year of this many periods', {
        min: 1e-9,
      }),
    }),
    ...goalFlags,
    ...frontFlags,
    ...problemFlags,
    ...readingFlags,
    ...executionFlags,
    ...outputFlags(RESULTS_FORMATS),
    ...allFlag,
  },
  example: 'score matlab.csv --datasets dax --label de --out results/de',
};

const NAMED_FAULTS = 50;

export default async function score(flags: Arguments<typeof command, { files: string[] }>): Promise<void> {
  const file = flags.experiment === undefined ? {} : readExperimentFile(flags.experiment);
  const scoring = await scoreFiles(flags.files, await withFlags({ ...file, algorithms: undefined }, flags), {
    label: flags.label,
    tolerance: flags.tolerance,
    firstAsset: flags['first-asset'],
    headings: flags.headings,
    runs: flags.runs,
    risk: flags.risk,
    returnSign: flags['return-sign'],
    figuresIn: flags['figures-in'],
    periodsPerYear: flags['periods-per-year'],
    dataDir: flags['data-dir'],
    onWarning: warn,
    ...limitsOf(flags),
  });
  scoring.notes.forEach(say);
  const out = folderOf(scoring.plan, flags, 'score');
  await runWithProgress(scoring.plan, out, flags);
  const analysis = await checkedAnalysis(out, { plan: scoring.plan, dataDir: flags['data-dir'] });
  sayScored(scoring);
  sayFaults(scoring, analysis);
  await deliver(await analysisReport(analysis), flags);
}

function sayScored({ feasible, faults, moves }: Scoring): void {
  if (feasible + faults.length > 0) say(`${counted(feasible, 'feasible portfolio')} scored.`);
  if (moves.length === 0) return;
  const most = moves.reduce((a, b) => Math.max(a, b));
  say(
    `${moves.length} of them had to be projected onto the constraints; no weight moved by more than ${formatNumber(most, 3)}.`,
  );
}

/** Lists the infeasible portfolios. A goal with no known portfolio counts for nobody, so a file may leave it out. */
function sayFaults({ faults, infeasible }: Scoring, analysis: Analysis): void {
  const isLeftOut = ({ record }: Fault): boolean =>
    optimumOf(analysis, record)?.leftOut.some((goal) => goalValue(goal) === goalValue(record)) ?? false;
  const groups = [
    [infeasible.fate, faults.filter((fault) => !isLeftOut(fault))],
    [
      'infeasible, at goals that are left out for everyone',
      faults.filter((fault) => isLeftOut(fault) && !fault.isAbsent),
    ],
  ] as const;
  for (const [fate, own] of groups.filter(([, { length }]) => length > 0)) {
    say(`${own.length} ${fate}:`);
    for (const { record, tolerance } of own.slice(0, NAMED_FAULTS)) {
      const remedy = tolerance === undefined ? '' : `; --tolerance ${tolerance} would accept it`;
      say(`  ${record.error} (${describeTask(record)})${remedy}`);
    }
    const mendable = own.slice(NAMED_FAULTS).flatMap(({ tolerance }) => tolerance ?? []);
    if (own.length > NAMED_FAULTS && infeasible.isStored)
      say(`  The others are the records with the status "unsolved" in ${analysis.folder}.`);
    if (mendable.length > 0)
      say(
        `  --tolerance ${mendable.reduce((a, b) => Math.max(a, b))} would accept ${mendable.length} of those.`,
      );
    process.exitCode = EXIT.unfinished;
  }
}
