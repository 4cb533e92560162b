import { SIGNIFICANCE } from './distributions.js';
import type { RankTest } from './mann-whitney.js';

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
