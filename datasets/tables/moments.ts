import { InputError } from '../../core/errors.js';
import { emptyMarket, type Market } from '../market.js';
import type { Reading } from '../reading.js';

/** Estimates the moments from returns, which are excess returns under --track. `intensity` is set if the covariance was shrunk. */
export function marketFrom(
  name: string,
  labels: readonly string[],
  returns: Float64Array,
  { source, options }: Reading,
): { market: Market; intensity?: number } {
  if (options.zeroPrice === 'total-loss' && returns.includes(-Infinity))
    throw new InputError(`${source}: a total loss has no log return; give --returns simple`);
  const isCentred = options.track === undefined;
  const market = sampleMarket(name, labels, returns, isCentred);
  const intensity =
    options.shrinkage === 'ledoit-wolf' ? shrinkCovariance(market, returns, isCentred) : undefined;
  if (!market.covariance.every(Number.isFinite))
    throw new InputError(`${source}: its returns are too large to square`);
  return { market, intensity };
}

/**
 * Computes the sample means, and the sample covariance with the divisor T − 1. `returns` has a row of T values for each
 * asset. A tracking error is a mean square, so its products are not centred, and have the divisor T.
 */
function sampleMarket(
  name: string,
  labels: readonly string[],
  returns: Float64Array,
  isCentred: boolean,
): Market {
  const size = labels.length;
  const length = returns.length / size;
  const market = emptyMarket(name, size, labels);
  const centred = centre(returns, market.means);
  const [rows, divisor] = isCentred ? [centred, length - 1] : [returns, length];
  const { covariance } = market;
  for (let i = 0; i < size; i++) {
    // The loop takes four columns at a time, so that each value of row i is loaded once for all of them.
    for (let j = 0; j <= i; j += 4) {
      const [own, a, b, c, d] = [i, j, j + 1, j + 2, j + 3].map((asset) => Math.min(asset, i) * length);
      let [withA, withB, withC, withD] = [0, 0, 0, 0];
      for (let t = 0; t < length; t++) {
        const value = rows[own + t];
        withA += value * rows[a + t];
        withB += value * rows[b + t];
        withC += value * rows[c + t];
        withD += value * rows[d + t];
      }
      [withA, withB, withC, withD].forEach((sum, k) => {
        if (j + k <= i) covariance[i * size + j + k] = covariance[(j + k) * size + i] = sum / divisor;
      });
    }
  }
  return market;
}

/**
 * Shrinks the covariance in place toward a multiple of the identity, as in Ledoit and Wolf (2004) and with their
 * divisor T. It returns the shrinkage intensity.
 */
function shrinkCovariance({ means, covariance }: Market, returns: Float64Array, isCentred: boolean): number {
  const size = means.length;
  const length = returns.length / size;
  let trace = 0;
  let squaredNorm = 0;
  covariance.forEach((entry, index) => {
    if (isCentred) covariance[index] = (entry * (length - 1)) / length;
    squaredNorm += covariance[index] * covariance[index];
    if (index % (size + 1) === 0) trace += covariance[index];
  });
  const periodNorms = new Float64Array(length);
  returns.forEach((value, index) => {
    const centred = isCentred ? value - means[Math.floor(index / length)] : value;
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
