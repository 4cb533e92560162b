import { constraintsIdentity } from '../../algorithms/problem/constraints.js';
import { goalName } from '../../algorithms/problem/goal.js';
import { shortDigest } from '../../core/digest.js';
import { InputError, UnfinishedError } from '../../core/errors.js';
import { distinctBy, groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import { describeTags, idOf } from '../../study/instances/instance.js';
import { allowanceOf, seriesKey, timedTags, type Allowance } from '../../study/instances/series.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import { describeTask, isDone, type FailedRecord } from '../../study/stored/record.js';
import { currentMachine } from '../environment.js';
import { drain, type DrainOptions } from '../execution/drain.js';
import { LocalExecutor, type LocalOptions } from '../execution/local-executor.js';
import { createJob, type Job, type Shard } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import type { PlannedInstance } from '../inputs/instances.js';
import { takesAllowance } from '../inputs/solvers.js';
import type { Executor, Task } from '../tasks/task.js';
import { Calibration, STAGES, type Timing } from './calibration.js';

export interface PilotOptions extends LocalOptions, DrainOptions {
  /** The milliseconds that a task counts as, in place of those measured. */
  readonly clock?: (task: Task) => number;
}

export interface Entrant {
  readonly entry: AlgorithmEntry;
  readonly instance: PlannedInstance;
}

/** Digests everything that decides what one unit of work costs. The number of goals is not part of that. */
function digestOfTimed({ entry, instance: { market, constraints, goals } }: Entrant): string {
  const kind = [goalName(goals[0]), goals[0].frontSize];
  const parts = [
    entry.name,
    entry.version,
    entry.parameters,
    market.digest,
    constraintsIdentity(constraints),
    kind,
  ];
  return shortDigest([JSON.stringify(parts)]).slice(0, 12);
}

/** Each task of a round has a goal and a seed of its own. */
const TASKS_A_ROUND = 11;
/** The first rounds have so few evaluations that a sound solver may fail in them. */
const MOST_FAILED_ROUNDS = 5;

/** One solver on one instance, while it is timed. */
class TimedSolver {
  readonly calibration: Calibration;
  timings: Timing[] = [];
  failure?: FailedRecord;
  private failedRounds = 0;
  private readonly machine = currentMachine();

  constructor(
    private readonly entrant: Entrant,
    private readonly seconds: number,
  ) {
    this.calibration = new Calibration(1000 * seconds);
  }

  get allowance(): Allowance {
    const { entrant, seconds, calibration, machine } = this;
    return {
      algorithm: entrant.entry.label,
      ...timedTags(entrant.instance.tags),
      seconds,
      work: calibration.work,
      machine,
    };
  }

  job(place: number): Job {
    const { entry, instance } = this.entrant;
    const goal = instance.goals[Math.floor(((place + 0.5) * instance.goals.length) / TASKS_A_ROUND)];
    const settings = { budget: 'equal' as const, seconds: this.seconds, allowances: [this.allowance] };
    return createJob(entry, instance, settings, { ...goal, seed: place + 1 });
  }

  endRound(): void {
    const { timings, failure } = this;
    this.timings = [];
    if (timings.length > 0) this.calibration.note(timings);
    else if (failure && ++this.failedRounds === MOST_FAILED_ROUNDS) throw cannotTime(failure);
    else this.calibration.noteFailure();
  }
}

function cannotTime(failure: FailedRecord): UnfinishedError {
  return new UnfinishedError(`the pilot cannot time ${describeTask(failure)}: ${failure.error}`);
}

/** Times solvers on this machine, on as many threads as the run will have, and gives each its allowance. */
async function runPilot(
  plan: Plan,
  entrants: readonly Entrant[],
  seconds: number,
  options: PilotOptions,
): Promise<Allowance[]> {
  const executor = new LocalExecutor(plan.solvers.values(), options);
  // The threads and processes stay warm from round to round.
  const kept: Executor = {
    capacity: executor.capacity,
    run: (task, timeout) => executor.run(task, timeout),
    close: () => Promise.resolve(),
  };
  const trials = entrants.map((entrant) => new TimedSolver(entrant, seconds));
  try {
    for (const own of groupBy(trials, ({ allowance }) => idOf(allowance)).values()) {
      for (let due = dueOf(own); due.length > 0; due = dueOf(own)) await runRound(due, kept, options);
    }
  } finally {
    await executor.close();
  }
  return trials.map(({ allowance }, k) => ({ ...allowance, digest: digestOfTimed(entrants[k]) }));
}

/**
 * Picks the trials at the earliest stage. The others wait, so that the deciding rounds of all solvers run side by
 * side.
 */
function dueOf(trials: readonly TimedSolver[]): TimedSolver[] {
  const stage = STAGES.find((name) => trials.some(({ calibration }) => calibration.stage === name));
  return stage === 'done' ? [] : trials.filter(({ calibration }) => calibration.stage === stage);
}

/** The solvers take turns task by task, so that all meet the same machine. */
async function runRound(
  trials: readonly TimedSolver[],
  executor: Executor,
  { timeout, signal, clock }: PilotOptions,
): Promise<void> {
  const owners = new Map<Job, TimedSolver>();
  for (let place = 0; place < TASKS_A_ROUND; place++)
    for (const trial of place % 2 === 0 ? trials : trials.toReversed()) owners.set(trial.job(place), trial);
  await drain(
    owners.keys(),
    executor,
    (job, record) => {
      const trial = owners.get(job) as TimedSolver;
      if (isDone(record))
        trial.timings.push({ ms: clock?.(job.task) ?? record.ms, evaluations: record.evaluations });
      else if (record.status !== 'timeout') trial.failure = record;
      // With the least work there is nothing to take away. Later, a time-out says that the work was too much.
      else if (trial.calibration.work === 1) throw cannotTime(record);
      else trial.timings.push({ ms: 1000 * (timeout ?? 0), evaluations: NaN });
    },
    { timeout, signal },
  );
  for (const trial of trials) trial.endRound();
}

export interface AllowanceOptions extends PilotOptions {
  readonly shard?: Shard;
  readonly onWarning?: (message: string) => void;
  readonly onPilot?: (series: number) => void;
}

/** Under equal time, gives every series its allowance: the experiment's own, or else a stored one, or else a pilot's. */
export async function withAllowances(
  plan: Plan,
  stored: readonly Allowance[] | undefined,
  options: AllowanceOptions,
): Promise<Plan> {
  const { settings } = plan;
  const { seconds } = settings;
  if (seconds === undefined) return plan;
  const { timeout = Infinity, shard } = options;
  if (timeout <= seconds)
    throw new InputError(
      `a --timeout of ${timeout} s would stop tasks that are given ${seconds} s; raise it`,
    );

  const [given, kept] = [settings.allowances, stored].map((all) => ({
    allowances: all?.filter((one) => one.seconds === seconds),
  }));
  const outdated = new Set<string>();
  // A backtest is timed on its first window, so that no later data has a say.
  const timed = distinctBy(plan.series.toReversed(), ({ algorithm, instance }) =>
    seriesKey({ algorithm, ...timedTags(instance.tags) }),
  ).toReversed();
  const entrants = timed.flatMap(({ algorithm, instance }) => {
    const entry = plan.solvers.get(algorithm)?.entry;
    if (!entry || !takesAllowance(entry)) return [];
    const own = allowanceOf(given, algorithm, instance.tags);
    const isOutdated = own?.digest !== undefined && own.digest !== digestOfTimed({ entry, instance });
    if (isOutdated) outdated.add(algorithm);
    const allowance = (isOutdated ? undefined : own) ?? allowanceOf(kept, algorithm, instance.tags);
    return { entry, instance, allowance };
  });
  if (outdated.size > 0)
    options.onWarning?.(
      `the experiment's allowances for ${listed([...outdated])} were timed with other code, parameters, data or constraints, and are not used`,
    );
  const allowances = entrants.flatMap(({ allowance }) => allowance ?? []);
  const untimed = entrants.filter(({ allowance }) => !allowance);
  if (untimed.length > 0) {
    if (shard && shard.count > 1) {
      const [{ entry, instance }] = untimed;
      throw new InputError(
        `shards must share their allowances, and there is none for ${entry.label} on ${describeTags(instance.tags)}. ` +
          'Run this once with --pilot timed.json in place of --shard, and give every shard that file',
      );
    }
    options.onPilot?.(untimed.length);
    allowances.push(...(await runPilot(plan, untimed, seconds, options)));
  }
  return { ...plan, settings: { ...settings, allowances } };
}
