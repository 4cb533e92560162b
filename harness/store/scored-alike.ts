import { isDeepStrictEqual } from 'node:util';
import {
  answerIn,
  isDone,
  isFrontRecord,
  type DoneRecord,
  type OkRecord,
  type RunRecord,
} from '../../study/stored/record.js';

/** Earlier releases projected even feasible weights, and dropped those up to this. */
const NOISE = 1e-8;

/** Whether a stored record is what scoring its file again gives, but for a fault's wording and the noise in weights. */
export function isScoredAlike(stored: RunRecord, again: DoneRecord): boolean {
  if (!isDone(stored) || !Object.is(stored.evaluations, again.evaluations) || !Object.is(stored.ms, again.ms))
    return false;
  if (stored.status !== 'ok' || again.status !== 'ok') return stored.status === again.status;
  if (isFrontRecord(stored) || isFrontRecord(again))
    return isDeepStrictEqual(answerIn(stored), answerIn(again));
  const weightIn = ({ assets, weights }: OkRecord, asset: string): number =>
    weights[assets.indexOf(asset)] ?? 0;
  return [...stored.assets, ...again.assets].every(
    (asset) => Math.abs(weightIn(stored, asset) - weightIn(again, asset)) <= NOISE,
  );
}
