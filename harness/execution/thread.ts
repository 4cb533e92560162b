import { parentPort } from 'node:worker_threads';
import { workerData } from 'piscina';
import { messageOf } from '../../core/errors.js';
import type { LabelledTask } from '../plugins/loaded-plugin.js';
import { perform } from '../tasks/kinds.js';
import { noteDropped } from '../tasks/market-cache.js';
import { builtInSearcher } from '../tasks/perform.js';
import type { Outcome } from '../tasks/task.js';

export interface ThreadData {
  /** Bundled plug-ins, by the key that `programKey` gives. */
  readonly modules: Readonly<Record<string, string>>;
}

export interface ThreadMessage {
  readonly task: LabelledTask;
  /** The key of the task's plug-in among `modules`. A built-in algorithm has none. */
  readonly module?: string;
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
export default async function runTask({ task, module, started, proof }: ThreadMessage): Promise<Outcome> {
  const { digest, covariance } = task.market;
  if (digest !== latest.digest) noteDropped(latest.bytes);
  latest = { digest, bytes: covariance.byteLength };
  const onStart = (): void => {
    if (started) Atomics.store(started, 0, 1);
  };
  try {
    if (module !== undefined) {
      const { performWithModule } = await import('../plugins/module-searcher.js');
      return await performWithModule((workerData as ThreadData).modules[module], task, onStart);
    }
    const onGap =
      proof === undefined
        ? undefined
        : (gap: number): void => parentPort?.postMessage({ proof, gap } satisfies GapMessage);
    const searcher = builtInSearcher(task.solver.name, onGap);
    onStart();
    return await perform(task, searcher);
  } catch (error) {
    return { status: 'error', error: messageOf(error) };
  }
}
