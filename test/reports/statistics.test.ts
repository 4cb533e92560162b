import { expect, test } from 'vitest';
import { bootstrapInterval, describe } from '../../reports/statistics/describe.js';
import { friedman } from '../../reports/statistics/friedman.js';
import { holm } from '../../reports/statistics/holm.js';
import { mannWhitney, stratifiedMannWhitney } from '../../reports/statistics/mann-whitney.js';
import { permutationP } from '../../reports/statistics/permutation.js';
import vectors from './scipy-vectors.json';

test('Mann-Whitney and A12 agree with SciPy, with ties, equal samples and swapped arguments', () => {
  for (const { a, b, p, a12 } of vectors.mannWhitney) {
    const ours = mannWhitney(a, b);
    expect(ours.p / p).toBeCloseTo(1, 8);
    expect(ours.a12).toBeCloseTo(a12, 12);
  }
});

test('Friedman and Nemenyi agree with SciPy', () => {
  for (const expected of vectors.friedman) {
    const ours = friedman(expected.blocks);
    expect(ours.statistic).toBeCloseTo(expected.statistic, 10);
    expect(ours.p / expected.p).toBeCloseTo(1, 8);
    expect(ours.meanRanks).toEqual(expected.meanRanks.map((rank) => expect.closeTo(rank, 12)));
    expect(ours.criticalDifference).toBeCloseTo(expected.criticalDifference, 6);
    expect(ours.pairP[0]).toEqual(expected.firstAgainstEach.map((p) => expect.closeTo(p, 6)));
  }
});

test('Friedman finds nothing where all is tied', () => {
  expect(friedman(Array(4).fill([1, 1, 1]))).toMatchObject({ statistic: 0, p: 1, meanRanks: [2, 2, 2] });
});

test('descriptions agree with SciPy, and the bootstrap within its sampling error', () => {
  for (const { values, interval, ...expected } of vectors.descriptions) {
    for (const [name, value] of Object.entries(expected))
      expect(describe(values)[name]).toBeCloseTo(value, 12);
    bootstrapInterval(values).forEach((end, k) =>
      expect(Math.abs(end - interval[k])).toBeLessThan(0.04 * (interval[1] - interval[0])),
    );
    expect(bootstrapInterval(values.toReversed())).toEqual(bootstrapInterval(values));
  }
});

test("Holm's correction steps down and never falls", () => {
  const adjusted = [0.03, 0.06, 0.06, 0.02].map((p) => expect.closeTo(p, 12));
  expect(holm([0.01, 0.04, 0.03, 0.005])).toEqual(adjusted);
  expect(holm([0.6, 0.7])).toEqual([1, 1]);
});

test('the stratified test ranks within markets, and agrees with the count of all arrangements', () => {
  const strata = [0, 100, 200, 300].map((level) => [
    [level + 1, level + 3],
    [level + 2, level + 4],
  ]);
  // With two seeds a side, U is 0 to 4 in 1, 1, 2, 1 and 1 ways. Each stratum here has U = 1.
  const us = [0, 1, 2, 2, 3, 4];
  const totals = strata.reduce((sums) => sums.flatMap((sum) => us.map((u) => sum + u)), [0]);
  const exact = (2 * totals.filter((total) => total <= 4).length) / totals.length;
  const { p, a12 } = stratifiedMannWhitney(strata);
  expect(a12).toBe(0.75);
  expect(Math.abs(p - exact)).toBeLessThan(0.01);
});

test('the permutation test agrees with the count of all arrangements', () => {
  const strata = [0, 1, 2].map((k) => [
    [3 + k, 40 * k],
    [1, 2 + k, 7],
  ]);
  const pairSums = (values) => values.flatMap((a, i) => values.slice(i + 1).map((b) => a + b));
  const totals = strata.reduce(
    (sums, both) => sums.flatMap((sum) => pairSums(both.flat()).map((x) => sum + x)),
    [0],
  );
  const exact = (2 * totals.filter((total) => total >= 132).length) / totals.length;
  expect(Math.abs(Math.log(permutationP(strata, 20_000) / exact))).toBeLessThan(0.2);
});
