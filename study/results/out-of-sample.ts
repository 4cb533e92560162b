// A record's error out of sample is no part of its problem: two markets with the same sample have the same optimum. So
// it is computed from the weights whenever a record is made or enters a folder, and it is never taken from a cache.
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { excessReturnsOf, trackingErrorOf } from '../../datasets/tracking.js';
import type { Instance } from '../instances/instance.js';
import { holdingsIn } from '../kinds/goals.js';
import type { KnownMarket } from '../kinds/study-kind.js';
import { isPortfolio } from '../kinds/table.js';
import type { DoneRecord, OkRecord, RunRecord } from '../stored/record.js';

function errorOf(record: OkRecord, { outOfSample, indices }: KnownMarket): number | undefined {
  if (!outOfSample) return undefined;
  const { assets, weights } = holdingsIn(record, indices);
  return trackingErrorOf(excessReturnsOf(outOfSample, assets, weights));
}

/** Gives a record with the error that it has on this market, or with none if the market has no later returns. */
export function withOutOfSampleError<Own extends RunRecord>(record: Own, known: KnownMarket): Own {
  if (!isPortfolio(record)) return record;
  const outOfSampleError = errorOf(record, known);
  return outOfSampleError === record.outOfSampleError ? record : { ...record, outOfSampleError };
}

/** Without the market, this can only check that a record has the figure exactly where it should. */
export function outOfSampleFault(
  record: DoneRecord,
  { market }: Instance,
  known?: KnownMarket,
): string | undefined {
  if (!isPortfolio(record)) return undefined;
  const stated = record.outOfSampleError;
  if (!market.tracking?.outOfSample)
    return stated === undefined
      ? undefined
      : 'it has an out-of-sample error, and its market has no returns for one';
  if (typeof stated !== 'number' || stated < 0) return 'it lacks its out-of-sample error';
  const due = (known && errorOf(record, known)) ?? stated;
  return Math.abs(due - stated) <= SAME_FIGURE * due
    ? undefined
    : `its out-of-sample error does not follow from its weights, which give ${due}, not ${stated}`;
}
