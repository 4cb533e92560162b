import type { Goal } from '../../algorithms/problem/goal.js';
import type { StoredOptima } from './baseline.js';
import { gapsOf, seedDigest, type MeasuredSeries } from './trials.js';

/** A series at one goal, by seed. */
export interface GoalResults {
  readonly goal: Goal;
  readonly optimum: number;
  readonly scale: number;
  readonly proven: boolean;
  readonly objectives: readonly number[];
  readonly gaps: readonly number[];
  /** None where there is no baseline, or one of format 1. */
  readonly storedGaps: readonly number[];
}

export interface Reach {
  /** Every figure and test of the gate comes from these alone. */
  readonly counted: readonly GoalResults[];
  readonly leftOut: readonly Goal[];
  /** For each seed, a digest of its portfolios at the goals that count. */
  readonly digests: string[];
}

/**
 * A task with no portfolio counts as the market's worst point, in a baseline too. So a goal is out of reach where no
 * seed finds one, and neither the stored optimum nor a stored seed is better than that.
 */
export function reachOf(
  series: MeasuredSeries,
  points: StoredOptima['points'],
  storedRows: readonly (readonly number[])[] = [],
): Reach {
  const all = gapsOf(series, points).map((gaps, k): GoalResults => {
    const [, optimum, scale, proven] = points[k];
    const storedGaps = storedRows.at(k)?.slice(1) ?? [];
    return {
      goal: series.instance.goals[k],
      optimum,
      scale,
      proven,
      objectives: series.objectives[k],
      gaps,
      storedGaps,
    };
  });
  const isCounted = ({ gaps, storedGaps }: GoalResults, k: number): boolean =>
    series.hasPortfolio[k] || [...gaps, ...storedGaps].some((gap) => gap !== 0);
  return {
    counted: all.filter(isCounted),
    leftOut: series.instance.goals.filter((_, k) => !isCounted(all[k], k)),
    digests: series.taskDigests.map((tasks) => seedDigest(tasks.filter((_, k) => isCounted(all[k], k)))),
  };
}
