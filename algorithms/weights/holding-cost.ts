import { exp, log } from '../../core/portable/exp-log.js';
import type { Bounds } from '../problem/model.js';
import { leastQuadraticCost } from './portable/quadratic-cost.js';

function endsOf(
  minWeight: number,
  maxWeight: number,
): Record<'minWeight' | 'maxWeight' | 'lowest' | 'highest' | 'lowestWeight', number> {
  const lowest = log(Math.max(minWeight, 1e-100));
  return { minWeight, maxWeight, lowest, highest: log(maxWeight), lowestWeight: exp(lowest) };
}

/** The logarithms of the last call's bounds, which are nearly always the next one's too. */
let ends = endsOf(0.5, 0.5);

/**
 * The holding cost h is the least that holding one asset adds to a Lagrangian bound: the minimum of curvature·w² +
 * slope·w + η·w·ln w over [ε, δ]. The result is never above the true minimum.
 */
export function holdingCost(
  { minWeight, maxWeight }: Bounds,
  curvature: number,
  slope: number,
  eta: number,
): number {
  if (eta === 0) return leastQuadraticCost(minWeight, maxWeight, curvature, slope);
  // The derivative is convex and increasing in ln w, so Newton's method descends to its root from above.
  if (ends.minWeight !== minWeight || ends.maxWeight !== maxWeight) ends = endsOf(minWeight, maxWeight);
  const { lowest, highest, lowestWeight } = ends;
  let logWeight = Math.max(lowest, Math.min(highest, -slope / eta - 1));
  for (let round = 0; ; round++) {
    const weight = logWeight === lowest ? lowestWeight : exp(logWeight);
    const derivative = 2 * curvature * weight + slope + eta * (logWeight + 1);
    const step = derivative / (2 * curvature * weight + eta);
    if (step < 1e-13 || logWeight === lowest || round === 60) {
      // The tangent lies below a convex function, which covers what the iteration left.
      const tangentDrop = derivative * ((derivative > 0 ? minWeight : maxWeight) - weight);
      return weight * (curvature * weight + slope + eta * logWeight) + Math.min(0, tangentDrop);
    }
    logWeight = Math.max(lowest, logWeight - step);
  }
}
