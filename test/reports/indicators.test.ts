import { expect, test } from 'vitest';
import { loadDataset } from '../../datasets/load.js';
import { ReferenceFrontier } from '../../reports/analysis/frontier-errors.js';
import { testClaims } from '../../reports/paper/claims.js';
import { readJson } from '../support/files.js';
import { besideData, MARKETS, testWithReferences } from '../support/needs.js';

testWithReferences('the reference optima have the reference indicators', async () => {
  const optima = readJson(besideData('reference', 'optima-k10.json'));
  const indicators = readJson(besideData('reference', 'indicators-at-optimum.json'));
  for (const [index, name] of MARKETS.entries()) {
    const points = optima[`port${index + 1}`].map(({ ret, variance }) => ({ return: ret, variance }));
    const ours = new ReferenceFrontier((await loadDataset(name)).publishedFrontier).errorsOf(points);
    for (const [key, value] of Object.entries(indicators[`port${index + 1}`]))
      expect(ours[key] / value, key).toBeCloseTo(1, 9);
  }
});

test("eqs. 44-47 use the nearest point, and Chang's error the smaller of two interpolations", () => {
  const frontier = new ReferenceFrontier([
    { return: 1, variance: 1 },
    { return: 5, variance: 9 },
  ]);
  expect(frontier.errorsOf([{ return: 2, variance: 4 }])).toMatchObject({
    meanEuclideanDistance: Math.sqrt(10),
    varianceOfReturnError: 75,
    meanReturnError: 50,
    meanPercentageError: expect.closeTo(100 / 3, 12),
  });
});

/** A reproduction in which each series scores its level, plus a little for the seed. */
function verdictsOf(levels) {
  const markets = MARKETS.map((name) => ({ name }));
  const names = ['objectiveGap', 'meanEuclideanDistance', 'varianceOfReturnError', 'meanReturnError'];
  const series = MARKETS.flatMap((dataset) =>
    Object.entries(levels).map(([key, level]) => ({
      dataset,
      algorithm: { label: key.replace('Floor', '') },
      minEntropy: key.endsWith('Floor') ? Math.LN2 : 0,
      indicators: Object.fromEntries(
        names.map((name) => [name, [0.1, 0.2, 0.3].map((seed) => level + seed)]),
      ),
    })),
  );
  return testClaims({ markets, series }).map(({ verdict }) => verdict);
}

test("the paper's claims fall whichever way the runs do", () => {
  const asPrinted = { mfaFloor: 1, faFloor: 2, mfa: 2, ga: 3, ts: 3, sa: 3, pso: 3 };
  expect(verdictsOf(asPrinted)).toEqual(['supported', 'supported', 'supported']);
  expect(verdictsOf({ ...asPrinted, mfaFloor: 5, ga: 1 })).toEqual([
    'contradicted',
    'contradicted',
    'contradicted',
  ]);
  expect(verdictsOf({ ...asPrinted, mfaFloor: 2, ga: 2 })).toEqual(['undecided', 'undecided', 'undecided']);
});
