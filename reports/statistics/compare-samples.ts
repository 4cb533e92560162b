import jStat from 'jstat';
import { median } from 'simple-statistics';
import { SIGNIFICANCE } from './distributions.js';
import {
  mannWhitney,
  stratifiedMannWhitney,
  withoutNoise,
  type RankTest,
  type Stratum,
} from './nonparametric-tests.js';

type Values = readonly number[];

/** The samples that were drawn on one problem. Differences up to `noise` are rounding errors, and count as ties. */
export interface SampleSet {
  readonly samples: readonly Values[];
  readonly noise?: number;
}

/** The null hypothesis that two algorithms are alike. With several sets, it is tested on all of them together. */
export interface Hypothesis {
  readonly sets: readonly SampleSet[];
  /** The indices of the two samples in each set. The default is the first two. */
  readonly between?: readonly [number, number];
}

export interface TestOutcome extends Pick<RankTest, 'p' | 'a12'>, CorrectedFinding {}

/**
 * Compares pairs of samples as one family of tests. It makes values that differ only by rounding equal, applies
 * Mann-Whitney's test (or van Elteren's, to several sets), and then Holm's correction. Each hypothesis is returned
 * with its outcome, and with the values that were tested in each set.
 */
export function compareSamples<Tested extends Hypothesis>(
  family: readonly Tested[],
  better: 'lower' | 'higher',
): (Tested & { readonly outcome: TestOutcome; readonly strata: readonly Stratum[] })[] {
  // A set is rounded once and as a whole, so that all of its pairs agree on what is a tie.
  const rounded = new Map<SampleSet, Values[]>();
  const tests = family.map(({ sets, between: [a, b] = [0, 1] }) => {
    const strata = sets.map((set): Stratum => {
      const samples = rounded.get(set) ?? withoutNoise(set.samples, set.noise);
      rounded.set(set, samples);
      return [samples[a], samples[b]];
    });
    const test = strata.length > 1 ? stratifiedMannWhitney(strata) : mannWhitney(...strata[0]);
    return { ...test, strata, isIdentical: strata.every((stratum) => areAllEqual(...stratum)) };
  });
  return judgeFamily(tests, better).map((corrected, k) => {
    const { p, a12, strata } = tests[k];
    return { ...family[k], outcome: { p, a12, ...corrected }, strata };
  });
}

/** Adjusts a family of p-values by Holm's step-down method. */
export function holm(pValues: readonly number[]): number[] {
  const adjusted = new Array<number>(pValues.length);
  let highest = 0;
  [...pValues.keys()]
    .sort((a, b) => pValues[a] - pValues[b])
    .forEach((index, place) => {
      adjusted[index] = highest = Math.max(highest, Math.min(1, (pValues.length - place) * pValues[index]));
    });
  return adjusted;
}

/** What a test shows about the first sample, compared with the second. */
export type Finding = 'better' | 'worse' | 'no significant difference' | 'identical' | 'too few seeds';

export interface CorrectedFinding {
  readonly pAdjusted: number;
  readonly finding: Finding;
}

/**
 * Applies Holm's correction to a family of tests. A test has too few seeds if even its least possible p would not be
 * significant. That rule also restrains the normal approximation, which with ties can give an impossibly small p.
 */
export function judgeFamily(
  tests: readonly (RankTest & { readonly isIdentical: boolean })[],
  better: 'lower' | 'higher',
): CorrectedFinding[] {
  const adjusted = holm(tests.map(({ p }) => p));
  const atBest = holm(tests.map(({ leastP }) => leastP));
  return tests.map(({ a12, isIdentical }, index) => {
    const pAdjusted = adjusted[index];
    if (atBest[index] > SIGNIFICANCE) return { pAdjusted, finding: 'too few seeds' };
    if (pAdjusted > SIGNIFICANCE)
      return { pAdjusted, finding: isIdentical ? 'identical' : 'no significant difference' };
    return { pAdjusted, finding: a12 > 0.5 === (better === 'lower') ? 'better' : 'worse' };
  });
}

export function areAllEqual(...samples: (readonly number[])[]): boolean {
  return samples.every((sample) => sample.every((value) => value === samples[0][0]));
}

const POWER = 0.8;
const ROUND_COUNTS = [5, 8, 10, 15, 20, 30, 50, 100, 200, 500, 1000];

/** A test that was not significant, with the size of the family in which it was corrected. */
export interface OpenTest {
  readonly a12: number;
  readonly seeds: number;
  readonly familySize: number;
}

/**
 * Returns the size of each sample at which Mann-Whitney's test has a power of 80% for this A12 (Noether 1987). Small
 * samples can separate completely by chance, so A12 is first shrunk toward one half, as if one more pair had tied.
 */
export function seedsToShow({ a12, seeds, familySize }: OpenTest): number {
  const effect = ((a12 - 0.5) * seeds * seeds) / (seeds * seeds + 1);
  const z = jStat.normal.inv(1 - SIGNIFICANCE / (2 * familySize), 0, 1) + jStat.normal.inv(POWER, 0, 1);
  return (z * z) / (6 * effect * effect);
}

/** Returns a round number of seeds that would decide half of these tests, or Infinity if a thousand would not. */
export function seedsToSettle(tests: readonly OpenTest[]): number {
  const needed = median(tests.map((test) => Math.min(Number.MAX_SAFE_INTEGER, seedsToShow(test))));
  const present = tests.reduce((most, { seeds }) => Math.max(most, seeds), 0);
  return ROUND_COUNTS.find((count) => count >= needed && count > present) ?? Infinity;
}
