import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SuccessHistory } from '../../algorithms/heuristics/portable/keys/l-shade.js';
import { RandomKeys } from '../../algorithms/heuristics/portable/keys/random-keys.js';
import { modelOf } from '../../algorithms/problem/model.js';
import { createProblem, emptyPortfolio } from '../../algorithms/problem/problem.js';
import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { EncodedRun } from '../../algorithms/repair/encoded-run.js';
import { drawAssets } from '../../algorithms/repair/portable/arrange.js';
import { Random } from '../../core/random.js';
import { syntheticMarket } from '../../datasets/synthetic.js';
import { generalProblem } from '../support/general.js';
import { enumeratedOptimum, plainObjective } from '../support/oracle.js';
import { problemOf, randomMarket, runOf, solved } from '../support/problems.js';

test('random keys hold the K largest, weighted by their lead over the next, whatever the guess', () => {
  const key = fc.oneof(fc.constantFrom(0, 0.5, 1), fc.double({ min: 0.01, max: 1, noNaN: true }));
  fc.assert(
    fc.property(fc.array(key, { minLength: 1, maxLength: 12 }), fc.nat(), key, (keys, count, guess) => {
      const cardinality = 1 + (count % keys.length);
      const problem = problemOf(randomMarket(keys.length, 1), 0.5, { cardinality });
      const order = [...keys.keys()].sort((a, b) => keys[b] - keys[a]);
      const leads = order.slice(0, cardinality).map((asset) => keys[asset] - (keys[order[cardinality]] ?? 0));
      const total = leads.reduce((sum, lead) => sum + lead);
      const weights = leads.map(
        (lead) => 0.01 + (1 - 0.01 * cardinality) * (total > 0 ? lead / total : 1 / cardinality),
      );
      expect(new RandomKeys(runOf(problem)).evaluate(Float64Array.from(keys), 0, guess)).toBeCloseTo(
        plainObjective(problem, order.slice(0, cardinality), weights),
        14,
      );
    }),
  );
});

test('L-SHADE draws F from a Cauchy and CR from a normal, around the Lehmer means of what worked', () => {
  const history = new SuccessHistory(new Random('history'), 1);
  for (const [scale, crossover, gain] of [
    [0.2, 0.3, 3],
    [0.8, 0.9, 1],
  ])
    Object.assign(history, { scale, crossover }).credit(gain);
  history.endGeneration();
  const draws = Array.from({ length: 20_000 }, () => (history.draw(), { ...history }));
  const shareBelow = (name, limit) => draws.filter((draw) => draw[name] < limit).length / draws.length;
  const cauchy = (x) => 0.5 + Math.atan((x - 0.76 / 1.4) / 0.1) / Math.PI;
  for (const limit of [0.3, 0.5, 0.65, 1])
    expect(shareBelow('scale', limit)).toBeCloseTo((cauchy(limit) - cauchy(0)) / (1 - cauchy(0)), 1.7);
  expect(shareBelow('crossover', 0.6)).toBeCloseTo(0.5, 1.7);
  expect(shareBelow('crossover', 0.7)).toBeCloseTo(0.8413, 1.7);
});

test.each([
  [31, 31_000, 88],
  [225, 225_000, 237],
  [225, 10_000, 50],
  [10_000, 1e7, 100],
  [31, 9, 4],
])('L-SHADE on %i assets with %i evaluations starts with %i members', (assetCount, remaining, members) => {
  const run = { problem: { assetCount }, options: { parameters: {} }, remaining };
  expect(BUILT_IN_ALGORITHMS.get('de').portable.settingsFor(run).whole('populationSize')).toBe(members);
});

test('ils reaches the optimum of enumeration, from evaluations alone', () => {
  for (let seed = 0; seed < 8; seed++) {
    const problem = problemOf(randomMarket(9, seed), [0.5, 0.9, 1][seed % 3], {
      cardinality: 2 + (seed % 4),
      maxWeight: [1, 0.6][seed % 2],
    });
    const run = runOf(problem, { evaluations: 9000 });
    const blind = { ...problem, means: undefined, covariance: undefined };
    const evaluate = (portfolio) => run.evaluate(portfolio);
    BUILT_IN_ALGORITHMS.get('ils').solve(
      Object.create(run, { problem: { value: blind }, evaluate: { value: evaluate } }),
    );
    expect(run.bestObjective).toBeCloseTo(enumeratedOptimum(problem), 9);
  }
});

test('a position that adopts its repair has the assets and the proportions of that portfolio', () => {
  let moved = 0;
  for (let seed = 0; seed < 300; seed++) {
    const real = runOf(generalProblem(seed));
    const run = new EncodedRun(real);
    const { cardinality, minWeight } = run.problem;
    const position = emptyPortfolio(cardinality);
    drawAssets(run.problem, run.random, position);
    position.weights.fill(1 / cardinality);
    const before = [...position.assets];
    run.evaluate(position);
    run.adoptRepair(position);
    const assets = [...position.assets];
    moved += Number(String(assets) !== String(before));
    expect(new Set(assets).size).toBe(cardinality);
    expect(Math.min(...position.weights)).toBeGreaterThanOrEqual(minWeight);
    const offset = modelOf(real.problem).minCount < cardinality ? minWeight : 0;
    for (let k = 0; k < real.bestCount; k++) {
      const weight = position.weights[assets.indexOf(real.best.assets[k])];
      expect((weight - offset) / (1 - cardinality * offset)).toBeCloseTo(real.best.weights[k], 12);
    }
  }
  expect(moved).toBeGreaterThan(10);
});

test('ils ends near the proven optimum at a high target, where the repair replaces most assets of a start', () => {
  const constraints = { cardinality: 15, minWeight: 0.01, maxWeight: 0.3, minEntropy: 0 };
  const problem = createProblem(syntheticMarket(85), constraints, { lambda: 1, targetReturn: 0.0056 });
  const optimum = solved(BUILT_IN_ALGORITHMS.get('exact'), problem).bestObjective;
  for (const seed of [1, 2, 3]) {
    const run = solved(BUILT_IN_ALGORITHMS.get('ils'), problem, { seed, evaluations: 40_000 });
    expect(run.bestObjective / optimum).toBeLessThan(1.002);
  }
});
