import jStat from 'jstat';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { Random } from '../../core/random.js';
import { chiSquareTail, normalTail, rangeQuantile, rangeTail, SIGNIFICANCE } from './distributions.js';

/**
 * Ranks values from 1, giving tied values their mean rank. The tie term is Σ(t³ − t) over the groups of t tied
 * values.
 */
export function rank(values: readonly number[]): { ranks: number[]; tieTerm: number } {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const ranks = new Array<number>(values.length);
  let tieTerm = 0;
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (end < order.length && values[order[end]] === values[order[start]]) end++;
    for (let place = start; place < end; place++) ranks[order[place]] = (start + end + 1) / 2;
    tieTerm += (end - start) ** 3 - (end - start);
  }
  return { ranks, tieTerm };
}

/** Makes values that differ only by rounding equal, across all the samples, so that they rank as ties. */
export function withoutNoise(samples: readonly (readonly number[])[], absoluteNoise = 0): number[][] {
  const replacements = new Map<number, number>();
  let anchor = NaN;
  for (const value of Float64Array.from(samples.flat()).sort()) {
    if (!(value - anchor <= absoluteNoise + SAME_FIGURE * Math.abs(value))) anchor = value;
    replacements.set(value, anchor);
  }
  return samples.map((sample) => sample.map((value) => replacements.get(value) ?? value));
}

export interface RankTest {
  /** The two-sided p-value. */
  readonly p: number;
  /** Vargha and Delaney's A12: the chance that a value of the first sample is below one of the second, ties counting half. */
  readonly a12: number;
  /** The least p that an exact test could give with samples of these sizes. */
  readonly leastP: number;
}

type Sample = readonly number[];

/** The test is exact if the smaller sample has at most this many values, as in SciPy. */
const EXACT_UP_TO = 8;

/**
 * Mann-Whitney's U test is exact for a small sample without ties. Otherwise it uses the normal approximation, with
 * corrections for ties and continuity.
 */
export function mannWhitney(a: Sample, b: Sample): RankTest {
  const test = stratifiedMannWhitney([[a, b]]);
  const { u, tieTerm } = uStatistic(a, b);
  if (tieTerm > 0 || Math.min(a.length, b.length) > EXACT_UP_TO) return test;
  return {
    ...test,
    p: Math.min(1, 2 * exactLowerTail(Math.min(u, a.length * b.length - u), a.length, b.length)),
  };
}

/** Van Elteren's test ranks within each stratum, and sums the strata's U statistics with the weights 1/(n + m + 1). */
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

/** Returns P(U ≤ u), from the coefficients of the Gaussian binomial Π (1 − q^(m+i))/(1 − q^i). */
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

export interface FriedmanTest {
  readonly statistic: number;
  readonly p: number;
  /** Rank 1 is the lowest value. */
  readonly meanRanks: readonly number[];
  /** Nemenyi's critical difference. Two mean ranks that are further apart than this differ significantly. */
  readonly criticalDifference: number;
  /** Nemenyi's p for every pair. */
  readonly pairP: readonly (readonly number[])[];
  /** This is true if even the same order in every block would not be significant. */
  readonly tooFewBlocks: boolean;
}

/** Applies Friedman's test with the correction for ties. Each block has one value for each of k treatments. */
export function friedman(blocks: readonly (readonly number[])[]): FriedmanTest {
  const [n, k] = [blocks.length, blocks[0].length];
  const ranked = blocks.map(rank);
  const meanRanks = blocks[0].map(
    (_, column) => ranked.reduce((total, { ranks }) => total + ranks[column], 0) / n,
  );
  const spread = meanRanks.reduce((total, meanRank) => total + (meanRank - (k + 1) / 2) ** 2, 0);
  const correction = 1 - ranked.reduce((total, { tieTerm }) => total + tieTerm, 0) / (n * k * (k * k - 1));
  const statistic = correction > 0 ? (12 * n * spread) / (k * (k + 1) * correction) : 0;
  const standardError = Math.sqrt((k * (k + 1)) / (12 * n));
  const orders = meanRanks.reduce((product, _, index) => product * (index + 1), 1);
  return {
    statistic,
    p: chiSquareTail(statistic, k - 1),
    meanRanks,
    criticalDifference: rangeQuantile(SIGNIFICANCE, k) * standardError,
    pairP: meanRanks.map((a) => meanRanks.map((b) => rangeTail(Math.abs(a - b) / standardError, k))),
    tooFewBlocks: Math.max(orders ** (1 - n), chiSquareTail(n * (k - 1), k - 1)) > SIGNIFICANCE,
  };
}

export type Stratum = readonly [a: readonly number[], b: readonly number[]];

/**
 * Shuffling stops once both tails have this many results, since p is then not small (Besag and Clifford's sequential
 * test).
 */
const ENOUGH_IN_TAIL = 200;

/**
 * Returns the two-sided p-value of a stratified permutation test of the first samples' sum. The test is seeded, and
 * is valid for any distribution, however heavy its tail. The p-value cannot be below 2/(shuffles + 1).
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
