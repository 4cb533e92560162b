import { isDeepStrictEqual } from 'node:util';
import { UnfinishedError } from '../../core/errors.js';
import { answerIn, asOneResult, isSettled, rulesOf } from '../../study/kinds/table.js';
import { DEFAULT_NODE_LIMIT } from '../../study/results/best-known.js';
import { describeTask, isDone, type DoneRecord, type RunRecord } from '../../study/stored/record.js';
import type { Job } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import type { LabelledTask } from '../plugins/loaded-plugin.js';
import type { Answer, Executor, FrontAnswer, Outcome, RunLimits, SearchLimits } from '../tasks/task.js';
import { LocalExecutor, type LocalOptions } from './local-executor.js';
import { verify } from './verify.js';

export interface DrainOptions extends RunLimits {
  /** Stops at once. Finished work is kept. */
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

/** A time-out that suits a heuristic may be far too short for a proof. */
const LEAST_PROOF_SECONDS = 1;

/**
 * Turns a time-out into a time limit, because a proof that reaches its limit gives a bound, whereas a time-out leaves
 * nothing.
 */
export function limitsWithin(
  timeout = Infinity,
  { timeLimit = Infinity, nodeLimit }: SearchLimits = {},
): SearchLimits {
  const seconds = Math.min(timeLimit, Math.max(timeout, LEAST_PROOF_SECONDS));
  return { ...(seconds < Infinity && { timeLimit: seconds }), ...(nodeLimit !== undefined && { nodeLimit }) };
}

/**
 * Notes a raised node limit in a reference, and marks an unfinished proof as provisional if a limit may have stopped it
 * sooner than the defaults would. Its first phase can be stopped at half the time limit.
 */
function markedWithLimits(record: RunRecord, { timeLimit = Infinity, nodeLimit }: SearchLimits): RunRecord {
  if (!isDone(record)) return record;
  const isLate = !isSettled(record) && record.ms > 500 * timeLimit;
  const isRaised =
    nodeLimit !== undefined && nodeLimit > DEFAULT_NODE_LIMIT && asOneResult(record) !== undefined;
  const isCutShort = isLate || (!isSettled(record) && nodeLimit !== undefined && !isRaised);
  return {
    ...record,
    ...(isRaised && { limits: { nodeLimit, ...(isLate && { timeLimit }) } }),
    ...(isCutShort && { provisional: true }),
  };
}

export function labelledTask({ task, identity }: Job): LabelledTask {
  return { ...task, label: identity.algorithm };
}

/**
 * Feeds jobs to an executor, no more at a time than it has room for, and hands on each verified record.
 * It closes the executor however it ends, and delivers nothing after that.
 */
export async function drain(
  jobs: Iterator<Job, void>,
  executor: Executor,
  onRecord: (job: Job, record: RunRecord) => void,
  { timeout, limits, signal, onWarning }: DrainOptions = {},
): Promise<void> {
  const finished = new AbortController();
  const repeats = new RepeatCheck();
  const neverAdding = new Map<string, boolean>();
  // The record of a rejected answer cannot say that the market was read, so the label's later records do.
  const rejectedReaders = new Set<string>();
  const optimaLimits = limitsWithin(timeout, limits);
  const lane = async (): Promise<void> => {
    for (let next = jobs.next(); !next.done; next = jobs.next()) {
      const job = next.value;
      const outcome = await (job.isOptimum
        ? executor.run({ ...job.task, limits: optimaLimits })
        : executor.run(labelledTask(job), timeout));
      if (finished.signal.aborted || signal?.aborted) return;
      repeats.note(job, outcome);
      const { algorithm } = job.identity;
      if ('neverAdds' in outcome && outcome.neverAdds !== undefined)
        neverAdding.set(algorithm, outcome.neverAdds && neverAdding.get(algorithm) !== false);
      const mayHaveMarket = outcome.status === 'ok' && rejectedReaders.has(algorithm);
      const record = verify(job, mayHaveMarket ? { ...outcome, readMarket: true } : outcome);
      if (!isDone(record) && outcome.status === 'ok' && outcome.readMarket) rejectedReaders.add(algorithm);
      onRecord(job, job.isOptimum ? markedWithLimits(record, optimaLimits) : record);
    }
  };
  try {
    signal?.throwIfAborted();
    const aborted = new Promise((resolve) =>
      signal?.addEventListener('abort', resolve, { signal: finished.signal }),
    );
    const work = async (): Promise<void> => {
      await Promise.all(Array.from({ length: executor.capacity }, lane));
      if (!onWarning || signal?.aborted) return;
      for (const [label, neverAdds] of neverAdding)
        if (neverAdds)
          onWarning(
            `${label} never tried to add an asset, though K is a range, so its start limits how many it holds; examples/hill-climb.js shows how to add and drop them`,
          );
      await repeats.run(executor, timeout, onWarning);
    };
    await Promise.race([work(), aborted]);
    signal?.throwIfAborted();
  } finally {
    finished.abort();
    await executor.close();
  }
}

/** Runs jobs on this machine with no folder and no cache. The first failure ends it. */
export async function collect(
  plan: Plan,
  jobs: Iterator<Job, void>,
  options: LocalOptions & DrainOptions,
  onRecord: (record: DoneRecord, job: Job) => void,
): Promise<void> {
  await drain(
    jobs,
    new LocalExecutor(plan.solvers.values(), options),
    (job, record) => {
      if (!isDone(record)) throw new UnfinishedError(`${describeTask(record)} failed: ${record.error}`);
      onRecord(record, job);
    },
    options,
  );
}

/** Runs jobs in new threads and processes, and stores nothing. The records come in the order of the jobs. */
export type Replay = (jobs: readonly Job[]) => Promise<RunRecord[]>;

export function replayOn(open: () => Promise<Executor>, { timeout, signal }: DrainOptions): Replay {
  return async (jobs) => {
    const records: RunRecord[] = [];
    if (jobs.length === 0) return records;
    // A job may be given twice, and each copy has a place of its own.
    const places = new Map(jobs.map((job, place) => [{ ...job }, place]));
    const onRecord = (job: Job, record: RunRecord): void => {
      records[places.get(job) ?? 0] = record;
    };
    await drain(places.keys(), await open(), onRecord, { timeout, signal });
    return records;
  };
}

/**
 * Whether two records have the same answer. Their convergence is compared too, since two searches may well end at the
 * same optimum.
 */
export function isSameAnswer(first: RunRecord, second: RunRecord): boolean {
  if (!isDone(first) || !isDone(second)) return false;
  const pathOf = (record: DoneRecord): unknown => rulesOf(record).convergenceOf(record);
  // Early folders have no convergence for external solvers.
  const havePaths = pathOf(first) !== undefined && pathOf(second) !== undefined;
  // JSON stores −0 as 0.
  const [one, other] = [first, second].map((record) =>
    JSON.stringify([answerIn(record), record.evaluations, havePaths && pathOf(record)]),
  );
  return one === other;
}

/** Catches a plug-in whose answer depends on more than its task, by running its last and cheapest task again. */
class RepeatCheck {
  /** The tasks are kept by the plug-in's version, since all the points of a grid share its code. */
  private readonly latest = new Map<string, { job: Job; answer: Answer | FrontAnswer; count: number }>();

