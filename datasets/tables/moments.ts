import { emptyMarket, type Market } from '../market.js';

/** Sample means, and the sample covariance with the divisor T − 1. `returns` has a row of T values for each asset. */
export function sampleMarket(name: string, labels: readonly string[], returns: Float64Array): Market {
  const size = labels.length;
  const length = returns.length / size;
  const market = emptyMarket(name, size, labels);
  const centred = centre(returns, market.means);
  const { covariance } = market;
  for (let i = 0; i < size; i++) {
    // Four columns at a time, so that each value of row i is loaded once for all of them.
    for (let j = 0; j <= i; j += 4) {
      const [own, a, b, c, d] = [i, j, j + 1, j + 2, j + 3].map((asset) => Math.min(asset, i) * length);
      let [withA, withB, withC, withD] = [0, 0, 0, 0];
      for (let t = 0; t < length; t++) {
        const value = centred[own + t];
        withA += value * centred[a + t];
        withB += value * centred[b + t];
        withC += value * centred[c + t];
        withD += value * centred[d + t];
      }
      [withA, withB, withC, withD].forEach((sum, k) => {
        if (j + k <= i) covariance[i * size + j + k] = covariance[(j + k) * size + i] = sum / (length - 1);
      });
    }
  }
  return market;
}

/** Ledoit and Wolf (2004), toward a multiple of the identity and with their divisor T. In place; returns the intensity. */
export function shrinkCovariance({ means, covariance }: Market, returns: Float64Array): number {
  const size = means.length;
  const length = returns.length / size;
  let trace = 0;
  let squaredNorm = 0;
  covariance.forEach((entry, index) => {
    covariance[index] = (entry * (length - 1)) / length;
    squaredNorm += covariance[index] * covariance[index];
    if (index % (size + 1) === 0) trace += covariance[index];
  });
  const periodNorms = new Float64Array(length);
  returns.forEach((value, index) => {
    const centred = value - means[Math.floor(index / length)];
    periodNorms[index % length] += centred * centred;
  });
  const noise = (periodNorms.reduce((total, norm) => total + norm * norm, 0) / length - squaredNorm) / length;
  const distance = squaredNorm - (trace * trace) / size;
  const intensity = distance > 0 ? Math.min(1, Math.max(0, noise / distance)) : 0;
  covariance.forEach((entry, index) => {
    covariance[index] = (1 - intensity) * entry + (index % (size + 1) === 0 ? (intensity * trace) / size : 0);
  });
  return intensity;
}

function centre(returns: Float64Array, means: Float64Array): Float64Array {
  const length = returns.length / means.length;
  const centred = returns.slice();
  for (let asset = 0; asset < means.length; asset++) {
    const row = centred.subarray(asset * length, (asset + 1) * length);
    means[asset] = row.reduce((total, value) => total + value) / length;
    for (let t = 0; t < length; t++) row[t] -= means[asset];
  }
  return centred;
}
