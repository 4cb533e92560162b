import { trackingFigures, type TrackingFigures } from '../../datasets/tracking.js';
import { csvLine } from '../formats/csv.js';
import { meanAndSd } from '../statistics/describe.js';
import { memmelP } from '../statistics/paired-series.js';
import type { JudgedBacktest } from './sentences.js';
import { fieldsOf, type Backtest, type StrategyFields, type StrategyRun } from './strategies.js';
import { drawdownsOf, wealthOf } from './trading.js';
import type { Verdict } from './verdicts.js';

/** The figures of a return over one period, or over a year. */
export interface ReturnFigures {
  readonly mean: number;
  readonly standardDeviation: number;
  readonly sharpe: number;
  readonly certaintyEquivalent: number;
}

/** The tracking figures are there only if the history tracks an index. The promise is then one of excess returns. */
export interface RunFigures extends ReturnFigures, Partial<TrackingFigures> {
  readonly periods: number;
  readonly turnover: number;
  readonly maxDrawdown: number;
  /** The figures that the windows' own moments predicted for the portfolios, before cost. */
  readonly promised: ReturnFigures;
  readonly windowsWithoutPortfolio: number;
  readonly stoppedHoldings: number;
}

/** One seed of one strategy. Figures are per period and net of cost, and NaN where they are undefined. */
export interface StrategyResult extends StrategyFields, RunFigures {
  readonly seed: number;
  readonly yearly?: ReturnFigures & Partial<TrackingFigures>;
  /**
   * The p-values of the Sharpe ratio against the control's, before Holm's correction. They are NaN for the control
   * itself.
   */
  readonly pMemmel: number;
  readonly pHac: number;
  readonly pBootstrap: number;
}

export interface BacktestResult extends Pick<
  Backtest,
  'settings' | 'failedTasks' | 'missingTasks' | 'warnings'
> {
  readonly strategies: readonly StrategyResult[];
  /** There is one verdict for each strategy, over all its seeds. */
  readonly verdicts: readonly (StrategyFields & {
    readonly control: StrategyFields;
    /** The doubts about the data on which the verdict rests, if there are any. */
    readonly caveats?: readonly string[];
  } & Verdict['judgements'])[];
}

/** Scales the figures of one period to this many periods, without compounding. */
function returnFigures(mean: number, standardDeviation: number, periods = 1): ReturnFigures {
  const spread = Math.sqrt(periods) * standardDeviation;
  return {
    mean: periods * mean,
    standardDeviation: spread,
    sharpe: spread > 0 ? (periods * mean) / spread : NaN,
    certaintyEquivalent: periods * mean - (spread * spread) / 2,
  };
}

function trackingOf({ excessReturns }: StrategyRun, periods: number): Partial<TrackingFigures> {
  return excessReturns ? trackingFigures(excessReturns, periods) : {};
}

export function figuresOfRun(run: StrategyRun, periodsPerYear = 1): RunFigures {
  const { returns, trades, promised } = run;
  const { mean, sd } = meanAndSd([...run.returnsOverRate]);
  return {
    periods: returns.length,
    ...returnFigures(mean, sd, periodsPerYear),
    ...trackingOf(run, periodsPerYear),
    turnover: meanAndSd([...trades]).mean,
    maxDrawdown: drawdownsOf(returns).reduce((a, b) => Math.max(a, b)),
    promised: returnFigures(promised.return, Math.sqrt(promised.variance), periodsPerYear),
    windowsWithoutPortfolio: run.datesWithoutPortfolio,
    stoppedHoldings: run.stoppedHoldings,
  };
}

