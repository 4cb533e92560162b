import type { Int } from '../../../../core/float-bits.js';
import { loadLanes, loadSplat, minus, plus, splat, storeLanes, sumOfLanes, times } from '../lanes.js';

/**
 * The matrices here are symmetric and stored by rows, of which only the lower triangle and the 4 × 4 blocks on the
 * diagonal are kept. Rows and columns are padded with zeros to this size.
 * @inline
 */
export function paddedSize(size: Int): Int {
  return (size + 3) & ~3;
}

/**
 * Reduces JAJ to a tridiagonal matrix T by Householder reflections, where J = I − qqᵀ projects away from a unit vector.
 * A reflection I − uuᵀ and the projection change A by the same formula, A − uwᵀ − wuᵀ with w = Au − (uᵀAu/2)·u. Each
 * such change is made in the pass that multiplies A by the next u, so the matrix is read once for each row.
 */
export class Householder {
  /** A, which `reduce` overwrites. */
  readonly matrix: Float32Array;
  readonly diagonal: Float32Array;
  /** Element k joins rows k − 1 and k of T. */
  readonly offDiagonal: Float32Array;
  size: Int = 0;
  stride: Int = 0;
  /** Row k has the u that clears row k of A. Row 0 is zero, and row `size` is q. */
  private readonly reflectors: Float32Array;
  /** The w of the change that is still to be made. */
  private readonly pending: Float32Array;
  /** A·u, and the part of it that comes from the entries left of the diagonal blocks. */
  private readonly product: Float32Array;
  private readonly rowSums: Float32Array;

  constructor(capacity: Int) {
    const padded = paddedSize(capacity);
    this.matrix = new Float32Array(padded * padded);
    this.reflectors = new Float32Array((padded + 1) * padded);
    this.diagonal = new Float32Array(padded);
    this.offDiagonal = new Float32Array(padded);
    this.pending = new Float32Array(padded);
    this.product = new Float32Array(padded);
    this.rowSums = new Float32Array(padded);
  }

  /** Sets the size of A, and q to the direction of `normal`. */
  begin(size: Int, normal: Float64Array): void {
    const stride = paddedSize(size);
    this.size = size;
    this.stride = stride;
    let squares = 0.0;
    for (let k = 0; k < size; k++) squares += normal[k] * normal[k];
    for (let k = 0; k < stride; k++) {
      this.reflectors[k] = 0.0;
      this.reflectors[size * stride + k] = k < size ? normal[k] / Math.sqrt(squares) : 0.0;
    }
  }

  /** Replaces A with JAJ, and leaves no change pending. */
  project(): void {
    const { size, stride, pending } = this;
    for (let k = 0; k < stride; k++) pending[k] = 0.0;
    this.updateAndMultiply(size, 0, size * stride);
    this.updateAndMultiply(size, size * stride, 0);
  }

  /** Reduces the matrix that `project` left. */
  reduce(): void {
    const { size, stride, pending, reflectors } = this;
    for (let row = size - 1; row > 0; row--) {
      this.chooseReflector(row);
      this.updateAndMultiply(row, (row + 1) * stride, row * stride);
    }
    this.diagonal[0] = this.matrix[0] - 2 * reflectors[stride] * pending[0];
    this.offDiagonal[0] = 0.0;
  }

  /** Turns eigenvectors of T into those of JAJ. They are the columns of `vectors`, whose width is a multiple of 16. */
  transformBack(vectors: Float32Array, width: Int): void {
    const { size, stride, reflectors } = this;
    for (let column = 0; column < width; column += 16) {
      // These are the products of the columns with the reflector that is being applied.
      let a = splat(0.0);
      let b = a;
      let c = a;
      let d = a;
      for (let reflector = 0; reflector < size; reflector++) {
        let nextA = splat(0.0);
        let nextB = nextA;
        let nextC = nextA;
        let nextD = nextA;
        for (let row = 0, at = column; row <= reflector; row++, at += width) {
          const own = loadSplat(reflectors, reflector * stride + row);
          const next = loadSplat(reflectors, (reflector + 1) * stride + row);
          let entries = minus(loadLanes(vectors, at), times(own, a));
          storeLanes(vectors, at, entries);
          nextA = plus(nextA, times(next, entries));
          entries = minus(loadLanes(vectors, at + 4), times(own, b));
          storeLanes(vectors, at + 4, entries);
          nextB = plus(nextB, times(next, entries));
          entries = minus(loadLanes(vectors, at + 8), times(own, c));
          storeLanes(vectors, at + 8, entries);
          nextC = plus(nextC, times(next, entries));
          entries = minus(loadLanes(vectors, at + 12), times(own, d));
          storeLanes(vectors, at + 12, entries);
          nextD = plus(nextD, times(next, entries));
        }
        a = nextA;
        b = nextB;
        c = nextC;
        d = nextD;
      }
    }
  }

