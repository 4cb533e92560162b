import { InputError } from '../core/errors.js';
import { listed } from '../core/wording.js';
import { EXPERIMENT_VERSION, type Experiment } from '../study/experiment/schema.js';
import { betterOf } from '../study/results/best-known.js';
import type { Manifest } from '../study/stored/manifest.js';
import { isDone, type FailedRecord, type OkRecord, type RunRecord } from '../study/stored/record.js';
import { changedSolvers, type SolverChanges } from './changed-solvers.js';
import { drain, replayOn, type DrainOptions, type Replay } from './execution/drain.js';
import type { Forecast } from './execution/forecast.js';
import { LocalExecutor, type LocalOptions } from './execution/local-executor.js';
import { folderOf } from './experiment/folder-name.js';
import { jobsOf, type Job, type Shard } from './experiment/jobs.js';
import { planExperiment, type Plan, type PlanOptions } from './experiment/plan.js';
import { withAllowances } from './pilot/pilot.js';
import { keepNewBest, takeKnownReference } from './store/folder-references.js';
import { lockFolder } from './store/lock.js';
import { manifestOf } from './store/plan-manifest.js';
import { keepSearch, needsSearch } from './store/references.js';
import { addSamples } from './store/shard-samples.js';
import { reusableManifest, Store } from './store/store.js';
import type { Executor } from './tasks/task.js';

export interface Progress {
  /**
   * The tasks of this call that have ended, and all the tasks that it has to run. Both counts include reference
   * optima.
   */
  readonly finished: number;
  readonly total: number;
  readonly failed: number;
  /** How many of them are reference optima, which go first. */
  readonly optima: { readonly finished: number; readonly total: number };
  /** The share of the estimated work that is done, from 0 to 1. */
  readonly fraction: number;
}

export interface RunOptions extends PlanOptions, LocalOptions, DrainOptions {
  /** The results folder. The default is one under `results/`, named after the experiment. */
  readonly out?: string;
  readonly shard?: Shard;
  /** Sends the tasks to workers through this Redis. */
  readonly redis?: string;
  /** Setting this to false leaves out the reference optima, and with them the gaps. */
  readonly optima?: boolean;
  readonly onProgress?: (progress: Progress) => void;
  /** Under `seconds`, this is called as the pilot starts, with the number of series that have no allowance yet. */
  readonly onPilot?: (series: number) => void;
}

/** The counts leave out reference optima, unless one of those failed. */
export interface RunSummary {
  readonly out: string;
  /** Tasks that succeeded in this call. */
  readonly completed: number;
  /** Tasks that were done before this call. */
  readonly skipped: number;
  readonly failed: number;
  /** The first failure of each algorithm. */
  readonly failures: readonly FailedRecord[];
  /** The results that beat every portfolio known for their problems, if there are any. */
  readonly newBest?: readonly OkRecord[];
  /** How many problems `exact` has left without a proof, if there are any. */
  readonly unproven?: number;
}

/** Runs whatever the folder does not yet hold. If aborted it rejects with the signal's reason, and keeps finished work. */
export async function runExperiment(experiment: Experiment, options: RunOptions = {}): Promise<RunSummary> {
  return runPlan(await planExperiment(experiment, options), options);
}

export async function runPlan(
  plan: Plan,
  options: RunOptions & { forecast?: Forecast },
  preset?: Manifest['experiment']['preset'],
): Promise<RunSummary> {
  checkOptions(options);
  const out = folderOf(plan, options);
  const release = await lockFolder(out, options.onWarning);
  try {
    const { edited, broken } = await changesIn(out, plan, options);
    const timed = await timedFor(out, plan, edited, options);
    const store = new Store(out, timed, manifestOf(timed, preset), { ...options, changed: edited });
    try {
      checked.set(plan.solvers, { folder: out, broken });
      if ((options.shard?.count ?? 1) > 1)
        await addSamples(out, timed, replayFor(timed, { ...options, out }));
      return { out, ...(await fill(store, timed, broken, { ...options, out })) };
    } finally {
      store.close();
    }
  } finally {
    release();
  }
}

/** Writes the allowances into an experiment that has `seconds`. They come from its folder, or else from a pilot. */
export async function pilotExperiment(experiment: Experiment, options: RunOptions = {}): Promise<Experiment> {
  const plan = await planExperiment(experiment, options);
  checkOptions(options);
  if (plan.settings.seconds === undefined) throw new InputError('a pilot needs --seconds');
  const folder = folderOf(plan, options);
  const { edited } = await changesIn(folder, plan, options);
  const { settings } = await timedFor(folder, plan, edited, options);
  return { version: EXPERIMENT_VERSION, ...plan.experiment, allowances: settings.allowances };
}

/** The stages of a race share their solvers, which are checked before the first stage alone. */
const checked = new WeakMap<Plan['solvers'], { folder: string; broken: SolverChanges['broken'] }>();

async function changesIn(folder: string, plan: Plan, options: RunOptions): Promise<SolverChanges> {
  const before = checked.get(plan.solvers);
  if (before?.folder === folder) return { edited: [], broken: before.broken };
  return changedSolvers(folder, plan, replayFor(plan, { ...options, out: folder }), options);
}

