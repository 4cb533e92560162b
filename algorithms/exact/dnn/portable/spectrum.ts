import type { Int } from '../../../../core/float-bits.js';
import { loadLanes, loadSplat, minus, over, plus, splat, storeLanes, times, whereBelow } from '../lanes.js';
import { Householder, paddedSize } from './householder.js';

/** Eigenvalues below this share of the matrix's norm are lost in its rounding, and count as 0. */
const NEGLIGIBLE = 1e-6;
/** These locate an eigenvalue to about 4 digits, which is enough to start inverse iteration. */
const BISECTIONS = 15;
/** Eigenvalues whose ratio is closer to 1 than this have their vectors made orthogonal explicitly. */
const CLUSTER = 5e-3;

/**
 * One side of the spectrum of JAJ, whichever has fewer eigenvalues. They are found by bisection, and their vectors by
 * inverse iteration. Each lane works on an eigenvalue of its own.
 */
export class Spectrum {
  readonly reduction: Householder;
  /** The largest first. */
  private readonly values: Float32Array;
  private readonly lows: Float32Array;
  private readonly highs: Float32Array;
  /** One number for each eigenvalue, for whichever step is running. */
  private readonly sums: Float32Array;
  /** Each of these two has a row for each row of T, and a column for each eigenvalue. */
  private readonly vectors: Float32Array;
  private readonly pivots: Float32Array;
  /** What the outer products of the vectors are added to. */
  private readonly start: Float32Array;
  private isNegated: boolean = false;
  private count: Int = 0;
  private width: Int = 0;

  constructor(capacity: Int) {
    const width = (capacity + 15) & ~15;
    this.reduction = new Householder(capacity);
    this.values = new Float32Array(width);
    this.lows = new Float32Array(width);
    this.highs = new Float32Array(width);
    this.sums = new Float32Array(width);
    this.vectors = new Float32Array(width * paddedSize(capacity));
    this.pivots = new Float32Array(width * paddedSize(capacity));
    this.start = new Float32Array(width * paddedSize(capacity));
  }

  /** Replaces the reduction's matrix A with the positive part of JAJ. */
  keepPositivePart(): void {
    const { reduction } = this;
    const { size, stride, matrix, diagonal, offDiagonal } = reduction;
    reduction.project();
    // The positive part is also JAJ plus the positive part of −JAJ. The last step tells which side is the smaller.
    const { isNegated } = this;
    const share = splat(isNegated ? 1.0 : 0.0);
    for (let row = 0; row < stride; row++) {
      for (let at = row * stride, last = at + row; at <= last; at += 4)
        storeLanes(this.start, at, times(share, loadLanes(matrix, at)));
    }
    reduction.reduce();
    for (let row = 0; row < size && isNegated; row++) {
      diagonal[row] = -diagonal[row];
      offDiagonal[row] = -offDiagonal[row];
    }
    const norm = this.normBound();
    this.count = this.countAbove(NEGLIGIBLE * norm);
    this.width = (this.count + 15) & ~15;
    if (2 * this.count > size) this.isNegated = !isNegated;
    this.bisect(norm);
    this.findVectors(norm);
    reduction.transformBack(this.vectors, this.width);
    this.multiplyOut();
  }

  /** A number just above the largest eigenvalue of JAJ, which allows for the rounding of single precision. */
  largestEigenvalue(): number {
    this.reduction.project();
    this.reduction.reduce();
    const norm = this.normBound();
    let low = 0.0;
    let high = norm;
    for (let round = 0; round < 24; round++) {
      const middle = 0.5 * (low + high);
      if (this.countAbove(middle) > 0) low = middle;
      else high = middle;
    }
    return high + 3e-7 * norm;
  }

  /** Gershgorin's bound on the size of any eigenvalue. */
  private normBound(): number {
    const { size, diagonal, offDiagonal } = this.reduction;
    let norm = 1e-12;
    for (let row = 0; row < size; row++) {
      const below = row + 1 < size ? Math.abs(offDiagonal[row + 1]) : 0.0;
      norm = Math.max(norm, Math.abs(diagonal[row]) + Math.abs(offDiagonal[row]) + below);
    }
    return norm;
  }

  /** By Sylvester's law of inertia, T − x·I has as many positive pivots as T has eigenvalues above x. */
  private countAbove(shift: number): Int {
    const { size, diagonal, offDiagonal } = this.reduction;
    let count = 0;
    let pivot = 1.0;
    for (let row = 0; row < size; row++) {
      pivot = diagonal[row] - shift - (offDiagonal[row] * offDiagonal[row] + 1e-60) / pivot;
      count += +(pivot >= 0);
    }
    return count;
  }

