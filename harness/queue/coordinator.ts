import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { shortDigest } from '../../core/digest.js';
import { InputError, messageOf, UnfinishedError } from '../../core/errors.js';
import { distinctBy, groupBy } from '../../core/groups.js';
import { joined, listed } from '../../core/wording.js';
import { timings } from '../environment.js';
import type { Plan } from '../experiment/plan.js';
import { programKey } from '../inputs/solvers.js';
import type { Executor, Outcome, Task } from '../tasks/task.js';
import { addressOf, BULLMQ_OPTIONS, connect, ignore, refusalOf, within } from './connection.js';
import {
  ALIVE_SECONDS,
  aliveKey,
  buildVersion,
  liveRuns,
  marketKey,
  outcomeSchema,
  prefixOf,
  publishMarket,
  queueNameOf,
  removeRun,
  RUNS_KEY,
  type Message,
} from './protocol.js';

interface Pending {
  readonly queue: Queue<Message>;
  readonly message: Message;
  readonly market: Task['market'];
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: Error) => void;
}

const QUIET_MS = 10_000;
/** An unused market stays in Redis long enough for a task that was sent twice to find it the second time. */
const IDLE_MARKET_MS = 30_000;
const MAX_OUTAGE_MS = 120_000;

/** A worker knows a plug-in only by its source, so it would run one of two copies in place of both. */
function checkDistinctSources({ solvers }: Plan): void {
  for (const alike of groupBy([...solvers.values()], ({ entry }) => queueNameOf(entry)).values()) {
    const labels = distinctBy(
      alike.filter(({ code }) => code),
      programKey,
    ).map(({ entry }) => entry.label);
    if (labels.length > 1)
      throw new InputError(
        `${joined(labels)} have the same source in different files, and workers cannot tell them apart; name one file for both, or make the files differ by a comment`,
      );
  }
}

/**
 * Sends tasks to workers through BullMQ. Redis is only a courier: the coordinator remembers what is pending, and
 * sends again whatever Redis has lost.
 */
export class QueueExecutor implements Executor {
  /** This many tasks keep a large cluster busy, and are little for Redis to hold. */
  readonly capacity = 4096;
  private readonly queues = new Map<
    string,
    { queue: Queue<Message>; events: QueueEvents; labels: string[] }
  >();
  private readonly pending = new Map<string, Pending>();
  /** The markets in Redis, by digest, and when a task last needed each. */
  private readonly published = new Map<string, number>();
  private unsent: string[] = [];
  /** Keeps the job ids apart from those of an earlier coordinator of the same folder. */
  private readonly attempt = randomBytes(4).toString('hex');
  private sent = 0;
  private readonly closed = new AbortController();
  private failure?: UnfinishedError;

  /** A refusal ends the run. Any other error is an outage, which the upkeep waits through. */
  private readonly onError = (error: unknown): void => {
    const reason = refusalOf(error);
    if (reason !== undefined) this.fail(`Redis at ${this.address} refused: ${reason.replace(/\.$/, '')}`);
  };

  private constructor(
    private readonly redis: Redis,
    private readonly address: string,
    private readonly runId: string,
    plan: Plan,
  ) {
    redis.on('error', this.onError);
    this.queueFor('built-in').labels.push('the built-in algorithms');
    for (const { entry, code } of plan.solvers.values())
      if (code) this.queueFor(queueNameOf(entry)).labels.push(entry.label);
  }

  /** A run is named after its folder, so a coordinator that resumes clears away what it left when it died. */
  static async open(
    url: string,
    plan: Plan,
    folder: string,
    onWarning: (message: string) => void,
  ): Promise<QueueExecutor> {
    checkDistinctSources(plan);
    const redis = await connect(url, onWarning);
    const address = addressOf(url);
    const runId = shortDigest([hostname(), resolve(folder)]);
    const cleared = await within(
      10_000,
      removeRun(redis, runId).then(() => liveRuns(redis)),
    ).catch((error: unknown) => {
      redis.disconnect();
      throw new InputError(`Redis at ${address} refused: ${refusalOf(error) ?? messageOf(error)}`);
    });
    if (!cleared) {
      redis.disconnect();
      throw new UnfinishedError(`Redis at ${address} stopped answering`);
    }
    const executor = new QueueExecutor(redis, address, runId, plan);
    void executor.keepUp(onWarning);
    return executor;
  }

  run({ market, ...task }: Task, timeout?: number): Promise<Outcome> {
    if (this.failure) return Promise.reject(this.failure);
    const id = `${this.attempt}-${this.sent++}`;
    return new Promise((resolve, reject) => {
      const { queue } = this.queueFor(queueNameOf(task.solver));
      this.pending.set(id, {
        queue,
        message: { ...task, digest: market.digest, timeout },
        market,
        resolve,
        reject,
      });
      // Tasks that become ready together travel together.
      if (this.unsent.push(id) === 1)
        setImmediate(() => void this.send(this.unsent.splice(0)).catch(this.onError));
    });
  }

  async close(): Promise<void> {
    this.closed.abort();
    const leave = async (): Promise<void> => {
      await this.redis.del(aliveKey(this.runId));
      // A worker writes a few keys for as long as it listens, so the workers leave first.
      await sleep(2 * timings.poll);
      await removeRun(this.redis, this.runId);
    };
    const closing = Array.from(this.queues.values(), ({ queue, events }) =>
      Promise.allSettled([queue.close(), events.close()]),
    );
    await within(3000, Promise.allSettled([leave(), ...closing]));
    this.redis.disconnect();
  }

