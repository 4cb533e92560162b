import { Redis } from 'ioredis';
import { InputError, messageOf } from '../../datasets/input-error.js';

const CONNECT_MS = 4000;

/** Where a Redis is, without the user and password. Nothing else of its URL is ever shown. */
export function addressOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An unescaped / # or ? in a password would make part of it look like the host.
  if (
    !parsed?.hostname ||
    !/^rediss?:$/.test(parsed.protocol) ||
    /@/.test(parsed.pathname + parsed.search + parsed.hash)
  ) {
    throw new InputError('--redis needs a URL such as redis://host:6379, with any password percent-encoded');
  }
  return `${parsed.hostname}:${parsed.port || 6379}`;
}

/** Fails within seconds if Redis is not there. After that, commands wait through an outage. */
export async function connect(url: string): Promise<Redis> {
  const address = addressOf(url);
  const redis = new Redis(url, {
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => Math.min(100 * attempt, 1000),
  });
  const refused = new Promise<never>((_, reject) => redis.on('error', reject));
  try {
    if ((await within(CONNECT_MS, Promise.race([redis.ping(), refused]))) === undefined)
      throw new Error(`no answer in ${CONNECT_MS / 1000} s`);
    return redis;
  } catch (error) {
    redis.disconnect();
    throw new InputError(
      `cannot reach Redis at ${address}: ${messageOf(error instanceof AggregateError ? error.errors[0] : error)}`,
    );
  }
}

/** Undefined if the promise takes longer. */
export async function within<T>(milliseconds: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await Promise.race([
      promise,
      new Promise<undefined>((resolve) => (timer = setTimeout(resolve, milliseconds, undefined))),
    ]);
  } finally {
    clearTimeout(timer);
  }
}

/** For errors that a retry or the reconnection deals with. */
export function ignore(): void {
  return undefined;
}
