import { max, mean } from 'simple-statistics';
import type { Goal } from '../../algorithms/problem/goal.js';
import { exp, log } from '../../core/portable/exp-log.js';
import { areAllEqual, holm } from '../../reports/statistics/compare-samples.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import {
  mannWhitney,
  permutationP,
  rank,
  type Stratum,
} from '../../reports/statistics/nonparametric-tests.js';

/** A significant widening of the gap by this factor fails. */
export const WIDENING = 1.25;
/**
 * A significant rise of the mean objective by more than this percentage of its scale also fails, because a wide gap
 * cannot easily grow by a quarter.
 */
export const RISE = 1;
/** A gap that is this many times the baseline's widest counts as far worse. */
export const FAR = 10;

const SHOWN_TASKS = 3;

export interface WorseTask {
  readonly goal: Goal | null;
  readonly seed: number;
  readonly gap: number;
  /** The widest gap of the baseline at that λ. */
  readonly widestBefore: number;
}

export interface SeriesVerdict {
  readonly verdict: 'changed' | 'improved' | 'suspect' | 'regressed';
  /** The rise in the mean objective, as a percentage of its scale. */
  readonly change: number;
  /** The tests have Holm-adjusted p-values, and the one that decides comes first. */
  readonly tests: readonly GapTest[];
  /** The tasks that are furthest past the baseline's widest gap at their λ. */
  readonly worstTasks: readonly WorseTask[];
  /** Tasks far worse than any in the baseline, and how many seeds would make so high a rate of them significant. */
  readonly farWorse?: { readonly count: number; readonly of: number; readonly seedsToSettle: number };
}

/**
 * Judges every series that changed, as one family. `deadBand`, a percentage of the objective's scale, replaces both
 * `WIDENING` and `RISE`.
 */
export function judgeSeries(series: readonly (readonly GapSample[])[], deadBand?: number): SeriesVerdict[] {
  // There are enough shuffles for the smallest possible p-value to be far below what Holm's correction requires.
  const shuffles = Math.max(20_000, 2000 * series.length);
  const tests = series.map((samples) => testGaps(samples, shuffles));
  const family = tests.flat().filter(({ p }) => p > 0);
  const adjusted = holm(family.map(({ p }) => p));
  return series.map((samples, index) => {
    const own = tests[index].map((test) => ({ ...test, p: adjusted[family.indexOf(test)] ?? 0 }));
    return judge(samples, own, family.length, deadBand);
  });
}

function judge(
  samples: readonly GapSample[],
  tests: GapTest[],
  family: number,
  deadBand?: number,
): SeriesVerdict {
  const rise = mean(samples.map(({ after, before }) => mean([...after]) - mean([...before])));
  const change = (100 * rise) / mean(samples.map(({ scale }) => scale));
  const surestFirst = tests.toSorted((a, b) => a.p - b.p);
  const significant = surestFirst.filter(({ p }) => p <= SIGNIFICANCE);
  const isPast = (ratio: number, percent: number, band = deadBand ?? RISE): boolean =>
    (deadBand === undefined && ratio >= WIDENING) || (ratio > 1 && percent > band);
  const wider = significant.filter(({ ratio }) => isPast(ratio, change));
  const narrower = significant.filter(({ ratio, of }) => of !== 'one goal' && isPast(1 / ratio, -change));
  // One λ may pay for a gain on the whole, which is worth a warning and no more. A gain of `RISE` is too small for that.
  const isTradeOff =
    narrower.some(({ of, ratio }) => of === 'mean' && isPast(1 / ratio, -change, deadBand ?? Infinity)) &&
    wider.every(({ of }) => of === 'one goal');

  const worse = samples.flatMap((sample) => {
    const widestBefore = max([...sample.before]);
    return sample.after.flatMap((gap, k) =>
      gap > Math.max(widestBefore, gapFloorOf(sample))
        ? { goal: sample.goal, seed: k + 1, gap, widestBefore }
        : [],
    );
  });
  worse.sort((a, b) => b.gap - b.widestBefore - (a.gap - a.widestBefore));
  const widest = max(samples.flatMap((sample) => [...sample.before, gapFloorOf(sample)]));
  const count = worse.filter(({ gap }) => gap > FAR * widest).length;
  const seeds = samples[0].after.length;
  // If none of n such tasks is in the baseline, p is 2/2ⁿ. Half as many again allows for a lower rate next time.
  const needed = (1.5 * log((2 * Math.max(family, 3)) / SIGNIFICANCE)) / Math.LN2;
  const isUnsettled =
    count > 0 && seeds > 1 && !significant.some(({ of, ratio }) => of === 'mean' && ratio > 1);

  let verdict: SeriesVerdict['verdict'] = 'changed';
  if (wider.length > 0 && !isTradeOff) verdict = 'regressed';
  else if (wider.length > 0 || isUnsettled) verdict = 'suspect';
  else if (narrower.length > 0) verdict = 'improved';
  return {
    verdict,
    change,
    tests: [...new Set([...wider, ...narrower, ...surestFirst])],
    worstTasks: worse.slice(0, SHOWN_TASKS),
    ...(verdict === 'suspect' &&
      isUnsettled && {
        farWorse: {
          count,
          of: seeds * samples.length,
          seedsToSettle: 10 * Math.ceil((seeds * Math.max(2, needed / count)) / 10),
        },
      }),
  };
}

/** The gaps of one series at one λ, by seed, with as many seeds on both sides. */
export interface GapSample {
  /** The goal is null for the means over λ, which are all that a baseline of format 1 holds. */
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
  /** The gap after the change, divided by the gap before it. */
  readonly ratio: number;
  /** The two-sided p-value. */
  readonly p: number;
}

/** With fewer tasks, a tail long enough to be significant is a third of them, which ranks see too. */
const LEAST_TASKS_FOR_TAIL = 20;

/** Gaps under this share of the objective's scale count as equal. It is a hundred times the tolerance of a proof. */
export const GAP_FLOOR = 1e-7;

function gapFloorOf({ scale }: GapSample): number {
  return GAP_FLOOR * scale;
}

function floored(sample: GapSample): Stratum {
  const lift = (gap: number): number => Math.max(gap, gapFloorOf(sample));
  return [sample.after.map(lift), sample.before.map(lift)];
}

/** Seeds are compared only within their λ. A series of one seed is deterministic, so its change is certain. */
function testGaps(samples: readonly GapSample[], shuffles: number): GapTest[] {
  const varying = samples.filter((sample) => !areAllEqual(...floored(sample)));
  if (varying.length === 0) return [];
  const seeds = samples[0].after.length;
  if (seeds === 1) return [{ of: 'mean', ratio: meanRatio(samples), p: 0 }];

  const strata = varying.map(floored);
  const alone = varying.map(({ goal }, k): GapTest => ({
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
