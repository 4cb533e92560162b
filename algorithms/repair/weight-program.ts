import { FEASIBILITY } from '../../core/portable/tolerances.js';
import { QuadraticProgram } from '../../core/quadratic-program.js';
import type { Model } from '../problem/model.js';
import { HeldRows } from '../problem/portable/rows.js';

/**
 * The linear constraints on the weights of given assets. Where not all the capital need be invested, one more variable
 * t is the capital over the amount invested. An amount is then w/t, so each limit on it is linear in w and t.
 */
export class WeightProgram extends QuadraticProgram {
  /** The bounds on each slot's share of the capital, which the caller sets before `pose`. */
  readonly floors: Float64Array;
  readonly caps: Float64Array;
  /** The model's rows that were posed, as rows 1 and up. */
  readonly held: HeldRows;
  readonly hasScale: boolean;
  private readonly assets: Int32Array;

  constructor(private readonly model: Model) {
    super(model.maxCount + 1);
    this.floors = new Float64Array(model.maxCount);
    this.caps = new Float64Array(model.maxCount);
    this.held = new HeldRows(model, model.maxCount);
    this.assets = new Int32Array(model.maxCount);
    this.hasScale = model.minInvested < 1;
  }

  takeBounds(assets: ArrayLike<number>, count: number): void {
    for (let k = 0; k < count; k++) {
      const bounds = this.model.bounds[assets[k]];
      this.floors[k] = bounds.minWeight;
      this.caps[k] = bounds.maxWeight;
    }
  }

  pose(assets: ArrayLike<number>, count: number): void {
    for (let k = 0; k < count; k++) this.assets[k] = assets[k];
    const { model, hasScale, floors, caps, lower, upper, held } = this;
    this.size = count + Number(hasScale);
    this.rowCount = 0;
    let start = this.addScaledRow(count, 0);
    this.rightSides[0] = 1;
    for (let k = 0; k < count; k++) {
      this.rows[start + k] = 1;
      lower[k] = floors[k];
      upper[k] = Math.min(1, caps[k] / model.minInvested);
    }
    lower[count] = 1;
    upper[count] = 1 / model.minInvested;
    held.pose(this.assets, count);
    for (let row = 0; row < held.count; row++) {
      start = this.addScaledRow(count, held.rightSides[row]);
      for (let k = 0; k < count; k++) this.rows[start + k] = held.coefficients[row * count + k];
    }
    for (let bound = 0; hasScale && bound < 2 * count; bound++) {
      const slot = bound >> 1;
      if (bound & 1 && caps[slot] >= 1) continue;
      start = this.addScaledRow(count, bound & 1 ? -caps[slot] : floors[slot]);
      for (let k = 0; k < count; k++) this.rows[start + k] = k !== slot ? 0 : bound & 1 ? -1 : 1;
    }
  }

  /**
   * Sets the weights to the feasible ones nearest to them, with about this share invested. Returns by how much they
   * still break the constraints.
   */
  project(
    assets: Int32Array,
    weights: Float64Array,
    count: number,
    withFloors: boolean,
    invested: number,
  ): number {
    const { linear, lower, upper, x } = this;
    this.takeBounds(assets, count);
    if (!withFloors) this.floors.fill(0);
    this.pose(assets, count);
    for (let k = 0; k < count; k++) linear[k] = -weights[k];
    linear[count] = -1 / invested;
    const shortfall = this.solve() === 'solved' ? 0 : FEASIBILITY + this.shortfall();
    for (let k = 0; k < count; k++) weights[k] = Math.max(lower[k], Math.min(upper[k], x[k]));
    return shortfall;
  }

  /** Adds a row whose right side is `rightSide`·t, and returns where its coefficients start. */
  addScaledRow(count: number, rightSide: number): number {
    const start = this.addRow(this.hasScale ? 0 : rightSide);
    if (this.hasScale) this.rows[start + count] = -rightSide;
    return start;
  }

  /** The share of the capital that the answer invests. */
  get invested(): number {
    return this.hasScale ? 1 / this.x[this.size - 1] : 1;
  }
}
