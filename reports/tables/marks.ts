import { groupBy } from '../../core/groups.js';
import { marketIdOf, type MarketTags } from '../../study/instances/instance.js';
import type { Analysis, SeriesResult } from '../analysis/analysis.js';
import { INDICATORS, QUALITY_MEASURES, type Indicator } from '../analysis/indicators.js';
import { floorsDiffer, observationsOf, seriesNamer } from '../analysis/observations.js';
import { privateWorkClause } from '../analysis/private-work.js';
import type { Comparison } from '../comparison/compare.js';
import { isBetween, testPairs, winnerOf, type TestedPair } from '../comparison/pairs.js';
import { samplesOf } from '../comparison/samples.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { familyText } from './comparison-tables.js';
import { rowsOf, type Cell, type Table } from './model.js';

/** The signs that show how each series compares with the control on each measure of quality. */
export interface Marks {
  readonly of: (series: SeriesResult, indicator: Indicator) => string | undefined;
  /** Explains the signs that a table has, if it has any. */
  readonly keyOf: (table: Table) => string[];
}

export function withMark(cell: Cell, mark?: string): Cell {
  return mark === undefined ? cell : { ...cell, mark };
}

export function markOf(
  pairs: readonly TestedPair[],
  control: string,
  market: MarketTags,
  algorithm: string,
): string | undefined {
  const pair = pairs.find(
    (one) => marketIdOf(one) === marketIdOf(market) && isBetween(one, algorithm, control),
  );
  if (!pair || pair.finding === 'too few seeds') return undefined;
  const winner = winnerOf(pair);
  return winner === undefined ? '≈' : winner === algorithm ? '+' : '−';
}

const MEANINGS = {
  '+': 'significantly better',
  '−': 'significantly worse',
  '≈': 'no significant difference',
};

export function marksIn(table: Table): Set<string | undefined> {
  return new Set(rowsOf(table).flatMap(({ cells }) => cells.map(({ mark }) => mark)));
}

/** Explains the signs that are shown, and no others. */
export function markKey(comparison: Comparison, shown: ReadonlySet<string | undefined>): string[] {
  const { control, pairs, privateWork = {} } = comparison;
  const meanings = Object.entries(MEANINGS).filter(([sign]) => shown.has(sign));
  if (meanings.length === 0) return [];
  const hasTooFew = pairs.some(({ finding }) => finding === 'too few seeds');
  return [
    `Against ${control}: ${meanings.map((one) => one.join(' ')).join(', ')}` +
      (hasTooFew ? ', and no mark where the seeds are too few to tell' : '') +
      `${privateWorkClause(privateWork, Object.keys(privateWork))}. ` +
      `Two-sided Mann-Whitney at ${SIGNIFICANCE}, with ${familyText(comparison)}.`,
  ];
}

/**
 * The marks come from the same tests as the comparison. A series under a different floor from the control's solves
 * another problem, so it has no mark.
 */
export function marksOf(analysis: Analysis, comparison: Comparison): Marks | undefined {
  const { control, family } = comparison;
  // A series with no whole seed is in no comparison, so it must not affect how the series are named.
  const namer = seriesNamer(analysis.series.filter(({ seeds }) => seeds.length > 0));
  const nameOf = (one: SeriesResult): string => namer(one.algorithm.label, one);
  const controls = analysis.series.filter((one) => nameOf(one) === control);
  if (controls.length === 0 || comparison.pairs.length === 0) return undefined;
  const tests = new Map<Indicator, TestedPair[]>();
  const testsOn = (indicator: Indicator): TestedPair[] => {
    const known = tests.get(indicator);
    if (known) return known;
    const { samples } = samplesOf([...observationsOf(analysis, [indicator])], indicator, namer);
    const pairs = testPairs(
      [...groupBy(samples, marketIdOf).values()],
      INDICATORS[indicator],
      family,
      control,
    );
    tests.set(indicator, pairs);
    return pairs;
  };
  return {
    of: (series, indicator) =>
      QUALITY_MEASURES.includes(indicator) &&
      controls.some(({ instance }) => instance.id === series.instance.id)
        ? markOf(testsOn(indicator), control, series.instance.tags, nameOf(series))
        : undefined,
    keyOf: (table) =>
      markKey(comparison, marksIn(table)).map(
        (key) =>
          `${key} Each measure of quality is corrected on its own.` +
          (floorsDiffer(analysis.series)
            ? " Only series under the control's entropy floor have these signs."
            : ''),
      ),
  };
}
