import { groupBy } from '../../core/groups.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { meanAndSd } from '../statistics/describe.js';
import { fixedCell, NO_VALUE } from '../tables/cells.js';
import type { Table } from '../tables/model.js';
import { column, pivot, type Column } from '../tables/pivot.js';
import { figuresOfRun, type RunFigures } from './figures.js';
import { controlText, type JudgedBacktest } from './sentences.js';
import { strategyNamer, type Strategy } from './strategies.js';
import { historyHeading, periodText, returnsKey } from './tables.js';

interface Row {
  readonly strategy: Strategy;
  readonly meanOf: (valueOf: (figures: RunFigures) => number) => number;
  /** The figure that the strategies are sorted by, with the sign that makes less better. */
  readonly score: number;
}

/** Ranks each history's strategies by their Sharpe ratios, or by their tracking errors where an index is tracked. */
export function rankingTables(backtest: JudgedBacktest): Table[] {
  return Array.from(
    groupBy(backtest.strategies, ({ history }) => history.index !== undefined),
    ([isTracked, strategies]) => rankingTable(backtest, strategies, isTracked),
  );
}

function rankingTable(backtest: JudgedBacktest, strategies: readonly Strategy[], isTracked: boolean): Table {
  const { periodsPerYear, verdicts } = backtest;
  const nameOf = strategyNamer(backtest.strategies);
  const rootError = ({ rootTrackingError = NaN }: RunFigures): number => 100 * rootTrackingError;
  const rows = strategies.map((strategy): Row => {
    const runs = strategy.runs.map((run) => figuresOfRun(run, periodsPerYear));
    const meanOf: Row['meanOf'] = (valueOf) => meanAndSd(runs.map(valueOf)).mean;
    const score = meanOf(isTracked ? rootError : ({ sharpe }) => -sharpe);
    return { strategy, meanOf, score: Number.isFinite(score) ? score : Number.MAX_VALUE };
  });
  const names: Column<Row> = {
    title: 'strategy',
    entriesOf: (own) =>
      own.map(({ strategy, score }) => {
        const ahead = own.filter((other) => other.score < score - SAME_FIGURE * Math.abs(score));
        return (score === Number.MAX_VALUE ? '' : `${ahead.length + 1}. `) + nameOf(strategy);
      }),
  };
  const figure = (
    title: string,
    valueOf: (figures: RunFigures) => number,
    decimals = periodsPerYear ? 2 : 3,
  ): Column<Row> => column(title, ({ meanOf }) => fixedCell(meanOf(valueOf), decimals));
  const turnover = figure('turnover %', (one) => 100 * one.turnover, 1);
  const columns = isTracked
    ? [
        figure('root error %', rootError),
        figure('promised %', ({ promised }) => 100 * promised.standardDeviation),
        figure('excess %', ({ excessReturn = NaN }) => 100 * excessReturn),
        turnover,
      ]
    : [
        figure('Sharpe', ({ sharpe }) => sharpe, 4),
        figure('promised', ({ promised }) => promised.sharpe, 4),
        figure('mean %', ({ mean }) => 100 * mean),
        figure('sd %', ({ standardDeviation }) => 100 * standardDeviation),
        turnover,
        column(
          `against ${controlText(backtest)}`,
          ({ strategy }: Row) =>
            verdicts.find((one) => one.strategy === strategy)?.judgements.sharpe.finding ?? NO_VALUE,
        ),
      ];
  const groups = Array.from(
    groupBy(rows, ({ strategy }) => strategy.history),
    ([history, own]) => ({
      heading: historyHeading(history),
      items: own.toSorted((a, b) => a.score - b.score),
    }),
  );
  const hasSeeds = strategies.some(({ runs }) => runs.length > 1);
  return {
    title: `Ranking by the ${isTracked ? 'root tracking error' : 'Sharpe ratio'} out of sample, ${periodText(backtest)}`,
    name: isTracked ? 'tracking-ranking' : 'ranking',
    ...pivot(groups, [names, ...columns]),
    notes: [
      `The order is no test. "promised" is the same figure in sample, before cost. ${isTracked ? 'Returns are net of cost, and in excess of the index.' : returnsKey(backtest)}${hasSeeds ? ' Figures are means over the seeds.' : ''}`,
    ],
  };
}
