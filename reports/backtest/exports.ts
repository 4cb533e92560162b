import { csvLine } from '../formats/csv.js';
import type { BacktestResult } from './figures.js';
import { fieldsOf, type StrategyFields } from './names.js';
import type { Backtest } from './strategies.js';
import { wealthOf } from './trading.js';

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

/** The columns that some strategy has a value in. */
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

export function* strategiesCsv({ strategies }: BacktestResult): Generator<string, void> {
  const columns = [...columnsOf(strategies), ...FIGURES];
  yield csvLine([...columns, 'promisedMean', 'promisedStandardDeviation']);
  for (const one of strategies)
    yield csvLine([
      ...columns.map((name) => one[name] ?? undefined),
      one.promised.mean,
      one.promised.standardDeviation,
    ]);
}

/** Each run's lines, after the columns that name it. */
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

/** A line for each asset that is held before or after a date. The date is the last period that its window saw. */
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
