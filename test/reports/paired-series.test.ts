import { expect, test } from 'vitest';
import { Random } from '../../core/random.js';
import { kernelVariance, prewhitenedVariance } from '../../reports/statistics/long-run-variance.js';
import {
  LOG_DEVIATION,
  MEAN,
  memmelP,
  pairedTest,
  SHARPE_RATIO,
} from '../../reports/statistics/paired-series.js';
import { clustered } from '../support/clustered.js';
import { read } from '../support/files.js';
import { besideData, testWithReferences } from '../support/needs.js';

testWithReferences("the p-values are Ledoit and Wolf's, on their two pairs of funds", () => {
  for (const [name, memmel, hac, bootstrap] of [
    ['mutual', 0.039, 0.063, 0.092],
    ['hedge', 0.01, 0.147, 0.294],
  ]) {
    const rows = read(besideData('history', `ledoit-wolf-${name}.csv`))
      .trim()
      .split('\n')
      .slice(1);
    const [a, b] = [0, 1].map((column) => rows.map((row) => row.split(',')[column] / 100));
    const { pHac, pBootstrap } = pairedTest(a, b, SHARPE_RATIO, 4999);
    expect(pHac).toBeCloseTo(hac, 3);
    // Theirs has the divisor T.
    expect(Math.abs(memmelP(a, b) - memmel)).toBeLessThan(0.001);
    // Two bootstraps differ by their random numbers.
    expect(Math.abs(pBootstrap - bootstrap)).toBeLessThan(0.02);
  }
});

test.each([
  ['Sharpe ratios', SHARPE_RATIO, 150],
  ['risks', LOG_DEVIATION, 150],
])(
  'with heavy tails and clustered volatility, equal %s are called different at most about 6 times in 100',
  (_, figure, length) => {
    const random = new Random('equal figures');
    const tests = Array.from({ length: 600 }, () => pairedTest(...clustered(random, length), figure, 99));
    const rate = tests.filter(({ pBootstrap }) => pBootstrap <= 0.05).length / tests.length;
    expect(rate).toBeLessThanOrEqual(0.06);
    expect(rate).toBeGreaterThan(0.01);
    // The interval leaves out 0 exactly when the test rejects.
    for (const { difference, pBootstrap, marginAt } of tests)
      expect(Math.abs(difference) > marginAt(0.05)).toBe(pBootstrap <= 0.05);
  },
);

test('a real difference in each figure is found, and a series that does not vary has no test', () => {
  const [a, b] = clustered(new Random('different'), 400);
  expect(
    pairedTest(
      a.map((value) => value + 0.015),
      b,
      SHARPE_RATIO,
      199,
    ).pBootstrap,
  ).toBeLessThan(0.05);
  expect(
    pairedTest(
      a.map((value) => 2 * value),
      a,
      LOG_DEVIATION,
      199,
    ).difference,
  ).toBeCloseTo(Math.LN2, 12);
  expect(
    pairedTest(
      b.map((value, k) => value + 0.02 + 0.1 * a[k]),
      b,
      MEAN,
      199,
    ),
  ).toMatchObject({ difference: expect.closeTo(0.02, 2), pBootstrap: 1 / 200 });
  expect(
    pairedTest(
      a.map(() => 0),
      b,
      SHARPE_RATIO,
      199,
    ).pBootstrap,
  ).toBeNaN();
});

test.each([
  ['Sharpe ratio', SHARPE_RATIO],
  ['logarithm of risk', LOG_DEVIATION],
  ['mean', MEAN],
])('the slopes of the %s agree with finite differences', (_, figure) => {
  const [mean, square, step] = [1.5, 7, 1e-5];
  const valueAt = (byMean, bySquare) => figure.of(mean + byMean, square + bySquare, 1e9)[0];
  expect(figure.of(mean, square, 1e9).slice(1)).toEqual([
    expect.closeTo((valueAt(step, 0) - valueAt(-step, 0)) / (2 * step), 7),
    expect.closeTo((valueAt(0, step) - valueAt(0, -step)) / (2 * step), 7),
  ]);
});

test('the risk of a series does not depend on its mean', () => {
  const [a] = clustered(new Random('shifted'), 100);
  expect(
    pairedTest(
      a.map((value) => value + 0.05),
      a,
      LOG_DEVIATION,
      9,
    ).difference,
  ).toBeCloseTo(0, 10);
});

test('the long-run variance of an AR(1) series is near 1/(1 − ρ)²', () => {
  const random = new Random('autoregression');
  let last = 0;
  const series = Float64Array.from({ length: 4000 }, () => (last = 0.5 * last + random.normal()));
  for (const estimate of [kernelVariance, prewhitenedVariance])
    expect(Math.abs(estimate([series], [1]) / 4 - 1)).toBeLessThan(0.2);
});

test('an interval just reaches 0 at the level of its p, and has no end where resamples are too few', () => {
  const [a, b] = clustered(new Random('interval'), 120);
  const { difference, pBootstrap, marginAt } = pairedTest(a, b, SHARPE_RATIO, 199);
  expect(marginAt(pBootstrap + 0.001)).toBeLessThan(Math.abs(difference));
  expect(marginAt(pBootstrap - 0.001)).toBeGreaterThanOrEqual(Math.abs(difference));
  expect(marginAt(0.004)).toBe(Infinity);
  expect(
    pairedTest(
      a.map(() => 0),
      b,
      SHARPE_RATIO,
      9,
    ).marginAt(0.5),
  ).toBeNaN();
});
