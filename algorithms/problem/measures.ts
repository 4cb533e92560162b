import { entropyOf } from './evaluation.js';
import type { Problem } from './problem.js';

export interface Measures {
  readonly return: number;
  readonly variance: number;
  readonly entropy: number;
}

/** The plain double sum, for any number of assets. Stored results come from here, never from a solver. */
export function measure(
  { means, covariance }: Pick<Problem, 'means' | 'covariance'>,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
): Measures {
  let expected = 0;
  let variance = 0;
  for (let a = 0; a < assets.length; a++) {
    expected += weights[a] * means[assets[a]];
    for (let b = 0; b < assets.length; b++) {
      variance += weights[a] * weights[b] * covariance[assets[a] * means.length + assets[b]];
    }
  }
  return { return: expected, variance: Math.max(0, variance), entropy: entropyOf(weights, weights.length) };
}

/** The size of the objective's terms. Tolerances scale with it, since the objective itself crosses zero. */
export function objectiveScale(lambda: number, point: Pick<Measures, 'return' | 'variance'>): number {
  return Math.max(lambda * point.variance + (1 - lambda) * Math.abs(point.return), 1e-9);
}
