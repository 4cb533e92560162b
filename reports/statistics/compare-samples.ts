import jStat from 'jstat';
import { median } from 'simple-statistics';
import { SIGNIFICANCE } from './distributions.js';
import type { RankTest } from './nonparametric-tests.js';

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

/** How the first sample stands to the second. */
export type Finding = 'better' | 'worse' | 'no significant difference' | 'identical' | 'too few seeds';

export interface Judged {
  readonly pAdjusted: number;
  readonly finding: Finding;
}

/**
 * Judges a family of tests together. A test that could not be significant even at its least p has too few seeds;
 * that also holds back the normal approximation, which with ties can go below what is possible.
 */
export function judgeFamily(
  tests: readonly (RankTest & { readonly isIdentical: boolean })[],
  better: 'lower' | 'higher',
): Judged[] {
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

/** A test that has decided nothing, and how many its correction covers. */
export interface OpenTest {
  readonly a12: number;
  readonly seeds: number;
  readonly familySize: number;
}

/**
 * Noether's (1987) size of each sample, at which Mann-Whitney's test finds a true A12 four times in five. A few seeds
 * can be wholly apart by chance, so A12 is first drawn toward one half, as if one more pair had tied.
 */
export function seedsToShow({ a12, seeds, familySize }: OpenTest): number {
  const effect = ((a12 - 0.5) * seeds * seeds) / (seeds * seeds + 1);
  const z = jStat.normal.inv(1 - SIGNIFICANCE / (2 * familySize), 0, 1) + jStat.normal.inv(POWER, 0, 1);
  return (z * z) / (6 * effect * effect);
}

/** A round number of seeds that would decide half of these tests, or Infinity if a thousand would not. */
export function seedsToSettle(tests: readonly OpenTest[]): number {
  const needed = median(tests.map((test) => Math.min(Number.MAX_SAFE_INTEGER, seedsToShow(test))));
  const present = tests.reduce((most, { seeds }) => Math.max(most, seeds), 0);
  return ROUND_COUNTS.find((count) => count >= needed && count > present) ?? Infinity;
}
