import { InputError } from '../../core/errors.js';
import { log } from '../../core/exp-log.js';
import type { Market } from '../../datasets/market.js';
import { ROUNDING } from './rounding.js';

export interface Constraints {
  /** K, the number of assets held. With a `minWeight` of 0 it means at most K. */
  readonly cardinality: number;
  /** ε */
  readonly minWeight: number;
  /** δ */
  readonly maxWeight: number;
  /** L_E, the floor on −Σ w·ln w (eq. 19). */
  readonly minEntropy: number;
}

/** Minimise λ·variance − (1 − λ)·return under the constraints (eqs. 21-25). */
export interface Problem extends Constraints {
  readonly assetCount: number;
  readonly lambda: number;
  readonly means: Float64Array;
  /** Row-major. */
  readonly covariance: Float64Array;
}

/** Asset indices count from 0, and `weights[k]` belongs to `assets[k]`. */
export interface Portfolio {
  readonly assets: Int32Array;
  readonly weights: Float64Array;
}

export const DEFAULT_CONSTRAINTS: Constraints = {
  cardinality: 10,
  minWeight: 0.01,
  maxWeight: 1,
  minEntropy: 0,
};

export function emptyPortfolio(slots: number): Portfolio {
  return { assets: new Int32Array(slots), weights: new Float64Array(slots) };
}

/** A floor of ln K leaves only equal weights. */
export function forcesEqualWeights({ cardinality, minEntropy }: Constraints): boolean {
  return minEntropy > 0 && minEntropy > log(cardinality) - 10 * ROUNDING;
}

export function createProblem(
  { means, covariance }: Pick<Market, 'means' | 'covariance'>,
  constraints: Constraints,
  lambda: number,
): Problem {
  const { cardinality, minEntropy } = constraints;
  // Entropy is flat at its peak, where the slack for rounding would let weights stray by 1e-6. Bounds do not.
  const [minWeight, maxWeight] = forcesEqualWeights(constraints)
    ? [1 / cardinality, 1 / cardinality]
    : [constraints.minWeight, constraints.maxWeight];
  return {
    assetCount: means.length,
    cardinality,
    minWeight,
    maxWeight,
    minEntropy,
    lambda,
    means,
    covariance,
  };
}

/** Equal weights are feasible whenever anything is, so these four tests are complete. */
export function checkSolvable(market: Market, constraints: Constraints): void {
  const { cardinality, minWeight, maxWeight, minEntropy } = constraints;
  const total = (weight: number): number => Number((cardinality * weight).toPrecision(12));
  if (cardinality > market.means.length) {
    throw new InputError(
      `cardinality ${cardinality} is more than the ${market.means.length} assets of ${market.name}`,
    );
  }
  if (cardinality * minWeight > 1 + ROUNDING) {
    throw new InputError(
      `${cardinality} assets at min-weight ${minWeight} sum to ${total(minWeight)}, more than 1`,
    );
  }
  if (cardinality * maxWeight < 1 - ROUNDING) {
    throw new InputError(
      `${cardinality} assets at max-weight ${maxWeight} sum to ${total(maxWeight)}, less than 1`,
    );
  }
  if (minEntropy > log(cardinality) + ROUNDING / 2) {
    throw new InputError(
      `min-entropy ${minEntropy} is above ln ${cardinality} = ${log(cardinality)}, the most that ` +
        `${cardinality} assets can have`,
    );
  }
}
