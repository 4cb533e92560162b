import { QuadraticProgram } from '../../core/quadratic-program.js';
import type { Limits, Row } from '../problem/limits.js';

/**
 * The linear constraints on the weights of given assets. Where not all the capital need be invested, one more variable
 * t is the capital over the amount invested. An amount is then w/t, so each limit on it is linear in w and t.
 */
export class WeightProgram extends QuadraticProgram {
  /** The bounds on each slot's share of the capital, which the caller sets before `pose`. */
  readonly floors: Float64Array;
  readonly caps: Float64Array;
  /** The model's rows that were posed, as rows 1 and up. */
  readonly posed: Row[] = [];
  readonly hasScale: boolean;

  constructor(private readonly limits: Limits) {
    super(limits.maxCount + 1);
    this.floors = new Float64Array(limits.maxCount);
    this.caps = new Float64Array(limits.maxCount);
    this.hasScale = limits.minInvested < 1;
  }

  takeBounds(assets: ArrayLike<number>, count: number): void {
    for (let k = 0; k < count; k++) {
      const bounds = this.limits.bounds[assets[k]];
      this.floors[k] = bounds.minWeight;
      this.caps[k] = bounds.maxWeight;
    }
  }

  pose(assets: ArrayLike<number>, count: number): void {
    const { limits, hasScale, floors, caps, lower, upper, posed } = this;
    this.size = count + Number(hasScale);
    this.rowCount = 0;
    let start = this.addScaledRow(count, 0);
    this.least[0] = 1;
    for (let k = 0; k < count; k++) {
      this.rows[start + k] = 1;
      lower[k] = floors[k];
      upper[k] = Math.min(1, caps[k] / limits.minInvested);
    }
    lower[count] = 1;
    upper[count] = 1 / limits.minInvested;
    for (const row of limits.rows) {
      let isLed = row.leader === undefined;
      let canBreak = row.least > 0;
      for (let k = 0; k < count; k++) {
        isLed ||= limits.groupOf[assets[k]] === row.leader;
        canBreak ||= row.coefficients[assets[k]] < 0;
      }
      if (!isLed || !canBreak) continue;
      posed[this.rowCount - 1] = row;
      start = this.addScaledRow(count, row.least);
      for (let k = 0; k < count; k++) this.rows[start + k] = row.coefficients[assets[k]];
    }
    if (posed.length >= this.rowCount) posed.length = this.rowCount - 1;
    for (let bound = 0; hasScale && bound < 2 * count; bound++) {
      const slot = bound >> 1;
      if (bound & 1 && caps[slot] >= 1) continue;
      start = this.addScaledRow(count, bound & 1 ? -caps[slot] : floors[slot]);
      for (let k = 0; k < count; k++) this.rows[start + k] = k !== slot ? 0 : bound & 1 ? -1 : 1;
    }
  }

  /** The feasible point nearest to −`linear`, in x. False if there is none. */
  project(): boolean {
    return (!this.hasScale && this.rowCount <= 2 && this.projectByGuessing()) || this.solve() === 'solved';
  }

  /**
   * With at most one row a besides the sum, the answer is the wish + ν + π·a, held within its bounds. A guess of which
   * weights are at a bound gives ν and π, and they give the next guess. It mostly settles in three rounds.
   */
  private projectByGuessing(): boolean {
    const { size, linear, lower, upper, x, rows } = this;
    const hasRow = this.rowCount === 2;
    let nu = 0;
    let price = 0;
    for (let round = 0; round < 8; round++) {
      let missing = 1;
      let short = hasRow ? this.least[1] : 0;
      let free = 0;
      let sum = 0;
      let squares = 0;
      for (let k = 0; k < size; k++) {
        const a = hasRow ? rows[size + k] : 0;
        const wanted = nu + price * a - linear[k];
        x[k] = wanted < lower[k] ? lower[k] : wanted > upper[k] ? upper[k] : wanted;
        missing -= x[k];
        short -= a * x[k];
        if (x[k] !== wanted) continue;
        free++;
        sum += a;
        squares += a * a;
      }
      if (Math.abs(missing) < 1e-14 && short < 1e-14 && (price === 0 || short > -1e-14)) return true;
      if (free === 0) return false;
      const spread = squares - (sum * sum) / free;
      const rise = spread > 1e-12 ? Math.max(-price, (short - (sum * missing) / free) / spread) : 0;
      price += rise;
      nu += (missing - rise * sum) / free;
    }
    return false;
  }

  /** A row whose right side is `least`·t. */
  addScaledRow(count: number, least: number): number {
    const start = this.addRow(this.hasScale ? 0 : least);
    if (this.hasScale) this.rows[start + count] = -least;
    return start;
  }

  /** The share of the capital that the answer invests. */
  get invested(): number {
    return this.hasScale ? 1 / this.x[this.size - 1] : 1;
  }
}
