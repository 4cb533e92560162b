import type { Int } from '../../../core/float-bits.js';
import { exp, log } from '../../../core/portable/exp-log.js';
import { ROUNDING } from '../../../core/portable/tolerances.js';
import type { Problem } from '../problem.js';

/**
 * The objective, λ·variance − (1 − λ)·return (eq. 21).
 * @inline
 */
export function tradeOff(lambda: number, variance: number, expected: number): number {
  return lambda * variance - gainOf(lambda, expected);
}

/**
 * The return's term in the objective, which is subtracted from the risk's.
 * @inline
 */
export function gainOf(lambda: number, expected: number): number {
  return (1 - lambda) * expected;
}

/**
 * The objective of the first `count` slots.
 * @inline
 */
export function objectiveOf(problem: Problem, assets: Int32Array, weights: Float64Array, count: Int): number {
  const { assetCount, covariance, means, lambda } = problem;
  let halfVariance = 0.0;
  let expected = 0.0;
  // This sums the lower triangle two rows at a time, so that each asset and weight that is loaded serves both.
  let a = count & 1;
  if (a === 1) {
    halfVariance = 0.5 * weights[0] * weights[0] * covariance[assets[0] * (assetCount + 1)];
    expected = weights[0] * means[assets[0]];
  }
  for (; a < count; a += 2) {
    const first = assets[a];
    const second = assets[a + 1];
    const firstWeight = weights[a];
    const secondWeight = weights[a + 1];
    const firstRow = Math.imul(first, assetCount);
    const secondRow = Math.imul(second, assetCount);
    let firstSum = 0.5 * firstWeight * covariance[(firstRow + first) | 0];
    let secondSum =
      0.5 * secondWeight * covariance[(secondRow + second) | 0] +
      firstWeight * covariance[(secondRow + first) | 0];
    for (let b = 0; b < a; b++) {
      const asset = assets[b];
      const weight = weights[b];
      firstSum += weight * covariance[(firstRow + asset) | 0];
      secondSum += weight * covariance[(secondRow + asset) | 0];
    }
    halfVariance += firstWeight * firstSum + secondWeight * secondSum;
    expected += firstWeight * means[first] + secondWeight * means[second];
  }
  return tradeOff(lambda, 2 * halfVariance, expected);
}

/** The entropy of the first `count` weights (eq. 19). */
export function entropyOf(weights: ArrayLike<number>, count: Int): number {
  let entropy = 0.0;
  for (let k = 0; k < count; k++) if (weights[k] > 0) entropy -= weights[k] * log(weights[k]);
  return entropy;
}

/** Entropy is at least −ln Σw², so weights whose squares sum to no more than this meet the floor. */
export function safeSquareSum(problem: Problem): number {
  return problem.minEntropy > 0 ? exp(-problem.minEntropy) : Infinity;
}

/**
 * Most portfolios meet the floor by this test, which needs no logarithm.
 * @inline
 */
export function isSurelyDiverse(problem: Problem, weights: Float64Array, safeSquares: number): boolean {
  if (problem.minEntropy === 0) return true;
  let squares = 0.0;
  for (let k = 0; k < problem.cardinality; k++) squares += weights[k] * weights[k];
  return squares <= safeSquares;
}

/** How far the entropy is below its floor, or 0. */
export function entropyShortfall(problem: Problem, weights: Float64Array, safeSquares: number): number {
  if (isSurelyDiverse(problem, weights, safeSquares)) return 0;
  const shortfall = problem.minEntropy - entropyOf(weights, problem.cardinality);
  return shortfall > ROUNDING ? shortfall : 0;
}
