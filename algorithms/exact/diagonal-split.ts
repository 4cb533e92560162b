import { solveFactorised } from '../../core/cholesky.js';
import type { Problem } from '../problem/problem.js';
import { factorOf, inverseOf, rowProduct } from './dense.js';
import type { SearchNode } from './node-bound.js';
import { EXCLUDED, HELD, PerspectiveRelaxation, UNDECIDED } from './perspective-relaxation.js';
import { submarketOf } from './submarket.js';

/**
 * A Newton step costs O(n³), so the diagonal d is optimised for only this many assets. The others keep their first
 * estimate.
 */
const MOST_TUNED = 110;
/** With more assets than this, even the first estimate of d costs more than the nodes that it saves. */
const LARGEST_SIZE = 1000;
const BARRIER_WEIGHTS = [0.1, 0.02, 0.004];
/**
 * Adding a multiple of the all-ones matrix stands for the restriction to Σx = 1. This is that multiple, in typical
 * variances.
 */
const PLANE_WEIGHT = 200;

/**
 * Finds a diagonal d ≥ 0 that leaves C − diag(d) positive definite on the plane Σx = 1, and is large where
 * `importance` is. A Cholesky factorisation confirms every answer. For a singular or very large covariance, d is zero.
 */
export function splitDiagonal(covariance: Float64Array, importance: Float64Array): Float64Array {
  const size = importance.length;
  const result = new Float64Array(size);
  if (size < 2 || size > LARGEST_SIZE) return result;
  const order = [...importance.keys()].sort((a, b) => importance[a] - importance[b]);
  const plane = PLANE_WEIGHT * result.map((_, asset) => covariance[asset * (size + 1)]).sort()[size >> 2];
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) matrix[i * size + j] = covariance[order[i] * size + order[j]] + plane;
  const first = firstSplit(matrix, size);
  if (!first) return result;

  // With the others' d fixed, the Schur complement is all that the tuned assets have to keep positive.
  const { split, factor } = first;
  const start = Math.max(0, size - MOST_TUNED);
  const count = size - start;
  const complement = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      const [row, column] = [(start + i) * size, (start + j) * size];
      complement[i * count + j] = matrix[row + start + j] - rowProduct(factor, row, column, 0, start);
    }
  }
  split.set(
    optimisedSplit(
      complement,
      split.slice(start),
      Float64Array.from(order.slice(start), (asset) => importance[asset]),
      order.every((asset, place) => split[place] > 0.3 * covariance[asset * (size + 1)]),
    ),
    start,
  );
  order.forEach((asset, place) => (result[asset] = split[place]));
  return result;
}

/**
 * The first estimate of d: the same share of each asset's variance conditional on all the others, well inside the
 * feasible set.
 */
function firstSplit(
  matrix: Float64Array,
  size: number,
): { split: Float64Array; factor: Float64Array } | undefined {
  const room = new Float64Array(size * size);
  if (!factorOf(matrix, new Float64Array(size), room)) return undefined;
  const inverse = inverseOf(room, size, new Float64Array(size * size), true);
  const residuals = new Float64Array(size).map((_, asset) => 1 / inverse[asset * (size + 1)]);
  const times = (share: number): Float64Array => residuals.map((residual) => share * residual);
  for (let share = 0.95; share > 1e-4; share *= 0.7) {
    const split = times((size > MOST_TUNED ? 0.8 : 0.6) * share);
    if (factorOf(matrix, times(share), room) && factorOf(matrix, split, room)) return { split, factor: room };
  }
  return undefined;
}

