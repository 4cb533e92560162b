import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exact } from '../../algorithms/exact/exact.js';
import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { syntheticMarket } from '../../datasets/synthetic.js';
import { expectFeasible, plainObjective } from '../support/oracle.js';
import { problemOf, problems, solved } from '../support/problems.js';

const market = syntheticMarket(20);

describe.each([...BUILT_IN_ALGORITHMS])('%s', (_, algorithm) => {
  const isBudgeted = algorithm.paperEvaluations !== undefined;
  const allowed = (evaluations) => (isBudgeted ? evaluations : 2e9);

  test('is feasible, within budget and never below the optimum, under any constraints', () => {
    const budgets = fc.constantFrom('equal', 'paper');
    fc.assert(
      fc.property(
        problems(12),
        fc.integer({ min: 1, max: 1500 }),
        budgets,
        (problem, evaluations, budget) => {
          const run = solved(algorithm, problem, { evaluations: allowed(evaluations), budget });
          expectFeasible(problem, run.best);
          expect(run.spent).toBeLessThanOrEqual(allowed(evaluations));
          expect(run.bestObjective).toBeCloseTo(
            plainObjective(problem, run.best.assets, run.best.weights),
            14,
          );
          expect(run.bestObjective).toBeGreaterThanOrEqual(solved(exact, problem).certificate.bound - 1e-10);
        },
      ),
      { numRuns: 60 },
    );
  });

  test('repeats itself and leaves the market alone', () => {
    const problem = problemOf(market, 0.9, { minEntropy: 1.5 });
    const [first, again] = [1, 1].map((seed) =>
      solved(algorithm, problem, { seed, evaluations: allowed(3000) }),
    );
    expect([again.best, again.convergence]).toEqual([first.best, first.convergence]);
    expect(market).toEqual(syntheticMarket(20));
  });

  test('comes within 3% of the optimum on the standard budget, and records its way there', () => {
    const problem = problemOf(market, 0.5);
    const { bestObjective, convergence } = solved(algorithm, problem, { evaluations: allowed(20_000) });
    const optimum = solved(exact, problem).bestObjective;
    expect((bestObjective - optimum) / Math.abs(optimum)).toBeLessThan(0.03);
    const objectives = convergence.map(([, objective]) => objective);
    expect(objectives).toEqual(objectives.toSorted((a, b) => b - a));
    expect(objectives.at(-1)).toBe(bestObjective);
  });
});

test.each([
  ['mfa', { populationSize: 30, iterations: 5, alpha: 0.1, beta0: 0.7, gamma: 50 }],
  ['mfa', { abandonmentThreshold: 9, explorationBreakpoint: 0 }],
  ['ga', { populationSize: 10 }],
  ['ts', { initialSample: 10, tenure: 0 }],
  ['sa', { initialSample: 10, levels: 20, cooling: 0.5 }],
  ['pso', { populationSize: 10 }],
  ['abc', { sources: 5, limit: 3 }],
  ['de', { populationSize: 20, memorySize: 1, bestShare: 0.5, archiveRate: 0 }],
  ['ils', { shortlist: 1, patience: 9, perturbation: 9, restartEvery: 1 }],
])('each of the parameters of %s, %j, changes the search', (name, changes) => {
  const outcome = (parameters) =>
    solved(BUILT_IN_ALGORITHMS.get(name), problemOf(market, 0.9), { evaluations: 5000, parameters });
  const course = ({ best, convergence }) => ({ best, convergence });
  for (const [key, value] of Object.entries(changes))
    expect(course(outcome({ [key]: value })), key).not.toEqual(course(outcome({})));
});
