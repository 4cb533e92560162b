import {
  answerIn,
  isDone,
  isFrontRecord,
  type DoneRecord,
  type RunRecord,
} from '../../study/folder/record.js';
import type { Job } from '../experiment/jobs.js';
import type { Executor } from '../tasks/task.js';
import { drain, type DrainOptions } from './drain.js';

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

/** The path to an answer counts too, since two searches may well end at the same optimum. */
export function isSameAnswer(first: RunRecord, second: RunRecord): boolean {
  if (!isDone(first) || !isDone(second)) return false;
  const pathOf = (record: DoneRecord): unknown =>
    record.status === 'ok' && !isFrontRecord(record) ? record.convergence : undefined;
  // Early folders have no convergence for external solvers.
  const havePaths = pathOf(first) !== undefined && pathOf(second) !== undefined;
  // JSON stores −0 as 0.
  const [one, other] = [first, second].map((record) =>
    JSON.stringify([answerIn(record), record.evaluations, havePaths && pathOf(record)]),
  );
  return one === other;
}
