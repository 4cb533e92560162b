import { mean } from 'simple-statistics';
import type { Goal } from '../../algorithms/problem/goal.js';
import { exp, log } from '../../core/portable/exp-log.js';
import { areAllEqual } from '../../reports/statistics/compare-samples.js';
import {
  mannWhitney,
  permutationP,
  rank,
  type Stratum,
} from '../../reports/statistics/nonparametric-tests.js';

/** The gaps of one series at one λ, by seed, with as many seeds on both sides. */
export interface GapSample {
  /** Null for the means over λ, which are all that a baseline of format 1 holds. */
  readonly goal: Goal | null;
  /** λ·variance + (1 − λ)·|return| at the optimum. */
  readonly scale: number;
  readonly before: readonly number[];
  readonly after: readonly number[];
}

export interface GapTest {
  /** The typical task, the mean (which a few disasters carry), or the one λ that changed most surely. */
  readonly of: 'typical' | 'mean' | 'one goal';
  readonly goal?: Goal | null;
  /** After over before. */
  readonly ratio: number;
  /** Two-sided. */
  readonly p: number;
}

/** With fewer tasks, a tail long enough to be significant is a third of them, which ranks see too. */
const LEAST_TASKS_FOR_TAIL = 20;

/** Gaps under this share of the objective's scale count as equal. It is a hundred times the tolerance of a proof. */
export const GAP_FLOOR = 1e-7;

export function floorOf({ scale }: GapSample): number {
  return GAP_FLOOR * scale;
}

function floored(sample: GapSample): Stratum {
  const lift = (gap: number): number => Math.max(gap, floorOf(sample));
  return [sample.after.map(lift), sample.before.map(lift)];
}

/** Seeds are compared only within their λ. A series of one seed is deterministic, so its change is certain. */
export function testGaps(samples: readonly GapSample[], shuffles: number): GapTest[] {
  const telling = samples.filter((sample) => !areAllEqual(...floored(sample)));
  if (telling.length === 0) return [];
  const seeds = samples[0].after.length;
  if (seeds === 1) return [{ of: 'mean', ratio: meanRatio(samples), p: 0 }];

  const strata = telling.map(floored);
  const alone = telling.map(({ goal }, k): GapTest => ({
    of: 'one goal',
    goal,
    ratio: typicalRatio([strata[k]]),
    p: Math.min(1, strata.length * rankP(strata[k])),
  }));
  const [surest] = alone.sort((a, b) => a.p - b.p || b.ratio - a.ratio);
  const tests: GapTest[] =
    strata.length > 1
      ? [
          { of: 'typical', ratio: typicalRatio(strata), p: permutationP(strata.map(ranked), shuffles) },
          surest,
        ]
      : [{ ...surest, of: samples.length > 1 ? 'one goal' : 'typical' }];
  if (seeds * strata.length >= LEAST_TASKS_FOR_TAIL)
    tests.push({ of: 'mean', ratio: meanRatio(samples), p: permutationP(strata, shuffles) });
  return tests;
}

/** For samples that do not overlap, the exact p is known and well below the normal approximation. */
function rankP(stratum: Stratum): number {
  const { p, a12, leastP } = mannWhitney(...stratum);
  return a12 === 0 || a12 === 1 ? leastP : Math.max(p, leastP);
}

function ranked([after, before]: Stratum): Stratum {
  const { ranks } = rank([...after, ...before]);
  return [ranks.slice(0, after.length), ranks.slice(after.length)];
}

function meanRatio(samples: readonly GapSample[]): number {
  const strata = samples.map(floored);
  return mean(strata.flatMap(([after]) => after)) / mean(strata.flatMap(([, before]) => before));
}

/** The geometric mean ratio of the k-th smallest gaps. Pairs that are both at the floor would only dilute it. */
function typicalRatio(strata: readonly Stratum[]): number {
  const logs = strata.flatMap((stratum) => {
    const [after, before] = stratum.map((gaps) => gaps.toSorted((a, b) => a - b));
    const least = Math.min(after[0], before[0]);
    return after.flatMap((gap, k) => (Math.max(gap, before[k]) > least ? log(gap / before[k]) : []));
  });
  return exp(mean(logs));
}