  note(job: Job, outcome: Outcome): void {
    const { kind, version } = job.task.solver;
    if (kind === 'built-in' || outcome.status !== 'ok') return;
    this.latest.set(version, { job, answer: outcome, count: 1 + (this.latest.get(version)?.count ?? 0) });
  }

  /**
   * Each task is repeated twice, since one repeat may by chance meet a thread in the same state. A plug-in that ran
   * only one task has no state to carry over.
   */
  async run(
    executor: Executor,
    timeout: number | undefined,
    onWarning: (message: string) => void,
  ): Promise<void> {
    const portfolioOf = (one: Answer | FrontAnswer): unknown => ({
      ...one,
      ...{ ms: undefined, convergence: undefined, neverAdds: undefined },
    });
    for (const { job, answer, count } of this.latest.values()) {
      for (let repeat = 0; repeat < 2 && count > 1; repeat++) {
        const again = await executor.run(labelledTask(job), timeout);
        if (again.status !== 'ok' || isDeepStrictEqual(portfolioOf(again), portfolioOf(answer))) continue;
        onWarning(
          `${describeTask(job.identity)} gave another result when it was run again. The plug-in keeps state between ` +
            'tasks, or uses the clock or random numbers that the task does not seed, so its results depend on --threads and cannot be repeated',
        );
        break;
      }
    }
  }
}
