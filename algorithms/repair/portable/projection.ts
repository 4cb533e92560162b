import type { Int } from '../../../core/float-bits.js';
import type { Model } from '../../problem/model.js';
import { HeldRows } from '../../problem/portable/rows.js';
import { WeightProgram } from '../weight-program.js';
import { NEGLIGIBLE } from './arrange.js';

const MOST_ROUNDS = 12;
/** A sum or a row that is missed by less than this counts as met. */
const TOLERANCE = 1e-13;
const NO_ROW = -1;

/** Finds the weights nearest to given ones, in Euclidean distance, that meet the linear constraints of some assets. */
export class Projection {
  /** The share of the capital that the last answer invests. */
  invested: number = NaN;
  readonly held: HeldRows;
  private readonly floors: Float64Array;
  private readonly caps: Float64Array;
  private readonly wanted: Float64Array;
  private readonly program: WeightProgram;

  constructor(private readonly model: Model) {
    this.held = new HeldRows(model, model.maxCount);
    this.floors = new Float64Array(model.maxCount);
    this.caps = new Float64Array(model.maxCount);
    this.wanted = new Float64Array(model.maxCount);
    this.program = new WeightProgram(model);
  }

  /**
   * Projects weights of any sum, in place. Returns by how much the answer still breaks the constraints.
   * @inline
   */
  project(assets: Int32Array, weights: Float64Array, count: Int, withFloors: boolean): number {
    const { model, held, floors, caps, wanted, program } = this;
    const { floors: allFloors, caps: allCaps } = model;
    const floorShare = withFloors ? 1.0 : 0.0;
    let total = 0.0;
    for (let k = 0; k < count; k++) {
      floors[k] = floorShare * allFloors[assets[k]];
      caps[k] = allCaps[assets[k]];
      total += weights[k];
    }
    if (!(total > NEGLIGIBLE)) {
      for (let k = 0; k < count; k++) weights[k] = 1;
      total = count;
    }
    held.pose(assets, count);
    const invested = model.minInvested < 1 ? this.shareToInvest(weights, count, total) : 1.0;
    this.invested = invested;
    for (let k = 0, scale = invested / total; k < count; k++) wanted[k] = scale * weights[k];

    // Mostly at most one row binds, and then it is the one that is most broken at the start.
    const row = held.count <= 1 ? held.count - 1 : this.mostBroken(wanted, count);
    const isMet =
      (row === NO_ROW ? this.ontoBounds(weights, count) : this.ontoRow(weights, count, row)) &&
      (held.count <= 1 || this.mostBroken(weights, count) === NO_ROW);
    if (isMet) {
      if (invested < 1) for (let k = 0; k < count; k++) weights[k] /= invested;
      return 0;
    }
    for (let k = 0; k < count; k++) weights[k] = wanted[k] / invested;
    const shortfall = program.project(assets, weights, count, withFloors, invested);
    this.invested = Math.max(model.minInvested, Math.min(1, program.invested));
    return shortfall;
  }

  /**
   * Chooses the largest share of the capital that keeps the amounts under their caps, but no less than their floors
   * and rows need.
   */
  private shareToInvest(weights: Float64Array, count: Int, total: number): number {
    const { held, floors, caps } = this;
    let least = this.model.minInvested;
    let most = 1.0;
    let floor = 0.0;
    for (let k = 0; k < count; k++) {
      if (weights[k] * most > caps[k] * total) most = (caps[k] * total) / weights[k];
      floor += floors[k];
    }
    for (let row = 0; row < held.count; row++) {
      const rightSide = held.rightSides[row];
      const sum = held.sumOf(row, weights, count) / total;
      if (rightSide > 0) least = Math.max(least, sum > 0 ? rightSide / sum : 1.0);
      else if (rightSide < 0 && sum < 0) most = Math.min(most, rightSide / sum);
    }
    return Math.min(1, Math.max(Math.max(least, floor), most));
  }

  private mostBroken(amounts: Float64Array, count: Int): Int {
    const { held } = this;
    let worst = NO_ROW;
    for (let row = 0, least = -TOLERANCE; row < held.count; row++) {
      const slack = held.sumOf(row, amounts, count) - held.rightSides[row];
      if (slack >= least) continue;
      least = slack;
      worst = row;
    }
    return worst;
  }

  /**
   * The answer is wanted + ν, held within the bounds. Newton's method finds ν, in one round if no bound binds.
   * @inline
   */
  private ontoBounds(amounts: Float64Array, count: Int): boolean {
    const { floors, caps, wanted } = this;
    for (let round = 0, nu = 0.0; round < MOST_ROUNDS; round++) {
      let missing = this.invested;
      let free = 0;
      for (let k = 0; k < count; k++) {
        const unbounded = wanted[k] + nu;
        const amount = clamped(unbounded, floors[k], caps[k]);
        amounts[k] = amount;
        missing -= amount;
        free += +(unbounded > floors[k]) & +(unbounded < caps[k]);
      }
      if (Math.abs(missing) < TOLERANCE) return true;
      nu += missing / (free > 0 ? free : 1);
    }
    return false;
  }

  /**
   * With one row a, the answer is wanted + ν + π·a, held within the bounds, for a dual π of at least 0. A guess of which
   * amounts are at a bound gives ν and π, and they give the next guess.
   * @inline
   */
  private ontoRow(amounts: Float64Array, count: Int, row: Int): boolean {
    const { floors, caps, wanted, held } = this;
    const { coefficients } = held;
    const start = row * count;
    for (let round = 0, nu = 0.0, dual = 0.0; round < MOST_ROUNDS; round++) {
      let missing = this.invested;
      let deficit = held.rightSides[row];
      let free = 0.0;
      let sum = 0.0;
      let squares = 0.0;
      for (let k = 0; k < count; k++) {
        const a = coefficients[start + k];
        const unbounded = wanted[k] + nu + dual * a;
        const amount = clamped(unbounded, floors[k], caps[k]);
        const isFree: number = +(unbounded >= floors[k]) & +(unbounded <= caps[k]);
        amounts[k] = amount;
        missing -= amount;
        deficit -= a * amount;
        free += isFree;
        sum += isFree * a;
        squares += isFree * a * a;
      }
      if (Math.abs(missing) < TOLERANCE && deficit < TOLERANCE && (dual === 0 || deficit > -TOLERANCE))
        return true;
      if (free === 0) return false;
      const mean = sum / free;
      const spread = squares - sum * mean;
      const rise = spread > 1e-12 ? Math.max(-dual, (deficit - mean * missing) / spread) : 0.0;
      dual += rise;
      nu += missing / free - rise * mean;
    }
    return false;
  }
}

/**
 * (x + |x|)/2 stands for max(x, 0), since amounts fall below their floor too unpredictably for a branch.
 * @inline
 */
function clamped(amount: number, floor: number, cap: number): number {
  const above = amount - floor;
  return amount > cap ? cap : floor + 0.5 * (above + Math.abs(above));
}
