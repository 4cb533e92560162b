import { setFlagsFromString } from 'node:v8';
import { Piscina } from 'piscina';
import { codeOf, messageOf } from '../../core/errors.js';
import { usableCores } from '../../core/limits.js';
import { timings } from '../environment.js';
import { programKey, type Solver } from '../inputs/solvers.js';
import type { LabelledTask, ProcessPool } from '../plugins/loaded-plugin.js';
import { OVERRUN, OVERRUN_EXIT_CODE } from '../plugins/plugin.js';
import { timedOut, type Executor, type Outcome } from '../tasks/task.js';
import type { GapMessage, ThreadData, ThreadMessage } from './thread.js';

export interface LocalOptions {
  /** The default is one for each core, within a container's quota. */
  readonly threads?: number;
  /** The JavaScript heap of each thread. The default is Node's --max-old-space-size, or else 1024. */
  readonly heapMegabytes?: number;
  readonly onWarning?: (message: string) => void;
  /** Receives the gaps of the proofs that have run for some seconds, as they change. A gap is a share of the objective's scale. */
  readonly onGaps?: (gaps: readonly number[]) => void;
}

const PATIENCE_SECONDS = 60;

/** Tasks are numbered across executors, since a pool may pass from one to the next. */
let tasksStarted = 0;

/** Runs tasks on this machine: on a Piscina pool, or in child processes for external solvers. */
export class LocalExecutor implements Executor {
  readonly capacity: number;
  private readonly pool: Pool;
  /** The key under which the pool may be reused. It is undefined with plug-ins, whose state must not outlive a run. */
  private readonly sharedAs?: string;
  /** Tasks that are still running, or that cost the pool a thread. */
  private unanswered = 0;
  private readonly processPools = new Map<string, ProcessPool>();
  /** The key of each plug-in's program. A task is looked up by its label, and failing that by its version. */
  private readonly programs = {
    byLabel: new Map<string | undefined, string>(),
    byVersion: new Map<string, string>(),
  };
  private onWarning: LocalOptions['onWarning'];
  private readonly onGaps: LocalOptions['onGaps'];
  /** The latest gap of each running task, by its number. It is undefined until the task has told one. */
  private readonly gaps = new Map<number, number | undefined>();

  constructor(
    solvers: Iterable<Solver>,
    { threads = usableCores(), heapMegabytes, onWarning, onGaps }: LocalOptions = {},
  ) {
    this.onWarning = onWarning;
    this.onGaps = onGaps;
    const modules: Record<string, string> = {};
    for (const solver of solvers) {
      const { entry, code } = solver;
      if (!code) continue;
      const key = programKey(solver);
      this.programs.byLabel.set(entry.label, key);
      this.programs.byVersion.set(entry.version, key);
      if ('module' in code) modules[key] = code.module;
      else this.processPools.set(key, code.openProcesses());
    }
    // Node's own flag would win over the limit of every thread that starts from here on.
    const nodeFlags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
    if (heapMegabytes !== undefined && /max[-_]old[-_]space[-_]size/.test(nodeFlags))
      setFlagsFromString('--max-old-space-size=0');
    // With a task waiting, a thread need not idle while the last result is stored. Child processes have no queue.
    this.capacity = this.processPools.size > 0 ? threads : 2 * threads;
    if (Object.keys(modules).length === 0) this.sharedAs = [threads, heapMegabytes].join();
    const spare = this.sharedAs === undefined ? undefined : takeSpare(this.sharedAs);
    this.pool = spare ?? startPool(threads, { modules }, heapMegabytes);
    this.pool.on('message', this.noteGap);
  }

  /** A message may arrive after its task has ended, and a plug-in may post anything. */
  private readonly noteGap = (message?: GapMessage | null): void => {
    if (!message || !this.gaps.has(message.proof)) return;
    this.gaps.set(message.proof, message.gap);
    this.reportGaps();
  };

  private reportGaps(): void {
    this.onGaps?.([...this.gaps.values()].filter((gap) => gap !== undefined));
  }

