import { createHash } from 'node:crypto';

/** The returns of an index and of the assets over some periods. */
export interface TrackedReturns {
  /** The name of each period that has a return. */
  readonly periods: readonly string[];
  readonly index: Float64Array;
  /** Each asset's returns less the index's, as one row for each asset. */
  readonly excess: Float64Array;
}

/** What a market that tracks an index has beside its moments. */
export interface Tracking {
  /** The name of the index's column. */
  readonly index: string;
  readonly areLogReturns: boolean;
  readonly inSample: TrackedReturns;
  /** This is set if --in-sample leaves any returns over. */
  readonly outOfSample?: TrackedReturns;
}

/** By how much a portfolio beats the index in each period, if it is brought back to the same weights in every one. */
export function excessReturnsOf(
  { periods: { length }, excess }: TrackedReturns,
  assets: readonly number[],
  weights: readonly number[],
): number[] {
  return Array.from({ length }, (_, t) =>
    assets.reduce((total, asset, slot) => total + weights[slot] * excess[asset * length + t], 0),
  );
}

/** The tracking error is the mean square of the excess returns (Beasley, Meade and Chang 2003). */
export function trackingErrorOf(excessReturns: readonly number[]): number {
  return excessReturns.reduce((total, value) => total + value * value, 0) / excessReturns.length;
}

/** A market's own digest covers its moments, and this one covers the returns that its portfolios are tested on. */
export function outOfSampleDigest({ excess }: TrackedReturns): string {
  return createHash('sha256').update(excess).digest('hex');
}

/** What --track calls the index of an indtrack file, of a named market and of a synthetic one. */
export const INDEX_LABEL = 'index';
