import { mean, median } from 'simple-statistics';
import { OPTIMUM_TOLERANCE } from '../../../core/portable/tolerances.js';

/** Relative gaps, two to a decade. */
const TARGETS = [1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, OPTIMUM_TOLERANCE];

export type GapIndicators = Record<
  'objectiveGap' | 'relativeGap' | 'medianGap' | 'targetsReached' | 'optimaFound',
  number
>;

/**
 * From one frontier's gaps and the objective's scale at each of its optima. All NaN where there are no optima.
 * A goal that is not `proven` counts toward no optima found.
 */
export function gapIndicators(
  gaps: readonly number[],
  scales: readonly number[],
  proven: readonly boolean[] = gaps.map(() => true),
): GapIndicators {
  if (gaps.length === 0 || gaps.some(Number.isNaN))
    return { objectiveGap: NaN, relativeGap: NaN, medianGap: NaN, targetsReached: NaN, optimaFound: NaN };
  const within = (target: number): number => gaps.filter((gap, k) => gap <= target * scales[k]).length;
  return {
    objectiveGap: gaps.reduce((total, gap) => total + gap) / gaps.length,
    relativeGap: mean(gaps.map((gap, k) => gap / scales[k])),
    medianGap: median([...gaps]),
    targetsReached: mean(TARGETS.map(within)) / gaps.length,
    optimaFound: gaps.filter((gap, k) => proven[k] && gap <= OPTIMUM_TOLERANCE * scales[k]).length,
  };
}
