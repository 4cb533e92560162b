import { entropyOf } from './evaluation.js';
import type { Problem } from './problem.js';
import { ROUNDING } from './rounding.js';

const WEIGHT_TOLERANCE = 1e-9;

/** Why a portfolio cannot even be evaluated, or undefined. */
export function malformation(
  { assetCount, cardinality, minWeight }: Problem,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
): string | undefined {
  if (assets.length !== weights.length) return `${assets.length} assets have ${weights.length} weights`;
  if (assets.length > cardinality || (assets.length < cardinality && minWeight > 0)) {
    return `${assets.length} assets are held, not ${cardinality}`;
  }
  for (let k = 0; k < assets.length; k++) {
    const asset = assets[k];
    if (!Number.isInteger(asset) || asset < 0 || asset >= assetCount) {
      return `asset ${asset} is not an index from 0 to ${assetCount - 1}`;
    }
    if (!Number.isFinite(weights[k])) return `the weight of asset ${asset} is ${weights[k]}`;
  }
  return undefined;
}

/** The first constraint of eqs. 22-25 that a well-formed portfolio breaks, or undefined. */
export function violation(
  { minWeight, maxWeight, minEntropy }: Problem,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): string | undefined {
  let total = 0;
  for (let k = 0; k < count; k++) {
    const weight = weights[k];
    if (!(weight >= minWeight - WEIGHT_TOLERANCE && weight <= maxWeight + WEIGHT_TOLERANCE)) {
      return `the weight ${weight} is outside [${minWeight}, ${maxWeight}]`;
    }
    for (let other = 0; other < k; other++)
      if (assets[other] === assets[k]) return `asset ${assets[k]} is held twice`;
    total += weight;
  }
  if (Math.abs(total - 1) > WEIGHT_TOLERANCE) return `the weights sum to ${total}, not 1`;
  if (minEntropy === 0) return undefined;
  // Twice the solvers' slack, because the order of the sum moves its last digit.
  const entropy = entropyOf(weights, count);
  return entropy < minEntropy - 2 * ROUNDING ? `the entropy ${entropy} is below ${minEntropy}` : undefined;
}