  private queueFor(name: string): { queue: Queue<Message>; labels: string[] } {
    const existing = this.queues.get(name);
    if (existing) return existing;
    const options = { ...BULLMQ_OPTIONS, connection: this.redis, prefix: prefixOf(this.runId) };
    const queue = new Queue<Message>(name, {
      ...options,
      streams: { events: { maxLen: 10 * this.capacity } },
    });
    const events = new QueueEvents(name, { ...options, lastEventId: '0-0' });
    queue.on('error', this.onError);
    events.on('error', this.onError);
    events.on('completed', ({ jobId, returnvalue }) => {
      this.settle(
        jobId,
        outcomeSchema.safeParse(returnvalue).data ?? {
          status: 'error',
          error: 'a worker sent a malformed answer',
        },
      );
    });
    events.on('failed', ({ jobId, failedReason }) => {
      this.settle(jobId, { status: 'crashed', error: `its workers could not finish it: ${failedReason}` });
    });
    const created = { queue, events, labels: [] };
    this.queues.set(name, created);
    return created;
  }

  private fail(message: string): void {
    const failure = (this.failure ??= new UnfinishedError(message));
    for (const { reject } of this.pending.values()) reject(failure);
  }

  /** A task that ran twice is settled once. */
  private settle(id: string, outcome: Outcome): void {
    this.pending.get(id)?.resolve(outcome);
    this.pending.delete(id);
  }

  /** A market is in Redis only while tasks need it, since a backtest may have thousands. */
  private async publish(tasks: readonly Pending[]): Promise<void> {
    for (const { market } of distinctBy(tasks, (task) => task.market.digest)) {
      this.published.set(market.digest, performance.now());
      await publishMarket(this.redis, marketKey(this.runId, market.digest), market);
    }
  }

  private async send(ids: readonly string[]): Promise<void> {
    const tasks = ids.flatMap((id) => this.pending.get(id) ?? []);
    await this.publish(tasks.filter(({ market }) => !this.published.has(market.digest)));
    for (const { queue } of this.queues.values()) {
      const jobs = ids.flatMap((jobId) => {
        const task = this.pending.get(jobId);
        return task?.queue === queue
          ? { name: 'task', data: task.message, opts: { jobId, removeOnComplete: true, removeOnFail: true } }
          : [];
      });
      if (jobs.length > 0 && !this.closed.signal.aborted) await queue.addBulk(jobs);
    }
  }

  private async keepUp(onWarning: (message: string) => void): Promise<void> {
    const { address } = this;
    let lastContact = performance.now();
    let quiet = { since: lastContact, settled: 0, isReported: false };
    let restoring: Promise<boolean> | undefined;
    while (!this.closed.signal.aborted) {
      restoring ??= this.restore().then(
        () => true,
        (error: unknown) => {
          this.onError(error);
          return false;
        },
      );
      const isRestored = await within(timings.upkeep, restoring);
      if (isRestored !== undefined) restoring = undefined;
      const now = performance.now();
      if (isRestored) lastContact = now;
      if (now - lastContact > MAX_OUTAGE_MS)
        this.fail(`Redis at ${address} has been unusable for ${MAX_OUTAGE_MS / 1000} s`);
      const settled = this.sent - this.pending.size;
      if (settled > quiet.settled) quiet = { since: now, settled, isReported: false };
      else if (now - quiet.since > QUIET_MS && !quiet.isReported) {
        quiet.isReported = true;
        onWarning(
          isRestored
            ? await this.describeWait(address)
            : `Redis at ${address} does not answer; waiting for it`,
        );
      }
      await sleep(timings.upkeep, undefined, { signal: this.closed.signal }).catch(ignore);
    }
  }

  private async describeWait(address: string): Promise<string> {
    const waiting = [...this.queues.values()].filter(({ queue }) =>
      [...this.pending.values()].some((task) => task.queue === queue),
    );
    const active = await within(
      1000,
      Promise.all(waiting.map(({ queue }) => queue.getActiveCount())).catch(ignore),
    );
    if (Array.isArray(active) && active.some(Boolean))
      return `no task has ended for ${QUIET_MS / 1000} s, but workers are busy`;
    return `waiting at ${address} for a worker of version ${buildVersion()} that has ${listed(waiting.flatMap(({ labels }) => labels))}`;
  }

  /** Puts back whatever Redis should hold. A job that has just ended may be sent again, which is harmless. */
  private async restore(): Promise<void> {
    const { redis, runId } = this;
    const queues = Object.fromEntries(Array.from(this.queues, ([name, { labels }]) => [name, labels]));
    await redis
      .multi()
      .set(aliveKey(runId), 1, 'EX', ALIVE_SECONDS)
      .hset(RUNS_KEY, runId, JSON.stringify({ version: buildVersion(), queues }))
      .exec();
    await this.publish([...this.pending.values()]);
    for (const [digest, needed] of this.published) {
      if (performance.now() - needed < IDLE_MARKET_MS) continue;
      this.published.delete(digest);
      await redis.unlink(marketKey(runId, digest));
    }
    const tasks = [...this.pending];
    const found = await redis.pipeline(tasks.map(([id, { queue }]) => ['exists', queue.toKey(id)])).exec();
    for (const [error] of found ?? []) this.onError(error);
    const lost = tasks.filter((_, index) => found?.[index][1] === 0).map(([id]) => id);
    if (lost.length > 0) await sleep(timings.poll).then(() => this.send(lost));
  }
}
