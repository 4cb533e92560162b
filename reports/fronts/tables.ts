import { FRONT_EVALUATIONS, hypervolume } from '../../algorithms/problem/front.js';
import { onMarket, type Instance } from '../../study/instances/instance.js';
import type { FrontRecord } from '../../study/stored/record.js';
import { exactFrontName, type Analysis } from '../analysis/analysis.js';
import { distancesOf } from '../analysis/fronts/indicators.js';
import { definitionOf, type Indicator } from '../analysis/indicators.js';
import { seriesNamer } from '../analysis/observations.js';
import type { GapStyle } from '../tables/board-tables.js';
import { numberCell } from '../tables/cells.js';
import { decimalCells, figureText, inPercent, PERCENT } from '../tables/decimals.js';
import type { HoldingsSource } from '../tables/holdings-table.js';
import type { Marks } from '../tables/marks.js';
import { row, type Table, type TableRow } from '../tables/model.js';
import { indicatorsThatMeasure, seriesTable } from '../tables/series-tables.js';

/** Returns rows for the reference front, for a front of the allowed size that is picked from it, and for the bound. */
function referenceRows(
  { exactFronts, series }: Analysis,
  market: Instance,
  indicators: readonly Indicator[],
): TableRow[] {
  const nameOf = seriesNamer(series);
  return onMarket(indicators.includes('hypervolume') ? exactFronts : [], market).flatMap((front) => {
    const { portfolios, points, box, hypervolume: whole, hypervolumeBound } = front;
    const own = hypervolume(portfolios, box);
    const rows: [string, Partial<Record<Indicator, number>>][] = [
      [exactFrontName(front), { hypervolume: whole, hypervolumeGap: 0 }],
      [
        `${portfolios.length} of its points`,
        { hypervolume: own, hypervolumeGap: whole - own, ...distancesOf(portfolios, points, box) },
      ],
      ['bound', { hypervolume: hypervolumeBound }],
    ];
    return rows.map(([name, figures]) =>
      row(
        nameOf(name, front),
        ...indicators.map((one) =>
          one in figures ? inPercent(one, numberCell(figures[one] ?? NaN, definitionOf(one)?.digits)) : '',
        ),
      ),
    );
  });
}

/** Returns one table for quality and one for cost, with a row for each series. */
export function frontTables(analysis: Analysis, marks?: Marks): Table[] {
  const quality = {
    title: 'Quality of the fronts',
    name: 'quality',
    key:
      'Both axes are scaled to [0, 1] between the ends of the unconstrained frontier, and the hypervolume is from (1.1, 1.1). ' +
      "Its gap, IGD, IGD+ and epsilon are to the reference front, and less of them is better. A front of few portfolios must leave a gap, as a choice of the reference's own points does.",
    indicators: indicatorsThatMeasure('quality'),
    referenceRows,
  };
  const cost = {
    title: 'Cost',
    name: 'cost',
    key: 'Evaluations and seconds are for a whole front, on one thread.',
    indicators: indicatorsThatMeasure('cost'),
  };
  return [...seriesTable(analysis, quality, marks), ...seriesTable(analysis, cost)];
}

/** Lists the portfolios of each front by their order on it, since they have no goals. */
export const FRONT_HOLDINGS: HoldingsSource = {
  references: ({ exactFronts }) => exactFronts.map((front) => ({ ...front, name: exactFrontName(front) })),
  keyTitle: () => 'portfolio',
  portfoliosOf: (record) => (record as FrontRecord).portfolios,
  keyOf: (_, index) => index + 1,
};

export const FRONT_BOARD: GapStyle = {
  title: 'gap',
  cellsOf(gaps) {
    const cellOf = decimalCells(gaps, PERCENT);
    return (gap) => (Number.isFinite(gap) ? { text: `${cellOf(gap).text}%`, value: gap } : cellOf(gap));
  },
  reference: { proven: 'exact front', unproven: 'best known front' },
  evaluations: FRONT_EVALUATIONS.toLocaleString('en-US'),
  extras: () => [],
  nearness: ({ gap }) => `a hypervolume gap of ${figureText('hypervolumeGap', gap)}`,
  key: () =>
    "A front's gap is the hypervolume that it lacks, in percent of the scaled square, and 250 portfolios must lack about 0.1%. ",
};
