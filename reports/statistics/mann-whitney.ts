import jStat from 'jstat';
import { normalTail } from './distributions.js';
import { rank } from './ranks.js';

export interface RankTest {
  /** Two-sided. */
  readonly p: number;
  /** Vargha and Delaney's A12: the chance that a value of the first sample is below one of the second, ties counting half. */
  readonly a12: number;
  /** The least p that an exact test could give with samples of these sizes. */
  readonly leastP: number;
}

type Sample = readonly number[];

/** The smaller sample may have this many values for the exact test, as in SciPy. */
const EXACT_UP_TO = 8;

/** Exact for a small sample without ties; otherwise normal, with corrections for ties and continuity. */
export function mannWhitney(a: Sample, b: Sample): RankTest {
  const test = stratifiedMannWhitney([[a, b]]);
  const { u, tieTerm } = uStatistic(a, b);
  if (tieTerm > 0 || Math.min(a.length, b.length) > EXACT_UP_TO) return test;
  return {
    ...test,
    p: Math.min(1, 2 * exactLowerTail(Math.min(u, a.length * b.length - u), a.length, b.length)),
  };
}

/** Van Elteren's test: ranks are taken within each stratum, and the strata's U summed with weights 1/(n + m + 1). */
export function stratifiedMannWhitney(strata: readonly (readonly [Sample, Sample])[]): RankTest {
  const sums = { excess: 0, variance: 0, a12: 0, logArrangements: 0, step: 0 };
  for (const [a, b] of strata) {
    const { u, tieTerm } = uStatistic(a, b);
    const [pairs, size] = [a.length * b.length, a.length + b.length];
    const weight = 1 / (size + 1);
    sums.excess += weight * (u - pairs / 2);
    sums.variance += ((weight * weight * pairs) / 12) * (size + 1 - tieTerm / (size * (size - 1)));
    sums.a12 += 1 - u / pairs;
    sums.logArrangements += jStat.combinationln(size, a.length);
    sums.step = Math.max(sums.step, weight);
  }
  const z = (Math.abs(sums.excess) - sums.step / 2) / Math.sqrt(sums.variance);
  return {
    p: z > 0 ? Math.min(1, 2 * normalTail(z)) : 1,
    a12: sums.a12 / strata.length,
    leastP: Math.min(1, Number((2 * Math.exp(-sums.logArrangements)).toPrecision(8))),
  };
}

/** U counts the pairs in which a's value is above b's. */
function uStatistic(a: Sample, b: Sample): { u: number; tieTerm: number } {
  const { ranks, tieTerm } = rank([...a, ...b]);
  const rankSum = ranks.slice(0, a.length).reduce((total, value) => total + value, 0);
  return { u: rankSum - (a.length * (a.length + 1)) / 2, tieTerm };
}

/** P(U ≤ u), from the coefficients of the Gaussian binomial Π (1 − q^(m+i))/(1 − q^i). */
function exactLowerTail(u: number, firstSize: number, secondSize: number): number {
  const [n, m] = [Math.min(firstSize, secondSize), Math.max(firstSize, secondSize)];
  const counts = new Float64Array(u + 1);
  counts[0] = 1;
  let arrangements = 1;
  for (let i = 1; i <= n; i++) {
    for (let power = u; power >= m + i; power--) counts[power] -= counts[power - m - i];
    for (let power = i; power <= u; power++) counts[power] += counts[power - i];
    arrangements = (arrangements * (m + i)) / i;
  }
  return counts.reduce((total, count) => total + count) / arrangements;
}
