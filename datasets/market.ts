import { createHash } from 'node:crypto';
import { InputError } from '../core/errors.js';

/** Expected returns and their covariance, per period. */
export interface Market {
  readonly name: string;
  /** The labels are tickers, or "1" to "N". */
  readonly labels: readonly string[];
  readonly means: Float64Array;
  /** The N × N matrix is in row-major order. */
  readonly covariance: Float64Array;
}

export interface FrontierPoint {
  readonly return: number;
  readonly variance: number;
}

export const MAX_ASSETS = 10_000;

export function checkAssetCount(count: number, source: string): void {
  if (!Number.isInteger(count) || count < 1 || count > MAX_ASSETS) {
    throw new InputError(`${source}: ${count} assets; a market has a whole number from 1 to ${MAX_ASSETS}`);
  }
}

/** Allocates zeros in shared memory, which reaches the worker threads without a copy. */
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

/** The digest covers only the numbers, so a renamed or re-saved file is the same market. */
export function marketDigest({ means, covariance }: Market): string {
  return createHash('sha256').update(means).update(covariance).digest('hex');
}

/** Makes the market that has only some of the assets. */
export function partOf({ name, labels, means, covariance }: Market, assets: readonly number[]): Market {
  const part = emptyMarket(
    name,
    assets.length,
    assets.map((asset) => labels[asset]),
  );
  assets.forEach((asset, i) => {
    part.means[i] = means[asset];
    assets.forEach(
      (other, j) => (part.covariance[i * assets.length + j] = covariance[asset * labels.length + other]),
    );
  });
  return part;
}