  /** Bisects on the logarithm, counting pivots as `countAbove` does, since the eigenvalues span several orders of magnitude. */
  private bisect(norm: number): void {
    const { values, lows, highs, pivots, sums: negatives } = this;
    const { size, diagonal, offDiagonal } = this.reduction;
    const width = paddedSize(this.count);
    const zero = splat(0.0);
    const one = splat(1.0);
    for (let k = 0; k < width; k++) {
      lows[k] = NEGLIGIBLE * norm;
      highs[k] = norm;
    }
    for (let round = 0; ; round++) {
      for (let k = 0; k < width; k++) {
        values[k] = Math.sqrt(lows[k] * highs[k]);
        pivots[k] = 1.0;
        negatives[k] = 0.0;
      }
      if (round === BISECTIONS) return;
      for (let row = 0; row < size; row++) {
        const own = loadSplat(diagonal, row);
        const coupling = splat(offDiagonal[row] * offDiagonal[row] + 1e-30);
        for (let k = 0; k < width; k += 4) {
          const pivot = minus(minus(own, loadLanes(values, k)), over(coupling, loadLanes(pivots, k)));
          storeLanes(pivots, k, pivot);
          storeLanes(negatives, k, plus(loadLanes(negatives, k), whereBelow(pivot, zero, one)));
        }
      }
      for (let k = 0; k < width; k++) {
        if (size - Math.trunc(negatives[k]) > k) lows[k] = values[k];
        else highs[k] = values[k];
      }
    }
  }

  /** Leaves each eigenvector of T with the length √λ, so that the positive part is the sum of their outer products. */
  private findVectors(norm: number): void {
    const { vectors, values, count, width } = this;
    const { size } = this.reduction;
    // The starts come from a linear congruential generator, so that equal eigenvalues end with different vectors.
    for (let row = 0, state = 1; row < size; row++) {
      for (let k = 0; k < width; k++) {
        state = (Math.imul(state, 1664525) + 1013904223) | 0;
        vectors[row * width + k] = k < count ? 4e-10 * state : 0.0;
      }
    }
    this.factorise(norm);
    for (let round = 0; round < 2; round++) {
      this.solve();
      this.normalise();
    }
    for (let k = 1, first = 0; k < count; k++) {
      if (values[k - 1] - values[k] > CLUSTER * values[k] + NEGLIGIBLE * norm) first = k;
      if (first < k) this.orthogonalise(k, first);
    }
    this.scaleByEigenvalues();
  }

  /** Stores the reciprocals of the pivots of T − λ·I. A pivot that would be 0 is moved off it. */
  private factorise(norm: number): void {
    const { pivots, values, count, width } = this;
    const { size, diagonal, offDiagonal } = this.reduction;
    const tiny = splat(1e-8 * norm);
    for (let row = 0; row < size; row++) {
      const own = loadSplat(diagonal, row);
      const coupling = splat(offDiagonal[row] * offDiagonal[row]);
      for (let k = 0, at = row * width; k < count; k += 4, at += 4) {
        let pivot = minus(own, loadLanes(values, k));
        if (row > 0) pivot = minus(pivot, times(coupling, loadLanes(pivots, at - width)));
        pivot = plus(pivot, whereBelow(times(pivot, pivot), times(tiny, tiny), plus(tiny, tiny)));
        storeLanes(pivots, at, over(splat(1.0), pivot));
      }
    }
  }

  /** One step of inverse iteration: each vector becomes (T − λ·I)⁻¹ times itself. */
  private solve(): void {
    const { vectors, pivots, count, width } = this;
    const { size, offDiagonal } = this.reduction;
    for (let row = 0; row < size; row++) {
      const coupling = loadSplat(offDiagonal, row);
      for (let k = 0, at = row * width; k < count; k += 4, at += 4) {
        let entries = loadLanes(vectors, at);
        if (row > 0) entries = minus(entries, times(coupling, loadLanes(vectors, at - width)));
        storeLanes(vectors, at, times(entries, loadLanes(pivots, at)));
      }
    }
    for (let row = size - 2; row >= 0; row--) {
      const coupling = loadSplat(offDiagonal, row + 1);
      for (let k = 0, at = row * width; k < count; k += 4, at += 4) {
        const carried = times(times(coupling, loadLanes(pivots, at)), loadLanes(vectors, at + width));
        storeLanes(vectors, at, minus(loadLanes(vectors, at), carried));
      }
    }
  }

