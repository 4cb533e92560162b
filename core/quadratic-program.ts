import { factorise } from './cholesky.js';

/** A constraint counts as satisfied if it is violated by less than this. */
const TOLERANCE = 1e-13;
/**
 * A constraint that no step can satisfy is accepted up to this violation, since it may be linearly dependent on the
 * others.
 */
const DEPENDENT_TOLERANCE = 1e-10;

/**
 * Minimises ½·xᵀHx + cᵀx under bounds and rows aᵀx ≥ b, by Goldfarb and Idnani's dual method. Row 0 is an equality.
 * It is meant for a few variables, and allocates nothing once it has room.
 */
export class QuadraticProgram {
  size = 0;
  rowCount = 0;
  readonly linear: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The solution, or the last iterate if there is no solution. */
  readonly x: Float64Array;
  /** The coefficients of the constraints, in row-major order with `size` in each row. */
  rows = new Float64Array(0);
  readonly rightSides: number[] = [];
  /** Constraints are numbered: the rows, then each variable's lower and upper bound. */
  private readonly active: Int32Array;
  private readonly multipliers: Float64Array;
  private activeCount = 0;
  private readonly skipped: number[] = [];
  /** J and R of the method: the first vectors of J span the active constraints, through the triangle R. */
  private readonly basis: Float64Array;
  private readonly triangle: Float64Array;
  private readonly image: Float64Array;
  private readonly shift: Float64Array;

  constructor(capacity: number) {
    const vector = (): Float64Array => new Float64Array(capacity + 1);
    this.linear = vector();
    this.lower = vector();
    this.upper = vector();
    this.x = vector();
    this.multipliers = vector();
    this.image = vector();
    this.shift = vector();
    this.active = new Int32Array(capacity + 1);
    this.basis = new Float64Array(capacity * capacity);
    this.triangle = new Float64Array(capacity * capacity);
  }

  /** Adds a constraint, and returns the offset in `rows` at which the caller must write its coefficients. */
  addRow(rightSide: number): number {
    const start = this.rowCount * this.size;
    if (start + this.size > this.rows.length) {
      const rows = new Float64Array(2 * (start + this.size));
      rows.set(this.rows);
      this.rows = rows;
    }
    this.rightSides[this.rowCount++] = rightSide;
    return start;
  }

  multiplierOf(row: number): number {
    for (let k = 0; k < this.activeCount; k++) if (this.active[k] === row) return this.multipliers[k];
    return 0;
  }

  /** The Hessian H must be positive definite, and is overwritten. If none is given, H is the identity. */
  solve(hessian?: Float64Array): 'solved' | 'infeasible' | 'failed' {
    if (!this.start(hessian)) return 'failed';
    for (let next = 0, steps = 0; next >= 0; next = this.mostViolated()) {
      if (++steps > 20 * (this.size + this.rowCount)) return 'failed';
      if (!this.enforce(next)) {
        if (this.slackOf(next) < -DEPENDENT_TOLERANCE) return 'infeasible';
        this.skipped.push(next);
      }
      if (hessian) this.refine();
    }
    return 'solved';
  }

  /** Sums the amounts by which x violates the constraints. */
  shortfall(): number {
    let total = 0;
    for (let k = 0; k < this.rowCount + 2 * this.size; k++) total -= Math.min(0, this.slackOf(k));
    return total;
  }

  /** Starts the method: J becomes the inverse of Lᵀ, and x becomes the unconstrained minimum. */
  private start(hessian?: Float64Array): boolean {
    const { size, basis, x, linear } = this;
    this.activeCount = this.skipped.length = 0;
    for (let k = 0; k < size * size; k++) basis[k] = 0;
    for (let k = 0; k < size; k++) {
      basis[k * size + k] = 1;
      x[k] = hessian ? 0 : -linear[k];
    }
    if (!hessian) return true;
    if (!factorise(hessian, size)) return false;
    for (let k = 0; k < size; k++) {
      let along = 0;
      for (let i = 0; i <= k; i++) {
        let value = basis[k * size + i];
        for (let j = i; j < k; j++) value -= hessian[k * size + j] * basis[j * size + i];
        along += linear[i] * (basis[k * size + i] = value / hessian[k * size + k]);
      }
      for (let i = 0; i <= k; i++) x[i] -= along * basis[k * size + i];
    }
    return true;
  }

  private slackOf(constraint: number): number {
    const { size, rows, x } = this;
    const bound = constraint - this.rowCount;
    if (bound >= 0)
      return bound & 1 ? this.upper[bound >> 1] - x[bound >> 1] : x[bound >> 1] - this.lower[bound >> 1];
    let slack = -this.rightSides[constraint];
    for (let i = 0, at = constraint * size; i < size; i++) slack += rows[at + i] * x[i];
    return slack;
  }

