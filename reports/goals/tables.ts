import { goalName, goalValue } from '../../algorithms/problem/goal.js';
import { onMarket, type Instance } from '../../study/instances/instance.js';
import type { OkRecord } from '../../study/stored/record.js';
import type { Analysis } from '../analysis/analysis.js';
import type { IndicatorDefinition } from '../analysis/indicator-definition.js';
import type { Indicator } from '../analysis/indicators.js';
import { seriesNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { referenceName, UNPROVEN_KEY } from '../analysis/unproven.js';
import type { Board } from '../comparison/board.js';
import { boardColumn, type GapStyle } from '../tables/board-tables.js';
import { NO_VALUE } from '../tables/cells.js';
import { decimalCells, figureText, foundCell, PERCENT } from '../tables/decimals.js';
import type { HoldingsSource } from '../tables/holdings-table.js';
import type { Marks } from '../tables/marks.js';
import { row, type Table, type TableRow } from '../tables/model.js';
import { indicatorsThatMeasure, optimumCell, seriesTable } from '../tables/series-tables.js';
import { optimalPortfolios } from './exports.js';

function optimumRows(
  { optima, series }: Analysis,
  market: Instance,
  indicators: readonly Indicator[],
): TableRow[] {
  const nameOf = seriesNamer(series);
  return onMarket(optima, market)
    .map((optimum) =>
      row(
        nameOf(optimumName(optimum.references), optimum),
        ...indicators.map((indicator) => optimumCell(optimum, indicator)),
      ),
    )
    .filter(({ cells }) => cells.slice(1).some(({ text }) => text !== '' && text !== NO_VALUE));
}

const AGAINST_OPTIMA = { unprovenKey: UNPROVEN_KEY, referenceRows: optimumRows };

const TRACKING_KEY =
  'The tracking error is the mean square of the returns in excess of the index, per period and in sample. The ' +
  'out-of-sample error is the same over the later returns, at fixed weights, where the optimum need not be best.';

function distanceKey(analysis: Analysis): string {
  return `Errors are in percent. A worse portfolio can score better on these than the ${referenceName(analysis)}, and is not marked for it.`;
}

/** Returns one table each for quality, distance and cost, with a row for each series. */
export function goalTables(analysis: Analysis, marks?: Marks): Table[] {
  const tableOf = (
    name: IndicatorDefinition['measures'],
    title: string,
    key: string,
    ownMarks?: Marks,
  ): Table[] =>
    seriesTable(
      analysis,
      { title, name, key, indicators: indicatorsThatMeasure(name), ...AGAINST_OPTIMA },
      ownMarks,
    );
  return [
    ...tableOf(
      'quality',
      'Quality of the frontiers',
      "The gap is f − f*: its mean along the frontier, its mean as a share of the objective's scale, and its median. " +
        'Targets are relative gaps from 0.1 to 1e-6. More targets and optima are better, and less of the rest.',
      marks,
    ),
    ...tableOf('tracking', 'Tracking the index', TRACKING_KEY),
    ...tableOf('distance', 'Distance from the unconstrained frontier', distanceKey(analysis)),
    ...tableOf(
      'cost',
      'Cost',
      'Evaluations are for one portfolio, and seconds for a whole frontier on one thread.',
    ),
  ];
}

/** Lists the optimal portfolio at each goal, and the portfolio that each series found there. */
export const GOAL_HOLDINGS: HoldingsSource = {
  references: (analysis) => {
    const optimal = [...optimalPortfolios(analysis)];
    return analysis.optima.map((optimum) => ({
      instance: optimum.instance,
      name: optimumName(optimum.references),
      portfolios: optimal.filter((one) => one.optimum === optimum).map(({ record }) => record),
    }));
  },
  keyTitle: ({ goals }) => goalName(goals[0]),
  // The convergence is dropped because it is large, and every listed record stays in memory.
  portfoliosOf: (record) => [{ ...(record as OkRecord), convergence: undefined }],
  keyOf: (portfolio) => goalValue(portfolio as OkRecord),
};

/** Where no optimum is proven, nobody can find one, and a count of 0 would read as a failure. */
function countsOptima({ gapsTo, entries }: Board): boolean {
  return !gapsTo || entries.some(({ optimaFound }) => optimaFound > 0);
}

export const GOAL_BOARD: GapStyle = {
  title: 'gap %',
  cellsOf: (gaps) => decimalCells(gaps, PERCENT),
  reference: { proven: 'optimum', unproven: 'best known' },
  evaluations: '1000·N',
  extras: (board, goals) =>
    countsOptima(board)
      ? [
          boardColumn(
            'optima',
            ({ optimaFound }) => foundCell(optimaFound),
            board.gapsTo ? NO_VALUE : foundCell(goals * board.markets.length),
          ),
        ]
      : [],
  nearness({ gap, optimaFound }, board, goals) {
    const meanGap = `a mean gap of ${figureText('relativeGap', gap)}`;
    const found = foundCell(optimaFound).text.replace(/\.0$/, '');
    if (!board.gapsTo) return `${meanGap} and ${found} of ${goals * board.markets.length} optima`;
    return optimaFound > 0 ? `${meanGap} and ${found} of the proven optima` : meanGap;
  },
  key(boards) {
    const isProven = boards.every(({ gapsTo }) => !gapsTo);
    const optima = boards.some(countsOptima)
      ? `, and "optima" counts ${isProven ? 'those' : 'the proven ones'} that an average seed finds`
      : '';
    return `A gap is the distance from the ${isProven ? 'optimum' : 'best known'} as a share of the objective's scale${optima}. `;
  },
};