  private normalise(): void {
    const { vectors, sums, count, width } = this;
    for (let k = 0; k < count; k += 4) {
      let squares = splat(1e-30);
      for (let at = k, end = this.reduction.size * width; at < end; at += width)
        squares = plus(squares, times(loadLanes(vectors, at), loadLanes(vectors, at)));
      storeLanes(sums, k, squares);
    }
    for (let k = 0; k < paddedSize(count); k++) sums[k] = 1.0 / Math.sqrt(sums[k]);
    this.scaleBySums();
  }

  /** Gram-Schmidt: takes from one vector its parts along the earlier vectors of its cluster. */
  private orthogonalise(own: Int, first: Int): void {
    const { vectors, width } = this;
    const end = this.reduction.size * width;
    for (let other = first; other < own; other++) {
      let overlap = 0.0;
      for (let at = 0; at < end; at += width) overlap += vectors[at + own] * vectors[at + other];
      for (let at = 0; at < end; at += width)
        vectors[at + own] = vectors[at + own] - overlap * vectors[at + other];
    }
    let squares = 1e-30;
    for (let at = own; at < end; at += width) squares += vectors[at] * vectors[at];
    const scale = 1.0 / Math.sqrt(squares);
    for (let at = own; at < end; at += width) vectors[at] = scale * vectors[at];
  }

  /** Takes each λ as its vector's Rayleigh quotient, which is more accurate than the bisection. */
  private scaleByEigenvalues(): void {
    const { vectors, sums, count, width } = this;
    const { size, diagonal, offDiagonal } = this.reduction;
    for (let k = 0; k < count; k += 4) {
      let quotient = splat(0.0);
      let twiceAbove = quotient;
      for (let row = 0; row < size; row++) {
        const entries = loadLanes(vectors, row * width + k);
        const pull = plus(
          times(loadSplat(diagonal, row), entries),
          times(loadSplat(offDiagonal, row), twiceAbove),
        );
        quotient = plus(quotient, times(entries, pull));
        twiceAbove = plus(entries, entries);
      }
      storeLanes(sums, k, quotient);
    }
    for (let k = 0; k < paddedSize(count); k++) sums[k] = Math.sqrt(Math.max(0.0, sums[k]));
    this.scaleBySums();
  }

  private scaleBySums(): void {
    const { vectors, sums, count, width } = this;
    for (let start = 0, end = this.reduction.size * width; start < end; start += width) {
      for (let k = 0; k < count; k += 4)
        storeLanes(vectors, start + k, times(loadLanes(vectors, start + k), loadLanes(sums, k)));
    }
  }

  /** Writes the sum of the vectors' outer products to the reduction's matrix, one 4 × 4 block at a time. */
  private multiplyOut(): void {
    const { vectors, pivots: panels, count, width } = this;
    const { matrix, size, stride } = this.reduction;
    // Each panel holds four rows of the vectors, interleaved, so that the inner loop reads memory in order.
    for (let row = 0; row < stride; row++) {
      const start = (row & ~3) * count + (row & 3);
      for (let k = 0; k < count; k++) panels[start + 4 * k] = row < size ? vectors[row * width + k] : 0.0;
    }
    for (let row = 0; row < stride; row += 4) {
      for (let column = 0; column <= row; column += 4) {
        let first = loadLanes(this.start, row * stride + column);
        let second = loadLanes(this.start, (row + 1) * stride + column);
        let third = loadLanes(this.start, (row + 2) * stride + column);
        let fourth = loadLanes(this.start, (row + 3) * stride + column);
        for (
          let own = row * count, other = column * count, end = own + 4 * count;
          own < end;
          own += 4, other += 4
        ) {
          const entries = loadLanes(panels, other);
          first = plus(first, times(loadSplat(panels, own), entries));
          second = plus(second, times(loadSplat(panels, own + 1), entries));
          third = plus(third, times(loadSplat(panels, own + 2), entries));
          fourth = plus(fourth, times(loadSplat(panels, own + 3), entries));
        }
        storeLanes(matrix, row * stride + column, first);
        storeLanes(matrix, (row + 1) * stride + column, second);
        storeLanes(matrix, (row + 2) * stride + column, third);
        storeLanes(matrix, (row + 3) * stride + column, fourth);
      }
    }
  }
}
