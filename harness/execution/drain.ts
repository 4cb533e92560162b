import { isDone, isSettled, type RunRecord } from '../../study/folder/record.js';
import type { Job } from '../experiment/jobs.js';
import type { Executor, RunLimits, SearchLimits } from '../tasks/task.js';
import { RepeatCheck } from './repeat-check.js';
import { verify } from './verify.js';

export interface DrainOptions extends RunLimits {
  /** Stops at once. Finished work is kept. */
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

/** A time-out that suits a heuristic may be far too short for a proof. */
const LEAST_PROOF_SECONDS = 1;

/** A proof at its limit gives a bound, where a time-out would leave nothing. */
function limitsWithin(
  timeout = Infinity,
  { timeLimit = Infinity, nodeLimit }: SearchLimits = {},
): SearchLimits {
  const seconds = Math.min(timeLimit, Math.max(timeout, LEAST_PROOF_SECONDS));
  return { ...(seconds < Infinity && { timeLimit: seconds }), ...(nodeLimit !== undefined && { nodeLimit }) };
}

/** The start of a proof heeds the clock from half its time. */
function markedIfCutShort(record: RunRecord, { timeLimit = Infinity, nodeLimit }: SearchLimits): RunRecord {
  const isCutShort =
    isDone(record) && !isSettled(record) && (nodeLimit !== undefined || record.ms > 500 * timeLimit);
  return isCutShort ? { ...record, provisional: true } : record;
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
  const optimaLimits = limitsWithin(timeout, limits);
  const lane = async (): Promise<void> => {
    for (let next = jobs.next(); !next.done; next = jobs.next()) {
      const job = next.value;
      const outcome = await (job.isOptimum
        ? executor.run({ ...job.task, limits: optimaLimits })
        : executor.run(job.task, timeout));
      if (finished.signal.aborted || signal?.aborted) return;
      repeats.note(job, outcome);
      if ('neverAdds' in outcome && outcome.neverAdds !== undefined) {
        const { algorithm } = job.identity;
        neverAdding.set(algorithm, outcome.neverAdds && neverAdding.get(algorithm) !== false);
      }
      const record = verify(job, outcome);
      onRecord(job, job.isOptimum ? markedIfCutShort(record, optimaLimits) : record);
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
