import { mean } from 'simple-statistics';
import { describeGoal } from '../../algorithms/problem/goal.js';
import { describeTags } from '../../study/instances/instance.js';
import type { Analysis } from '../analysis/analyse.js';
import type { OptimumResult, SeriesResult } from '../analysis/analysis.js';
import { gapIndicators } from '../analysis/goals/indicators.js';
import { definitionOf, INDICATORS, inWords, type Indicator } from '../analysis/indicators.js';
import { optimumName } from '../analysis/portfolios.js';
import { describe } from '../statistics/describe.js';
import { formatNumber, markCentres, meanSdCell, NO_VALUE, numberCell, type Centres } from './cells.js';
import { withMark, type Marks } from './marks.js';
import { rowsOf, type Cell, type Table } from './model.js';

const LOPSIDED = '‡';

export function flaggedIfLopsided(
  cell: Cell,
  of: Pick<SeriesResult, 'lopsided'>,
  indicator: Indicator,
): Cell {
  return of.lopsided?.[indicator] && cell.value !== undefined
    ? { ...cell, text: LOPSIDED + cell.text }
    : cell;
}

function measuredCell(series: SeriesResult | undefined, indicator: Indicator): Cell {
  if (!series) return { text: NO_VALUE };
  const cell = meanSdCell(series.indicators[indicator], definitionOf(indicator)?.digits);
  if (indicator !== 'evaluations' || cell.value === undefined)
    return flaggedIfLopsided(cell, series, indicator);
  if (!series.algorithm.budgeted) return { text: series.allowance ? NO_VALUE : 'not comparable' };
  const count = numberCell(Math.round(cell.value));
  return series.algorithm.kind === 'command' ? { ...count, text: `${count.text} self-reported` } : count;
}

/** One indicator of the series of one market, with the best marked. */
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
  return markCentres(cells, descriptions, INDICATORS[indicator]);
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
  return optimum ? flaggedIfLopsided(numberCell(scoreOf(optimum, indicator)), optimum, indicator) : NO_VALUE;
}

/** The key to the flag, if the table has one, with the most telling case among those that it shows. */
export function lopsidedNotes(
  table: Table,
  shown: Pick<Analysis, 'series' | 'optima'>,
  indicators: readonly Indicator[],
): string[] {
  if (
    !rowsOf(table).some(({ cells }) =>
      cells.some(({ text, value }) => value !== undefined && text.includes(LOPSIDED)),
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
      const lopsided = one.lopsided?.[indicator];
      return lopsided ? { one, indicator, ...rest, ...lopsided } : [];
    })
    .sort((a, b) => Number('references' in b.one) - Number('references' in a.one));
  const { one, indicator, owner, valueOf, goal, without } = first;
  const shownAs = (value: number): string =>
    indicator === 'relativeGap' ? `${Number((100 * value).toPrecision(2))}%` : formatNumber(value, 3);
  return [
    `${LOPSIDED} This mean rests on one ${goal.targetReturn === undefined ? 'λ' : 'target'}, and is over a quarter lower without it. On ${describeTags(one)}, the ${inWords(indicator)} of ${owner} ` +
      `is ${shownAs(valueOf())}, and ${shownAs(without)} without ${describeGoal(goal)}.`,
  ];
}
