import jStat from 'jstat';
import { median } from 'simple-statistics';
import { SIGNIFICANCE } from './distributions.js';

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
