// The O(n³) kernels of diagonal-split.ts. They sum in pairs for speed, so their last bits are not those of
// core/cholesky.ts.

/** Σ matrix[a + k]·matrix[b + k] for k from `from` up to `to`. */
export function rowProduct(matrix: Float64Array, a: number, b: number, from: number, to: number): number {
  let sum = 0;
  for (let k = from; k < to; k++) sum += matrix[a + k] * matrix[b + k];
  return sum;
}

/**
 * Returns the Cholesky factor of `matrix` − diag(`less`), or undefined unless that is safely positive definite. Only
 * the lower triangle is read.
 */
export function factorOf(
  matrix: Float64Array,
  less: Float64Array,
  into: Float64Array,
): Float64Array | undefined {
  const size = less.length;
  for (let column = 0; column < size; column++) {
    const own = column * size;
    const entry = matrix[own + column];
    const pivot = entry - less[column] - rowProduct(into, own, own, 0, column);
    if (!(pivot > 1e-11 * entry)) return undefined;
    const scale = 1 / (into[own + column] = Math.sqrt(pivot));
    let row = own + size;
    // Four rows at a time share each load, and their sums do not wait for each other.
    for (const last = size * (size - 3); row < last; row += 4 * size) {
      const b = row + size;
      const c = b + size;
      const d = c + size;
      let sumA = 0;
      let sumB = 0;
      let sumC = 0;
      let sumD = 0;
      for (let k = 0; k < column; k++) {
        const shared = into[own + k];
        sumA += shared * into[row + k];
        sumB += shared * into[b + k];
        sumC += shared * into[c + k];
        sumD += shared * into[d + k];
      }
      into[row + column] = (matrix[row + column] - sumA) * scale;
      into[b + column] = (matrix[b + column] - sumB) * scale;
      into[c + column] = (matrix[c + column] - sumC) * scale;
      into[d + column] = (matrix[d + column] - sumD) * scale;
    }
    for (; row < size * size; row += size)
      into[row + column] = (matrix[row + column] - rowProduct(into, own, row, 0, column)) * scale;
  }
  return into;
}

/**
 * Computes the lower triangle of a matrix's inverse, or only its diagonal, from the Cholesky factor. The factor is
 * overwritten.
 */
export function inverseOf(
  factor: Float64Array,
  size: number,
  into: Float64Array,
  isDiagonal = false,
): Float64Array {
  // Row j of the upper triangle becomes column j of the factor's inverse.
  for (let j = 0; j < size; j++) {
    const own = j * size;
    factor[own + j] = 1 / factor[own + j];
    for (let i = j + 1; i < size; i++)
      factor[own + i] = -rowProduct(factor, i * size, own, j, i) / factor[i * size + i];
  }
  for (let i = 0; i < size; i++)
    for (let j = isDiagonal ? i : 0; j <= i; j++)
      into[i * size + j] = rowProduct(factor, i * size, j * size, i, size);
  return into;
}
