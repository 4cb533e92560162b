import { paddedSize } from './portable/householder.js';

/**
 * On the simplex the objective is wᵀCw, with C = λΣ − (1 − λ)(μeᵀ + eμᵀ)/2. A split of it is
 *
 *     C = P + N + diag(d) + (g·eᵀ + e·gᵀ)/2
 *
 * If P is positive semidefinite and no entry of N is negative, then wᵀCw ≥ Σ d_i·w_i² + g_i·w_i for all w ≥ 0 that sum
 * to 1, and that bound separates by asset. N is not stored: it is what the other terms leave of C.
 */
export interface Split {
  /** The assets, as indices of the submarket. The other arrays have them in this order. */
  readonly assets: Int32Array;
  /** P, with rows of `paddedSize`. It is found in single precision, and checked in double. */
  readonly semidefinite: Float32Array;
  /** d and g. */
  readonly curvatures: Float64Array;
  readonly slopes: Float64Array;
}

/** Is shown each split from which a bound is taken, with the market's indices of its assets, so that tests can check it. */
export type SplitObserver = (split: Split, marketAssets: readonly number[]) => void;

/** These shares of its own diagonal are added to P in turn, until it is positive definite. */
const RIDGES = [1e-6, 2e-5, 1e-3];

/**
 * Makes a split valid, however it was found, by lowering d and g. A Cholesky factorisation in double precision shows
 * that P is positive definite, with room for its own rounding. Returns false if no small change will do.
 */
export function makeValid(
  split: Split,
  objective: { readonly scale: number; objectiveAt(i: number, j: number): number },
  workspace: Float64Array,
): boolean {
  const { semidefinite, curvatures, slopes } = split;
  const stride = paddedSize(slopes.length);
  for (const ridge of RIDGES) {
    for (let k = 0; k < slopes.length; k++) {
      const before = semidefinite[k * (stride + 1)];
      semidefinite[k * (stride + 1)] += ridge * (Math.abs(before) + 0.1 * objective.scale);
      curvatures[k] -= semidefinite[k * (stride + 1)] - before;
    }
    if (!isPositiveDefinite(split, workspace)) continue;
    liftRemainder(split, objective);
    return slopes.every(Number.isFinite) && curvatures.every(Number.isFinite);
  }
  return false;
}

/** Lowers each g_i by the most that an entry in row i of N is below 0, or could be through rounding. */
function liftRemainder(
  { assets, semidefinite, curvatures, slopes }: Split,
  objective: { objectiveAt(i: number, j: number): number },
): void {
  const size = assets.length;
  const stride = paddedSize(size);
  const lacks = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const whole = objective.objectiveAt(assets[i], assets[j]);
      const taken = semidefinite[i * stride + j];
      const own = i === j ? curvatures[i] : 0;
      const sizes =
        Math.abs(whole) + Math.abs(taken) + Math.abs(own) + Math.abs(slopes[i]) + Math.abs(slopes[j]);
      const lack = taken + own + 0.5 * (slopes[i] + slopes[j]) - whole + 8 * Number.EPSILON * sizes;
      if (lack > lacks[i]) lacks[i] = lack;
      if (lack > lacks[j]) lacks[j] = lack;
    }
  }
  lacks.forEach((lack, k) => (slopes[k] -= lack));
}

/**
 * A computed Cholesky factor is exact for a matrix that differs from the given one by at most n²·ε times its diagonal.
 * So P is positive definite if the factorisation succeeds with that much taken off.
 */
function isPositiveDefinite({ assets, semidefinite }: Split, factor: Float64Array): boolean {
  const size = assets.length;
  const stride = paddedSize(size);
  for (let i = 0; i < stride; i++) {
    for (let j = 0; j < paddedSize(i + 1); j++)
      factor[i * stride + j] = i < size && j <= i ? semidefinite[i * stride + j] : 0;
    factor[i * (stride + 1)] = i < size ? factor[i * (stride + 1)] * (1 - size * size * Number.EPSILON) : 1;
  }
  // Four rows are factorised at a time, and two columns, so that each number that is loaded serves several products.
  for (let top = 0; top < stride; top += 4) {
    for (let column = 0; column < top + 4; column += 2) {
      subtractProducts(factor, stride, top, column);
      const [left, right] = [column * stride + column, (column + 1) * stride + column];
      for (let row = Math.max(top, column); row < top + 4; row++) {
        const at = row * stride + column;
        factor[at] = row === column ? Math.sqrt(factor[at]) : factor[at] / factor[left];
        if (row === column) continue;
        const rest = factor[at + 1] - factor[at] * factor[right];
        factor[at + 1] = row === column + 1 ? Math.sqrt(rest) : rest / factor[right + 1];
      }
      if (!(factor[left] > 0 && factor[right + 1] > 0)) return false;
    }
  }
  return true;
}

/** Takes from a block of 4 × 2 entries the products of their rows of the factor, as far as those are known. */
function subtractProducts(factor: Float64Array, stride: number, top: number, column: number): void {
  const [a, left] = [top * stride, column * stride];
  const [b, c, d, right] = [a + stride, a + 2 * stride, a + 3 * stride, left + stride];
  let [aLeft, bLeft, cLeft, dLeft] = [0, 0, 0, 0];
  let [aRight, bRight, cRight, dRight] = [0, 0, 0, 0];
  for (let k = 0; k < column; k++) {
    const x = factor[(left + k) | 0];
    const y = factor[(right + k) | 0];
    const inA = factor[(a + k) | 0];
    const inB = factor[(b + k) | 0];
    const inC = factor[(c + k) | 0];
    const inD = factor[(d + k) | 0];
    aLeft += inA * x;
    aRight += inA * y;
    bLeft += inB * x;
    bRight += inB * y;
    cLeft += inC * x;
    cRight += inC * y;
    dLeft += inD * x;
    dRight += inD * y;
  }
  factor[a + column] -= aLeft;
  factor[a + column + 1] -= aRight;
  factor[b + column] -= bLeft;
  factor[b + column + 1] -= bRight;
  factor[c + column] -= cLeft;
  factor[c + column + 1] -= cRight;
  factor[d + column] -= dLeft;
  factor[d + column + 1] -= dRight;
}
