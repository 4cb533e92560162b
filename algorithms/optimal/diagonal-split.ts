import { factorise, solveFactorised } from '../../core/cholesky.js';

/** A Newton step costs O(n³), which past this size outweighs the nodes that it saves. */
const LARGEST_SIZE = 300;
const BARRIER_WEIGHTS = [0.3, 0.08, 0.02, 0.005];

/**
 * A large d ≥ 0 that leaves C − diag(d) positive definite on the plane Σx = 1: the barrier method for max Σd.
 * Every accepted step has passed a Cholesky factorisation. Zero for a singular or very large covariance.
 */
export function splitDiagonal(covariance: Float64Array, size: number): Float64Array {
  let split: Float64Array = new Float64Array(size);
  if (size < 2 || size > LARGEST_SIZE) return split;
  const variances = split.map((_, asset) => covariance[asset * size + asset]);
  const typical = variances.reduce((total, variance) => total + variance) / size;

  let factor: Float64Array | undefined;
  let start = typical / 4;
  for (; start > 1e-5 * typical && !factor; start /= 4) factor = factorOnPlane(covariance, split.fill(start));
  if (!factor) return split.fill(0);
  split.fill(split[0] / 2);
  factor = factorOnPlane(covariance, split) ?? factor;

  for (const barrier of BARRIER_WEIGHTS) {
    for (let round = 0; round < 8; round++) {
      const { step, decrement } = newtonStep(factor, split, barrier * typical * 0.5);
      let trialFactor: Float64Array | undefined;
      for (let length = 1; length > 1e-4 && !trialFactor; length /= 2) {
        // Testing a longer step keeps the accepted one away from the boundary.
        const along = (share: number): Float64Array =>
          split.map((value, k) => value + share * length * step[k]);
        if (along(1.25).some((value) => !(value > 0)) || !factorOnPlane(covariance, along(1.25))) continue;
        trialFactor = factorOnPlane(covariance, along(1));
        if (trialFactor) split = along(1);
      }
      if (!trialFactor) return split;
      factor = trialFactor;
      if (decrement < 1) break;
    }
  }
  return split;
}

/** The Cholesky factor of C − diag(d) in the basis e_i − e_last, if it is positive definite there. */
function factorOnPlane(covariance: Float64Array, split: Float64Array): Float64Array | undefined {
  const size = split.length;
  const last = size - 1;
  const corner = covariance[last * size + last] - split[last];
  const matrix = new Float64Array(last * last);
  for (let i = 0; i < last; i++) {
    const common = corner - covariance[i * size + last];
    for (let j = 0; j <= i; j++)
      matrix[i * last + j] = covariance[i * size + j] - covariance[last * size + j] + common;
    matrix[i * last + i] -= split[i];
  }
  return factorise(matrix, last) ? matrix : undefined;
}

/** For Σd/barrier + ln det + Σ ln d, whose derivatives come from W, the inverse on the plane. */
function newtonStep(
  factor: Float64Array,
  split: Float64Array,
  barrier: number,
): { step: Float64Array; decrement: number } {
  const size = split.length;
  const last = size - 1;
  const hessian = new Float64Array(size * size);
  const gradient = new Float64Array(size);
  const column = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    column.fill(i === last ? -1 : 0);
    column[i] = 1;
    solveFactorised(factor, last, column);
    column[last] = 0;
    for (let j = 0; j < last; j++) column[last] -= column[j];
    for (let j = 0; j <= i; j++) hessian[i * size + j] = column[j] * column[j];
    hessian[i * size + i] += 1 / (split[i] * split[i]);
    gradient[i] = 1 / barrier - column[i] + 1 / split[i];
  }
  const step = gradient.slice();
  factorise(hessian, size);
  solveFactorised(hessian, size, step);
  return { step, decrement: step.reduce((total, value, k) => total + value * gradient[k], 0) };
}
