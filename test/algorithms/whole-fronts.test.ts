import { expect, test } from 'vitest';
import { unconstrainedFrontier } from '../../algorithms/frontier/frontier.js';
import { exactFront } from '../../algorithms/fronts/exact-front.js';
import { heightOf } from '../../algorithms/problem/curve.js';
import { innerCurve, sidesMeet, sidesOf } from '../../algorithms/problem/enclosure.js';
import { boxOf, scaled } from '../../algorithms/problem/front.js';
import { blend, measure } from '../../algorithms/problem/measures.js';
import { FrontRun } from '../../algorithms/problem/run.js';
import { Random } from '../../core/random.js';
import { branchesOf } from '../../reports/analysis/fronts/indicators.js';
import { generalOptimum } from '../support/general.js';
import { problemOf, randomMarket } from '../support/problems.js';

const range = (count) => [...Array(count).keys()];

function frontOf(market, constraints) {
  const problem = problemOf(market, 1, constraints);
  const box = boxOf(unconstrainedFrontier(market));
  const options = { budget: 'equal', evaluations: 2e9, parameters: {}, elapsed: () => 0 };
  const run = new FrontRun(problem, new Random('front'), options, 50, box);
  exactFront.solveFront(run);
  const measured = ({ assets, weights }) => measure(problem, assets, weights);
  const found = run.found();
  const corners = found.corners.map((one, k, all) => ({
    ...measured(one),
    middleVariance: one.isJoined ? measured(blend(all[k - 1], one, 0.5)).variance : undefined,
  }));
  return { ...found, problem, box, corners, inner: innerCurve(corners, -1) };
}

test('a front that is partly or wholly outside the box of the hypervolume is that of enumeration', () => {
  const seen = { wholly: 0, partly: 0 };
  // The seeds between these need hundreds of proofs, and take seconds.
  for (const seed of [0, 2, 3, 4, 7, 8, 10, 11, 13, 14, 15, 17, 19, 20, 21, 23]) {
    // One calm asset with a high return makes the box small, and the greatest weight keeps portfolios out of it.
    const market = randomMarket(6, seed);
    const calm = [0, 0.3, 0.6][seed % 3];
    for (const k of range(6)) for (const cell of [k, 6 * k]) market.covariance[cell] *= calm;
    market.means[0] = Math.max(...market.means) - [0, 5e-4][seed % 2];
    const { problem, box, corners, cuts, inner } = frontOf(market, {
      ...{ cardinality: 3, minWeight: 0.1, maxWeight: [0.4, 0.5, 0.6, 0.8][seed % 4] },
    });
    const outside = corners.filter((one) => Math.max(...scaled(one, box)) > 1.1).length;
    if (outside > 0) seen[outside === corners.length ? 'wholly' : 'partly']++;
    expect(sidesMeet(corners, cuts), `seed ${seed}`).toBe(true);
    const [low, high] = [corners[0], corners.at(-1)];
    for (const share of range(12).map((k) => k / 11.01)) {
      const targetReturn = low.return - 1e-9 + share * (high.return - low.return);
      const truth = generalOptimum({ ...problem, targetReturn });
      expect(Math.abs(heightOf(inner, targetReturn) / truth - 1), `seed ${seed}`).toBeLessThan(1e-3);
    }
  }
  expect(Math.min(seen.wholly, seen.partly)).toBeGreaterThan(2);
});

test('sides that are both outside the box do not meet for that reason', () => {
  const corners = [{ return: 1, variance: 4 }];
  const cutsAt = (top, least) => [
    { lambda: 0, bound: -top },
    { lambda: 1, bound: least },
  ];
  const box = { highestReturn: 10, returnRange: 1, leastVariance: 0, varianceRange: 1 };
  expect(sidesOf(corners, cutsAt(2, 3), box)).toEqual({ hypervolume: 0, hypervolumeBound: 0 });
  expect(sidesMeet(corners, cutsAt(1, 4))).toBe(true);
  expect(sidesMeet(corners, cutsAt(1, 3))).toBe(false);
  // These leave room only for a portfolio with far more variance, or with far less return.
  expect(sidesMeet(corners, [...cutsAt(2, 4), { lambda: 1, targetReturn: 1, bound: 9 }])).toBe(false);
  expect(sidesMeet(corners, [...cutsAt(1, 3), { lambda: 1, targetReturn: 0.5, bound: 4 }])).toBe(false);
});

test('with fixed weights, or equal means too, the front is the points that enumeration finds', () => {
  let single = 0;
  for (let seed = 0; seed < 120; seed++) {
    const [size, count] = [3 + (seed % 4), 1 + (Math.floor(seed / 4) % 3)];
    const market = randomMarket(size, seed);
    if (seed % 5 === 0) market.means.fill([0.0033, 0, -0.001][(seed / 5) % 3]);
    if (seed % 5 === 1) market.means[1] = market.means[0];
    const bounds = seed % 7 < 4 ? { minWeight: 1 / count } : { maxWeight: 1 / count };
    const { problem, corners, cuts, portfolios, inner } = frontOf(market, { cardinality: count, ...bounds });
    const all = range(2 ** size)
      .map((set) => range(size).filter((asset) => (set >> asset) & 1))
      .filter((assets) => assets.length === count)
      .map((assets) => measure(problem, assets, Array(count).fill(1 / count)));
    const truth = all
      .filter(
        (one) => !all.some((other) => other.return > one.return - 1e-14 && other.variance < one.variance),
      )
      .sort((a, b) => a.return - b.return);
    const printed = (points) => points.map((one) => [one.return, one.variance].map((x) => x.toFixed(11)));
    expect(sidesMeet(corners, cuts), `seed ${seed}`).toBe(true);
    expect(printed(portfolios), `seed ${seed}`).toEqual(printed(truth));
    expect(printed(branchesOf(inner).flat()), `seed ${seed}`).toEqual(printed(truth));
    single += Number(truth.length === 1);
  }
  expect(single).toBeGreaterThan(24);
});

test('with equal means and free weights, the front is the portfolio of least variance', () => {
  for (let seed = 0; seed < 12; seed++) {
    const market = randomMarket(5, seed);
    market.means.fill([0.0033, 0, -0.001][seed % 3]);
    const { problem, corners, cuts, portfolios } = frontOf(market, { cardinality: 2 + (seed % 2) });
    expect([portfolios.length, sidesMeet(corners, cuts)], `seed ${seed}`).toEqual([1, true]);
    expect(portfolios[0].variance / generalOptimum(problem)).toBeCloseTo(1, 6);
  }
});
