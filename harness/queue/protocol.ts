import type { Redis } from 'ioredis';
import { z } from 'zod';
import { constraintsSchema } from '../../algorithms/problem/constraints-schema.js';
import { MAX_FRONT_SIZE } from '../../algorithms/problem/front.js';
import { LATEST_VERSION } from '../../algorithms/problem/revisions.js';
import { BUDGETS, MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { emptyMarket, marketDigest, type Market } from '../../datasets/market.js';
import { algorithmSchema } from '../../study/stored/manifest.js';
import { FAILURE_STATUSES } from '../../study/stored/record.js';
import { packageVersion } from '../environment.js';
import type { Task } from '../tasks/task.js';

// A coordinator announces its run in one hash and keeps an expiring key alive. Under the run's prefix are its markets
// and a BullMQ queue for each solver's code, so that a worker takes only tasks that it can run.

export const RUNS_KEY = 'frontier-bench:runs';
export const ALIVE_SECONDS = 20;

export const prefixOf = (run: string): string => `frontier-bench:${run}`;
export const aliveKey = (run: string): string => `${prefixOf(run)}:alive`;
export const marketKey = (run: string, digest: string): string => `${prefixOf(run)}:market-${digest}`;

export function queueNameOf({ kind, version }: Pick<Task['solver'], 'kind' | 'version'>): string {
  return kind === 'built-in' ? kind : `${kind}-${version}`;
}

/** Coordinator and worker must agree on this. */
export function buildVersion(): string {
  return `${packageVersion()} (algorithms ${LATEST_VERSION})`;
}

export const announcementSchema = z.object({
  version: z.string(),
  /** The labels that each queue serves. */
  queues: z.record(z.string(), z.array(z.string())),
});

const share = z.number().min(0).max(1);

export const messageSchema = z.object({
  solver: algorithmSchema.pick({ kind: true, name: true, version: true, parameters: true, protocol: true }),
  label: z.string().optional(),
  digest: z.string(),
  constraints: constraintsSchema,
  lambda: share,
  targetReturn: z.number().optional(),
  frontSize: z.int().min(1).max(MAX_FRONT_SIZE).optional(),
  box: z
    .object({
      highestReturn: z.number(),
      returnRange: z.number().positive(),
      leastVariance: z.number(),
      varianceRange: z.number().positive(),
    })
    .optional(),
  seed: z.int(),
  budget: z.enum(BUDGETS),
  evaluations: z.int().min(1).max(MAX_EVALUATIONS),
  seconds: z.number().positive().optional(),
  work: z.int().min(1).max(MAX_EVALUATIONS).optional(),
  limits: z
    .object({ timeLimit: z.number().min(0).optional(), nodeLimit: z.int().min(0).optional() })
    .optional(),
  timeout: z.number().positive().optional(),
});

export type Message = z.infer<typeof messageSchema>;

const holdings = z.object({ assets: z.array(z.number()), weights: z.array(z.number()) });
const answer = z.object({
  status: z.literal('ok'),
  evaluations: z.int().min(0),
  ms: z.number().min(0),
  neverAdds: z.boolean().optional(),
  readMarket: z.boolean().optional(),
  certificate: z.object({ bound: z.number(), proven: z.boolean() }).optional(),
});

export const outcomeSchema = z.union([
  answer.extend({
    ...holdings.shape,
    convergence: z.array(z.tuple([z.number(), z.number()])).optional(),
  }),
  answer.extend({
    portfolios: z.array(holdings),
    corners: z.array(holdings.extend({ isJoined: z.boolean() })).optional(),
    cuts: z
      .array(z.object({ lambda: share, targetReturn: z.number().optional(), bound: z.number() }))
      .optional(),
  }),
  z.object({ status: z.enum(FAILURE_STATUSES), error: z.string() }),
]);

export async function removeRun(redis: Redis, run: string): Promise<void> {
  await redis.hdel(RUNS_KEY, run);
  for await (const keys of redis.scanStream({ match: `${prefixOf(run)}:*`, count: 1000 }) as AsyncIterable<
    string[]
  >) {
    if (keys.length > 0) await redis.unlink(keys);
  }
}

/** The announcements of the runs that are alive, by run. What a dead coordinator left is removed. */
export async function liveRuns(redis: Redis): Promise<Map<string, string>> {
  const runs = new Map<string, string>();
  for (const [run, announcement] of Object.entries(await redis.hgetall(RUNS_KEY))) {
    if (!/^[0-9a-f]+$/.test(run)) continue;
    if (await redis.exists(aliveKey(run))) runs.set(run, announcement);
    else await removeRun(redis, run);
  }
  return runs;
}

// Workers have no data files, so each market is sent as a Redis hash of raw doubles.

/** A chunk is well under the largest value that Redis accepts. */
const CHUNK_BYTES = 32 * 1024 * 1024;

function bytesOf({ buffer, byteOffset, byteLength }: Float64Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** Does nothing if the market is there. The means go last, and mark it as whole. */
export async function publishMarket(
  redis: Redis,
  key: string,
  market: Pick<Market, 'means' | 'covariance'>,
): Promise<void> {
  if (await redis.hexists(key, 'means')) return;
  const bytes = bytesOf(market.covariance);
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
    await redis.hset(key, String(offset), Buffer.from(bytes.subarray(offset, offset + CHUNK_BYTES)));
  }
  await redis.hset(key, 'means', Buffer.from(bytesOf(market.means)));
}

/** Gives undefined while the market is not in Redis, as after a restart. */
export async function fetchMarket(redis: Redis, key: string, digest: string): Promise<Market | undefined> {
  const means = await redis.hgetBuffer(key, 'means');
  if (!means) return undefined;
  const market = emptyMarket('the market', means.length / 8);
  means.copy(bytesOf(market.means));
  for (let offset = 0; offset < market.covariance.byteLength; offset += CHUNK_BYTES) {
    const chunk = await redis.hgetBuffer(key, String(offset));
    if (!chunk) return undefined;
    chunk.copy(bytesOf(market.covariance), offset);
  }
  if (marketDigest(market) !== digest) throw new Error('the market in Redis does not have its digest');
  return market;
}
