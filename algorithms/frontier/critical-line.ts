import { factoriseRow, solveFactorised } from '../../core/cholesky.js';
import type { Market } from '../../datasets/market.js';
import type { Portfolio } from '../problem/problem.js';

/** A marginal cost whose rate of change is below this share of the largest mean changes only by rounding. */
const NO_RATE = 1e-9;
/** Two corners whose t differ by less than this share are the same. */
const TIE = 1e-9;

/**
 * The corner portfolios of the long-only frontier, from the highest return to the least variance; between two
 * corners the weights are linear. Markowitz's critical line: follow min ½·xᵀCx − t·μᵀx as t falls from ∞ to 0.
 */
export function cornerPortfolios({ means, covariance }: Pick<Market, 'means' | 'covariance'>): Portfolio[] {
  const highest = means.reduce((a, b) => Math.max(a, b));
  const spread = highest - means.reduce((a, b) => Math.min(a, b));
  const everyAsset = [...means.keys()];
  const tied = everyAsset.filter((asset) => highest - means[asset] <= 1e-12 * spread);
  // Among tied means the line starts at their least variance, which is where a line for any other means ends.
  const tieBreak = means.map((_, asset) => -asset);
  const top = traceLine(tieBreak, covariance, tied, [tied[0]]).slice(-1)[0];
  const excess = means.map((mean) => (highest - mean <= 1e-12 * spread ? 0 : mean - highest));
  return traceLine(excess, covariance, everyAsset, [...top.assets]);
}

function traceLine(
  means: Float64Array,
  covariance: Float64Array,
  allowed: number[],
  start: number[],
): Portfolio[] {
  const held = new HeldAssets(covariance, means.length);
  for (const asset of start) held.add(asset);
  const corners: Portfolio[] = [];
  const leastRate = NO_RATE * means.reduce((most, mean) => Math.max(most, Math.abs(mean)), 0);
  let redundant = new Set<number>();
  for (let t = Infinity, lastMoved = -1; t > 0;) {
    if (corners.length > 50 * means.length) throw new Error('the critical line did not end');
    const { assets } = held;
    const { base, slope } = held.line(means);
    // The marginal cost of every asset, as costBase + t·costSlope. All held assets share one.
    const costBase = new Float64Array(means.length);
    const costSlope = means.map((mean) => -mean);
    assets.forEach((asset, k) => {
      for (const other of allowed) {
        costBase[other] += base[k] * covariance[asset * means.length + other];
        costSlope[other] += slope[k] * covariance[asset * means.length + other];
      }
    });

    let next = { t: 0, asset: -1 };
    let steepest = { rate: 0, asset: -1 };
    const consider = (asset: number, intercept: number, rate: number): void => {
      if (rate > 0 && asset !== lastMoved && -intercept / rate > next.t)
        next = { t: -intercept / rate, asset };
    };
    const isHeld = new Set(assets);
    assets.forEach((asset, k) => {
      consider(asset, base[k], slope[k]);
    });
    for (const asset of allowed) {
      if (isHeld.has(asset) || redundant.has(asset)) continue;
      const [intercept, rate] = [
        costBase[asset] - costBase[assets[0]],
        costSlope[asset] - costSlope[assets[0]],
      ];
      if (rate < leastRate) continue;
      consider(asset, intercept, rate);
      const isDueNow = -intercept / rate > (1 - TIE) * t && asset !== lastMoved;
      if (isDueNow && rate > steepest.rate) steepest = { rate, asset };
    }
    // Where a mix of assets has a constant return, every outsider is due at once. The steepest keeps the factor accurate.
    if (steepest.asset >= 0) next = { t, asset: steepest.asset };

    const reached = Math.min(t, next.t);
    const corner = {
      assets: Int32Array.from(assets),
      weights: base.map((w, k) => Math.max(0, w + reached * slope[k])),
    };
    if (isHeld.has(next.asset)) {
      held.remove(next.asset);
      redundant = new Set();
    } else if (next.asset >= 0 && !held.add(next.asset)) {
      redundant.add(next.asset);
      continue;
    }
    corners.push(corner);
    t = reached;
    lastMoved = next.asset;
  }
  return corners;
}

/** The held assets, with the Cholesky factor of C + s·11ᵀ, which on Σx = 1 is C plus a constant but is definite. */
class HeldAssets {
  assets: number[] = [];
  private readonly factor: Float64Array;
  private readonly shift: number;

  constructor(
    private readonly covariance: Float64Array,
    private readonly stride: number,
  ) {
    this.factor = new Float64Array(stride * stride);
    let total = 0;
    for (let asset = 0; asset < stride; asset++) total += covariance[asset * stride + asset];
    this.shift = total / stride || 1;
  }

  /** Adds an asset, unless the held ones already replicate it. Returns whether it was added. */
  add(asset: number): boolean {
    const { assets, factor, stride, covariance, shift } = this;
    const row = assets.push(asset) - 1;
    assets.forEach((other, k) => (factor[row * stride + k] = covariance[asset * stride + other] + shift));
    const isIndependent = factoriseRow(factor, stride, row) > 1e-11 * shift;
    if (!isIndependent) assets.pop();
    return isIndependent;
  }

  remove(asset: number): void {
    for (const later of this.assets.splice(this.assets.indexOf(asset)).slice(1)) this.add(later);
  }

  /** Returns the held weights, as base + t·slope. */
  line(means: Float64Array): { base: Float64Array; slope: Float64Array } {
    const { assets, factor, stride } = this;
    const forOnes = new Float64Array(assets.length).fill(1);
    const forMeans = Float64Array.from(assets, (asset) => means[asset] - means[assets[0]]);
    solveFactorised(factor, assets.length, forOnes, stride);
    solveFactorised(factor, assets.length, forMeans, stride);
    const onesTotal = forOnes.reduce((a, b) => a + b);
    const meansTotal = forMeans.reduce((a, b) => a + b);
    const base = forOnes.map((value) => value / onesTotal);
    return { base, slope: forMeans.map((value, k) => value - meansTotal * base[k]) };
  }
}
