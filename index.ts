import { runExperiment, type RunOptions, type RunSummary } from './harness/run-experiment.js';
import { findBuiltInMarkets, findMarkets } from './harness/verification/find-markets.js';
import { analyse } from './reports/analysis/analyse.js';
import { allWarnings } from './reports/analysis/caveats.js';
import { observationsOf, type Observation as DescribedObservation } from './reports/analysis/observations.js';
import type { Selection } from './reports/analysis/selection.js';
import { resultOf, type BacktestResult } from './reports/backtest/figures.js';
import { judgeBacktest, type BacktestFormat, type BacktestOptions } from './reports/backtest/report.js';
import { comparisonReport, type ComparisonFormat } from './reports/comparison-report.js';
import type { CompareOptions, Comparison } from './reports/comparison/compare.js';
import { compareSources } from './reports/comparison/sources.js';
import { render } from './reports/formats/formats.js';
import { reportKindOf } from './reports/kinds.js';
import { testClaims, type Claim } from './reports/paper/claims.js';
import type { ReportFormat } from './reports/results/report.js';
import type { Experiment } from './study/experiment/schema.js';
import type { FailedRecord, GoalRecord } from './study/stored/record.js';

export { unconstrainedFrontier } from './algorithms/frontier/frontier.js';
export type { Constraints } from './algorithms/problem/constraints.js';
export { yearlyFigures } from './algorithms/problem/measures.js';
export type { Portfolio, Problem } from './algorithms/problem/problem.js';
export { InputError } from './core/errors.js';
export type { Dataset, ReadingOptions } from './datasets/dataset.js';
export { loadDataset, type LoadOptions } from './datasets/load.js';
export type { FrontierPoint, Market } from './datasets/market.js';
export type { Experiment } from './study/experiment/schema.js';
export type { FrontPlugin, FrontPluginRun, Plugin, PluginRun } from './harness/plugins/plugin.js';
export {
  pilotExperiment,
  runExperiment,
  type Progress,
  type RunOptions,
  type RunSummary,
} from './harness/run-experiment.js';
export {
  solve,
  solveSharpe,
  solveTargetReturn,
  type ConstraintOptions,
  type FrontierPortfolio,
  type SolveOptions,
} from './harness/solve.js';
export {
  verifyFolder as verifyResults,
  type Verification,
  type VerifyOptions,
} from './harness/verification/verify-folder.js';
export type { FailedRecord, FrontRecord, OkRecord, UnsolvedRecord } from './study/stored/record.js';
export type {
  BacktestFormat,
  BacktestOptions,
  BacktestResult,
  Claim,
  CompareOptions,
  Comparison,
  ComparisonFormat,
  ReportFormat,
  Selection,
};

/** One line of results.jsonl. Under `front`, one whose status is `ok` is a `FrontRecord` instead. */
export type RunRecord = GoalRecord | FailedRecord;

/** One indicator of one seed: a row of the tidy CSV. */
export type Observation = Omit<DescribedObservation, 'traits'>;

export interface ResultsAnalysis {
  /** Every indicator of every whole seed: the rows of `report --format csv`. */
  readonly observations: readonly Observation[];
  /** The verdicts on the paper's claims, for a folder that has the runs to test them. */
  readonly claims: readonly Claim[];
  readonly failedTasks: number;
  readonly missingTasks: number;
  readonly warnings: readonly string[];
  /** The markets whose figures were not checked against their weights. Only `verifyResults` reads data files. */
  readonly unchecked: readonly string[];
}

export function analyseResults(folder: string): ResultsAnalysis {
  const markets = findBuiltInMarkets(folder);
  // `unchecked` names the absent ones, since their files may well be there.
  const analysis = analyse(folder, { ...markets, absent: new Map() });
  const { failedTasks, missingTasks } = analysis;
  return {
    observations: Array.from(observationsOf(analysis), (one) => {
      const row = { ...one };
      delete row.traits;
      return row;
    }),
    claims: testClaims(analysis),
    failedTasks,
    missingTasks,
    warnings: allWarnings(analysis),
    unchecked: [...markets.absent.keys()],
  };
}

/** Compares the algorithms in results folders, tidy CSV files or the source "published". */
export async function compareResults(
  sources: string | readonly string[],
  options: CompareOptions & Selection = {},
): Promise<Comparison> {
  return (await compareSources([sources].flat(), options, findMarkets)).comparison;
}

/** What `report --all` prints. */
export async function renderReport(
  folder: string,
  format: ReportFormat | BacktestFormat = 'table',
  options: BacktestOptions & Pick<CompareOptions, 'family'> = {},
): Promise<string> {
  const { report } = await reportKindOf(folder).open(folder, await findMarkets(folder), options);
  const { chunks } = await render(report, format, { all: true });
  return [...chunks].join('');
}

/** The figures and verdicts of a folder that holds a backtest: what `--format json` prints. It reads no data file. */
export function analyseBacktest(folder: string, options: BacktestOptions = {}): BacktestResult {
  return resultOf(judgeBacktest(folder, options));
}

/** Runs whatever the folder does not yet hold of a backtest, and analyses it. */
export async function backtest(
  experiment: Experiment,
  options: Omit<RunOptions, 'shard'> & Pick<BacktestOptions, 'control' | 'periodsPerYear'> = {},
): Promise<BacktestResult & Pick<RunSummary, 'out'>> {
  const { out } = await runExperiment({ ...experiment, backtest: experiment.backtest ?? {} }, options);
  return { out, ...analyseBacktest(out, options) };
}

/** What `compare --all` prints. */
export async function renderComparison(
  comparison: Comparison,
  format: ComparisonFormat = 'table',
): Promise<string> {
  return [...(await render(comparisonReport(comparison), format, { all: true })).chunks].join('');
}
