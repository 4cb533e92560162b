import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spreadWeights } from '../../algorithms/heuristics/portable/particle-swarm.js';
import { emptyPortfolio } from '../../algorithms/problem/problem.js';
import {
  arrange,
  drawAssets,
  fitWeights,
  raiseEntropy,
  sharesToWeights,
} from '../../algorithms/repair/portable/arrange.js';
import { expectFeasible } from '../support/oracle.js';
import { problemOf, problems, randomMarket, runOf } from '../support/problems.js';

const values = (min) => fc.array(fc.double({ min, max: 3, noNaN: true }), { minLength: 15, maxLength: 15 });

test('arranging makes any number of assets with any weights feasible', () => {
  fc.assert(
    fc.property(problems(15), fc.nat(15), values(-3), (problem, wanted, weights) => {
      const run = runOf(problem);
      const portfolio = { assets: Int32Array.from(weights.keys()), weights: Float64Array.from(weights) };
      arrange(problem, run.random, portfolio, Math.min(wanted, problem.assetCount));
      raiseEntropy(problem, portfolio.weights, run.safeSquares);
      expectFeasible(problem, portfolio);
    }),
    { numRuns: 500 },
  );
});

test.each([
  ["Chang's shares", sharesToWeights],
  ["Cura's weights", spreadWeights],
])('%s become feasible, and then stay as they are', (_, repair) => {
  fc.assert(
    fc.property(problems(15), values(0), (problem, weights) => {
      const run = runOf(problem);
      const portfolio = emptyPortfolio(problem.cardinality);
      drawAssets(problem, run.random, portfolio);
      portfolio.weights.set(weights.slice(0, problem.cardinality));
      repair(run, portfolio.weights);
      expectFeasible(problem, portfolio);
      const again = portfolio.weights.slice();
      fitWeights(problem, again);
      again.forEach((weight, k) => expect(weight).toBeCloseTo(portfolio.weights[k], 9));
    }),
    { numRuns: 500 },
  );
});

test("shares give the weights of Chang's worked example", () => {
  const shares = Float64Array.of(0.9, 0.5);
  sharesToWeights(runOf(problemOf(randomMarket(3, 1), 0.5, { cardinality: 2, minWeight: 0.1 })), shares);
  expect(Array.from(shares, (weight) => weight.toFixed(4))).toEqual(['0.6143', '0.3857']);
});

test('the entropy is raised to its floor and no further', () => {
  const problem = problemOf(randomMarket(3, 1), 0.5, { cardinality: 3, minEntropy: 0.9 });
  const weights = Float64Array.of(0.98, 0.01, 0.01);
  raiseEntropy(problem, weights, runOf(problem).safeSquares);
  expect(weights.reduce((total, weight) => total - weight * Math.log(weight), 0)).toBeCloseTo(0.9, 7);
});
