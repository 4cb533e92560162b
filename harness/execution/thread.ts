import { workerData } from 'piscina';
import { messageOf } from '../../core/errors.js';
import { perform } from '../tasks/kinds.js';
import { noteDropped } from '../tasks/market-cache.js';
import { builtInSearcher } from '../tasks/perform.js';
import type { Outcome, Searcher, Task } from '../tasks/task.js';

export interface ThreadData {
  /** Bundled plug-ins by version. */
  readonly modules: Readonly<Record<string, string>>;
}

export interface ThreadMessage {
  readonly task: Task;
  /** The thread sets this to 1 as the task starts, so that a time-out never counts time in the queue. */
  readonly started?: Int32Array;
}

let latest = { digest: '', bytes: 0 };

/** The entry point of the pool's threads. */
export default async function runTask({ task, started }: ThreadMessage): Promise<Outcome> {
  const { digest, covariance } = task.market;
  if (digest !== latest.digest) noteDropped(latest.bytes);
  latest = { digest, bytes: covariance.byteLength };
  try {
    const searcher = await searcherOf(task.solver);
    if (started) Atomics.store(started, 0, 1);
    return await perform(task, searcher);
  } catch (error) {
    return { status: 'error', error: messageOf(error) };
  }
}

async function searcherOf({ kind, name, version }: Task['solver']): Promise<Searcher> {
  if (kind === 'built-in') return builtInSearcher(name);
  const { moduleSearcher } = await import('../plugins/module-searcher.js');
  return moduleSearcher((workerData as ThreadData).modules[version]);
}
