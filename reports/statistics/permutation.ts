import { Random } from '../../core/random.js';

export type Stratum = readonly [a: readonly number[], b: readonly number[]];

/** So many shuffles in a tail settle that p is not small (Besag and Clifford's sequential test). */
const ENOUGH_IN_TAIL = 200;

/**
 * The two-sided p of the first samples' sum, when each stratum's values are dealt again at random. It is seeded, and
 * holds for any distribution, however heavy its tail. It cannot be below 2/(shuffles + 1).
 */
export function permutationP(strata: readonly Stratum[], shuffles: number): number {
  const random = new Random('permutation');
  const pools = strata.map(([a, b]) => ({ values: Float64Array.from([...a, ...b]), dealt: a.length }));
  const observed = strata.flatMap(([a]) => a).reduce((total, value) => total + value, 0);
  const rounding = 1e-12 * strata.flat(2).reduce((total, value) => total + Math.abs(value), 0);
  let [above, below, done] = [0, 0, 0];
  for (; done < shuffles && Math.min(above, below) < ENOUGH_IN_TAIL; done++) {
    let sum = 0;
    for (const { values, dealt } of pools) {
      for (let k = 0; k < dealt; k++) {
        const pick = k + random.below(values.length - k);
        const value = values[pick];
        values[pick] = values[k];
        values[k] = value;
        sum += value;
      }
    }
    if (sum >= observed - rounding) above++;
    if (sum <= observed + rounding) below++;
  }
  return Math.min(1, (2 * (Math.min(above, below) + 1)) / (done + 1));
}
