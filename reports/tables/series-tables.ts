import { hypervolume } from '../../algorithms/problem/front.js';
import { isFront } from '../../algorithms/problem/goal.js';
import { groupBy } from '../../core/groups.js';
import { floorOf, onMarket, underFloor, type Instance } from '../../study/instances/instance.js';
import { optimumOf, resultFor, type Analysis } from '../analysis/analyse.js';
import { shareOfTime } from '../analysis/caveats.js';
import { distancesOf } from '../analysis/fronts/indicators.js';
import { exactFrontName, type ExactFront } from '../analysis/fronts/summary.js';
import {
  definitionOf,
  INDICATOR_NAMES,
  INDICATORS,
  inWords,
  type Indicator,
} from '../analysis/indicators.js';
import { floorNamer, floorsDiffer, seriesNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { publishedFigure, publishedSource } from '../analysis/published.js';
import {
  dependsOnReference,
  isProven,
  referenceName,
  UNPROVEN_KEY,
  UNPROVEN_TITLE,
} from '../analysis/unproven.js';
import { centreRows, fixedCell, MEDIAN_ROW, NO_VALUE, numberCell, OUTLIER_KEY } from './cells.js';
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

export interface Column {
  readonly title: string;
  /** The algorithm's label. */
  readonly algorithm: string;
  readonly floor: number;
  /** Whose published figures go beneath: those with the entropy floor or without. The default follows `floor`. */
  readonly publishedWithFloor?: boolean;
}

const SHOWN = INDICATOR_NAMES.filter((name) => name !== 'medianPercentageError');

export function indicatorKey(analysis: Analysis): string {
  return (
    'Cells are the mean ± sd over seeds, with the best of a row marked. The gap is f − f*: its mean over λ, its mean as ' +
    "a share of the objective's scale, and its median over λ. Targets are relative gaps from 0.1 to 1e-6 at each λ. " +
    'Rank by these: the distances and errors are to the unconstrained frontier, where a worse portfolio ' +
    `can score better than the ${referenceName(analysis)}, and is not marked for it. Evaluations are for one λ, and seconds for all of them on one thread.` +
    (isProven(analysis) ? '' : ` ${UNPROVEN_KEY}`)
  );
}

/** A group of indicator rows for each market, with a column for each algorithm and one for each optimum. */
export function indicatorTable(
  analysis: Analysis,
  title: string,
  columns: readonly Column[],
  marks?: Marks,
): Table {
  const optimaByFloor = groupBy(analysis.optima, floorOf);
  const floors = [...new Set(columns.map(({ floor }) => floor))].filter((floor) => optimaByFloor.has(floor));
  const nameOf = floorNamer(floors);
  const optimumTitle = (floor: number): string => {
    const own = optimaByFloor.get(floor) ?? [];
    return nameOf(optimumName(own.flatMap(({ references }) => references)), floor);
  };

  const groups = analysis.markets.flatMap((market) => {
    const series = columns.map((column) => resultFor(analysis, market, column));
    if (!series.some(Boolean)) return [];
    const optima = floors.map((floor) => optimumOf(analysis, underFloor(market, floor).tags));
    const blanks = floors.map(() => '');
    const rows = SHOWN.flatMap((indicator): TableRow[] => {
      const { means, medians, hasOutliers } = seriesCentres(series, indicator, marks);
      if (means.every(({ text }) => text === NO_VALUE)) return [];
      const subject = INDICATORS[indicator].title;
      const own = [row(subject, ...means, ...optima.map((optimum) => optimumCell(optimum, indicator)))];
      if (hasOutliers)
        own.push({ ...row(MEDIAN_ROW, ...medians, ...blanks), subject: `${subject}, median of seeds` });
      const printed = series.map(
        (one, k) => one && publishedFigure(analysis, one, indicator, columns[k].publishedWithFloor),
      );
      const figures = printed.map((text) => (text === undefined ? '' : { text, value: Number(text) }));
      if (printed.some(Boolean))
        own.push({ ...row('published', ...figures, ...blanks), subject, isPublished: true });
      return own;
    });
    if (
      series.some((one) => one && one.incompleteSeeds > 0) ||
      new Set(series.filter((one) => one && !one.algorithm.deterministic).map((one) => one?.seeds.length))
        .size > 1
    ) {
      const counts = series.map((one) =>
        one
          ? {
              text: `${one.seeds.length} of ${one.seeds.length + one.incompleteSeeds}`,
              value: one.seeds.length,
            }
          : NO_VALUE,
      );
      rows.unshift(row('whole seeds', ...counts, ...blanks));
    }
    return { heading: marketTitle(market), rows };
  });
  const allCells = groups.flatMap(({ rows }) => rows.flatMap(({ cells }) => cells));
  const hasUnproven = !isProven({
    optima: floors.flatMap((floor) => optimaByFloor.get(floor) ?? []),
    exactFronts: [],
  });
  const table = {
    title: hasUnproven ? title + UNPROVEN_TITLE : title,
    columns: ['', ...columns.map((column) => column.title), ...floors.map(optimumTitle)],
    groups,
    notes: [],
  };
  const shown = {
    series: analysis.series.filter((one) =>
      columns.some(({ algorithm, floor }) => algorithm === one.algorithm.label && floor === floorOf(one)),
    ),
    optima: analysis.optima.filter((one) => floors.includes(floorOf(one))),
  };
  return {
    ...table,
    notes: [
      ...(allCells.some(({ text }) => text === MEDIAN_ROW) ? [OUTLIER_KEY] : []),
      ...lopsidedNotes(table, shown, SHOWN),
      ...(marks && allCells.some(({ mark }) => mark) ? [marks.key] : []),
    ],
  };
}

/** Under equal time: what each series was allowed, and how long that really took. */
export function timeTables({ manifest, markets, series }: Analysis): Table[] {
  const nameOf = seriesNamer(series);
  const groups = markets
    .map((market) => ({
      heading: marketTitle(market),
      rows: onMarket(series, market).flatMap((one) => {
        const { algorithm, allowance, taskSeconds } = one;
        if (!allowance) return [];
        const taken = Number.isNaN(taskSeconds)
          ? [NO_VALUE, NO_VALUE]
          : [numberCell(taskSeconds, 3), fixedCell(100 * shareOfTime(one), 0)];
        const unit = algorithm.budgeted ? 'evaluations' : 'steps';
        return row(nameOf(algorithm.label, one), ...taken, numberCell(allowance.work), unit);
      }),
    }))
    .filter(({ rows }) => rows.length > 0);
  if (groups.length === 0) return [];
  return [
    {
      title: `Time taken, of ${String(manifest.experiment.seconds)} s a task`,
      name: 'time',
      columns: ['algorithm', 'median seconds', '% of the budget', 'allowance', 'unit'],
      groups,
      notes: [
        'A pilot turned the seconds into these allowances. Tasks stop by them and not by the clock, so results repeat.',
      ],
    },
  ];
}
