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
  /** Whether the market's matrix was shrunk, so that its variance only estimates the tracking error. */
  readonly isShrunk: boolean;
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

/** What --track calls the index of an indtrack file, of a named market and of a synthetic one. */
export const INDEX_LABEL = 'index';

export interface TrackingFigures {
  /** The mean square of the returns in excess of the index. */
  readonly trackingError: number;
  readonly rootTrackingError: number;
  readonly excessReturn: number;
}

/** Scales the figures of some excess returns to this many periods, without compounding. */
export function trackingFigures(excessReturns: readonly number[], periods = 1): TrackingFigures {
  const trackingError = periods * trackingErrorOf(excessReturns);
  return {
    trackingError,
    rootTrackingError: Math.sqrt(trackingError),
    excessReturn: periods * (excessReturns.reduce((a, b) => a + b, 0) / excessReturns.length),
  };
}
