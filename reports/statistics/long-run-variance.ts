import { Matrix, pseudoInverse, SingularValueDecomposition } from 'ml-matrix';

// This file estimates the long-run (HAC) variance of gradient·y, which is the variance of √T times its mean.
// The series y have a mean of 0, and may be autocorrelated.

type Columns = readonly Float64Array[];

/** Andrews and Monahan cap the prewhitening filter at this value, to keep it away from a unit root. */
const MOST_PERSISTENCE = 0.97;
/** The kernel is below 1e-4 beyond this many bandwidths, so longer lags are left out. */
const REACH = 50;

/** Returns the sum of a[t]·b[t − lag], which at a lag of 0 is the dot product. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>, lag = 0): number {
  let total = 0;
  for (let t = lag; t < a.length; t++) total += a[t] * b[t - lag];
  return total;
}

/** Returns Andrews's bandwidth for the quadratic-spectral kernel, from an AR(1) fit of each column. */
function bandwidthOf(columns: Columns): number {
  let [top, bottom] = [0, 0];
  for (const column of columns) {
    const [now, before] = [column.subarray(1), column.subarray(0, -1)].map((part) => {
      const mean = part.reduce((total, value) => total + value, 0) / part.length;
      return part.map((value) => value - mean);
    });
    const rho = Math.min(0.999, dot(now, before) / dot(before, before) || 0);
    const residuals = now.map((value, t) => value - rho * before[t]);
    const variance = dot(residuals, residuals) / residuals.length;
    top += (4 * rho ** 2 * variance ** 2) / (1 - rho) ** 8;
    bottom += variance ** 2 / (1 - rho) ** 4;
  }
  return 1.3221 * ((top / bottom || 0) * columns[0].length) ** 0.2;
}

function quadraticSpectral(x: number): number {
  const angle = (6 * Math.PI * x) / 5;
  return (3 * (Math.sin(angle) / angle - Math.cos(angle))) / angle ** 2;
}

export function kernelVariance(columns: Columns, gradient: readonly number[]): number {
  const { length } = columns[0];
  const series = columns[0].map((_, t) =>
    gradient.reduce((total, slope, k) => total + slope * columns[k][t], 0),
  );
  const bandwidth = bandwidthOf(columns);
  let total = dot(series, series);
  for (let lag = 1; lag < Math.min(length, REACH * bandwidth); lag++)
    total += 2 * quadraticSpectral(lag / bandwidth) * dot(series, series, lag);
  return Math.max(0, total) / (length - columns.length);
}

/**
 * Returns the prewhitened estimate: fit a VAR(1), apply the kernel to its residuals, and transform back (Andrews and
 * Monahan 1992).
 */
export function prewhitenedVariance(columns: Columns, gradient: readonly number[]): number {
  const [now, before] = [1, 0].map(
    (from) => new Matrix(columns.map((column) => [...column.subarray(from, column.length - 1 + from)])),
  );
  const moments = before.mmul(before.transpose());
  // Two strategies that are nearly the same make the columns collinear.
  const fit = now.mmul(before.transpose()).mmul(pseudoInverse(moments, 1e-12 * moments.max()));
  const {
    leftSingularVectors: left,
    diagonal,
    rightSingularVectors: right,
  } = new SingularValueDecomposition(fit);
  const filter = left
    .mmul(Matrix.diag(diagonal.map((value) => Math.min(MOST_PERSISTENCE, value))))
    .mmul(right.transpose());
  const residuals = Matrix.sub(now, filter.mmul(before)).to2DArray();
  const recoloured = Matrix.rowVector([...gradient]).mmul(
    pseudoInverse(Matrix.eye(columns.length).sub(filter)),
  );
  return kernelVariance(
    residuals.map((row) => Float64Array.from(row)),
    recoloured.to1DArray(),
  );
}
