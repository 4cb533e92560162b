import { expect, test } from 'vitest';
import {
  areAllEqual,
  holm,
  judgeFamily,
  seedsToSettle,
  seedsToShow,
} from '../../reports/statistics/compare-samples.js';
import { bootstrapInterval, describe, meanAndSd } from '../../reports/statistics/describe.js';
import { normalTail } from '../../reports/statistics/distributions.js';
import {
  friedman,
  mannWhitney,
  permutationP,
  stratifiedMannWhitney,
  withoutNoise,
} from '../../reports/statistics/nonparametric-tests.js';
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
    const ours = bootstrapInterval(values);
    interval.forEach((end, k) =>
      expect(Math.abs(ours[k] - end)).toBeLessThan(0.04 * (interval[1] - interval[0])),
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

const findingsOf = (tests, better = 'lower') => judgeFamily(tests, better).map(({ finding }) => finding);
const tested = (a, b) => ({ ...mannWhitney(a, b), isIdentical: areAllEqual(a, b) });

test("whether seeds are too few depends on the size of the family, through Holm's correction", () => {
  // Four seeds a side can be ordered in 70 ways, so the least p is 2/70. That is below 0.05, but twice it is not.
  const apart = tested([1, 2, 3, 4], [5, 6, 7, 8]);
  expect(findingsOf([apart])).toEqual(['better']);
  expect(findingsOf([apart, apart])).toEqual(['too few seeds', 'too few seeds']);
  // With ties the normal approximation gives 0.013, which is less than any ordering could.
  const tied = tested([0, 0, 0, 0], [1, 1, 1, 1]);
  expect(2 * tied.p).toBeLessThan(0.05);
  expect(findingsOf([tied, tied])).toEqual(['too few seeds', 'too few seeds']);
  // The correction steps down, so a test with more seeds does not count against the other.
  expect(findingsOf([apart, tested([6, 7, 8, 9, 10], [1, 2, 3, 4, 5])])).toEqual(['better', 'worse']);
});

test('each finding is named, and a p of exactly 0.05 is significant', () => {
  const [odd, same] = [[1, 3, 5, 7, 9], Array(5).fill(1)];
  expect(
    findingsOf([tested(odd, [2, 4, 6, 8, 10]), tested(same, same), tested(same, same.with(4, 2))]),
  ).toEqual(['no significant difference', 'identical', 'no significant difference']);
  const atTheLevel = { p: 0.05, leastP: 0.05, a12: 1, isIdentical: false };
  expect([findingsOf([atTheLevel]), findingsOf([atTheLevel], 'higher')]).toEqual([['better'], ['worse']]);
});

test('Friedman has too few blocks exactly where the same order in every block would not be significant', () => {
  // The fewest blocks at which both the exact p, (k!)^(1 − n), and the χ² approximation of it are at most 0.05.
  for (const [treatments, fewest] of [
    [2, 6],
    [3, 3],
    [4, 3],
    [5, 3],
    [8, 3],
    [9, 2],
  ]) {
    const hasTooFew = (count) => friedman(Array(count).fill([...Array(treatments).keys()])).tooFewBlocks;
    expect([hasTooFew(fewest - 1), hasTooFew(fewest)], `${treatments} treatments`).toEqual([true, false]);
  }
});

test("the stratified test weighs strata of different sizes as van Elteren's does", () => {
  // U is 0 of 4 and 2 of 12, with the weights 1/5 and 1/8 and the variances 20/12 and 96/12.
  const { p } = stratifiedMannWhitney([
    [
      [1, 2],
      [3, 4],
    ],
    [
      [1, 2, 5],
      [3, 4, 6, 7],
    ],
  ]);
  const z = (2 / 5 + 4 / 8 - 1 / 10) / Math.sqrt(20 / 12 / 25 + 96 / 12 / 64);
  expect(p).toBeCloseTo(2 * normalTail(z), 12);
  expect([normalTail(-1.959964), normalTail(0)]).toEqual([expect.closeTo(0.975, 6), 0.5]);
});

test('the permutation test counts both tails and ties, and never goes below its least p', () => {
  const [low, high] = [0, 100].map((from) => Array.from({ length: 20 }, (_, k) => from + k));
  expect([permutationP([[low, high]], 999), permutationP([[high, low]], 999)]).toEqual([0.002, 0.002]);
  expect(
    permutationP(
      [
        [
          [0, 0],
          [0, 0],
        ],
      ],
      999,
    ),
  ).toBe(1);
  // One deal in 20 is this one, though its sum rounds differently in each order, and at any scale.
  for (const unit of [1, -1, 1e-9]) {
    const stratum = [
      [0.1, 0.2, 0.3],
      [0.4, 0.5, 0.7],
    ].map((sample) => sample.map((value) => unit * value));
    for (const strata of [[stratum], [stratum.map((sample) => sample.toReversed())]])
      expect(Math.abs(permutationP(strata, 20_000) - 0.1)).toBeLessThan(0.02);
  }
});

test('small and constant samples are described without rounding or invented spread', () => {
  expect([[], [3], [0.1, 0.1, 0.1], [1, 3]].map(meanAndSd)).toEqual([
    { mean: NaN, sd: NaN },
    { mean: 3, sd: NaN },
    { mean: 0.1, sd: 0 },
    { mean: 2, sd: Math.SQRT2 },
  ]);
  expect([[3], [1, 3]].map(bootstrapInterval)).toEqual([
    [NaN, NaN],
    [1, 3],
  ]);
  expect(describe([5, 1, 4, 2, 3])).toMatchObject({ n: 5, min: 1, quartiles: [2, 4], max: 5 });
});

test("a mean is driven by outliers only if values beyond Tukey's outer fences make a quarter of it", () => {
  // The quartiles are 1 and 3, so the upper fence is at 9.
  const isDriven = (last, sign, shift = 0) =>
    describe([0, 1, 2, 3, last].map((value) => sign * (value + shift))).isDrivenByOutliers;
  for (const sign of [1, -1])
    expect([isDriven(9, sign), isDriven(9.1, sign), isDriven(9.1, sign, 10)]).toEqual([false, true, false]);
  expect(describe([0, 0, 0]).isDrivenByOutliers).toBe(false);
});

test('values tie when they differ by rounding at their own scale, and only then', () => {
  expect(
    withoutNoise([
      [1e6, 1e-6, 0],
      [1e6 + 1e-5, 1.001e-6],
    ]),
  ).toEqual([
    [1e6, 1e-6, 0],
    [1e6, 1.001e-6],
  ]);
  expect(withoutNoise([[0], [1e-13, 1e-11]], 1e-12)).toEqual([[0], [0, 1e-11]]);
});

test("the seeds that are advised follow Noether's formula, and are more than there are", () => {
  // SciPy's normal quantiles are 1.959964 at 0.975, 2.575829 at 0.995 and 0.841621 at 0.8.
  const open = { a12: 0.7, seeds: 3, familySize: 1 };
  expect(seedsToShow(open)).toBeCloseTo((1.959964 + 0.841621) ** 2 / (6 * 0.18 ** 2), 3);
  expect(seedsToShow({ ...open, a12: 0.3, familySize: 5 })).toBeCloseTo(
    (2.575829 + 0.841621) ** 2 / (6 * 0.18 ** 2),
    3,
  );
  const [clear, hopeless] = [1, 0.5].map((a12) => ({ ...open, a12 }));
  expect(seedsToSettle([clear, open, hopeless])).toBe(50);
  expect(seedsToSettle([clear, { ...clear, seeds: 10 }])).toBe(15);
  expect(seedsToSettle([hopeless])).toBe(Infinity);
});
