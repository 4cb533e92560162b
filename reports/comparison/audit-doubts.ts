import { max, min } from 'simple-statistics';
import { groupBy } from '../../core/groups.js';
import { lastDigitOf } from '../../datasets/text/numbers.js';
import { floorOf } from '../../study/instances/instance.js';
import { INDICATORS } from '../analysis/indicators.js';
import type { Observation } from '../analysis/observations.js';
import { judgeFigure, type OptimumFigure } from '../analysis/optimum-figures.js';
import { FLOOR_TOLERANCE } from '../analysis/selection.js';
import type { AuditRow, Doubts } from './audit.js';
import { problemKey } from './plausibility.js';

/** A figure is far from another if they differ by this factor. */
export const FAR = 3;
/** Without published runs to show the usual spread, it takes this factor below the optimum's. */
const FAR_WITHOUT_RUNS = 10;

/** The most that a figure can have been before its digits were cut off. */
const ceilingOf = ({ value, printed }: AuditRow): number => value + lastDigitOf(printed);

export function doubtsOf(
  row: AuditRow,
  stated: readonly OptimumFigure[],
  runs: readonly Observation[],
): Doubts {
  const { dataset, indicator, value } = row;
  const find = (name: string): OptimumFigure | undefined =>
    stated.find((one) => one.dataset === dataset && one.indicator === name);
  const optimum = find(indicator);
  if (!optimum) return {};
  const scores = runs
    .filter(
      (one) =>
        one.indicator === indicator && one.data === optimum.data && problemKey(one) === problemKey(optimum),
    )
    .filter(
      (one) => Math.abs(floorOf(one) - floorOf(optimum)) <= FLOOR_TOLERANCE && Number.isFinite(one.value),
    )
    .map((one) => one.value);
  const hasRuns = scores.length > 0;
  const [least, most] = [min([optimum.value, ...scores]), max([optimum.value, ...scores])];
  // Where more is better, a poor search explains a low figure, unless the published runs show what poor searches score.
  const isLowOdd = hasRuns || INDICATORS[indicator].better !== 'higher';
  const isBelow = isLowOdd && least > 0 && ceilingOf(row) * (hasRuns ? FAR : FAR_WITHOUT_RUNS) < least;
  const isAbove = hasRuns && most > 0 && value - lastDigitOf(row.printed) / 2 > FAR * most;
  const sum = indicator === 'meanEuclideanDistance' ? find('summedEuclideanDistance') : undefined;
  // A sum is nearer by ratio to the optimum's sum than to its mean. A poor search can be too, so it must also be
  // close to that sum, or above both it and the published runs.
  const isSum =
    sum !== undefined &&
    value > Math.sqrt(sum.value * optimum.value) &&
    FAR * value > sum.value &&
    (isAbove || value < FAR * sum.value);
  return {
    ...(optimum.value > 0 && { ratio: value / optimum.value }),
    ...(hasRuns && { publishedRange: [min(scores), max(scores)] }),
    ...((isBelow || isAbove) && { far: isBelow ? 'below' : 'above' }),
    ...(isSum && { asSum: { optimum: sum.value, verdict: judgeFigure(row, sum) } }),
  };
}

/** Finds the sets of figures of one market and indicator in which the small ones and the large ones seem to be on two scales. */
export function splitScales(rows: readonly AuditRow[]): { small: AuditRow[]; large: AuditRow[] }[] {
  const distances = rows.filter(({ indicator }) => INDICATORS[indicator].measures === 'distance');
  return [...groupBy(distances, (one) => `${one.dataset}\0${one.indicator}`).values()].flatMap((own) => {
    const sorted = own.toSorted((a, b) => a.value - b.value);
    const cut = sorted.findIndex((one, k) => {
      if (k === 0 || one.value <= FAR * ceilingOf(sorted[k - 1])) return false;
      const before = sorted[k - 1];
      return one.asSum ? !before.asSum : one.far !== before.far;
    });
    const [small, large] = [sorted.slice(0, cut), sorted.slice(cut)];
    // The runs of one algorithm were all computed alike.
    const isShared = small.some(({ algorithm }) => large.some((one) => one.algorithm === algorithm));
    return cut < 0 || isShared ? [] : { small, large };
  });
}
