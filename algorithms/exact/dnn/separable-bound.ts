import { holdingCost } from '../../weights/holding-cost.js';
import { cheapestChoice } from '../certificate.js';
import type { Submarket } from '../submarket.js';

/** Each step of a golden-section search keeps this share of the interval. */
const GOLDEN = 0.6180339887498949;

/** The terms d_i·w² + g_i·w of some assets, where g is less what the rows' multipliers pay. */
export interface SeparableTerms {
  readonly live: Int32Array;
  readonly curvatures: Float64Array;
  readonly slopes: Float64Array;
}

export interface SeparableBound {
  readonly bound: number;
  /** The multiplier ν of Σw = 1. */
  readonly nu: number;
  /** κ, the price of a slot: an undecided asset lowers the bound only if its cost is below −κ. */
  readonly kappa: number;
  /** Each asset's holding cost h. */
  readonly costs: Float64Array;
}

/** The bound ν + the least total of holding costs. It is valid for any ν and concave in it, so a search finds the best. */
export function separableBound(
  problem: Submarket,
  states: Uint8Array,
  terms: SeparableTerms,
): SeparableBound {
  const { live, curvatures, slopes } = terms;
  const costs = new Float64Array(live.length);
  const boundAt = (nu: number): SeparableBound => {
    for (let k = 0; k < live.length; k++)
      costs[k] = holdingCost(problem.bounds[live[k]], curvatures[k], slopes[k] - nu, 0);
    const { total, lastIn } = cheapestChoice({ problem, live }, states, costs);
    return { bound: nu + total, nu, kappa: -lastIn, costs };
  };
  // Below this interval every asset wants its least weight, and above it its most.
  let low = slopes.reduce(
    (least, slope, k) => Math.min(least, slope - 2 * Math.abs(curvatures[k])),
    Infinity,
  );
  let high = slopes.reduce((most, slope, k) => Math.max(most, slope + 2 * Math.abs(curvatures[k])), low);
  let left = boundAt(high - GOLDEN * (high - low));
  let right = boundAt(low + GOLDEN * (high - low));
  for (let round = 0; round < 30; round++) {
    if (left.bound < right.bound) {
      [low, left] = [left.nu, right];
      right = boundAt(low + GOLDEN * (high - low));
    } else {
      [high, right] = [right.nu, left];
      left = boundAt(high - GOLDEN * (high - low));
    }
  }
  return boundAt(left.bound < right.bound ? right.nu : left.nu);
}
