import { Redis } from 'ioredis';
import { InputError, messageOf } from '../../core/errors.js';

const CONNECT_MS = 4000;
const LEAST_VERSION = 5;

/** These errors are temporary. They come as Redis starts or fails over, or as BullMQ loads a script. */
const PASSING = /^(?:LOADING|BUSY|TRYAGAIN|MASTERDOWN|CLUSTERDOWN|NOSCRIPT|UNBLOCKED)\b/;

/** BullMQ would ask for the version with INFO, which many users may not run. `connect` asks, and does without. */
export const BULLMQ_OPTIONS = { skipVersionCheck: true };

/** Gives the host and port of a Redis. No other part of its URL is ever shown, since it may hold a password. */
export function addressOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An unescaped / # or ? in a password would make part of it look like the host.
  if (
    !parsed?.hostname ||
    !/^rediss?:$/.test(parsed.protocol) ||
    /@/.test(parsed.pathname + parsed.search + parsed.hash)
  ) {
    throw new InputError(
      '--redis, or FRONTIER_BENCH_REDIS, needs a URL such as redis://host:6379, with any password percent-encoded',
    );
  }
  return `${parsed.hostname}:${parsed.port || 6379}`;
}

/** Gives Redis's own reason if it refused a command permanently. An outage does not count as a refusal. */
export function refusalOf(error: unknown): string | undefined {
  if (!(error instanceof Error) || error.name !== 'ReplyError' || PASSING.test(error.message))
    return undefined;
  // A transaction only says that it was discarded.
  const [first = error] = (error as { previousErrors?: Error[] }).previousErrors ?? [];
  return first.message.replace(/ script: \w+, on @user_script.*/, '');
}

/** Fails within seconds if Redis is not there. After that, commands wait through an outage. */
export async function connect(url: string, onWarning: (message: string) => void): Promise<Redis> {
  const address = addressOf(url);
  // ioredis uses TLS only if the text starts with a lower-case rediss://, as that of a parsed URL does.
  const redis = new Redis(new URL(withLiteralPercents(url)).href, {
    maxRetriesPerRequest: null,
    enableReadyCheck: false,
    retryStrategy: (attempt) => Math.min(100 * attempt, 1000),
  });
  const refused = new Promise<never>((_, reject) => redis.on('error', reject));
  try {
    const info = redis.ping().then(() => redis.info().catch(() => ''));
    const answer = await within(CONNECT_MS, Promise.race([info, refused]));
    if (answer === undefined) throw new Error(`no answer in ${CONNECT_MS / 1000} s`);
    const [version, policy] = ['redis_version', 'maxmemory_policy'].map(
      (key) => new RegExp(`^${key}:(\\S+)`, 'm').exec(answer)?.[1],
    );
    if (parseInt(version ?? '') < LEAST_VERSION)
      throw new Error(`it is version ${String(version)}, and ${LEAST_VERSION} or later is needed`);
    if (policy !== undefined && policy !== 'noeviction')
      onWarning(
        `Redis at ${address} has the maxmemory-policy ${policy}, so it may drop tasks; set it to noeviction`,
      );
    return redis;
  } catch (error) {
    redis.disconnect();
    throw new InputError(
      `cannot reach Redis at ${address}: ${messageOf(error instanceof AggregateError ? error.errors[0] : error)}`,
    );
  }
}

/** A password that is not valid percent-encoding is meant as it stands. */
function withLiteralPercents(url: string): string {
  try {
    decodeURIComponent(url);
    return url;
  } catch {
    return url.replaceAll('%', '%25');
  }
}

/** Waits for a promise, and gives undefined if it takes longer than this. */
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

/** Handles errors that a retry or the reconnection will deal with. */
export function ignore(): void {
  return undefined;
}
