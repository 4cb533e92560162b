import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exact } from '../../algorithms/exact/exact.js';
import { swap } from '../../algorithms/registry.js';
import { syntheticMarket } from '../../datasets/synthetic.js';
import { bestWeights, enumeratedOptimum, expectFeasible, plainObjective } from '../support/oracle.js';
import { marketOf, problemOf, problems, randomMarket, solved } from '../support/problems.js';

/** The oracle may miss an entropy floor by 1e-8, which buys it a little. */
const slackOf = ({ minEntropy }) => (minEntropy > 0 ? 1e-9 : 1e-10);

function expectProvenOptimum(problem, parameters) {
  const { best, bestObjective, certificate } = solved(exact, problem, { parameters });
  expectFeasible(problem, best);
  expect(certificate.proven).toBe(true);
  expect(Math.abs(bestObjective - enumeratedOptimum(problem))).toBeLessThan(slackOf(problem));
  expect(Math.abs(bestObjective - certificate.bound)).toBeLessThan(1e-10);
}

test('exact agrees with enumeration under any bounds', () => {
  fc.assert(fc.property(problems(11, { floors: false }), expectProvenOptimum), { numRuns: 150 });
});

test('exact agrees with enumeration under an entropy floor', () => {
  fc.assert(fc.property(problems(7), expectProvenOptimum), { numRuns: 80 });
});

test('the search itself finds the optimum, when it starts from a poor portfolio', () => {
  let poorStarts = 0;
  for (let seed = 0; seed < 40; seed++) {
    const problem = problemOf(randomMarket(12, seed), 0.99, { cardinality: 4, minWeight: 0.1 });
    const parameters = { restarts: 0, candidates: 1 };
    const start = solved(swap, problem, { parameters }).bestObjective;
    poorStarts += Number(start > enumeratedOptimum(problem) + 1e-9);
    expectProvenOptimum(problem, parameters);
  }
  expect(poorStarts).toBeGreaterThan(5);
});

test("swap's weights are the best for its assets", () => {
  fc.assert(
    fc.property(problems(7), (problem) => {
      const { best, bestObjective } = solved(swap, problem);
      const assets = Array.from(best.assets);
      const optimum = plainObjective(problem, assets, bestWeights(problem, assets));
      expect(Math.abs(bestObjective - optimum)).toBeLessThan(slackOf(problem));
    }),
  );
});

const base = randomMarket(7, 5);
const reshaped = (sources, means = sources.map((asset) => base.means[asset] ?? 0.001)) =>
  marketOf(
    means,
    sources.map((a) => sources.map((b) => (a < 0 || b < 0 ? 0 : base.covariance[7 * a + b]))),
  );

test.each([
  ['identical assets', reshaped([0, 0, 0, 1, 1, 2, 3]), {}],
  ['all assets identical', reshaped([0, 0, 0, 0, 0]), {}],
  ['a riskless asset', reshaped([0, 1, -1, 2, 3, 4]), {}],
  ['equal means', reshaped([0, 1, 2, 3, 4, 5], Array(6).fill(0.002)), {}],
  ['a singular covariance', randomMarket(8, 1, 2), {}],
  ['K = 1', base, { cardinality: 1 }],
  ['K = N', base, { cardinality: 7 }],
  ['Kε = 1', base, { cardinality: 4, minWeight: 0.25 }],
  ['ε = 0', base, { minWeight: 0 }],
])('exact is right with %s', (_, market, constraints) => {
  for (const lambda of [0, 0.5, 0.97, 1]) {
    for (const floor of [0, 0.8]) {
      const { cardinality = 3 } = constraints;
      const minEntropy = floor * Math.log(cardinality);
      expectProvenOptimum(problemOf(market, lambda, { cardinality, minEntropy, ...constraints }));
    }
  }
});

test.each([{ nodeLimit: 0 }, { timeLimit: 0 }])(
  'at the limit %j it gives a valid bound and claims no proof',
  (limit) => {
    const problem = problemOf(syntheticMarket(85), 1);
    const { certificate, bestObjective } = solved(exact, problem, { parameters: limit });
    const optimum = solved(exact, problem);
    expect([certificate.proven, optimum.certificate.proven]).toEqual([false, true]);
    expect(certificate.bound).toBeLessThan(optimum.bestObjective);
    expect(bestObjective).toBeGreaterThanOrEqual(optimum.certificate.bound);
  },
);
