import { hypervolume } from '../../algorithms/problem/front.js';
import { isFront } from '../../algorithms/problem/goal.js';
import { onMarket, type Instance } from '../../study/folder/instance.js';
import type { Analysis } from '../analysis/analyse.js';
import { distancesOf } from '../analysis/front-indicators.js';
import { exactFrontName, type ExactFront } from '../analysis/fronts.js';
import {
  definitionOf,
  INDICATOR_NAMES,
  INDICATORS,
  inWords,
  type Indicator,
} from '../analysis/indicators.js';
import { floorsDiffer, seriesNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { publishedFigure, publishedSource } from '../analysis/published.js';
import {
  dependsOnReference,
  isProven,
  referenceName,
  UNPROVEN_KEY,
  UNPROVEN_TITLE,
} from '../analysis/unproven.js';
import { centreRows, MEDIAN_ROW, NO_VALUE, numberCell, OUTLIER_KEY } from './cells.js';
import type { Marks } from './marks.js';
import { row, rowsOf, type RowGroup, type Table, type TableRow } from './model.js';
import { seedsText } from './overview-table.js';
import { lopsidedNotes, optimumCell, seriesCentres } from './series-cells.js';
import { marketTitle } from './settings-text.js';

const KINDS = {
  quality: {
    title: 'Quality of the frontiers',
    key:
      "The gap is f − f*: its mean along the frontier, its mean as a share of the objective's scale, and its median. " +
      'Targets are relative gaps from 0.1 to 1e-6. More targets and optima are better, and less of the rest.',
  },
  distance: {
    title: 'Distance from the unconstrained frontier',
    key: 'Errors are in percent. A worse portfolio can score better on these than the optimum, and is not marked for it.',
    unprovenKey:
      'Errors are in percent. A worse portfolio can score better on these than the best known, and is not marked for it.',
  },
  cost: {
    title: 'Cost',
    key: 'Evaluations are for one portfolio, and seconds for a whole frontier on one thread.',
  },
};

const FRONT_KINDS = {
  quality: {
    title: 'Quality of the fronts',
    key:
      'Both axes are scaled to [0, 1] between the ends of the unconstrained frontier, and the hypervolume is from (1.1, 1.1). ' +
      "Its gap, IGD, IGD+ and epsilon are to the reference front, and less of them is better. A front of few portfolios must leave a gap, as a choice of the reference's own points does.",
  },
  cost: { title: 'Cost', key: 'Evaluations and seconds are for a whole front, on one thread.' },
};

/** A table for each kind of indicator, with a row for each series, so that any number of them fit across a page. */
export function seriesTables(analysis: Analysis, marks?: Marks): Table[] {
  return Object.entries(isFront(analysis.markets[0].goals) ? FRONT_KINDS : KINDS).flatMap(([name, kind]) => {
    const indicators = INDICATOR_NAMES.filter(
      (one) => INDICATORS[one].measures === name && one !== 'medianPercentageError',
    );
    return seriesTable(analysis, { ...kind, name }, indicators, name === 'quality' ? marks : undefined);
  });
}

/** The few indicators that say most, in one table. */
export function headlineTable(analysis: Analysis, marks?: Marks): Table[] {
  const [{ goals }] = analysis.markets;
  const hasOptima = analysis.optima.length + analysis.exactFronts.length > 0;
  const [indicators, key]: [Indicator[], string] = isFront(goals)
    ? [
        ['hypervolumeGap', 'hypervolume', 'igdPlus'],
        'The hypervolume is the area that a front dominates. Its gap and IGD+ are to the reference front.',
      ]
    : hasOptima
      ? [
          [
            'relativeGap',
            'optimaFound',
            goals[0].targetReturn === undefined ? 'meanPercentageError' : 'averagePercentageLoss',
          ],
          `Rank by the relative gap: how far the objective is above the ${isProven(analysis) ? "optimum's" : 'best known'}, as a share of its scale, so that 0.01 is 1%. The error or loss is in percent, and is to the unconstrained frontier.`,
        ]
      : [['meanEuclideanDistance', 'meanPercentageError', 'averagePercentageLoss'], KINDS.distance.key];
  return seriesTable(
    analysis,
    { title: 'Each market', name: 'headline', key },
    [...indicators, 'unsolved', 'seconds'],
    marks,
  );
}

/** Of those indicators that have a value. None if none has. */
function seriesTable(
  analysis: Analysis,
  {
    title,
    name,
    key,
    unprovenKey = key,
  }: Record<'title' | 'name' | 'key', string> & { unprovenKey?: string },
  wanted: readonly Indicator[],
  marks?: Marks,
): Table[] {
  const indicators = wanted.filter((indicator) =>
    analysis.series.some((one) =>
      one.indicators[indicator].some(indicator === 'unsolved' ? Boolean : Number.isFinite),
    ),
  );
  if (indicators.length === 0) return [];
  const hasUnprovenGaps = !isProven(analysis) && indicators.some(dependsOnReference);
  const table: Table = {
    title: `${title}: mean ± sd over ${seedsText(analysis.series.map(({ seeds }) => seeds.length))}${hasUnprovenGaps ? UNPROVEN_TITLE : ''}`,
    name,
    columns: ['algorithm', ...indicators.map(inWords)],
    groups: analysis.markets.map((market) => marketGroup(analysis, market, indicators, marks)),
    notes: [],
  };
  const rows = rowsOf(table);
  const notes = [
    `${isProven(analysis) ? key : unprovenKey} The best mean of a market is marked.`,
    hasUnprovenGaps && analysis.optima.length > 0 ? UNPROVEN_KEY : [],
    floorsDiffer(analysis.series)
      ? `H≥ marks an entropy floor, and each gap is to the ${referenceName(analysis)} under its own floor.`
      : [],
    marks?.key ?? [],
    rows.some(({ cells }) => cells[0].text === MEDIAN_ROW) ? OUTLIER_KEY : [],
    lopsidedNotes(table, analysis, indicators),
    rows.some(({ isPublished }) => isPublished) ? publishedSource(analysis) : [],
  ];
  return [{ ...table, notes: notes.flat() }];
}

function marketGroup(
  analysis: Analysis,
  market: Instance,
  indicators: readonly Indicator[],
  marks?: Marks,
): RowGroup {
  const nameOf = seriesNamer(analysis.series);
  const series = onMarket(analysis.series, market);
  const columns = indicators.map((indicator) => seriesCentres(series, indicator, marks));
  const measured = series.flatMap((one, k) => {
    const own = centreRows(
      nameOf(one.algorithm.label, one) + (one.isUnverified ? ' (unverified)' : ''),
      columns,
      k,
    );
    const printed = indicators.map((indicator) => publishedFigure(analysis, one, indicator));
    const figures = printed.map((text) => (text === undefined ? '' : { text, value: Number(text) }));
    return printed.some(Boolean) ? [...own, { ...row('published', ...figures), isPublished: true }] : own;
  });
  const optimal = onMarket(analysis.optima, market)
    .map((optimum) =>
      row(
        nameOf(optimumName(optimum.references), optimum),
        ...indicators.map((indicator) => optimumCell(optimum, indicator)),
      ),
    )
    .filter(({ cells }) => cells.slice(1).some(({ text }) => text !== '' && text !== NO_VALUE));
  const exact = indicators.includes('hypervolume')
    ? onMarket(analysis.exactFronts, market).flatMap((front) =>
        exactRows(front, indicators, (name) => nameOf(name, front)),
      )
    : [];
  return { heading: marketTitle(market), rows: [...measured, ...optimal, ...exact] };
}

/** The reference front, a front of the allowed size that is picked from it, and the bound on all. */
function exactRows(
  front: ExactFront,
  indicators: readonly Indicator[],
  nameOf: (name: string) => string,
): TableRow[] {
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
      nameOf(name),
      ...indicators.map((one) =>
        one in figures ? numberCell(figures[one] ?? NaN, definitionOf(one)?.digits) : '',
      ),
    ),
  );
}
