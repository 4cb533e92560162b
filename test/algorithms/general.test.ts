import { describe, expect, test } from 'vitest';
import { exact } from '../../algorithms/exact/exact.js';
import { checkSolvable } from '../../algorithms/problem/solvable.js';
import { GeneralHelpers } from '../../algorithms/repair/helpers.js';
import { InputError } from '../../core/errors.js';
import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { bestOf, generalOptimum, generalProblem, isFeasible } from '../support/general.js';
import { plainObjective } from '../support/oracle.js';
import { problemOf, randomMarket, runOf, solved } from '../support/problems.js';

const cases = Array.from({ length: 450 }, (_, seed) => {
  const problem = generalProblem(seed, { zeros: seed < 250 ? 'none' : ['all', 'some'][seed % 2] });
  return { seed, problem, optimum: generalOptimum(problem) };
});

test('exact agrees with enumeration on random mixes of all the constraints, infeasible ones too', () => {
  for (const { seed, problem, optimum } of cases) {
    const run = solved(exact, problem, { parameters: { restarts: 0, candidates: 1 } });
    expect([run.certificate.proven, run.bestCount > 0], `seed ${seed}`).toEqual([true, optimum < Infinity]);
    if (optimum === Infinity) continue;
    expect(isFeasible(problem, ...bestOf(run)), `seed ${seed}`).toBe(true);
    expect(Math.abs(run.bestObjective - optimum), `seed ${seed}`).toBeLessThan(2e-9);
  }
  const feasible = cases.filter(({ optimum }) => optimum < Infinity);
  expect(cases.length - feasible.length).toBeGreaterThan(25);
  for (const key of ['lots', 'groups', 'orderedGroups', 'hold', 'minWeights', 'targetReturn', 'minEntropy'])
    expect(feasible.filter(({ problem }) => problem[key]).length, key).toBeGreaterThan(10);
});

test('constraints are refused only where enumeration finds no portfolio', () => {
  const refused = cases.filter(({ problem }) => {
    try {
      return checkSolvable(
        { ...problem, name: 'test', labels: [...problem.means.keys()].map(String) },
        problem,
      );
    } catch (error) {
      return error instanceof InputError;
    }
  });
  expect(refused.length).toBeGreaterThan(20);
  expect(refused.filter(({ optimum }) => optimum < Infinity).map(({ seed }) => seed)).toEqual([]);
});

test('a search that is cut short gives a valid bound', () => {
  for (const { seed, problem, optimum } of cases) {
    const { certificate } = solved(exact, problem, { parameters: { restarts: 0, nodeLimit: 1 } });
    expect(certificate.bound, `seed ${seed}`).toBeLessThanOrEqual(optimum + 2e-9);
    expect(Number.isFinite(certificate.bound)).toBe(true);
  }
});

test("a plug-in's repair does not depend on what it has evaluated", () => {
  const problem = problemOf(randomMarket(8, 1), 0.5, { cardinality: 3, minCardinality: 2 });
  const helpers = new GeneralHelpers(runOf(problem));
  const repaired = () => {
    helpers.repair([0, 1, 2], [0.5, 0.3, 0.2]);
    return [...helpers.portfolio.assets.subarray(0, helpers.count)];
  };
  expect(repaired()).toEqual([0, 1, 2]);
  helpers.evaluate([5, 6, 7], [0.5, 0.3, 0.2]);
  expect(repaired()).toEqual([0, 1, 2]);
});

describe.each([...BUILT_IN_ALGORITHMS])('%s on the general model', (_, algorithm) => {
  const evaluations = algorithm.paperEvaluations ? 1200 : 2e9;

  test('is feasible, within budget, never below the optimum, and nearly always finds a portfolio', () => {
    let missed = 0;
    for (const { seed, problem, optimum } of [...cases.slice(0, 100), ...cases.slice(-30)]) {
      const run = solved(algorithm, problem, { evaluations });
      expect(run.spent).toBeLessThanOrEqual(evaluations);
      missed += Number(run.bestCount === 0 && optimum < Infinity);
      if (run.bestCount === 0) continue;
      expect(isFeasible(problem, ...bestOf(run)), `seed ${seed}`).toBe(true);
      expect(run.bestObjective).toBeCloseTo(plainObjective(problem, ...bestOf(run)), 14);
      expect(run.bestObjective).toBeGreaterThan(optimum - 2e-9);
    }
    expect(missed).toBeLessThan(4);
  });

  test('repeats itself', () => {
    for (const { problem } of cases.slice(0, 5)) {
      const [first, again] = [1, 1].map((seed) => solved(algorithm, problem, { seed, evaluations }));
      expect([bestOf(again), again.convergence]).toEqual([bestOf(first), first.convergence]);
    }
  });
});
