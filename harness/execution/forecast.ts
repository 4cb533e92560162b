import type { Job } from '../experiment/jobs.js';

/** A solver's own speed replaces the usual one once it has had this many seconds, which outweigh its start. */
const LEAST_TIMED_SECONDS = 3;

/** The tasks of one solver on one market. Costs are those of `Job`, in estimated nanoseconds. */
interface Work {
  readonly solver: string;
  readonly dataset: string;
  cost: number;
  costLeft: number;
  /** The sum of each task's cost divided by its budget of evaluations, and the cost of the tasks that have no budget. */
  costPerEvaluation: number;
  unbudgetedCost: number;
}

interface Timing {
  seconds: number;
  cost: number;
}

/** All times are in seconds on the wall clock. */
export interface Estimate {
  readonly secondsLeft: number;
  /** Some solver has not ended a task yet, so it may be any amount slower. */
  readonly isLowerBound: boolean;
  /** The time of the whole experiment from its start, and the part of it that goes to each market. */
  readonly seconds: number;
  readonly secondsByMarket: ReadonlyMap<string, number>;
  /** With a budget of N evaluations a task, the whole would take `unbudgetedSeconds + N * secondsPerEvaluation`. */
  readonly secondsPerEvaluation: number;
  readonly unbudgetedSeconds: number;
}

/** The points of a grid share their code, so they are taken to have one speed. */
function solverOf({ task: { solver } }: Job): string {
  return `${solver.name} ${solver.version}`;
}

/**
 * Estimates how long a run will take. The time that passes is shared among the tasks that are running, which gives each
 * solver a speed even before its first task ends. Reference optima are left out, since a proof cannot be predicted.
 */
export class Forecast {
  private readonly work = new Map<string, Work>();
  private readonly ended = new Map<string, Timing>();
  /** The seconds charged to each job that has been handed out, in the order in which they run. */
  private readonly running = new Map<Job, number>();
  private chargedUntil = 0;
  private laterShare = 0;

  /** `threads` is undefined where workers run the tasks. `now` gives seconds. */
  constructor(
    private readonly threads: number | undefined,
    private readonly now = (): number => performance.now() / 1000,
  ) {}

  /** Starts a plan. `laterShare` is the work that may follow it, as a multiple of the plan's own. */
  begin(laterShare = 0): void {
    this.work.clear();
    this.laterShare = laterShare;
  }

  expect(job: Job, isDue: boolean): void {
    if (job.isOptimum) return;
    const work = this.workOf(job);
    work.cost += job.cost;
    if (isDue) work.costLeft += job.cost;
    if (job.isBudgeted) work.costPerEvaluation += job.cost / job.task.evaluations;
    else work.unbudgetedCost += job.cost;
  }

  start(job: Job): void {
    this.charge();
    this.running.set(job, 0);
  }

  end(job: Job): void {
    this.charge();
    const seconds = this.running.get(job);
    this.running.delete(job);
    if (job.isOptimum) return;
    this.workOf(job).costLeft -= job.cost;
    if (seconds !== undefined) addTo(this.ended, job, seconds);
  }

  /** Gives undefined until some solver has been timed. */
  estimate(): Estimate | undefined {
    this.charge();
    const begun = structuredClone(this.ended);
    for (const [job, seconds] of this.running) if (!job.isOptimum && seconds > 0) addTo(begun, job, seconds);
    const timed = new Map([...begun].filter(([, { seconds }]) => seconds >= LEAST_TIMED_SECONDS));
    if (timed.size === 0) return undefined;
    const secondsPerCost = (solver: string): number => {
      const [soFar, ended] = [timed.get(solver), this.ended.get(solver)];
      if (!soFar) return 1e-9 / (this.threads ?? 1);
      // Even if the running tasks ended now, the solver would be as slow as the first figure says.
      return Math.max(soFar.seconds / soFar.cost, ended ? ended.seconds / ended.cost : 0);
    };
    const all = [...this.work.values()];
    const timeOf = (costOf: (work: Work) => number): number =>
      all.reduce((total, work) => total + costOf(work) * secondsPerCost(work.solver), 0);
    const wholeTimeOf = (costOf: (work: Work) => number): number => (1 + this.laterShare) * timeOf(costOf);
    return {
      secondsLeft: timeOf(({ cost, costLeft }) => costLeft + this.laterShare * cost),
      isLowerBound: [...timed.keys()].some((solver) => !this.ended.has(solver)),
      seconds: wholeTimeOf(({ cost }) => cost),
      secondsByMarket: new Map(
        all.map(({ dataset }) => [dataset, wholeTimeOf((one) => (one.dataset === dataset ? one.cost : 0))]),
      ),
      secondsPerEvaluation: wholeTimeOf(({ costPerEvaluation }) => costPerEvaluation),
      unbudgetedSeconds: wholeTimeOf(({ unbudgetedCost }) => unbudgetedCost),
    };
  }

  private charge(): void {
    const now = this.now();
    const passed = now - this.chargedUntil;
    this.chargedUntil = now;
    // Until a worker has answered, the time may be spent in waiting for one.
    if (this.threads === undefined && this.ended.size === 0) return;
    const sharers = Math.min(this.threads ?? Infinity, this.running.size);
    let charged = 0;
    for (const [job, seconds] of this.running) {
      if (charged++ === sharers) break;
      this.running.set(job, seconds + passed / sharers);
    }
  }

  private workOf(job: Job): Work {
    const [solver, { dataset }] = [solverOf(job), job.identity];
    const key = `${solver}\0${dataset}`;
    const work = this.work.get(key) ?? {
      solver,
      dataset,
      cost: 0,
      costLeft: 0,
      costPerEvaluation: 0,
      unbudgetedCost: 0,
    };
    this.work.set(key, work);
    return work;
  }
}

function addTo(timings: Map<string, Timing>, job: Job, seconds: number): void {
  const before = timings.get(solverOf(job)) ?? { seconds: 0, cost: 0 };
  timings.set(solverOf(job), { seconds: before.seconds + seconds, cost: before.cost + job.cost });
}
