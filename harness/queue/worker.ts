import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker, type WorkerOptions } from 'bullmq';
import type { Redis } from 'ioredis';
import { checkSolvable } from '../../algorithms/problem/solvable.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError, messageOf } from '../../core/errors.js';
import { parseJson, validated } from '../../core/json.js';
import { listed } from '../../core/wording.js';
import type { Market } from '../../datasets/market.js';
import { timings } from '../environment.js';
import { LocalExecutor, type LocalOptions } from '../execution/local-executor.js';
import { checkParameterValues, type Solver } from '../inputs/solvers.js';
import { noteDropped } from '../tasks/market-cache.js';
import type { Outcome } from '../tasks/task.js';
import { addressOf, BULLMQ_OPTIONS, connect, ignore, refusalOf, within } from './connection.js';
import {
  announcementSchema,
  buildVersion,
  fetchMarket,
  liveRuns,
  marketKey,
  messageSchema,
  prefixOf,
  queueNameOf,
} from './protocol.js';

export interface ServeOptions extends LocalOptions {
  /** The only code, besides the built-in algorithms, that this worker will run. */
  readonly plugins: readonly Solver[];
  readonly signal: AbortSignal;
  readonly log: (message: string) => void;
}

/** A dead worker's tasks return to the queue once its locks lapse. A task that outlives three workers fails. */
function stallOptions(): Partial<WorkerOptions> {
  return { lockDuration: timings.taskLock, stalledInterval: timings.taskLock / 4, maxStalledCount: 3 };
}

const KEPT_MARKETS = 4;

/** Serves every run of its own version on one Redis, until it is aborted. */
export async function serve(url: string, options: ServeOptions): Promise<void> {
  const { signal, log } = options;
  const redis = await connect(url, log);
  const refused = new AbortController();
  const onError = (error: unknown): null => {
    const reason = refusalOf(error);
    if (reason !== undefined) refused.abort(new InputError(`Redis at ${addressOf(url)} refused: ${reason}`));
    return null;
  };
  redis.on('error', onError);
  const executor = new LocalExecutor(options.plugins, options);
  const runs = new Map<string, { announcement: string; service: RunService }>();
  log(`worker ${buildVersion()} is listening at ${addressOf(url)}`);
  try {
    let polling: ReturnType<typeof liveRuns> | undefined;
    while (!signal.aborted) {
      await sleep(timings.poll);
      refused.signal.throwIfAborted();
      polling ??= liveRuns(redis);
      const live = await within(timings.poll, polling.catch(onError));
      if (live !== undefined) polling = undefined;
      if (!live) continue;
      for (const [run, { announcement, service }] of runs) {
        if (live.get(run) === announcement) continue;
        runs.delete(run);
        await service.leave();
      }
      for (const [run, announcement] of live) {
        if (!runs.has(run))
          runs.set(run, {
            announcement,
            service: new RunService(redis, run, announcement, executor, options, onError),
          });
      }
      const refusals = Array.from(runs.values(), ({ service }) => service.refusal);
      if (refusals.length > 0 && refusals.every(Boolean)) throw new InputError(refusals[0]);
    }
  } finally {
    await Promise.all(Array.from(runs.values(), ({ service }) => service.leave()));
    redis.disconnect();
    await executor.close();
  }
}

/** This worker's part in one run. */
class RunService {
  readonly refusal: string | undefined;
  private readonly workers: Worker[] = [];
  private readonly markets = new Map<string, Promise<Market>>();
  /** This prefix goes before every label, so that a plug-in which read the market in another run must read it again in this one. */
  private readonly scope = randomUUID();
  private hasLeft = false;

  constructor(
    private readonly redis: Redis,
    private readonly run: string,
    announcement: string,
    private readonly executor: LocalExecutor,
    { plugins, log }: ServeOptions,
    private readonly onError: (error: unknown) => null,
  ) {
    const source = `run ${run}`;
    const { version, queues } = validated(announcementSchema, parseJson(announcement, source), source);
    if (version !== buildVersion()) {
      this.refusal = `refused: ${source} needs version ${version}, and this worker is ${buildVersion()}`;
      return;
    }
    const known = new Set(['built-in', ...plugins.map(({ entry }) => queueNameOf(entry))]);
    log(`joining ${source}`);
    for (const [name, labels] of Object.entries(queues)) {
      if (!known.has(name)) {
        log(
          `leaving ${listed(labels)} to other workers: no plug-in on this worker's command line has the same source`,
        );
        continue;
      }
      const settings = {
        ...stallOptions(),
        connection: redis,
        prefix: prefixOf(run),
        concurrency: executor.capacity,
        ...BULLMQ_OPTIONS,
      };
      const worker = new Worker(name, ({ data }) => this.process(name, data), settings);
      this.workers.push(worker);
      worker.on('error', (error) => {
        onError(error);
        // BullMQ would try again at once, for ever.
        if (refusalOf(error) !== undefined) void this.leave();
      });
    }
  }

  async leave(): Promise<void> {
    this.hasLeft = true;
    await within(2000, Promise.allSettled(this.workers.map((worker) => worker.close(true))));
  }

  private async process(queue: string, data: unknown): Promise<Outcome> {
    let outcome: Outcome;
    try {
      const { digest, timeout, ...task } = validated(messageSchema, data, 'the task');
      const builtIn = task.solver.kind === 'built-in' ? BUILT_INS.get(task.solver.name) : undefined;
      const isOwn = queueNameOf(task.solver) === queue && (queue !== 'built-in' || builtIn !== undefined);
      if (!isOwn) throw new Error('this worker does not have that algorithm');
      if (builtIn) checkParameterValues(builtIn, task.solver.parameters);
      const market = await this.marketOf(digest);
      checkSolvable(market, task.constraints);
      outcome = await this.executor.run(
        {
          ...task,
          label: `${this.scope} ${task.label ?? ''}`,
          market: { digest, means: market.means, covariance: market.covariance },
        },
        timeout,
      );
    } catch (error) {
      this.onError(error);
      this.hasLeft ||= refusalOf(error) !== undefined;
      outcome = { status: 'error', error: messageOf(error) };
    }
    // A task cut short by this worker's own end is not a failure. Left unanswered, it goes to another worker.
    return this.hasLeft ? new Promise(ignore) : outcome;
  }

  private marketOf(digest: string): Promise<Market> {
    const awaitMarket = async (): Promise<Market> => {
      while (!this.hasLeft) {
        const market = await fetchMarket(this.redis, marketKey(this.run, digest), digest);
        // Each new market takes the place of an earlier one.
        if (market) noteDropped(market.covariance.byteLength);
        if (market) return market;
        await sleep(timings.poll);
      }
      throw new Error('the run has ended');
    };
    const market = this.markets.get(digest) ?? awaitMarket();
    this.markets.set(digest, market);
    // Tasks come market by market, so the oldest is the least likely to be needed again.
    if (this.markets.size > KEPT_MARKETS) this.markets.delete([...this.markets.keys()][0]);
    market.catch(() => this.markets.delete(digest));
    return market;
  }
}
