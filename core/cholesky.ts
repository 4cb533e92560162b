/**
 * Overwrites row `row` of a symmetric matrix with that row of its Cholesky factor, given the rows above.
 * Returns the squared pivot, which is positive only while the matrix is positive definite.
 */
export function factoriseRow(matrix: Float64Array, stride: number, row: number): number {
  const start = row * stride;
  let pivot = matrix[start + row];
  for (let column = 0; column < row; column++) {
    const above = column * stride;
    let value = matrix[start + column];
    for (let k = 0; k < column; k++) value -= matrix[start + k] * matrix[above + k];
    value /= matrix[above + column];
    matrix[start + column] = value;
    pivot -= value * value;
  }
  matrix[start + row] = Math.sqrt(pivot);
  return pivot;
}

/** Factorises the lower triangle in place. It returns false when the matrix is not positive definite. */
export function factorise(matrix: Float64Array, size: number): boolean {
  for (let row = 0; row < size; row++) if (!(factoriseRow(matrix, size, row) > 0)) return false;
  return true;
}

/** Solves L·Lᵀ·x = vector in place. */
export function solveFactorised(
  factor: Float64Array,
  size: number,
  vector: Float64Array,
  stride = size,
): void {
  for (let row = 0; row < size; row++) {
    let value = vector[row];
    for (let k = 0; k < row; k++) value -= factor[row * stride + k] * vector[k];
    vector[row] = value / factor[row * stride + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    const value = (vector[row] /= factor[row * stride + row]);
    for (let k = 0; k < row; k++) vector[k] -= factor[row * stride + k] * value;
  }
}