/**
 * Replays run on one thread, so that any state which a plug-in keeps between tasks shows. Under Redis they run on the
 * workers, whose code is what counts.
 */
function replayFor(plan: Plan, options: RunOptions & { out: string }): Replay {
  return replayOn(() => openExecutor(plan, { ...options, threads: 1 }), options);
}

async function timedFor(
  folder: string,
  plan: Plan,
  changed: readonly string[],
  options: RunOptions,
): Promise<Plan> {
  if (plan.settings.seconds === undefined) return plan;
  const { stored } = reusableManifest(folder, plan, manifestOf(plan), changed);
  const stale = changed.filter((label) =>
    plan.settings.allowances?.some(({ algorithm }) => algorithm === label),
  );
  if (stale.length > 0)
    options.onWarning?.(
      `the experiment's allowances for ${listed(stale)} may be from before an edit; to time them again, run --pilot without them`,
    );
  return withAllowances(plan, stored?.experiment.allowances, options);
}

function checkOptions({ threads = 1, timeout = 1, heapMegabytes = 16, shard }: RunOptions): void {
  if (!Number.isInteger(threads) || threads < 1 || threads > 1024) {
    throw new InputError(`threads must be a whole number from 1 to 1024, not ${threads}`);
  }
  if (!(timeout > 0)) throw new InputError(`the timeout must be above 0 seconds, not ${timeout}`);
  if (!(heapMegabytes >= 16)) throw new InputError(`the heap must be at least 16 MB, not ${heapMegabytes}`);
  if (
    shard &&
    !([shard.index, shard.count].every(Number.isInteger) && shard.index >= 1 && shard.index <= shard.count)
  ) {
    throw new InputError(`there is no shard ${shard.index}/${shard.count}; shards count from 1`);
  }
}

async function fill(
  store: Store,
  plan: Plan,
  broken: SolverChanges['broken'],
  options: RunOptions & { out: string; forecast?: Forecast },
): Promise<Omit<RunSummary, 'out'>> {
  const allJobs = (): Iterable<Job> => jobsOf(plan, options.optima ?? true, options.shard);
  const tally = { skipped: 0, completed: 0, failed: 0, finished: 0, total: 0, cost: 0, totalCost: 0 };
  const optima = { finished: 0, total: 0 };
  const isDue = (job: Job): boolean => {
    const stored = job.isOptimum ? store.unprovenReference(job) : undefined;
    return stored ? needsSearch(stored, job, options) : !store.isDone(job);
  };
  for (const job of allJobs()) {
    if (job.isOptimum) takeKnownReference(store, job, options.onWarning);
    const isToRun = isDue(job);
    options.forecast?.expect(job, isToRun);
    if (isToRun) {
      tally.total++;
      optima.total += Number(job.isOptimum);
      tally.totalCost += job.cost;
    } else if (!job.isOptimum) tally.skipped++;
  }

  const failures = new Map<string, FailedRecord>();
  const reportProgress = (): void => {
    const { finished, total, failed } = tally;
    options.onProgress?.({
      finished,
      total,
      failed,
      optima: { ...optima },
      fraction: finished === total ? 1 : tally.cost / tally.totalCost,
    });
  };
  const onRecord = (job: Job, record: RunRecord): void => {
    if (job.isOptimum && isDone(record)) {
      const [searched, stored] = [keepSearch(job, record), store.unprovenReference(job)];
      store.append(job, stored ? betterOf(searched, stored) : searched);
    } else store.append(job, record);
    if (!isDone(record)) {
      tally.failed++;
      if (!failures.has(record.algorithm)) failures.set(record.algorithm, record);
    } else if (!job.isOptimum) tally.completed++;
    tally.finished++;
    optima.finished += Number(job.isOptimum);
    tally.cost += job.cost;
    options.forecast?.end(job);
    reportProgress();
  };
  function* pending(): Generator<Job, void> {
    reportProgress();
    for (const job of allJobs()) {
      if (!isDue(job)) continue;
      const error = job.isOptimum ? undefined : broken.get(job.identity.algorithm);
      if (error === undefined) {
        options.forecast?.start(job);
        yield job;
      } else onRecord(job, { ...job.identity, status: 'error', error });
    }
  }

  let newBest: OkRecord[];
  try {
    if (tally.total > 0) await drain(pending(), await openExecutor(plan, options), onRecord, options);
  } finally {
    newBest = keepNewBest(store, plan);
  }
  return {
    completed: tally.completed,
    skipped: tally.skipped,
    failed: tally.failed,
    failures: [...failures.values()],
    ...(newBest.length > 0 && { newBest }),
    ...(store.unprovenCount > 0 && { unproven: store.unprovenCount }),
  };
}

async function openExecutor(plan: Plan, options: RunOptions & { out: string }): Promise<Executor> {
  if (options.redis === undefined) return new LocalExecutor(plan.solvers.values(), options);
  const { QueueExecutor } = await import('./queue/coordinator.js');
  return QueueExecutor.open(options.redis, plan, options.out, options.onWarning ?? (() => undefined));
}
