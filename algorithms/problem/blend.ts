interface Weighted {
  readonly assets: ArrayLike<number>;
  readonly weights: ArrayLike<number>;
}

/** So much of the way from one portfolio to another. An asset that is left with no weight is not listed. */
export function blend(from: Weighted, to: Weighted, share: number): { assets: number[]; weights: number[] } {
  const weights = new Map<number, number>();
  for (let k = 0; k < from.assets.length; k++) weights.set(from.assets[k], (1 - share) * from.weights[k]);
  for (let k = 0; k < to.assets.length; k++)
    weights.set(to.assets[k], (weights.get(to.assets[k]) ?? 0) + share * to.weights[k]);
  const held = [...weights].filter(([, weight]) => weight > 1e-13);
  return { assets: held.map(([asset]) => asset), weights: held.map(([, weight]) => weight) };
}
