import fc from 'fast-check';
import { createProblem } from '../../algorithms/problem/problem.js';
import { DEFAULT_CONSTRAINTS } from '../../algorithms/problem/constraints.js';
import { Run } from '../../algorithms/problem/run.js';
import { emptyMarket } from '../../datasets/market.js';
import { Random } from '../../core/random.js';

export function marketOf(means, covariance) {
  const market = emptyMarket('test', means.length);
  market.means.set(means);
  market.covariance.set(covariance.flat());
  return market;
}

/** The covariance is singular when there are fewer factors than assets. */
export function randomMarket(size, seed, factorCount = size + 3) {
  const random = new Random(`market ${seed}`);
  const loadings = Array.from({ length: size }, () =>
    Array.from({ length: factorCount }, () => (0.04 * (random.normal() + 0.4)) / Math.sqrt(factorCount)),
  );
  return marketOf(
    loadings.map(() => 0.003 + 0.003 * random.normal()),
    loadings.map((a) => loadings.map((b) => a.reduce((total, value, k) => total + value * b[k], 0))),
  );
}

export function problemOf(market, lambda, constraints = {}) {
  return createProblem(market, { ...DEFAULT_CONSTRAINTS, ...constraints }, { lambda });
}

/** Solvable problems on up to `mostAssets` assets, often with a bound or the floor at its extreme. */
export function problems(mostAssets, { floors = true } = {}) {
  const share = fc.oneof(
    { weight: 4, arbitrary: fc.noBias(fc.integer({ min: 1, max: 99 })).map((percent) => percent / 100) },
    { weight: 2, arbitrary: fc.constant(0) },
    { weight: 1, arbitrary: fc.constant(1) },
  );
  const size = fc.noBias(fc.integer({ min: 2, max: mostAssets }));
  return fc
    .tuple(size, fc.nat(), share, share, share, share, share)
    .map(([count, seed, k, low, high, floor, risk]) => {
      const cardinality = 1 + Math.round(k * (count - 1));
      return problemOf(randomMarket(count, seed), 1 - risk * risk, {
        cardinality,
        minWeight: low / cardinality,
        maxWeight: 1 - high * (1 - 1 / cardinality),
        minEntropy: floors ? floor * Math.log(cardinality) : 0,
      });
    });
}

export function runOf(
  problem,
  { seed = 1, evaluations = 2e9, budget = 'equal', parameters = {}, ...rest } = {},
) {
  return new Run(problem, new Random(`seed ${seed}`), {
    budget,
    evaluations,
    parameters,
    elapsed: () => 0,
    ...rest,
  });
}

export function solved(algorithm, problem, options) {
  const run = runOf(problem, options);
  algorithm.solve(run);
  return run;
}
