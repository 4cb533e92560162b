import type { Goal } from '../../../algorithms/problem/goal.js';
import type { Indicator } from '../indicators.js';
import type { Terms } from './indicators.js';

/** A goal that makes up much of a mean over the frontier. */
export interface DominantGoal {
  readonly goal: Goal;
  /** The mean of the other goals. */
  readonly without: number;
}

export type DominantGoals = Partial<Record<Indicator, DominantGoal>>;

/** Among fewer goals, each is a large part of the mean anyway. */
const LEAST_GOALS = 8;
/** A goal dominates a mean if leaving it out lowers the mean by this share. Outlying seeds have the same rule. */
const SHARE = 0.25;
/** A smaller mean is rounding. */
const NOISE = 1e-12;

/** Finds the means that fall by over a quarter when one goal is left out. */
export function dominantGoalsOf(terms: Terms, goals: readonly Goal[]): DominantGoals {
  return Object.fromEntries(
    Object.entries(terms).flatMap(([indicator, all]) => {
      const values = all.filter(Number.isFinite);
      if (values.length < LEAST_GOALS) return [];
      const [total, largest] = [values.reduce((a, b) => a + b), values.reduce((a, b) => Math.max(a, b))];
      const [mean, without] = [total / values.length, (total - largest) / (values.length - 1)];
      return mean > NOISE && without < (1 - SHARE) * mean
        ? [[indicator, { goal: goals[all.indexOf(largest)], without }]]
        : [];
    }),
  );
}

/** Averages each goal's terms over seeds. */
export class TermMeans {
  private readonly sums = new Map<string, { totals: Float64Array; counts: Uint32Array }>();

  add(terms: Terms): void {
    for (const [indicator, values] of Object.entries(terms)) {
      const { length } = values;
      const own = this.sums.get(indicator) ?? {
        totals: new Float64Array(length),
        counts: new Uint32Array(length),
      };
      this.sums.set(indicator, own);
      for (let k = 0; k < length; k++) {
        if (Number.isNaN(values[k])) continue;
        own.totals[k] += values[k];
        own.counts[k]++;
      }
    }
  }

  get terms(): Terms {
    return Object.fromEntries(
      Array.from(this.sums, ([indicator, { totals, counts }]) => [
        indicator,
        Array.from(totals, (total, k) => total / counts[k]),
      ]),
    );
  }
}
