import type { Int } from '../../../../core/float-bits.js';
import { loadLanes, minus, plus, splat, storeLanes, times, whereBelow } from '../lanes.js';
import { paddedSize } from './householder.js';
import { Spectrum } from './spectrum.js';

/** Each step goes this far past the semidefinite matrix that it found, which speeds ADMM up. */
const OVER_RELAXATION = 1.6;

/**
 * The alternating direction method of multipliers on the doubly non-negative relaxation. Its variable stands for
 * Y = (1, w)(1, w)ᵀ ∘ ttᵀ, where t scales each coordinate. Y must lie in two sets, which a step visits in turn:
 *
 *     X = the positive part of J(Y + W − L)J      semidefinite, with weights that sum to 1
 *     B = 1.6·X − 0.6·Y − W
 *     Y = the nearest point to B that is non-negative and meets the node's bounds, count and rows
 *     W = Y − B
 *
 * L is the objective and W the dual, both over the penalty ρ. Nothing here needs to be exact, since the bound comes
 * from a split that is checked afterwards. Coordinate 0 is the constant, and the assets follow.
 */
export class Admm {
  // The public arrays come first, in the order of ADMM_ARRAYS, since the host finds them by their place.

  /** Y, W and L, laid out as `paddedSize` describes. */
  readonly primal: Float32Array;
  readonly dual: Float32Array;
  readonly objective: Float32Array;
  /** This is t. */
  readonly scales: Float64Array;
  /** The bounds on each asset's weight while it is held. */
  readonly floors: Float64Array;
  readonly caps: Float64Array;
  readonly isHeld: Int32Array;
  /** The linear constraints c·Y_0 ≥ 0, with `size` coefficients each. */
  readonly rows: Float64Array;
  /** The multiplier of the count of assets, and then those of the rows. */
  readonly multipliers: Float64Array;
  private readonly spectrum: Spectrum;
  /** The first column and the diagonal of B, and the first with what the rows pay. */
  private readonly column: Float64Array;
  private readonly squares: Float64Array;
  private readonly paidColumn: Float64Array;
  private size: Int = 0;
  private stride: Int = 0;
  private rowCount: Int = 0;
  private freeSlots: Int = 0;

  constructor(capacity: Int, mostRows: Int) {
    const padded = paddedSize(capacity);
    this.primal = new Float32Array(padded * padded);
    this.dual = new Float32Array(padded * padded);
    this.objective = new Float32Array(padded * padded);
    this.scales = new Float64Array(capacity);
    this.floors = new Float64Array(capacity);
    this.caps = new Float64Array(capacity);
    this.isHeld = new Int32Array(capacity);
    this.rows = new Float64Array(capacity * mostRows);
    this.multipliers = new Float64Array(1 + mostRows);
    this.spectrum = new Spectrum(capacity);
    this.column = new Float64Array(capacity);
    this.squares = new Float64Array(capacity);
    this.paidColumn = new Float64Array(capacity);
  }

  /** Starts on what the arrays now hold. At most `freeSlots` of the assets that are not held may enter. */
  begin(size: Int, rowCount: Int, freeSlots: Int): void {
    const { column: normal, scales } = this;
    this.size = size;
    this.stride = paddedSize(size);
    this.rowCount = rowCount;
    this.freeSlots = freeSlots;
    for (let k = 0; k < size; k++) normal[k] = (k === 0 ? -1.0 : 1.0) / scales[k];
    this.spectrum.reduction.begin(size, normal);
  }

  /** Returns an estimate of the relaxation's value over ρ, which tells how much further steps can gain. */
  iterate(steps: Int): number {
    const { primal, dual, objective, size, stride } = this;
    const { matrix } = this.spectrum.reduction;
    for (let step = 0; step < steps; step++) {
      this.loadMatrix(1.0);
      this.spectrum.keepPositivePart();
      this.updateRowMultipliers();
      this.keepNonNegative();
      this.meetConstraints();
    }
    let estimate = 0.0;
    for (let row = 0; row < size; row++) {
      for (let at = row * stride, last = at + row; at <= last; at++)
        estimate +=
          (at < last ? 2.0 : 1.0) * ((objective[at] - dual[at]) * matrix[at] + dual[at] * primal[at]);
    }
    return estimate;
  }

  /** How much of the identity J(L − W)J lacks to be semidefinite. It tends to 0 as the iteration converges. */
  shortfall(): number {
    this.loadMatrix(0.0);
    return this.spectrum.largestEigenvalue();
  }

  /** Gives the eigenvalue step the matrix share·Y + W − L. */
  private loadMatrix(share: number): void {
    const { primal, dual, objective, stride } = this;
    const { matrix } = this.spectrum.reduction;
    const shares = splat(share);
    for (let row = 0; row < stride; row++) {
      for (let at = row * stride, last = at + row; at <= last; at += 4) {
        const sum = plus(times(shares, loadLanes(primal, at)), loadLanes(dual, at));
        storeLanes(matrix, at, minus(sum, loadLanes(objective, at)));
      }
    }
  }

