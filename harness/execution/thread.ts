import { parentPort } from 'node:worker_threads';
import { workerData } from 'piscina';
import { messageOf } from '../../core/errors.js';
import { perform } from '../tasks/kinds.js';
import { noteDropped } from '../tasks/market-cache.js';
import { builtInSearcher, type GapListener } from '../tasks/perform.js';
import type { Outcome, Searcher, Task } from '../tasks/task.js';

export interface ThreadData {
  /** Bundled plug-ins by version. */
  readonly modules: Readonly<Record<string, string>>;
}

export interface ThreadMessage {
  readonly task: Task;
  /** The thread sets this to 1 as the task starts, so that a time-out never counts time in the queue. */
  readonly started?: Int32Array;
  /** If this is given, a long proof posts its gap under this number. */
  readonly proof?: number;
}

export interface GapMessage {
  readonly proof: number;
  readonly gap: number;
}

let latest = { digest: '', bytes: 0 };

/** The entry point of the pool's threads. */
export default async function runTask({ task, started, proof }: ThreadMessage): Promise<Outcome> {
  const { digest, covariance } = task.market;
  if (digest !== latest.digest) noteDropped(latest.bytes);
  latest = { digest, bytes: covariance.byteLength };
  try {
    const onGap =
      proof === undefined
        ? undefined
        : (gap: number): void => parentPort?.postMessage({ proof, gap } satisfies GapMessage);
    const searcher = await searcherOf(task.solver, onGap);
    if (started) Atomics.store(started, 0, 1);
    return await perform(task, searcher);
  } catch (error) {
    return { status: 'error', error: messageOf(error) };
  }
}

async function searcherOf({ kind, name, version }: Task['solver'], onGap?: GapListener): Promise<Searcher> {
  if (kind === 'built-in') return builtInSearcher(name, onGap);
  const { moduleSearcher } = await import('../plugins/module-searcher.js');
  return moduleSearcher((workerData as ThreadData).modules[version]);
}
