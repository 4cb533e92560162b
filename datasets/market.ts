import { createHash } from 'node:crypto';
import { factoriseRow } from './cholesky.js';
import { InputError, quoted } from './input-error.js';

/** Expected returns and their covariance, per period. */
export interface Market {
  readonly name: string;
  /** Tickers, or "1" to "N". */
  readonly labels: readonly string[];
  readonly means: Float64Array;
  /** Row-major, N × N. */
  readonly covariance: Float64Array;
}

export interface FrontierPoint {
  readonly return: number;
  readonly variance: number;
}

const MAX_ASSETS = 10_000;

/** How far below zero an eigenvalue of the correlation matrix may fall through rounding. */
const EIGENVALUE_TOLERANCE = 1e-9;

export function checkAssetCount(count: number, source: string): void {
  if (!Number.isInteger(count) || count < 1 || count > MAX_ASSETS) {
    throw new InputError(`${source}: ${count} assets; a market has a whole number from 1 to ${MAX_ASSETS}`);
  }
}

/** Zeros in shared memory, which reach the worker threads without a copy. */
function sharedNumbers(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

export function emptyMarket(name: string, assetCount: number, labels?: readonly string[]): Market {
  checkAssetCount(assetCount, name);
  return {
    name,
    labels: labels ?? Array.from({ length: assetCount }, (_, asset) => String(asset + 1)),
    means: sharedNumbers(assetCount),
    covariance: sharedNumbers(assetCount * assetCount),
  };
}

/** Identifies the numbers alone, so a renamed or re-saved file is the same market. */
export function marketDigest({ means, covariance }: Market): string {
  return createHash('sha256').update(means).update(covariance).digest('hex');
}

export function checkPositiveSemidefinite({ labels, covariance }: Market, source: string): void {
  const size = labels.length;
  const deviations = labels.map((_, asset) => Math.sqrt(Math.abs(covariance[asset * size + asset])) || 1e-12);
  const correlation = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      correlation[i * size + j] = covariance[i * size + j] / (deviations[i] * deviations[j]);
    }
    correlation[i * size + i] += EIGENVALUE_TOLERANCE;
    const pivot = factoriseRow(correlation, size, i);
    if (!(pivot > 0)) {
      const variance = (pivot * deviations[i] * deviations[i]).toPrecision(3);
      throw new InputError(
        `${source}: the covariance is not positive semidefinite: asset ${quoted(labels[i])}, hedged with the ` +
          `${i} before it, would have the variance ${variance}`,
      );
    }
  }
}

/** For the library, whose callers may build a market themselves. */
export function checkMarket(market: Market): void {
  const { labels, means, covariance } = market as Partial<Market>;
  const isShaped =
    means instanceof Float64Array &&
    covariance instanceof Float64Array &&
    labels?.length === means.length &&
    covariance.length === means.length ** 2;
  if (!isShaped || !means.every(Number.isFinite) || !covariance.every(Number.isFinite)) {
    throw new InputError(
      "a market has N labels, and Float64Arrays of N finite means and N × N covariances, as loadDataset's .market does",
    );
  }
}
