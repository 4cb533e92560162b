import jStat from 'jstat';

export const SIGNIFICANCE = 0.05;

/** Returns P(χ² > statistic). The far tail uses a continued fraction, because 1 − cdf loses all its digits there. */
export function chiSquareTail(statistic: number, degrees: number): number {
  const shape = degrees / 2;
  const x = statistic / 2;
  if (x <= 0) return 1;
  if (x < shape + 1) return 1 - jStat.lowRegGamma(shape, x);
  let fraction = 0;
  for (let k = 300; k > 0; k--) fraction = (k * (shape - k)) / (x + 2 * k + 1 - shape + fraction);
  return Math.exp(shape * Math.log(x) - x - jStat.gammaln(shape)) / (x + 1 - shape + fraction);
}

/** Returns P(Z > z) for a standard normal Z. */
export function normalTail(z: number): number {
  const half = chiSquareTail(z * z, 1) / 2;
  return z > 0 ? half : 1 - half;
}

/** Returns the probability that the range of `groups` standard normal variables exceeds `range`. */
export function rangeTail(range: number, groups: number): number {
  return Math.max(0, 1 - jStat.tukey.cdf(range, groups, Infinity));
}

export function rangeQuantile(tail: number, groups: number): number {
  let [low, high] = [0, 20];
  while (high - low > 1e-10) {
    if (rangeTail((low + high) / 2, groups) > tail) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return low;
}