  private keepNonNegative(): void {
    const { primal, dual, stride } = this;
    const { matrix } = this.spectrum.reduction;
    const ahead = splat(OVER_RELAXATION);
    const behind = splat(OVER_RELAXATION - 1);
    const zero = splat(0.0);
    for (let row = 0; row < stride; row++) {
      for (let at = row * stride, last = at + row; at <= last; at += 4) {
        const relaxed = minus(times(ahead, loadLanes(matrix, at)), times(behind, loadLanes(primal, at)));
        const target = minus(relaxed, loadLanes(dual, at));
        const kept = whereBelow(zero, target, target);
        storeLanes(primal, at, kept);
        storeLanes(dual, at, minus(kept, target));
      }
    }
  }

  /** Each row's multiplier takes one damped Newton step toward the value at which the first column meets that row. */
  private updateRowMultipliers(): void {
    const { primal, rows, multipliers, size, stride } = this;
    for (let row = 0; row < this.rowCount; row++) {
      let slack = 0.0;
      let response = 1e-30;
      for (let k = 1; k < size; k++) {
        const coefficient = rows[row * size + k];
        slack += coefficient * primal[k * stride];
        response += coefficient * coefficient * (primal[k * stride] > 0 ? 2.0 : 0.1);
      }
      multipliers[1 + row] = Math.max(0.0, multipliers[1 + row] - slack / response);
    }
  }

  /** Projects the first column and the diagonal, which carry every constraint but non-negativity. */
  private meetConstraints(): void {
    const { primal, dual, scales, column, squares, paidColumn, multipliers, size, stride } = this;
    for (let k = 0; k < size; k++) {
      column[k] = primal[k * stride] - dual[k * stride];
      squares[k] = primal[k * stride + k] - dual[k * stride + k];
      paidColumn[k] = column[k];
      for (let row = 0; row < this.rowCount; row++)
        paidColumn[k] += multipliers[1 + row] * this.rows[row * size + k];
      if (this.isHeld[k] === 0) continue;
      const unit = scales[0] * scales[k];
      primal[k * stride] = Math.min(this.caps[k] * unit, Math.max(this.floors[k] * unit, paidColumn[k]));
    }
    primal[0] = scales[0] * scales[0];
    this.meetCount();
    for (let k = 0; k < size; k++) {
      dual[k * stride + k] = primal[k * stride + k] - squares[k];
      dual[k * stride] = primal[k * stride] - column[k];
      primal[k] = primal[k * stride];
      dual[k] = dual[k * stride];
    }
  }

  /** Newton's method finds the multiplier k ≥ 0 at which Σ Y_0i²/Y_ii over the undecided assets is within t_0²·freeSlots. */
  private meetCount(): void {
    const { primal, scales, paidColumn, squares, size, stride } = this;
    const room = this.freeSlots * scales[0] * scales[0];
    let price = this.multipliers[0];
    for (let round = 0; round < 40; round++) {
      let excess = -room;
      let slope = 0.0;
      for (let k = 1; k < size; k++) {
        if (this.isHeld[k] !== 0) continue;
        const linear = paidColumn[k];
        const square = squares[k];
        // The ratio τ = Y_0i/Y_ii is t_0/t_i over the weight that the asset has when it is held.
        const free =
          linear > 0 && linear * linear + price * square > 0 ? rootOfCubic(linear, square, price) : 0.0;
        const unit = scales[0] / scales[k];
        const lowest = this.caps[k] < 1 ? unit / this.caps[k] : 0.0;
        const ratio = Math.max(lowest, Math.min(free, unit / (this.floors[k] + 1e-9)));
        let entry = linear - price * ratio;
        if (ratio === 0) entry = 0.0;
        else if (ratio === free)
          slope -=
            ratio * ratio +
            ((entry - price * ratio) * ratio * (ratio * ratio + 1)) /
              (3 * price * ratio * ratio + square + price);
        else {
          // With the ratio at one of its limits, the nearest point lies on a ray.
          const length = 2 + 1.0 / (ratio * ratio);
          entry = Math.max(0.0, (linear + entry + square / ratio) / length);
          if (entry > 0) slope -= (ratio * ratio) / length;
        }
        primal[k * stride] = entry;
        primal[k * stride + k] = ratio === 0 ? Math.max(square, 0.0) : entry / ratio;
        excess += entry * ratio;
      }
      if (Math.abs(excess) < 1e-4 * room || (excess < 0 && price <= 1e-9)) break;
      price = Math.max(
        1e-9,
        Math.min(Math.max(slope < 0 ? price - excess / slope : 0.0, price / 3), 3.1 * price),
      );
    }
    this.multipliers[0] = price;
  }
}

/**
 * The positive root τ of k·τ³ + (B_ii + k)·τ = B_0i, where k is the price of a slot. The cubic is convex, so Newton's
 * method reaches the root from its right.
 */
function rootOfCubic(linear: number, square: number, price: number): number {
  const middle = square + price;
  let ratio = linear / Math.max(price, middle);
  for (let round = 0; round < 60; round++) {
    const cubic = price * ratio * ratio;
    const step = ((cubic + middle) * ratio - linear) / (3 * cubic + middle);
    ratio -= step;
    if (!(step > 1e-4 * ratio)) break;
  }
  return ratio;
}
