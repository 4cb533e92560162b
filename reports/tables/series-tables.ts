import { mean } from 'simple-statistics';
import { describeGoal } from '../../algorithms/problem/goal.js';
import { describeTags, onMarket, type Instance } from '../../study/instances/instance.js';
import { countsForItself } from '../../study/stored/manifest.js';
import type { Analysis, OptimumResult, SeriesResult } from '../analysis/analysis.js';
import { shareOfTime } from '../analysis/caveats.js';
import { gapIndicators } from '../analysis/goals/indicators.js';
import type { IndicatorDefinition } from '../analysis/indicator-definition.js';
import {
  definitionOf,
  dependsOnReference,
  INDICATOR_NAMES,
  INDICATORS,
  inWords,
  type Indicator,
} from '../analysis/indicators.js';
import { floorsDiffer, seriesNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { withPrivateWork } from '../analysis/private-work.js';
import { publishedFigure, publishedSource } from '../analysis/published.js';
import { isProven, referenceName, UNPROVEN_TITLE } from '../analysis/unproven.js';
import { describe } from '../statistics/describe.js';
import {
  fixedCell,
  formatNumber,
  markCentres,
  meanSdCell,
  MEDIAN_ROW,
  NO_VALUE,
  numberCell,
  OUTLIER_KEY,
  type Centres,
} from './cells.js';
import { inOneNotation, figureText, inPercent, isShare } from './decimals.js';
import { withMark, type Marks } from './marks.js';
import { hasBest, rowsOf, type Cell, type Table, type TableRow } from './model.js';
import { seedsText } from './overview-table.js';
import { column, meanEntries, pivot, type Column } from './pivot.js';
import { marketTitle } from './settings-text.js';

export interface SeriesTableLayout extends Pick<Table, 'title' | 'name'> {
  /** An indicator is left out if no series has a value for it. */
  readonly indicators: readonly Indicator[];
  /** Explains the indicators. */
  readonly key: string;
  /** This note is added where the gaps are measured from a reference that is not proven. */
  readonly unprovenKey?: string;
  /** Returns the rows that a market's series are measured against, such as the optimum's. */
  readonly referenceRows?: (
    analysis: Analysis,
    market: Instance,
    indicators: readonly Indicator[],
  ) => TableRow[];
}

/** The median percentage error is exported, but no table has room for it. */
export const TABULATED = INDICATOR_NAMES.filter((name) => name !== 'medianPercentageError');

export function indicatorsThatMeasure(aspect: IndicatorDefinition['measures']): Indicator[] {
  return TABULATED.filter((name) => INDICATORS[name].measures === aspect);
}

export function publishedCell(text: string | undefined): Cell | undefined {
  return text === undefined ? undefined : { text, value: Number(text) };
}

/**
 * Returns a table with a row for each series and a column for each indicator, so that any number of series fit across
 * a page. There is no table if none of the indicators has a value.
 */
export function seriesTable(analysis: Analysis, layout: SeriesTableLayout, marks?: Marks): Table[] {
  const { series, markets } = analysis;
  const indicators = layout.indicators.filter((indicator) =>
    series.some((one) =>
      one.indicators[indicator].some(indicator === 'unsolved' ? Boolean : Number.isFinite),
    ),
  );
  if (indicators.length === 0) return [];
  const nameOf = seriesNamer(series);
  const body = pivot(
    markets.map((market) => ({
      heading: marketTitle(market),
      items: onMarket(series, market),
      below: layout.referenceRows?.(analysis, market, indicators),
    })),
    [
      column(
        'algorithm',
        (one) => nameOf(one.algorithm.label, one) + (one.isUnverified ? ' (unverified)' : ''),
      ),
      ...indicators.map((indicator): Column<SeriesResult> => ({
        title: inWords(indicator),
        entriesOf: (own) =>
          meanEntries(seriesCentres(own, indicator, marks)).map((entry, k) => ({
            ...entry,
            published: publishedCell(publishedFigure(analysis, own[k], indicator)),
          })),
      })),
    ],
  );
  const hasUnprovenGaps = !isProven(analysis) && indicators.some(dependsOnReference);
  const title = `${layout.title}: mean ± sd over ${seedsText(series.map(({ seeds }) => seeds.length))}${hasUnprovenGaps ? UNPROVEN_TITLE : ''}`;
  const table = { title, name: layout.name, ...body, notes: [] };
  const rows = rowsOf(table);
  const notes = [
    layout.key + (hasBest(table) ? ' The best mean of a market is marked.' : ''),
    hasUnprovenGaps ? (layout.unprovenKey ?? []) : [],
    floorsDiffer(series)
      ? `H≥ marks an entropy floor, and each gap is to the ${referenceName(analysis)} under its own floor.`
      : [],
    marks?.keyOf(table) ?? [],
    rows.some(({ cells }) => cells[0].text === MEDIAN_ROW) ? OUTLIER_KEY : [],
    dominantGoalNotes(table, analysis, indicators),
    rows.some(({ isPublished }) => isPublished) ? publishedSource(analysis) : [],
  ];
  return [{ ...table, notes: notes.flat() }];
}

/** Shows what each series was allowed under equal time, and how long that really took. Other budgets have no table. */
export function timeTables({ manifest, markets, series }: Analysis): Table[] {
  const nameOf = seriesNamer(series);
  const timed = series.filter(({ allowance }) => allowance);
  if (timed.length === 0) return [];
  const groups = markets.map((market) => ({ heading: marketTitle(market), items: onMarket(timed, market) }));
  return [
    {
      title: `Time taken, of ${String(manifest.experiment.seconds)} s a task`,
      name: 'time',
      ...pivot(
        groups.filter(({ items }) => items.length > 0),
        [
          column('algorithm', (one) => nameOf(one.algorithm.label, one)),
          column('median seconds', ({ taskSeconds }) => numberCell(taskSeconds, 3)),
          column('% of the budget', (one) => fixedCell(100 * shareOfTime(one), 0)),
          column('allowance', ({ allowance }) => numberCell(allowance?.work ?? NaN)),
          column('unit', ({ algorithm }) => (algorithm.budgeted ? 'evaluations' : 'steps')),
        ],
      ),
      notes: [
        'A pilot turned the seconds into these allowances. Tasks stop by them and not by the clock, so results repeat.',
      ],
    },
  ];
}

const DOMINATED_FLAG = '‡';

export function flaggedIfDominated(
  cell: Cell,
  of: Pick<SeriesResult, 'dominantGoals'>,
  indicator: Indicator,
): Cell {
  return of.dominantGoals?.[indicator] && cell.value !== undefined
    ? { ...cell, text: DOMINATED_FLAG + cell.text }
    : cell;
}

function measuredCell(series: SeriesResult | undefined, indicator: Indicator): Cell {
  if (!series) return { text: NO_VALUE };
  const cell = meanSdCell(series.indicators[indicator], definitionOf(indicator)?.digits);
  if (indicator !== 'evaluations' || cell.value === undefined)
    return flaggedIfDominated(cell, series, indicator);
  if (!series.algorithm.budgeted) return { text: series.allowance ? NO_VALUE : 'not comparable' };
  const count = numberCell(Math.round(cell.value));
  if (countsForItself(series.algorithm)) return { ...count, text: `${count.text} self-reported` };
  return { ...count, text: withPrivateWork(count.text, series.privateWork) };
}

/** Returns the cells of one indicator for the series of one market, with the best marked. */
export function seriesCentres(
  series: readonly (SeriesResult | undefined)[],
  indicator: Indicator,
  marks?: Marks,
): Centres {
  const cells = series.map((one) => withMark(measuredCell(one, indicator), one && marks?.of(one, indicator)));
  if (indicator === 'evaluations') return { means: cells, medians: cells, hasOutliers: false };
  const descriptions = series.map((one) => {
    const values = one?.indicators[indicator].filter(Number.isFinite) ?? [];
    return values.length > 0
      ? { ...describe(values), optimum: one?.optimum && scoreOf(one.optimum, indicator) }
      : undefined;
  });
  return inOneNotation(indicator, markCentres(cells, descriptions, INDICATORS[indicator]));
}

function scoreOf({ references, errors }: OptimumResult, indicator: Indicator): number {
  const figures: Partial<Record<Indicator, number>> = {
    ...errors,
    ...gapIndicators(
      references.map(() => 0),
      references.map(() => 1),
      references.map(({ proven }) => proven),
    ),
  };
  return figures[indicator] ?? NaN;
}

export function optimumCell(optimum: OptimumResult | undefined, indicator: Indicator): Cell | string {
  if (indicator === 'unsolved' || indicator === 'evaluations' || indicator === 'seconds') return '';
  return optimum
    ? inPercent(indicator, flaggedIfDominated(numberCell(scoreOf(optimum, indicator)), optimum, indicator))
    : NO_VALUE;
}

/**
 * Explains the ‡ flag if the table has one, with an example from the figures shown. An optimum is the preferred
 * example.
 */
export function dominantGoalNotes(
  table: Table,
  shown: Pick<Analysis, 'series' | 'optima'>,
  indicators: readonly Indicator[],
): string[] {
  if (
    !rowsOf(table).some(({ cells }) =>
      cells.some(({ text, value }) => value !== undefined && text.includes(DOMINATED_FLAG)),
    )
  )
    return [];
  const cases = indicators.toReversed().flatMap((indicator) => [
    ...shown.optima.map((one) => ({
      one,
      indicator,
      owner: `the ${optimumName(one.references)}`,
      valueOf: () => scoreOf(one, indicator),
    })),
    ...shown.series.map((one) => ({
      one,
      indicator,
      owner: one.algorithm.label,
      valueOf: () => mean([...one.indicators[indicator]]),
    })),
  ]);
  const [first] = cases
    .flatMap(({ one, indicator, ...rest }) => {
      const dominantGoal = one.dominantGoals?.[indicator];
      return dominantGoal ? { one, indicator, ...rest, ...dominantGoal } : [];
    })
    .sort((a, b) => Number('references' in b.one) - Number('references' in a.one));
  const { one, indicator, owner, valueOf, goal, without } = first;
  const shownAs = (value: number): string =>
    isShare(indicator) ? figureText(indicator, value) : formatNumber(value, 3);
  return [
    `${DOMINATED_FLAG} This mean rests on one ${goal.targetReturn === undefined ? 'λ' : 'target'}, and is over a quarter lower without it. On ${describeTags(one)}, the ${inWords(indicator)} of ${owner} ` +
      `is ${shownAs(valueOf())}, and ${shownAs(without)} without ${describeGoal(goal)}.`,
  ];
}
