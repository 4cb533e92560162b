import { join } from 'node:path';
import { z } from 'zod';
import { shortDigest } from '../../core/digest.js';
import { InputError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { parseJson, validated } from '../../core/json.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { readText } from '../../datasets/text/decode.js';
import type { Instance } from '../instances/instance.js';
import { FILES, type Manifest } from './manifest.js';

/**
 * The strategy that gives equal weights to all assets that can be held. It needs no solver, so it has no tasks, and
 * every backtest includes it.
 */
export const EQUAL_WEIGHTS = 'equal';

const windowSchema = z.object({
  /** The number of returns that had passed when the portfolio is bought. */
  date: z.int().min(1),
  /** The assets that could not be held. */
  absent: z.array(z.int().min(0)),
  /** The return and variance of equal weights within the window. A window with no market has none. */
  equal: z.object({ return: z.number(), variance: z.number() }).optional(),
});

const historySchema = z.object({
  name: z.string(),
  labels: z.array(z.string()),
  /** The name of each period that has a return. */
  periods: z.array(z.string()),
  /** Simple returns by period and then by asset, as little-endian doubles in base64. NaN is no price. */
  returns: z.string(),
  /** The tracked index, with its simple return in each period. The windows' moments are then of excess returns. */
  index: z.object({ name: z.string(), returns: z.array(z.number()) }).optional(),
  /** The risk-free return of each period, and words for its source. Without an index, the windows' moments are in excess of it. */
  riskFree: z.object({ name: z.string(), returns: z.array(z.number()) }).optional(),
  windows: z.array(windowSchema).min(1),
});

/** What a backtest's report needs of a history. */
export type StoredHistory = z.infer<typeof historySchema>;
export type StoredWindow = z.infer<typeof windowSchema>;

export function encodeReturns(returns: Float64Array): string {
  return Buffer.from(returns.buffer, returns.byteOffset, returns.byteLength).toString('base64');
}

export function decodeReturns({ returns }: StoredHistory): Float64Array {
  return new Float64Array(Uint8Array.from(Buffer.from(returns, 'base64')).buffer);
}

export function historyDigest({ labels, periods, returns, index, riskFree, windows }: StoredHistory): string {
  return shortDigest([
    JSON.stringify([labels, periods, windows.map(({ date, absent, equal }) => [date, absent, equal])]),
    returns,
    ...(index ? [JSON.stringify([index.name, index.returns])] : []),
    ...(riskFree ? [JSON.stringify(riskFree)] : []),
  ]);
}

/** Reads the histories that the manifest lists, and checks each against its digest there. */
export function readHistories(folder: string, { histories = [] }: Manifest): StoredHistory[] {
  if (histories.length === 0) return [];
  const path = join(folder, FILES.histories);
  const stored = validated(z.array(historySchema), parseJson(readText(path), path, true), path);
  return histories.map(({ name, digest }) => {
    const history = stored.find((one) => one.name === name);
    if (history && historyDigest(history) === digest) return history;
    throw new InputError(
      `${path} does not have the history of ${name} that the results are for; run the backtest again to restore it`,
    );
  });
}

/** Unconstrained frontiers, by `frontierKey`. */
export type Frontiers = Record<string, readonly FrontierPoint[]>;

const frontiersSchema = z.record(
  z.string(),
  z.array(z.object({ return: z.number(), variance: z.number() })).min(1),
);

export function readFrontiers(folder: string): Frontiers {
  const path = join(folder, FILES.frontiers);
  return validated(frontiersSchema, parseJson(readText(path), path, true), path);
}

export function frontierKey({ digest, frontier }: Instance['market']): string {
  return `${frontier}-${digest}`;
}

export function frontierFault(
  name: string,
  stored: readonly FrontierPoint[],
  due: readonly FrontierPoint[],
): string | undefined {
  const [returnRoom, varianceRoom] = (['return', 'variance'] as const).map(
    (figure) => SAME_FIGURE * due.reduce((most, point) => Math.max(most, Math.abs(point[figure])), 0),
  );
  const place = stored.findIndex(
    (point, k) =>
      k >= due.length ||
      Math.abs(point.return - due[k].return) > returnRoom ||
      Math.abs(point.variance - due[k].variance) > varianceRoom,
  );
  if (place < 0 && stored.length === due.length) return undefined;
  return `${FILES.frontiers} is damaged: point ${1 + (place < 0 ? stored.length : place)} of the frontier of ${name} is not the market's`;
}

/** What a folder stores of its markets, beside their digests in the manifest. */
export interface MarketFiles {
  readonly frontiers: Frontiers;
  readonly histories: readonly StoredHistory[];
}

export function writeMarketFiles(folder: string, { frontiers, histories }: MarketFiles): void {
  if (histories.length > 0) writeAtomically(join(folder, FILES.histories), `${JSON.stringify(histories)}\n`);
  writeAtomically(join(folder, FILES.frontiers), `${JSON.stringify(frontiers)}\n`);
}