  async run(task: LabelledTask, timeoutSeconds?: number): Promise<Outcome> {
    if (task.solver.kind === 'built-in' || timeoutSeconds !== undefined)
      return this.perform(task, timeoutSeconds);
    const patience = PATIENCE_SECONDS + Math.round(2 * (task.seconds ?? 0));
    const reminder = setTimeout(() => {
      this.onWarning?.(`a plug-in's task has not ended after ${patience} s; if it hangs, give --timeout`);
      this.onWarning = undefined;
    }, 1000 * patience).unref();
    try {
      return await this.perform(task);
    } finally {
      clearTimeout(reminder);
    }
  }

  private async perform(task: LabelledTask, timeoutSeconds?: number): Promise<Outcome> {
    const { byLabel, byVersion } = this.programs;
    const program = byLabel.get(task.label) ?? byVersion.get(task.solver.version);
    const processes = program === undefined ? undefined : this.processPools.get(program);
    if (processes) return processes.run(task, timeoutSeconds);
    const watch = timeoutSeconds === undefined ? undefined : watchClock(timeoutSeconds);
    const number = tasksStarted++;
    this.gaps.set(number, undefined);
    this.unanswered++;
    try {
      const outcome = await this.pool.run(
        { task, module: program, started: watch?.started, proof: this.onGaps && number },
        { signal: watch?.signal },
      );
      this.unanswered--;
      const isLate = watch && outcome.status === 'ok' && outcome.ms > 1000 * watch.seconds;
      return isLate ? timedOut(watch.seconds) : outcome;
    } catch (error) {
      return watch?.signal.aborted
        ? timedOut(watch.seconds)
        : { status: 'crashed', error: crashReason(error) };
    } finally {
      clearInterval(watch?.timer);
      const wasShown = this.gaps.get(number) !== undefined;
      this.gaps.delete(number);
      if (wasShown) this.reportGaps();
    }
  }

  async close(): Promise<void> {
    this.pool.off('message', this.noteGap);
    for (const processes of this.processPools.values()) processes.close();
    if (this.sharedAs !== undefined && this.unanswered === 0) keepSpare(this.sharedAs, this.pool);
    else await this.pool.destroy();
  }
}

function startPool(threads: number, workerData: ThreadData, heapMegabytes = 1024): Pool {
  const pool: Pool = new Piscina({
    filename: new URL('thread.js', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    workerData,
    resourceLimits: { maxOldGenerationSizeMb: heapMegabytes },
    recordTiming: false,
    // The threads need none of the flags of a host program, and some, such as --input-type, would stop them.
    execArgv: [],
  });
  // A thread that dies between tasks is replaced, and no task is to blame.
  pool.on('error', () => undefined);
  return pool;
}

interface Watch {
  readonly seconds: number;
  readonly started: Int32Array;
  readonly signal: AbortSignal;
  readonly timer: NodeJS.Timeout;
}

/** Aborts once the thread has had the task for `seconds`. */
function watchClock(seconds: number): Watch {
  const started = new Int32Array(new SharedArrayBuffer(4));
  const controller = new AbortController();
  let deadline: number | undefined;
  const timer = setInterval(() => {
    if (Atomics.load(started, 0) === 1) deadline ??= performance.now() + 1000 * seconds;
    if (deadline !== undefined && performance.now() > deadline) controller.abort();
  }, 25);
  return { seconds, started, signal: controller.signal, timer };
}

function crashReason(error: unknown): string {
  if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY')
    return 'it ran out of heap memory; --heap raises the limit';
  const exitCode = /exited with code: (\d+)/.exec(messageOf(error))?.[1];
  if (Number(exitCode) === OVERRUN_EXIT_CODE) return OVERRUN;
  return exitCode === undefined
    ? `its thread died: ${messageOf(error)}`
    : `it exited its thread with code ${exitCode}`;
}

// Starting threads and warming their code costs more than a small experiment, and `tune`, `check` and a program's loop
// run many in a row. Idle threads do not keep the process alive.

type Pool = Piscina<ThreadMessage, Outcome>;

const spares = new Map<string, { pool: Pool; timer: NodeJS.Timeout }>();

function takeSpare(settings: string): Pool | undefined {
  const spare = spares.get(settings);
  spares.delete(settings);
  clearTimeout(spare?.timer);
  return spare?.pool;
}

function keepSpare(settings: string, pool: Pool): void {
  const discard = (): void => void takeSpare(settings)?.destroy();
  discard();
  spares.set(settings, { pool, timer: setTimeout(discard, timings.spareThreads).unref() });
}