  /** Brings one row up to date, and finds the reflection that leaves it a single entry before the diagonal. */
  private chooseReflector(row: Int): void {
    const { matrix, reflectors, pending, stride } = this;
    const start = row * stride;
    const end = paddedSize(row + 1);
    const ownU = loadSplat(reflectors, start + stride + row);
    const ownW = loadSplat(pending, row);
    for (let k = 0; k < end; k += 4) {
      const change = plus(
        times(ownU, loadLanes(pending, k)),
        times(ownW, loadLanes(reflectors, start + stride + k)),
      );
      storeLanes(reflectors, start + k, minus(loadLanes(matrix, start + k), change));
    }
    this.diagonal[row] = reflectors[start + row];
    for (let k = row; k < end; k++) reflectors[start + k] = 0.0;
    const squares = dotProduct(reflectors, start, reflectors, start, row);
    const last = reflectors[start + row - 1];
    const kept = last > 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
    this.offDiagonal[row] = kept;
    reflectors[start + row - 1] = last - kept;
    const scale = splat(squares > 1e-30 ? 1.0 / Math.sqrt(squares - kept * last) : 0.0);
    for (let k = 0; k < end; k += 4)
      storeLanes(reflectors, start + k, times(scale, loadLanes(reflectors, start + k)));
  }

  /** Makes the pending change to the first `count` rows, and finds the w of the next. Both u are rows of `reflectors`. */
  private updateAndMultiply(count: Int, previous: Int, next: Int): void {
    const { matrix, reflectors, pending, product, stride } = this;
    const end = paddedSize(count);
    for (let k = 0; k < end; k += 4) storeLanes(product, k, splat(0.0));
    for (let row = 0; row < count; row += 2) {
      const upperU = loadSplat(reflectors, previous + row);
      const lowerU = loadSplat(reflectors, previous + row + 1);
      const upperW = loadSplat(pending, row);
      const lowerW = loadSplat(pending, row + 1);
      const upperNext = loadSplat(reflectors, next + row);
      const lowerNext = loadSplat(reflectors, next + row + 1);
      const block = row & ~3;
      let upperSum = splat(0.0);
      let lowerSum = upperSum;
      for (let k = 0, at = row * stride; ; k += 4, at += 4) {
        const u = loadLanes(reflectors, previous + k);
        const w = loadLanes(pending, k);
        const upper = minus(loadLanes(matrix, at), plus(times(upperU, w), times(upperW, u)));
        const lower = minus(loadLanes(matrix, at + stride), plus(times(lowerU, w), times(lowerW, u)));
        storeLanes(matrix, at, upper);
        storeLanes(matrix, at + stride, lower);
        const asColumns = plus(times(upperNext, upper), times(lowerNext, lower));
        storeLanes(product, k, plus(loadLanes(product, k), asColumns));
        // The block on the diagonal is stored whole, so its entries count only as columns.
        if (k === block) break;
        const factors = loadLanes(reflectors, next + k);
        upperSum = plus(upperSum, times(factors, upper));
        lowerSum = plus(lowerSum, times(factors, lower));
      }
      this.rowSums[row] = sumOfLanes(upperSum);
      this.rowSums[row + 1] = sumOfLanes(lowerSum);
    }
    for (let k = 0; k < end; k += 4)
      storeLanes(product, k, plus(loadLanes(product, k), loadLanes(this.rowSums, k)));
    for (let k = count; k < end; k++) product[k] = 0.0;
    const half = splat(0.5 * dotProduct(product, 0, reflectors, next, count));
    for (let k = 0; k < end; k += 4)
      storeLanes(pending, k, minus(loadLanes(product, k), times(half, loadLanes(reflectors, next + k))));
  }
}

/** The product of two vectors that are padded with zeros. */
function dotProduct(
  one: Float32Array,
  oneStart: Int,
  other: Float32Array,
  otherStart: Int,
  count: Int,
): number {
  let sums = splat(0.0);
  for (let k = 0; k < count; k += 4)
    sums = plus(sums, times(loadLanes(one, oneStart + k), loadLanes(other, otherStart + k)));
  return sumOfLanes(sums);
}
