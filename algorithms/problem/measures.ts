import { LEAST_SCALE } from '../../core/portable/tolerances.js';
import type { Goal } from './goal.js';
import { entropyOf, gainOf, tradeOff } from './portable/objective.js';
import type { Problem } from './problem.js';

export interface Measures {
  readonly return: number;
  readonly variance: number;
  readonly entropy: number;
}

/** Measures a portfolio. Stored results always come from here, and never from a solver's own figures. */
export function measure(
  market: Pick<Problem, 'means' | 'covariance'>,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
): Measures {
  const { return: expected, variance } = returnAndVariance(market, assets, weights);
  return { return: expected, variance, entropy: entropyOf(weights, weights.length) };
}

/** Computes the variance as the plain double sum, for any number of assets. */
export function returnAndVariance(
  { means, covariance }: Pick<Problem, 'means' | 'covariance'>,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
): Omit<Measures, 'entropy'> {
  let expected = 0;
  let variance = 0;
  for (let a = 0; a < assets.length; a++) {
    expected += weights[a] * means[assets[a]];
    for (let b = 0; b < assets.length; b++) {
      variance += weights[a] * weights[b] * covariance[assets[a] * means.length + assets[b]];
    }
  }
  return { return: expected, variance: Math.max(0, variance) };
}

/** The size of the objective's terms. Tolerances scale with it, since the objective itself crosses zero. */
export function objectiveScale(lambda: number, point: Pick<Measures, 'return' | 'variance'>): number {
  return Math.max(lambda * point.variance + gainOf(lambda, Math.abs(point.return)), LEAST_SCALE);
}

/** No portfolio has a lower return or a higher variance. A task with no portfolio is judged as if it had this one. */
export function worstPoint({
  means,
  covariance,
}: Pick<Problem, 'means' | 'covariance'>): Pick<Measures, 'return' | 'variance'> {
  return {
    return: means.reduce((least, mean) => Math.min(least, mean)) + 0,
    variance: means.reduce((most, _, asset) => Math.max(most, covariance[asset * (means.length + 1)]), 0),
  };
}

/** A positive value well above the objective of any portfolio. */
export function objectiveCeiling(problem: Problem): number {
  return 2 * objectiveScale(problem.lambda, worstPoint(problem));
}

/** Return and risk over a year, without compounding and with periods taken as independent. */
export function yearlyFigures(
  point: Pick<Measures, 'return' | 'variance'>,
  periodsPerYear: number,
): { return: number; variance: number; risk: number } {
  const variance = periodsPerYear * point.variance;
  return { return: periodsPerYear * point.return, variance, risk: Math.sqrt(variance) };
}

interface Weighted {
  readonly assets: ArrayLike<number>;
  readonly weights: ArrayLike<number>;
}

/**
 * The portfolio at a share of the way from one portfolio to another. An asset that is left with no weight is not
 * listed.
 */
export function blend(from: Weighted, to: Weighted, share: number): { assets: number[]; weights: number[] } {
  const weights = new Map<number, number>();
  for (let k = 0; k < from.assets.length; k++) weights.set(from.assets[k], (1 - share) * from.weights[k]);
  for (let k = 0; k < to.assets.length; k++)
    weights.set(to.assets[k], (weights.get(to.assets[k]) ?? 0) + share * to.weights[k]);
  const held = [...weights].filter(([, weight]) => weight > 1e-13);
  return { assets: held.map(([asset]) => asset), weights: held.map(([, weight]) => weight) };
}

export function objectiveAt(
  { lambda }: Goal,
  point: { readonly return: number; readonly variance: number },
): number {
  return tradeOff(lambda, point.variance, point.return);
}
