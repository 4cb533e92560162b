import { expect, test } from 'vitest';
import { unround } from '../../algorithms/repair/unround.js';
import { violation } from '../../algorithms/problem/feasibility.js';
import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { Random } from '../../core/random.js';
import { bestOf, generalProblem, isFeasible } from '../support/general.js';
import { randomMarket, solved } from '../support/problems.js';

const algorithms = [...BUILT_IN_ALGORITHMS.values()];
const solve = (seed, problem) => {
  const algorithm = algorithms[seed % algorithms.length];
  const run = solved(algorithm, problem, { evaluations: algorithm.paperEvaluations ? 300 : 2e9 });
  return run.bestCount > 0 ? [{ seed, problem, portfolio: bestOf(run) }] : [];
};
const seeds = (count) => [...Array(count).keys()];
const cases = seeds(240).flatMap((seed) =>
  solve(seed, generalProblem(seed, { zeros: ['none', 'all', 'some'][seed % 3] })),
);

function printed([assets, weights], print, rounding) {
  return {
    weights: new Map(assets.map((asset, k) => [asset, print(weights[k])])),
    roundingOf: () => rounding,
  };
}

const toDecimals = (portfolio, decimals) =>
  printed(portfolio, (weight) => Number(weight.toFixed(decimals)), Number(`5e-${decimals + 1}`));

test('a feasible portfolio stays as it is, and is found again from any number of decimals or single precision', () => {
  for (const { seed, problem, portfolio } of cases) {
    expect(unround(problem, printed(portfolio, Number, 0), 0).move, `seed ${seed}`).toBe(0);
    const forms = [
      printed(portfolio, Math.fround, 0),
      ...[2, 3, 4, 6, 9].map((n) => toDecimals(portfolio, n)),
    ];
    for (const form of forms) {
      const { assets, weights, move, fault } = unround(problem, form);
      expect(fault, `seed ${seed}, rounding ${form.roundingOf()}`).toBeUndefined();
      expect(move).toBeLessThanOrEqual(Math.max(1e-5, form.roundingOf()) + 1e-15);
      expect(isFeasible(problem, assets, weights), `seed ${seed}`).toBe(true);
    }
  }
});

test('lots that are finer than the digits, or about as fine, are found again', () => {
  const market = randomMarket(14, 1, 20);
  const fine = seeds(48).flatMap((seed) => {
    const random = new Random(`fine lots ${seed}`);
    const costs = Array.from(market.means, () => Math.round(10 ** (3 + 2 * random.uniform())) / 100);
    const lots = { capital: 10 ** (4 + (seed % 3)), minInvested: [0.99, 0.999][seed % 2], costs };
    const general = generalProblem(seed, { market });
    const problem = {
      ...general,
      lots,
      cardinality: 8,
      minCardinality: 6,
      minWeight: 0.01,
      minWeights: undefined,
    };
    return solve(8 * seed + 1, problem);
  });
  expect(fine.length).toBeGreaterThan(15);
  for (const { seed, problem, portfolio } of fine) {
    for (const decimals of [2, 3, 4, 5]) {
      const { assets, weights, fault } = unround(problem, toDecimals(portfolio, decimals));
      expect(fault, `seed ${seed}, ${decimals} decimals`).toBeUndefined();
      expect(violation(problem, assets, weights, assets.length)).toBeUndefined();
    }
  }
});

test('a larger tolerance never rejects more, and a rejection names one that mends it whenever any does', () => {
  const TOLERANCES = [0, 1e-9, 1e-5, 1e-3, 0.01, 0.0123456, 0.1, 0.25, 1];
  const tally = { mended: 0, hopeless: 0 };
  for (const { seed, problem, portfolio } of cases.filter((_, k) => k % 2 === 0)) {
    const random = new Random(`tolerance ${seed}`);
    const noise = [0, 1e-6, 1e-3, 0.02, 0.3][random.below(5)];
    const form = printed(portfolio, (weight) => weight + noise * (2 * random.uniform() - 1), 5e-5);
    const stray = random.below(problem.assetCount);
    form.weights.set(stray, [form.weights.get(stray) ?? 0, 0, 0.01, -1e-4][random.below(4)]);
    const results = TOLERANCES.map((tolerance) => unround(problem, form, tolerance));
    const accepted = results.map(({ fault }) => fault === undefined);
    expect(accepted, `seed ${seed}`).toEqual(accepted.toSorted());
    for (const [k, { fault, tolerance, assets, weights }] of results.entries()) {
      if (fault === undefined) {
        expect(isFeasible(problem, assets, weights), `seed ${seed}`).toBe(true);
        for (const [asset, weight] of form.weights)
          expect(Math.abs((weights[assets.indexOf(asset)] ?? 0) - weight)).toBeLessThan(
            TOLERANCES[k] + 1e-14,
          );
      } else if (accepted.at(-1))
        expect(unround(problem, form, tolerance ?? 0).fault, `seed ${seed}`).toBeUndefined();
      else expect(tolerance).toBeUndefined();
    }
    if (!accepted[0]) tally[accepted.at(-1) ? 'mended' : 'hopeless']++;
  }
  expect(Math.min(tally.mended, tally.hopeless)).toBeGreaterThan(3);
});
