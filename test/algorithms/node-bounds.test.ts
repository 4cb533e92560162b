import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PerspectiveRelaxation } from '../../algorithms/exact/perspective-relaxation.js';
import { submarketOf } from '../../algorithms/exact/submarket.js';
import { createProblem } from '../../algorithms/problem/problem.js';
import { generalProblem } from '../support/general.js';
import { enumerateChoices, expectSoundNodes, nodeFault } from '../support/nodes.js';
import { marketOf, problemOf, problems, randomMarket } from '../support/problems.js';

const range = (count) => [...Array(count).keys()];

/** A check of bounds that were all far too low, or of a search that fixed nothing, would show nothing. */
function expectDecisiveNodes(nodes, least) {
  const counts = {
    closed: nodes.filter(({ bound, cutoff }) => bound >= cutoff && bound < Infinity).length,
    fixedIn: nodes.filter(({ before, after }) => after.held.length > before.held.length).length,
    fixedOut: nodes.filter(({ before, after }) => after.allowed.length < before.allowed.length).length,
  };
  for (const [name, count] of Object.entries(counts)) expect(count, name).toBeGreaterThan(least);
}

test('no node of a basic problem has a bound above its optimum, or fixes a better portfolio away', () => {
  const nodes = [];
  const check = (problem) => void nodes.push(...expectSoundNodes(problem, 'basic'));
  fc.assert(fc.property(problems(8, { floors: false }), check), { numRuns: 40 });
  fc.assert(fc.property(problems(6), check), { numRuns: 25 });
  expectDecisiveNodes(nodes, 20);
});

test.each(['none', 'some', 'all'])(
  'nor has a node under any mix of constraints, where least weights of 0 are: %s',
  (zeros) => {
    const cases = range(zeros === 'none' ? 160 : 50).map((seed) => generalProblem(1000 + seed, { zeros }));
    const nodes = cases.map((problem, seed) => expectSoundNodes(problem, `seed ${1000 + seed}`));
    expectDecisiveNodes(nodes.flat(), 10);
    const branched = cases.filter((_, k) => nodes[k].some(({ bound }) => Number.isFinite(bound)));
    for (const key of ['lots', 'groups', 'orderedGroups', 'maxWeights', 'targetReturn', 'minEntropy'])
      expect(branched.filter((problem) => problem[key]).length, key).toBeGreaterThan(2);
  },
);

/** Each asset's returns are multiplied by its scale, and `ridge` adds a variance of its own. */
function scaledMarket({ means, covariance }, scales, ridge = 0) {
  return marketOf(
    scales.map((scale, a) => scale * means[a]),
    scales.map((one, a) =>
      scales.map((other, b) => one * other * (covariance[a * means.length + b] + (a === b ? ridge : 0))),
    ),
  );
}

test.each([
  ['singular', (seed) => randomMarket(7, seed, 2)],
  ['nearly singular', (seed) => scaledMarket(randomMarket(7, seed, 3), Array(7).fill(1), 1e-11)],
  ['diagonally dominant', (seed) => scaledMarket(randomMarket(7, seed, 2), Array(7).fill(1), 0.02)],
  ['badly scaled', (seed) => scaledMarket(randomMarket(7, seed), [1, 30, 0.3, 100, 3, 0.1, 10])],
])('nor has a node of a %s market', (_, marketFor) => {
  const nodes = range(30).flatMap((seed) => {
    const problem = generalProblem(seed, { market: marketFor(seed) });
    // Enumerating the lots of seven assets takes too long.
    return problem.lots ? [] : expectSoundNodes(problem, `seed ${seed}`);
  });
  expectDecisiveNodes(nodes, 3);
});

test.each([1e-4, 1e4])('nor has a node of a market whose returns are multiplied by %d', (unit) => {
  const constraints = { cardinality: 4, minCardinality: 2, minWeight: 0.1, maxWeight: 0.6, minEntropy: 0 };
  const nodes = range(4).flatMap((seed) => {
    const market = randomMarket(8, seed);
    const [plain, scaled] = [1, unit].map((scale) =>
      createProblem(scaledMarket(market, Array(8).fill(scale)), constraints, {
        lambda: 1,
        targetReturn: seed % 2 === 0 ? undefined : scale * market.means.toSorted()[4],
      }),
    );
    // The enumeration is accurate only at ordinary scales, and a variance grows with the square of the unit.
    const choices = enumerateChoices(plain).map((one) => ({ ...one, objective: unit ** 2 * one.objective }));
    return expectSoundNodes(scaled, `seed ${seed}`, choices);
  });
  expectDecisiveNodes(nodes, 3);
});

test('nor has a node of a tree that is deep enough to split the covariance again', () => {
  const nodes = range(2).flatMap((seed) => {
    const problem = problemOf(randomMarket(26, seed), 1, { cardinality: 3, minWeight: 0.05 });
    return expectSoundNodes(problem, `seed ${seed}`);
  });
  expectDecisiveNodes(nodes, 20);
});

test("the relaxation's weights still sum to 1 when it is solved down to rounding, as its bound assumes", () => {
  for (const seed of range(20)) {
    const problem = problemOf(randomMarket(6, seed), 1, { cardinality: 3 });
    const relaxation = new PerspectiveRelaxation(submarketOf(problem, range(6)), new Float64Array(6));
    relaxation.enter(new Uint8Array(6), new Float64Array(6), new Map());
    relaxation.solve(1e-5, 0, 0);
    expect(
      relaxation.weights.reduce((total, weight) => total + weight),
      `seed ${seed}`,
    ).toBeCloseTo(1, 10);
  }
});

test('the check itself finds a bound that is 0.1% too high, and an asset that is wrongly fixed', () => {
  const choices = enumerateChoices(problemOf(randomMarket(5, 1), 1, { cardinality: 2 }));
  const [{ assets, objective }] = choices;
  const all = { held: [], allowed: range(5) };
  const sound = { before: all, after: all, bound: 0.999 * objective, cutoff: 1.001 * objective };
  const others = all.allowed.filter((asset) => !assets.includes(asset));
  expect(nodeFault(choices, sound)).toBeUndefined();
  expect(nodeFault(choices, { ...sound, bound: 1.001 * objective })).toMatch('has the bound');
  expect(nodeFault(choices, { ...sound, bound: NaN })).toMatch('has the bound');
  expect(nodeFault(choices, { ...sound, after: { ...all, held: [others[0]] } })).toMatch('loses');
  expect(nodeFault(choices, { ...sound, after: { ...all, allowed: others } })).toMatch('loses');
});
