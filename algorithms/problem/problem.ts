import { log } from '../../core/portable/exp-log.js';
import { ROUNDING } from '../../core/portable/tolerances.js';
import type { Market } from '../../datasets/market.js';
import { hasSideConstraints, sideConstraintsOf, type Constraints } from './constraints.js';
import type { Goal } from './goal.js';

/** A goal and constraints on one market (eqs. 11-25). */
export interface Problem extends Constraints, Goal {
  readonly assetCount: number;
  readonly means: Float64Array;
  /** The covariance matrix, in row-major order. */
  readonly covariance: Float64Array;
}

/** Asset indices count from 0, and `weights[k]` belongs to `assets[k]`. */
export interface Portfolio {
  readonly assets: Int32Array;
  readonly weights: Float64Array;
}

export function emptyPortfolio(slots: number): Portfolio {
  return { assets: new Int32Array(slots), weights: new Float64Array(slots) };
}

/**
 * Whether this is the basic problem, which the heuristics' papers pose: λ, exactly K assets, and the same bounds for
 * all.
 */
export function isBasic(problem: Constraints & Goal): boolean {
  return problem.targetReturn === undefined && !hasSideConstraints(problem);
}

/** Any assets can be made feasible in a basic problem, so there a search that finds nothing is at fault. */
export function mayGoUnsolved(problem: Constraints & Goal): boolean {
  return !isBasic(problem);
}

/** Only equal weights meet an entropy floor of ln K. */
export function forcesEqualWeights({
  cardinality,
  minEntropy,
}: Pick<Constraints, 'cardinality' | 'minEntropy'>): boolean {
  return minEntropy > 0 && minEntropy > log(cardinality) - 10 * ROUNDING;
}

export function createProblem(
  { means, covariance }: Pick<Market, 'means' | 'covariance'>,
  constraints: Constraints,
  goal: Goal,
): Problem {
  const { cardinality, minEntropy } = constraints;
  const { lambda, targetReturn } = goal;
  const isPlain = isBasic({ ...constraints, ...goal });
  // Entropy is flat at its peak, where the slack for rounding would let weights stray by 1e-6. Bounds do not.
  const [minWeight, maxWeight] =
    isPlain && forcesEqualWeights(constraints)
      ? [1 / cardinality, 1 / cardinality]
      : [constraints.minWeight, constraints.maxWeight];
  const problem = {
    assetCount: means.length,
    cardinality,
    minWeight,
    maxWeight,
    minEntropy,
    lambda,
    means,
    covariance,
  };
  return isPlain
    ? problem
    : { ...problem, ...sideConstraintsOf(constraints), ...(targetReturn !== undefined && { targetReturn }) };
}
