import { expect, test } from 'vitest';
import { loadDataset } from '../../datasets/load.js';
import { ReferenceFrontier } from '../../reports/analysis/goals/frontier-errors.js';
import { frontierErrors, gapIndicators } from '../../reports/analysis/goals/indicators.js';
import { describe } from '../../reports/statistics/describe.js';
import { formatNumber, markCentres, meanSdCell } from '../../reports/tables/cells.js';
import { readJson } from '../support/files.js';
import { besideData, MARKETS, testWithReferences } from '../support/needs.js';
import vectors from './scipy-vectors.json';

testWithReferences('the reference optima have the reference indicators', async () => {
  const optima = readJson(besideData('reference', 'optima-k10.json'));
  const indicators = readJson(besideData('reference', 'indicators-at-optimum.json'));
  for (const [index, name] of MARKETS.entries()) {
    const points = optima[`port${index + 1}`].map(({ ret, variance }) => ({ return: ret, variance }));
    const ours = frontierErrors(new ReferenceFrontier((await loadDataset(name)).publishedFrontier), points);
    for (const [key, value] of Object.entries(indicators[`port${index + 1}`]))
      expect(ours[key] / value, key).toBeCloseTo(1, 9);
  }
});

test("eqs. 44-47 use the nearest point, and Chang's error the smaller of two interpolations", () => {
  const frontier = new ReferenceFrontier([
    { return: 1, variance: 1 },
    { return: 5, variance: 9 },
  ]);
  expect(frontierErrors(frontier, [{ return: 2, variance: 4 }])).toMatchObject({
    meanEuclideanDistance: Math.sqrt(10),
    varianceOfReturnError: 75,
    meanReturnError: 50,
    meanPercentageError: expect.closeTo(100 / 3, 12),
  });
});

test('the gap indicators agree with NumPy', () => {
  for (const { gaps, scales, ...expected } of vectors.gapIndicators)
    for (const [name, value] of Object.entries(expected))
      expect(gapIndicators(gaps, scales)[name] / value, name).toBeCloseTo(1, 12);
});

test('where outliers carry a mean it is flagged, and the best median is marked', () => {
  const steady = Array.from({ length: 30 }, (_, k) => 0.5 + k / 1000);
  const erratic = steady.map((value, k) => (k < 2 ? 22 : value - 0.1));
  const samples = [steady, erratic];
  const { means, medians } = markCentres(samples.map(meanSdCell), samples.map(describe), { better: 'lower' });
  expect(means.map(({ text, isBest }) => [text.startsWith('†'), isBest])).toEqual([
    [false, undefined],
    [true, undefined],
  ]);
  expect(medians.map(({ text, isBest }) => [text, isBest])).toEqual([
    ['0.514', undefined],
    ['0.417', true],
  ]);
});

test('zero is printed without a sign', () => {
  expect([-0, 0].map((zero) => formatNumber(zero))).toEqual(['0', '0']);
});