/** Maximises Σ importance·d by a barrier method, starting from a strictly feasible d. */
function optimisedSplit(
  matrix: Float64Array,
  start: Float64Array,
  importance: Float64Array,
  isDominant: boolean,
): Float64Array {
  const size = start.length;
  const [factor, hessian] = [new Float64Array(size * size), new Float64Array(size * size)];
  const unit = start.reduce((total, value, k) => total + value * importance[k], 0) / size;
  const zeros = new Float64Array(size);
  let split = start;
  for (const barrier of BARRIER_WEIGHTS) {
    // Where d is a small part of the variance, its last few per cent do not pay for their steps.
    if (barrier < BARRIER_WEIGHTS[0] && !isDominant) break;
    for (let round = 0, decrement = Infinity; round < 8 && decrement > 0.1 * size; round++) {
      if (!factorOf(matrix, split, factor)) return start;
      // The derivatives of ln det + Σ ln d come from the inverse.
      inverseOf(factor, size, hessian);
      const gradient = new Float64Array(size);
      for (let i = 0; i < size; i++) {
        const entry = hessian[i * size + i];
        for (let k = i * size; k <= i * size + i; k++) hessian[k] *= hessian[k];
        hessian[i * size + i] += 1 / (split[i] * split[i]);
        gradient[i] = importance[i] / (3 * barrier * unit) - entry + 1 / split[i];
      }
      const step = gradient.slice();
      if (!factorOf(hessian, zeros, hessian)) return split;
      solveFactorised(hessian, size, step);
      decrement = step.reduce((total, value, k) => total + value * gradient[k], 0);
      const from = split;
      const along = (length: number): Float64Array => from.map((value, k) => value + length * step[k]);
      // A longer step is tested than is taken. By convexity the shorter one is then feasible too, and stays away from
      // the boundary.
      let length = step.reduce(
        (most, value, k) => (value < 0 ? Math.min(most, (-0.75 * from[k]) / value) : most),
        1,
      );
      while (length > 1e-4 && !factorOf(matrix, along(1.25 * length), factor)) length *= 0.6;
      if (!(length > 1e-4)) return split;
      split = along(length);
    }
  }
  return split;
}

export function allowedIn({ states }: SearchNode): number[] {
  return [...states.keys()].filter((index) => states[index] !== EXCLUDED);
}

/** A split costs O(n³), as much as tens of nodes, so a large node must have lost most of its assets since the last. */
export function hasShrunk({ states, undecidedAtSplit }: SearchNode): boolean {
  const undecided = states.reduce((count, state) => count + Number(state === UNDECIDED), 0);
  return undecided > 12 && undecided <= (undecided > 80 ? 0.3 : 0.6) * undecidedAtSplit;
}

/**
 * Restricts the node to the assets that it still allows, and splits off a new diagonal, with a d that is large where
 * its relaxation has weight, or soon will have. `gap` is how far the node's bound is from closing it.
 */
export function resplit(problem: Problem, node: SearchNode, gap: number): SearchNode {
  const { relaxation, states, weights } = node;
  const kept = allowedIn(node);
  const costs = new Float64Array(states.length);
  relaxation.live.forEach((index, k) => (costs[index] = relaxation.costs[k] + node.kappa));
  const importance = Float64Array.from(kept, (index) => {
    // A held asset has z = 1, so its d gains nothing.
    if (states[index] === HELD) return 0.01;
    const nearness = Math.max(0, 1 - Math.max(0, costs[index]) / gap);
    const share = Math.min(1, weights[index] * relaxation.problem.maxCount);
    // Without a memory of the last split, weight flees to the assets that this one neglects.
    const before = node.importance?.[index] ?? 0;
    return 0.02 + 0.2 * nearness * nearness * nearness * nearness + Math.sqrt(share) + 0.5 * before;
  });
  const market = submarketOf(
    problem,
    kept.map((index) => relaxation.problem.assets[index]),
  );
  const split = market.lambda > 0 ? splitDiagonal(market.covariance, importance) : importance.map(() => 0);
  return {
    ...node,
    importance,
    isSingular: market.lambda > 0 && split.every((value) => value === 0),
    undecidedAtSplit: kept.filter((index) => states[index] === UNDECIDED).length,
    relaxation: new PerspectiveRelaxation(market, split),
    states: Uint8Array.from(kept, (index) => states[index]),
    weights: Float64Array.from(kept, (index) => weights[index]),
  };
}
