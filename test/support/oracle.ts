import { solveQP } from 'quadprog';
import { expect } from 'vitest';

// Plain definitions and an outside QP solver. Nothing here shares code with the product.

const sum = (values) => Array.from(values).reduce((total, value) => total + value, 0);
const entropy = (weights) => -sum(weights.map((weight) => (weight > 0 ? weight * Math.log(weight) : 0)));

export function plainObjective({ lambda, means, covariance }, assets, weights) {
  const held = Array.from(assets);
  const variance = sum(
    held.flatMap((a, i) => held.map((b, j) => weights[i] * weights[j] * covariance[a * means.length + b])),
  );
  return lambda * variance - (1 - lambda) * sum(held.map((asset, k) => weights[k] * means[asset]));
}

export function expectFeasible(problem, portfolio) {
  const [assets, weights] = [portfolio.assets, portfolio.weights].map((values) =>
    Array.from(values).slice(0, problem.cardinality),
  );
  expect(new Set(assets).size).toBe(problem.cardinality);
  expect(assets.every((asset) => asset >= 0 && asset < problem.assetCount)).toBe(true);
  expect(sum(weights)).toBeCloseTo(1, 9);
  expect(Math.min(...weights)).toBeGreaterThanOrEqual(problem.minWeight - 1e-9);
  expect(Math.max(...weights)).toBeLessThanOrEqual(problem.maxWeight + 1e-9);
  expect(entropy(weights)).toBeGreaterThanOrEqual(problem.minEntropy - 1e-9);
}

/** Minimises ½·xᵀHx + cᵀx under rows [coefficients, least], of which the first `equalities` hold exactly. */
export function minimiseQuadratic(hessian, linear, rows, equalities) {
  const fromOne = (values) => [undefined, ...values];
  const { solution, message } = solveQP(
    fromOne(hessian.map(fromOne)),
    fromOne(linear.map((value) => -value)),
    fromOne(linear.map((_, k) => fromOne(rows.map(([coefficients]) => coefficients[k])))),
    fromOne(rows.map(([, least]) => least)),
    equalities,
  );
  if (message) throw new Error(message);
  return solution.slice(1);
}

/** The best weights of given assets. The entropy floor is met by adding its tangent planes until it holds. */
export function bestWeights({ lambda, means, covariance, minWeight, maxWeight, minEntropy }, assets) {
  const size = assets.length;
  const isForced =
    size * minWeight > 1 - 1e-12 || size * maxWeight < 1 + 1e-12 || minEntropy > Math.log(size) - 1e-12;
  if (isForced) return assets.map(() => 1 / size);
  // quadprog needs a well-conditioned matrix, so each solve is tied to the last, until they agree.
  const tie = 1e-3;
  const hessian = assets.map((a) =>
    assets.map((b) => 2e3 * lambda * covariance[a * means.length + b] + (a === b ? tie : 0)),
  );
  const linear = (last) => assets.map((asset, k) => -1e3 * (1 - lambda) * means[asset] - tie * last[k]);
  const unit = (slot, sign) => assets.map((_, k) => (k === slot ? sign : 0));
  const rows = [
    [assets.map(() => 1), 1],
    ...assets.flatMap((_, slot) => [
      [unit(slot, 1), minWeight - 1e-12],
      [unit(slot, -1), -maxWeight - 1e-12],
    ]),
  ];
  for (let last = assets.map(() => 1 / size); ;) {
    const weights = minimiseQuadratic(hessian, linear(last), rows, 1);
    if (entropy(weights) < minEntropy - 1e-8) {
      const point = weights.map((weight) => Math.max(weight, 1e-10));
      rows.push([point.map((weight) => -Math.log(weight / sum(point))), minEntropy]);
    } else if (weights.every((weight, k) => Math.abs(weight - last[k]) < 1e-6)) return weights;
    last = weights;
  }
}

export function* subsets(count, size, from = 0) {
  if (size === 0) yield [];
  for (let first = from; size > 0 && first <= count - size; first++) {
    for (const rest of subsets(count, size - 1, first + 1)) yield [first, ...rest];
  }
}

export function enumeratedOptimum(problem) {
  return Math.min(
    ...Array.from(subsets(problem.assetCount, problem.cardinality), (assets) =>
      plainObjective(problem, assets, bestWeights(problem, assets)),
    ),
  );
}
