import { UnfinishedError } from '../../core/errors.js';
import { describeTask, isDone, type DoneRecord } from '../../study/folder/record.js';
import type { Job } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { drain, type DrainOptions } from './drain.js';
import { LocalExecutor, type LocalOptions } from './local-executor.js';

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
