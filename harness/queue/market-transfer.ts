import type { Redis } from 'ioredis';
import { emptyMarket, marketDigest, type Market } from '../../datasets/market.js';

// A market is a hash of raw doubles, since workers have no data files.

/** Well under the size of value that Redis accepts. */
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

/** Undefined while it is not there, as after a restart of Redis. */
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
