import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sampleStart } from '../../algorithms/heuristics/portable/chang/local-searches.js';
import { Walk } from '../../algorithms/heuristics/portable/chang/walk.js';
import { Settings } from '../../algorithms/problem/algorithm.js';
import { BudgetSpent } from '../../algorithms/problem/run.js';
import { plainObjective } from '../support/oracle.js';
import { problemOf, problems, randomMarket, runOf } from '../support/problems.js';

test('an incremental evaluation equals the plain sum, all along a walk', () => {
  fc.assert(
    fc.property(fc.oneof(problems(14), problems(14, { floors: false })), (problem) => {
      const run = runOf(problem);
      sampleStart(run, new Settings({ initialSample: 20 }));
      const walk = new Walk(run);
      let worst = 0;
      for (let taken = 0; taken < 150; taken++) {
        const step = run.random.below(2 * problem.cardinality);
        const newcomer = walk.newcomerFor(step);
        const objective = walk.evaluate(step, newcomer);
        const { assets, weights } = walk.portfolioAfter(step, newcomer);
        worst = Math.max(worst, Math.abs(objective - plainObjective(problem, assets, weights)));
        walk.take(step, newcomer);
      }
      expect(worst).toBeLessThan(1e-14);
      expect(run.spent).toBe(20 + 150);
    }),
  );
});

test('a run keeps only what is feasible, and refuses an evaluation past its budget', () => {
  const run = runOf(problemOf(randomMarket(4, 1), 0, { cardinality: 2 }), { evaluations: 2 });
  const portfolio = (...weights) => ({ assets: Int32Array.of(0, 1), weights: Float64Array.from(weights) });
  run.evaluate(portfolio(5, 5));
  expect(run.bestObjective).toBe(Infinity);
  expect(run.evaluate(portfolio(0.5, 0.5))).toBe(run.bestObjective);
  expect(() => run.evaluate(portfolio(0.4, 0.6))).toThrow(BudgetSpent);
});