export function resultOf(backtest: JudgedBacktest): BacktestResult {
  const { verdicts, periodsPerYear, settings, failedTasks, missingTasks, warnings } = backtest;
  const strategies = backtest.strategies.flatMap((strategy) => {
    const verdict = verdicts.find((one) => one.strategy === strategy);
    return strategy.runs.map((run): StrategyResult => {
      const figures = figuresOfRun(run);
      const met = verdict?.runPairs.filter((runPair) => runPair.run === run) ?? [];
      // A run may meet several seeds of the control.
      const largest = (pValues: number[]): number => (pValues.length > 0 ? Math.max(...pValues) : NaN);
      return {
        ...fieldsOf(strategy),
        seed: run.seed,
        ...figures,
        ...(periodsPerYear !== undefined && {
          yearly: {
            ...returnFigures(figures.mean, figures.standardDeviation, periodsPerYear),
            ...trackingOf(run, periodsPerYear),
          },
        }),
        pMemmel: largest(met.map(({ rival }) => memmelP(run.returnsOverRate, rival.returnsOverRate))),
        pHac: largest(met.map(({ test }) => test?.pHac ?? NaN)),
        pBootstrap: largest(met.map(({ test }) => test?.pBootstrap ?? NaN)),
      };
    });
  });
  return {
    settings,
    strategies,
    verdicts: verdicts.map(({ strategy, control, judgements }) => ({
      ...fieldsOf(strategy),
      control: fieldsOf(control),
      ...judgements,
      caveats: backtest.manifest.histories?.find(({ name }) => name === strategy.history.name)?.caveats,
    })),
    ...{ failedTasks, missingTasks, warnings },
  };
}

const FIGURES = [
  ...[
    'seed',
    'periods',
    'mean',
    'standardDeviation',
    'sharpe',
    'certaintyEquivalent',
    'turnover',
    'maxDrawdown',
  ],
  ...['windowsWithoutPortfolio', 'stoppedHoldings', 'pMemmel', 'pHac', 'pBootstrap'],
] as const;

/** Returns the naming columns in which some strategy has a value. */
function columnsOf(all: readonly StrategyFields[]): (keyof StrategyFields)[] {
  const names = [
    'dataset',
    'algorithm',
    'scenario',
    'lambda',
    'targetReturn',
    'targetPlace',
    'minEntropy',
  ] as const;
  return names.filter((name) => all.some((one) => one[name] !== undefined));
}

export function* strategiesCsv(backtest: JudgedBacktest): Generator<string, void> {
  const { strategies } = resultOf(backtest);
  const tracking = (['trackingError', 'rootTrackingError', 'excessReturn'] as const).filter((name) =>
    strategies.some((one) => name in one),
  );
  const columns = [...columnsOf(strategies), ...FIGURES, ...tracking];
  yield csvLine([...columns, 'promisedMean', 'promisedStandardDeviation']);
  for (const one of strategies)
    yield csvLine([
      ...columns.map((name) => one[name] ?? undefined),
      one.promised.mean,
      one.promised.standardDeviation,
    ]);
}

/** Writes the rows of each run, after the columns that name it. */
function* linesByRun(
  { strategies }: Backtest,
  header: readonly string[],
  rowsOf: (
    strategy: Backtest['strategies'][number],
    run: Backtest['strategies'][number]['runs'][number],
  ) => (string | number)[][],
): Generator<string, void> {
  const columns = columnsOf(strategies.map(fieldsOf));
  yield csvLine([...columns, 'seed', ...header]);
  for (const strategy of strategies) {
    const names = columns.map((name) => fieldsOf(strategy)[name] ?? undefined);
    for (const run of strategy.runs)
      for (const row of rowsOf(strategy, run)) yield csvLine([...names, run.seed, ...row]);
  }
}

export function returnsCsv(backtest: Backtest): Generator<string, void> {
  return linesByRun(backtest, ['period', 'return', 'wealth'], ({ history }, { returns }) => {
    const [wealth, names] = [wealthOf(returns), history.periods.slice(-returns.length)];
    return names.map((name, k) => [name, returns[k], wealth[k]]);
  });
}

/**
 * Writes a line for each asset that is held before or after a date. The date is the last period that its window saw.
 */
export function tradesCsv(backtest: Backtest): Generator<string, void> {
  return linesByRun(backtest, ['date', 'asset', 'drifted', 'weight', 'trade'], ({ history }, run) => {
    const rows: (string | number)[][] = [];
    run.replay(({ date, drifted, weights }) => {
      weights.forEach((weight, asset) => {
        if (weight + drifted[asset] > 0)
          rows.push([
            history.periods[date - 1],
            history.labels[asset],
            drifted[asset],
            weight,
            weight - drifted[asset],
          ]);
      });
    });
    return rows;
  });
}
