import type { RunRecord } from '../../reports/folder/record.js';
import type { Job } from '../experiment/jobs.js';
import type { Executor } from '../tasks/task.js';
import { RepeatCheck } from './repeat-check.js';
import { verify } from './verify.js';

export interface DrainOptions {
  /** Seconds allowed to each task, from its start. */
  readonly timeout?: number;
  /** Stops at once. Finished work is kept. */
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

/**
 * Feeds jobs to an executor, no more at a time than it has room for, and hands on each verified record.
 * It closes the executor however it ends, and delivers nothing after that.
 */
export async function drain(
  jobs: Iterator<Job, void>,
  executor: Executor,
  onRecord: (job: Job, record: RunRecord) => void,
  { timeout, signal, onWarning }: DrainOptions = {},
): Promise<void> {
  const finished = new AbortController();
  const repeats = new RepeatCheck();
  const lane = async (): Promise<void> => {
    for (let next = jobs.next(); !next.done; next = jobs.next()) {
      const job = next.value;
      // The time-out is for the algorithms on trial. The optima have their own limit, in nodes.
      const outcome = await executor.run(job.task, job.isOptimum ? undefined : timeout);
      if (finished.signal.aborted || signal?.aborted) return;
      repeats.note(job, outcome);
      onRecord(job, verify(job, outcome));
    }
  };
  try {
    signal?.throwIfAborted();
    const aborted = new Promise((resolve) =>
      signal?.addEventListener('abort', resolve, { signal: finished.signal }),
    );
    const work = async (): Promise<void> => {
      await Promise.all(Array.from({ length: executor.capacity }, lane));
      if (onWarning && !signal?.aborted) await repeats.run(executor, timeout, onWarning);
    };
    await Promise.race([work(), aborted]);
    signal?.throwIfAborted();
  } finally {
    finished.abort();
    await executor.close();
  }
}
