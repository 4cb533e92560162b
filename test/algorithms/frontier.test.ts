import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cornerPortfolios } from '../../algorithms/frontier/critical-line.js';
import { Random } from '../../core/random.js';
import { unconstrainedFrontier } from '../../algorithms/frontier/frontier.js';
import { loadDataset } from '../../datasets/load.js';
import { solveSharpe, solveTargetReturn } from '../../harness/solve.js';
import { MARKETS, testWithData } from '../support/needs.js';
import { minimiseQuadratic, plainObjective } from '../support/oracle.js';
import { marketOf, randomMarket } from '../support/problems.js';

/** The least variance under equalities, with no weight below 0. */
function leastVariance({ means, covariance }, equalities) {
  const assets = [...means.keys()];
  const hessian = assets.map((a) =>
    assets.map((b) => 1e3 * covariance[a * assets.length + b] + (a === b ? 1e-9 : 0)),
  );
  const signs = assets.map((a) => [assets.map((b) => Number(a === b)), -1e-13]);
  const weights = minimiseQuadratic(
    hessian,
    assets.map(() => 0),
    [...equalities, ...signs],
    equalities.length,
  );
  return plainObjective({ lambda: 1, means, covariance }, assets, weights);
}

const markets = fc
  .tuple(fc.integer({ min: 2, max: 12 }), fc.nat(), fc.integer({ min: 1, max: 15 }))
  .map(([size, seed, factors]) => randomMarket(size, seed, factors));

test('the least variance at a target return agrees with a QP solver, singular or not', () => {
  fc.assert(
    fc.property(markets, fc.integer({ min: 1, max: 99 }), (market, percent) => {
      const means = Array.from(market.means);
      const target = Math.min(...means) + (percent / 100) * (Math.max(...means) - Math.min(...means));
      const found = solveTargetReturn(market, target);
      expect(found.return).toBeCloseTo(target, 12);
      const equalities = [
        [means.map(() => 1), 1],
        [means, target],
      ];
      expect(found.variance).toBeCloseTo(leastVariance(market, equalities), 9);
    }),
  );
});

test('the highest Sharpe ratio agrees with a QP solver', () => {
  for (let seed = 0; seed < 30; seed++) {
    const market = randomMarket(9, seed);
    const found = solveSharpe(market, 0.001);
    const excess = Array.from(market.means, (mean) => 100 * (mean - 0.001));
    const expected = 0.01 / Math.sqrt(leastVariance(market, [[excess, 1]]));
    expect((found.return - 0.001) / Math.sqrt(found.variance)).toBeCloseTo(expected, 7);
  }
});

test('equal means leave one point, the least-variance portfolio', () => {
  const points = unconstrainedFrontier(
    marketOf(
      [0.01, 0.01],
      [
        [0.04, 0],
        [0, 0.01],
      ],
    ),
  );
  for (const point of [points[0], points.at(-1)]) expect(point.variance).toBeCloseTo(0.008, 10);
});

test('a return or a rate out of reach is refused with the range', () => {
  const market = marketOf(
    [0.01, 0.02],
    [
      [0.04, 0],
      [0, 0.01],
    ],
  );
  expect(() => solveTargetReturn(market, 0.03)).toThrow(/0\.03.*0\.02/);
  expect(() => solveSharpe(market, 0.05)).toThrow(/0\.05/);
});

testWithData('the computed frontiers agree with all five portef files', async () => {
  for (const name of MARKETS) {
    const { market, publishedFrontier } = await loadDataset(name);
    const computed = unconstrainedFrontier(market);
    expect(computed.at(-1).variance).toBeCloseTo(publishedFrontier.at(-1).variance, 9);
    for (const point of publishedFrontier.filter((_, index) => index % 50 === 1)) {
      expect(Math.abs(solveTargetReturn(market, point.return).variance - point.variance)).toBeLessThan(1e-9);
    }
  }
});

test('the frontier of index tracking reaches the index, where there are far fewer returns than assets', () => {
  for (let seed = 0; seed < 10; seed++) {
    const random = new Random(`riskless ${seed}`);
    const returns = Array.from({ length: 60 }, () =>
      Array.from({ length: 12 }, () => 0.03 * random.normal()),
    );
    const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;
    const market = marketOf(
      returns.map(meanOf),
      returns.map((a) => returns.map((b) => meanOf(a.map((value, t) => value * b[t])))),
    );
    for (const { weights } of cornerPortfolios(market))
      expect(
        weights.reduce((sum, weight) => sum + weight),
        `seed ${seed}`,
      ).toBeCloseTo(1, 6);
    // A portfolio whose returns are all 0 has a mean of 0 too.
    const end = unconstrainedFrontier(market).at(-1);
    expect([end.return, end.variance]).toEqual([expect.closeTo(0, 8), expect.closeTo(0, 14)]);
  }
});
