import { workerData } from 'piscina';
import { messageOf } from '../../core/errors.js';
import { noteDropped } from '../tasks/market-cache.js';
import { performBuiltIn, performBuiltInFront } from '../tasks/perform.js';
import { isFrontTask, type Outcome, type Task } from '../tasks/task.js';

export interface ThreadData {
  /** Bundled plug-ins by version. */
  readonly modules: Readonly<Record<string, string>>;
}

export interface ThreadMessage {
  readonly task: Task;
  /** Set to 1 as the task starts, so that a time-out never counts time in the queue. */
  readonly started?: Int32Array;
}

let latest = { digest: '', bytes: 0 };

/** The entry point of the pool's threads. */
export default async function runTask({ task, started }: ThreadMessage): Promise<Outcome> {
  const { digest, covariance } = task.market;
  if (digest !== latest.digest) noteDropped(latest.bytes);
  latest = { digest, bytes: covariance.byteLength };
  try {
    let perform: (task: Task) => Outcome | Promise<Outcome> = (own) =>
      isFrontTask(own) ? performBuiltInFront(own) : performBuiltIn(own);
    if (task.solver.kind === 'module') {
      const { pluginPerformer } = await import('../plugins/perform-plugin.js');
      perform = await pluginPerformer((workerData as ThreadData).modules[task.solver.version]);
    }
    if (started) Atomics.store(started, 0, 1);
    return await perform(task);
  } catch (error) {
    return { status: 'error', error: messageOf(error) };
  }
}