  private mostViolated(): number {
    let worst = -1;
    let least = -TOLERANCE;
    for (let k = 1, end = this.rowCount + 2 * this.size; k < end; k++) {
      const slack = this.slackOf(k);
      if (slack >= least || this.skipped.includes(k)) continue;
      let place = 0;
      while (place < this.activeCount && this.active[place] !== k) place++;
      if (place < this.activeCount) continue;
      least = slack;
      worst = k;
    }
    return worst;
  }

  /**
   * Steps until the constraint holds, releasing active constraints whose multipliers reach 0. It returns false if no
   * step can satisfy it.
   */
  private enforce(constraint: number): boolean {
    const { size, basis, triangle, image, shift, multipliers, x } = this;
    for (let own = 0; ;) {
      const count = this.activeCount;
      this.takeImage(constraint);
      let free = 0;
      let whole = 0;
      for (let k = 0; k < size; k++) {
        whole += image[k] * image[k];
        if (k >= count) free += image[k] * image[k];
      }
      let step = free > 1e-22 * whole ? -this.slackOf(constraint) / free : Infinity;
      const isDependent = step === Infinity;
      let leaving = -1;
      for (let k = count - 1; k >= 0; k--) {
        let value = image[k];
        for (let j = k + 1; j < count; j++) value -= triangle[j * size + k] * shift[j];
        shift[k] = value / triangle[k * size + k];
        if (k > 0 && shift[k] > 1e-11 && multipliers[k] / shift[k] < step) {
          step = multipliers[k] / shift[k];
          leaving = k;
        }
      }
      if (step === Infinity) return false;
      own += step;
      for (let k = 0; k < count; k++) multipliers[k] -= step * shift[k];
      for (let k = count; k < size && !isDependent; k++) {
        const along = step * image[k];
        for (let i = 0; i < size; i++) x[i] += along * basis[k * size + i];
      }
      if (leaving >= 0) this.release(leaving);
      else {
        for (let k = size - 1; k > count; k--) this.rotate(k - 1, image, 0);
        for (let k = 0; k <= count; k++) triangle[count * size + k] = image[k];
        multipliers[count] = own;
        this.active[this.activeCount++] = constraint;
        return true;
      }
    }
  }

  /** Sets `image` to Jᵀ times the constraint's normal. */
  private takeImage(constraint: number): void {
    const { size, basis, rows, image } = this;
    const bound = constraint - this.rowCount;
    for (let k = 0; k < size; k++) {
      let value = bound < 0 ? 0 : (1 - 2 * (bound & 1)) * basis[k * size + (bound >> 1)];
      if (bound < 0)
        for (let i = 0; i < size; i++) value += basis[k * size + i] * rows[constraint * size + i];
      image[k] = value;
    }
  }

  /**
   * Applies a Givens rotation to vectors k and k + 1 of J, to zero the later entry of a column. `shift` gets the cosine
   * and the sine.
   */
  private rotate(k: number, column: Float64Array, start: number): void {
    const { size, basis } = this;
    const a = column[start + k];
    const b = column[start + k + 1];
    const length = Math.sqrt(a * a + b * b);
    const cosine = (this.shift[0] = length === 0 ? 1 : a / length);
    const sine = (this.shift[1] = length === 0 ? 0 : b / length);
    column[start + k] = length;
    for (let i = k * size, end = i + size; i < end; i++) {
      const first = basis[i];
      const second = basis[i + size];
      basis[i] = cosine * first + sine * second;
      basis[i + size] = cosine * second - sine * first;
    }
  }

  private release(place: number): void {
    const { size, triangle, shift } = this;
    const count = --this.activeCount;
    this.active.copyWithin(place, place + 1, count + 1);
    this.multipliers.copyWithin(place, place + 1, count + 1);
    triangle.copyWithin(place * size, (place + 1) * size, (count + 1) * size);
    for (let k = place; k < count; k++) {
      this.rotate(k, triangle, k * size);
      for (let at = (k + 1) * size + k; at < count * size; at += size) {
        const first = triangle[at];
        triangle[at] = shift[0] * first + shift[1] * triangle[at + 1];
        triangle[at + 1] = shift[0] * triangle[at + 1] - shift[1] * first;
      }
    }
  }

  /**
   * A nearly singular H starts x far away, and the way back loses digits. This step puts x on its active constraints
   * again.
   */
  private refine(): void {
    const { size, basis, triangle, shift, x } = this;
    for (let k = 0; k < this.activeCount; k++) {
      let value = -this.slackOf(this.active[k]);
      for (let j = 0; j < k; j++) value -= triangle[k * size + j] * shift[j];
      shift[k] = value / triangle[k * size + k];
    }
    for (let k = 0; k < this.activeCount; k++)
      for (let i = 0; i < size; i++) x[i] += shift[k] * basis[k * size + i];
  }
}
