/**
 * Where ADMM stands on a node's core, which is the part of its assets that the iteration covers. A child starts from
 * its parent's iterate. Both matrices are symmetric, with the constant in row 0 and then a row for each asset.
 */
export interface Iterate {
  /** The assets of the core, as indices of the submarket. */
  readonly core: readonly number[];
  /** Y stands for (1, w)(1, w)ᵀ. */
  readonly primal: Float32Array;
  /** G is its dual, about [ν, (g − ν)ᵀ/2; (g − ν)/2, N + diag(d)], in units of the objective's scale. */
  readonly dual: Float32Array;
  /** The multipliers of the count and of the rows, in ADMM's own units. */
  readonly multipliers: Float64Array;
}

/** The relaxation's weight of the asset at one place of the core. */
export function weightAt({ primal }: Iterate, place: number): number {
  return primal[place + 1];
}

/** The relaxation's indicator z = w²/Y_ii of the asset at one place of the core. */
export function holdingAt({ core, primal }: Iterate, place: number): number {
  const weight = primal[place + 1];
  return Math.min(1, (weight * weight) / (primal[(place + 1) * (core.length + 2)] + 1e-30));
}

/**
 * The iterate on another core. The weight of the assets that leave is shared among those that stay, in proportion to
 * their own. An asset that joins has no weight yet, and `dualOf` gives its entries of G, where −1 is the constant.
 */
export function withCore(
  iterate: Iterate,
  core: readonly number[],
  dualOf: (asset: number, other: number) => number = () => 0,
): Iterate {
  const oldSize = iterate.core.length + 1;
  const oldRows = new Map(iterate.core.map((asset, place) => [asset, place + 1]));
  const rows = [0, ...core.map((asset) => oldRows.get(asset) ?? -1)];
  const size = rows.length;
  if (size === oldSize && rows.every((row, k) => row === k)) return iterate;

  const staying = new Set(rows);
  const leaving = [...oldRows.values()].filter((row) => !staying.has(row));
  const withLeavers = (row: number): number =>
    leaving.reduce((sum, leaver) => sum + iterate.primal[leaver * oldSize + row], 0);
  const freed = Float64Array.from(rows, (row) => (row < 0 ? 0 : withLeavers(row)));
  const freedSquare = leaving.reduce((sum, leaver) => sum + withLeavers(leaver), 0);
  const weights = Float64Array.from(rows, (row) => (row > 0 ? iterate.primal[row] + 1e-9 : 0));
  const total = weights.reduce((sum, weight) => sum + weight, 1e-30);
  const shares = weights.map((weight) => weight / total);

  const [primal, dual] = [new Float32Array(size * size), new Float32Array(size * size)];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      if (rows[i] < 0 || rows[j] < 0) {
        dual[i * size + j] = dual[j * size + i] = dualOf(core[i - 1], j === 0 ? -1 : core[j - 1]);
        continue;
      }
      const old = rows[i] * oldSize + rows[j];
      const gained = shares[i] * freed[j] + freed[i] * shares[j] + shares[i] * shares[j] * freedSquare;
      primal[i * size + j] = primal[j * size + i] = iterate.primal[old] + gained;
      dual[i * size + j] = dual[j * size + i] = iterate.dual[old];
    }
  }
  return { core, primal, dual, multipliers: iterate.multipliers };
}
