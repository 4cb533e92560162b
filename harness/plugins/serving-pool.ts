import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../core/errors.js';
import type { Outcome } from '../tasks/task.js';
import type { LabelledTask, ProcessPool } from './loaded-plugin.js';
import type { Program } from './solver-process.js';

/** A thread is sent a task, or else a flag that it sets once it has ended its process. */
export type ServingMessage = { readonly task: LabelledTask; readonly timeoutSeconds?: number } | Int32Array;

const CLOSING_MS = 2000;

/**
 * The processes of a solver of protocol 2, each served by a thread of its own. On the main thread, every evaluation
 * would wait for those of the other processes, and for the checking and storing of results.
 */
export class ServingPool implements ProcessPool {
  private readonly all = new Set<Worker>();
  private readonly idle: Worker[] = [];

  constructor(private readonly program: Program) {}

  async run(task: LabelledTask, timeoutSeconds?: number): Promise<Outcome> {
    const thread =
      this.idle.pop() ??
      new Worker(new URL('serving-thread.js', import.meta.url), { workerData: this.program, execArgv: [] });
    this.all.add(thread);
    try {
      thread.postMessage({ task, timeoutSeconds } satisfies ServingMessage);
      const [outcome] = (await once(thread, 'message')) as [Outcome];
      this.idle.push(thread);
      return outcome;
    } catch (error) {
      this.all.delete(thread);
      return { status: 'crashed', error: `the thread that served it died: ${messageOf(error)}` };
    }
  }

  /** This waits for the threads, since a process that hangs would outlive a harness that exited first. */
  close(): void {
    for (const thread of this.all) {
      const hasClosed = new Int32Array(new SharedArrayBuffer(4));
      thread.postMessage(hasClosed satisfies ServingMessage);
      Atomics.wait(hasClosed, 0, 0, CLOSING_MS);
    }
    this.all.clear();
  }
}
