import { expect, test, vi } from 'vitest';
import { BranchAndBound } from '../../algorithms/exact/branch-and-bound.js';
import { kernelsOf } from '../../algorithms/kernels.js';
import { splitDiagonal } from '../../algorithms/exact/diagonal-split.js';
import { exact } from '../../algorithms/exact/exact.js';
import { Proof } from '../../algorithms/exact/proof.js';
import { compiledKernels } from '../../harness/tasks/compiled.js';
import { Random } from '../../core/random.js';
import { createProblem } from '../../algorithms/problem/problem.js';
import { marketOf, randomMarket, runOf, solved } from '../support/problems.js';

const range = (count) => [...Array(count).keys()];

/** Few factors and an own variance of `ridge`, with each asset's scale drawn over `decades`. */
function hardMarket(size, seed, { factors = 5, ridge = 0, decades = 0, unit = 1 }) {
  const random = new Random(`scales ${seed}`);
  const { means, covariance } = randomMarket(size, seed, factors);
  const scales = range(size).map(() => unit * 10 ** (decades * random.uniform()));
  return marketOf(
    scales.map((scale, a) => scale * means[a]),
    scales.map((one, a) =>
      scales.map((other, b) => one * other * (covariance[a * size + b] + (a === b ? 0.002 * ridge : 0))),
    ),
  );
}

const KINDS = Object.entries({
  ordinary: { ridge: 0.3 },
  'diagonally dominant': { ridge: 30 },
  'badly scaled': { ridge: 0.3, decades: 3 },
  tiny: { ridge: 0.3, unit: 1e-4 },
  huge: { ridge: 0.3, unit: 1e4 },
  'nearly singular': { ridge: 1e-9, factors: 20 },
  'nearly singular and badly scaled': { ridge: 1e-7, factors: 20, decades: 2 },
  singular: { factors: 20 },
});

/** Every asset and every pair, in closed form: a parabola over an interval. */
function bestOfPairs({ assetCount, means, covariance, minWeight, targetReturn = -Infinity }) {
  let best = Infinity;
  for (const a of range(assetCount)) {
    const own = covariance[a * assetCount + a];
    if (means[a] >= targetReturn) best = Math.min(best, own);
    for (const b of range(assetCount).filter((other) => means[other] < means[a])) {
      const [shared, other] = [covariance[a * assetCount + b], covariance[b * assetCount + b]];
      const least = Math.max(minWeight, (targetReturn - means[b]) / (means[a] - means[b]));
      const x = Math.max(least, Math.min(1 - minWeight, (other - shared) / (own + other - 2 * shared)));
      if (x <= 1 - minWeight)
        best = Math.min(best, x * x * own + 2 * x * (1 - x) * shared + (1 - x) ** 2 * other);
    }
  }
  return best;
}

const treeOf = (run) =>
  new BranchAndBound(new Proof(run, kernelsOf(run.problem).leaves(run)), () => undefined);

function pairsProblem(market, hasTarget) {
  const targetReturn = hasTarget ? market.means.toSorted()[(0.7 * market.means.length) | 0] : undefined;
  const constraints = { cardinality: 2, minCardinality: 1, minWeight: 0.05, maxWeight: 1, minEntropy: 0 };
  return createProblem(market, constraints, { lambda: 1, targetReturn });
}

test.each(KINDS)('the search proves the enumerated optimum of a %s market, from no start', (_, kind) => {
  for (const [seed, size] of [30, 45, 60, 125].entries()) {
    const problem = pairsProblem(hardMarket(size, seed, kind), seed % 2 === 1);
    const optimum = bestOfPairs(problem);
    const run = runOf(problem, { compiledKernels });
    treeOf(run).search();
    expect(run.certificate.proven).toBe(true);
    expect(Math.abs(run.bestObjective / optimum - 1)).toBeLessThan(1e-8);
    expect(run.certificate.bound / optimum).toBeLessThan(1 + 1e-12);
    for (const nodeLimit of [0, 10]) {
      const { certificate } = solved(exact, problem, { parameters: { nodeLimit, restarts: 0 } });
      expect(certificate.bound / optimum).toBeLessThan(1 + 1e-12);
    }
  }
});

test('those searches split again below the root, and start again from a better portfolio', () => {
  const searches = range(6).map((seed) => {
    const problem = pairsProblem(hardMarket(125, seed, { ridge: 0.02, factors: 40 }), true);
    const run = runOf(problem, { compiledKernels });
    const search = treeOf(run);
    const [room, trees] = [search.perspective.splitRoom, vi.spyOn(search, 'growFromNewRoot')];
    // The second bound counts as tried, so that the first has to close the tree.
    search.dnnNodes = 0;
    search.search();
    expect(Math.abs(run.certificate.bound / bestOfPairs(problem) - 1)).toBeLessThan(1e-8);
    return { hasSplit: search.perspective.splitRoom < room, trees: trees.mock.calls.length };
  });
  expect(searches.some(({ hasSplit }) => hasSplit)).toBe(true);
  expect(searches.some(({ trees }) => trees > 1)).toBe(true);
});

/** Gaussian elimination on the differences from the last asset, which span the plane Σx = 0. */
function isPositiveOnThePlane(covariance, split) {
  const size = split.length;
  const at = (a, b) => covariance[a * size + b] - (a === b ? split[a] : 0);
  const last = size - 1;
  const rows = range(last).map((a) =>
    range(last).map((b) => at(a, b) - at(a, last) - at(last, b) + at(last, last)),
  );
  return rows.every((pivotRow, k) => {
    for (const row of rows.slice(k + 1)) {
      const factor = row[k] / pivotRow[k];
      for (let j = k; j < last; j++) row[j] -= factor * pivotRow[j];
    }
    return pivotRow[k] > 0;
  });
}

test.each(KINDS.slice(0, -1))('the split of a %s market leaves it convex, and is not slack', (_, kind) => {
  for (const size of [3, 14, 130]) {
    const random = new Random(`importance ${size}`);
    const { covariance } = hardMarket(size, size, kind);
    const split = splitDiagonal(
      covariance,
      Float64Array.from(range(size), () => 0.02 + random.uniform() ** 8),
    );
    expect(Math.min(...split)).toBeGreaterThanOrEqual(0);
    expect(isPositiveOnThePlane(covariance, split)).toBe(true);
    if (kind.ridge > 1e-3)
      expect(
        isPositiveOnThePlane(
          covariance,
          split.map((d) => 2 * d),
        ),
      ).toBe(false);
  }
});

test('a singular market has no split', () => {
  const split = splitDiagonal(hardMarket(30, 1, {}).covariance, new Float64Array(30).fill(1));
  expect(Math.max(...split)).toBe(0);
});
