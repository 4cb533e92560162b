import { objectiveScale, worstPoint } from '../problem/measures.js';
import type { Problem } from '../problem/problem.js';

/** This share of an asset's own variance is added to it, so that duplicates and singular markets leave every pivot positive. */
const RIDGE = 1e-9;

/**
 * How well the held assets replicate every asset of the market, with H = λΣ as the measure of risk. For asset j, the
 * weights v_j sum to 1 and minimise the risk s_j of holding j against them. P is the inverse of H among the held assets,
 * restricted to changes of weight that sum to 0. One asset enters or leaves by a pivot, in O(N·K).
 */
export class Replication {
  /** This is v, with one row for each held asset. */
  readonly shares: Float64Array[] = [];
  /** This is s. */
  readonly residuals: Float64Array;
  private readonly assets: number[] = [];
  private readonly inverse: Float64Array[] = [];
  private readonly ridges: Float64Array;
  private readonly ownRisks: Float64Array;

  constructor(private readonly problem: Problem) {
    const { assetCount, lambda, means, covariance } = problem;
    const least = 1e-3 * objectiveScale(lambda, worstPoint(problem));
    const risks = means.map((_, asset) => lambda * covariance[asset * (assetCount + 1)]);
    this.ridges = risks.map((risk) => RIDGE * Math.max(risk, least));
    this.ownRisks = risks.map((risk, asset) => risk + this.ridges[asset]);
    this.residuals = new Float64Array(assetCount);
  }

  /** Computes everything anew, which also clears the rounding that pivots have gathered. */
  reset(assets: readonly number[]): void {
    const { assetCount, lambda, covariance } = this.problem;
    const { residuals, ownRisks } = this;
    const [first] = assets;
    this.assets.length = 0;
    this.append(first).fill(1);
    this.inverse[0][0] = 0;
    for (let asset = 0; asset < assetCount; asset++)
      residuals[asset] =
        ownRisks[asset] + ownRisks[first] - 2 * lambda * covariance[first * assetCount + asset];
    residuals[first] = 0;
    for (const asset of assets.slice(1)) this.add(asset);
  }

  /** This is 1/P_ii: forcing the weight in a slot to move by x, with the others free, raises the objective by x²/P_ii. */
  stiffnessOf(slot: number): number {
    // A single asset cannot move at all, which a large finite stiffness expresses.
    return this.assets.length === 1 ? 1e15 * this.ridges[this.assets[0]] : 1 / this.inverse[slot][slot];
  }

  /** Adds `factor` times each asset's covariance with a portfolio of the held assets. */
  addCovariances(sums: Float64Array, weights: ArrayLike<number>, factor: number): void {
    const { assets } = this;
    const { assetCount, covariance } = this.problem;
    // Two rows at a time halve the passes over the sums.
    for (let slot = 0; slot < weights.length; slot += 2) {
      const other = Math.min(slot + 1, weights.length - 1);
      const [row, otherRow] = [assets[slot] * assetCount, assets[other] * assetCount];
      const [weight, otherWeight] = [factor * weights[slot], other > slot ? factor * weights[other] : 0];
      for (let asset = 0; asset < assetCount; asset++)
        sums[asset] +=
          weight * covariance[(row + asset) | 0] + otherWeight * covariance[(otherRow + asset) | 0];
    }
  }

  /** The newcomer takes the last slot. */
  add(newcomer: number): void {
    const { assets, shares, inverse, residuals, ridges } = this;
    const { assetCount, lambda } = this.problem;
    const last = assets.length;
    const pivot = Math.max(residuals[newcomer], ridges[newcomer]);
    // The newcomer is held against its replica, and `row` becomes each asset's covariance with that hedge.
    const hedge = [...assets.map((_, slot) => -shares[slot][newcomer]), 1];
    const row = this.append(newcomer).fill(0);
    this.addCovariances(row, hedge, lambda);
    hedge.forEach((weight, slot) => (row[assets[slot]] += weight * ridges[assets[slot]]));
    const [common, scale] = [row[assets[0]], 1 / pivot];
    for (let asset = 0; asset < assetCount; asset++) {
      const shared = row[asset] - common;
      row[asset] = shared * scale;
      residuals[asset] -= shared * shared * scale;
    }
    for (let slot = 0; slot <= last; slot++) {
      inverse[slot][last] = inverse[last][slot] = 0;
      if (slot < last) addMultiple(shares[slot], row, hedge[slot]);
    }
    for (let a = 0; a <= last; a++)
      for (let b = 0; b <= last; b++) inverse[a][b] += hedge[a] * hedge[b] * scale;
  }

  /** The asset in the last slot takes the place of the one that leaves. */
  remove(slot: number): void {
    const { assets, shares, inverse, residuals } = this;
    const last = assets.length - 1;
    const [row, stiffness] = [shares[slot], this.stiffnessOf(slot)];
    for (let asset = 0; asset < row.length; asset++) residuals[asset] += stiffness * row[asset] * row[asset];
    for (let other = 0; other <= last; other++) {
      if (other === slot) continue;
      const factor = -stiffness * inverse[other][slot];
      addMultiple(shares[other], row, factor);
      addMultiple(inverse[other], inverse[slot], factor);
    }
    [shares[slot], shares[last]] = [shares[last], shares[slot]];
    [inverse[slot], inverse[last]] = [inverse[last], inverse[slot]];
    for (let other = 0; other < last; other++) inverse[other][slot] = inverse[other][last];
    assets[slot] = assets[last];
    assets.pop();
  }

  /** Gives an asset the last slot, and returns its row of v. Rows are allocated once and reused. */
  private append(asset: number): Float64Array {
    const { assetCount, cardinality } = this.problem;
    if (this.assets.push(asset) > this.shares.length) {
      this.shares.push(new Float64Array(assetCount));
      this.inverse.push(new Float64Array(cardinality + 1));
    }
    return this.shares[this.assets.length - 1];
  }
}

function addMultiple(sums: Float64Array, values: Float64Array, factor: number): void {
  for (let k = 0; k < sums.length; k++) sums[k] += factor * values[k];
}
