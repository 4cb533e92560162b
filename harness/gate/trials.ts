import { goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { shortDigest } from '../../core/digest.js';
import { PROOF_TOLERANCE } from '../../core/portable/tolerances.js';
import { optimumSeries, type Series } from '../../study/instances/series.js';
import { answerIn, isSettled, studyKindOf } from '../../study/kinds/table.js';
import { Ledger } from '../../study/results/ledger.js';
import type { DrainOptions } from '../execution/drain.js';
import type { LocalOptions } from '../execution/local-executor.js';
import { jobsOf, type Job } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { collectWithKnown } from '../store/references.js';
import { streamIdentity } from '../tasks/kinds.js';
import type { StoredOptima } from './baseline.js';

interface Trial {
  readonly objective: number;
  readonly scale: number;
  readonly proven: boolean;
  readonly hasPortfolio: boolean;
  readonly digest: string;
}

export interface MeasuredSeries extends Omit<Series, 'seeds'> {
  /** For each seed, a digest of its portfolios. */
  readonly digests: string[];
  /** The digests of the tasks, by seed and then by goal. */
  readonly taskDigests: readonly (readonly string[])[];
  /** The objectives, by goal and then by seed. */
  readonly objectives: readonly (readonly number[])[];
  /** For each goal, whether any seed found a portfolio. */
  readonly hasPortfolio: readonly boolean[];
}

/** Today's results. Only a reference may come from the cache or the table of records, and no task runs twice. */
export class Trials {
  private readonly done = new Map<string, Trial>();

  constructor(private readonly options: LocalOptions & DrainOptions) {}

  async series(plan: Plan): Promise<MeasuredSeries[]> {
    const trials = await this.run(plan, plan.series, [...jobsOf(plan, false)]);
    return plan.series.map(({ algorithm, instance }, index) => ({
      algorithm,
      instance,
      digests: trials[index].map((tasks) => seedDigest(tasks.map(({ digest }) => digest))),
      taskDigests: trials[index].map((tasks) => tasks.map(({ digest }) => digest)),
      objectives: instance.goals.map((_, k) => trials[index].map((tasks) => tasks[k].objective)),
      hasPortfolio: instance.goals.map((_, k) => trials[index].some((tasks) => tasks[k].hasPortfolio)),
    }));
  }

  /**
   * Gives what `exact` finds for each problem. Where it proves nothing, a better portfolio of the plan's own solvers
   * takes its place.
   */
  async optima(plan: Plan): Promise<StoredOptima[]> {
    const problems = optimumSeries(plan.series);
    const measured = await this.run(plan, plan.series, [...jobsOf(plan, false)]);
    const jobs = [...jobsOf(plan, true)].filter(({ isOptimum }) => isOptimum);
    const trials = await this.run(plan, problems, jobs);
    return problems.map(({ instance }, index) => {
      const rivals = plan.series.flatMap((one, k) => (one.instance.id === instance.id ? measured[k] : []));
      const points = trials[index][0].map((own, k): StoredOptima['points'][number] => {
        const others = own.proven ? [] : rivals.map((tasks) => tasks[k]);
        const best = others.reduce(
          (least, other) => (other.objective < least.objective ? other : least),
          own,
        );
        return [
          goalValue(instance.goals[k]),
          Number(best.objective.toPrecision(12)),
          Number((own.hasPortfolio ? own : best).scale.toPrecision(2)),
          own.proven,
        ];
      });
      return { ...instance.tags, points };
    });
  }

  /** Runs the jobs that are not yet done, and gives all their results by series, seed and goal. */
  private async run(plan: Plan, series: readonly Series[], jobs: readonly Job[]): Promise<Trial[][][]> {
    const pending = jobs.filter((job) => !this.done.has(keyOf(job)));
    if (pending.length > 0) {
      // Without the plug-ins, the threads of an earlier run will do.
      const solvers = pending.every(({ task }) => task.solver.kind === 'built-in') ? new Map() : plan.solvers;
      await collectWithKnown({ ...plan, solvers }, pending, this.options, (record, job) => {
        const digest = shortDigest([JSON.stringify([...answerIn(record), record.evaluations])]);
        const trial = {
          ...studyKindOf(record).lossOf(record),
          proven: isSettled(record),
          hasPortfolio: record.status === 'ok',
          digest,
        };
        this.done.set(keyOf(job), trial);
        // What `exact` proves as an algorithm serves as the reference too, but never the other way round.
        if (trial.proven) this.done.set(keyOf({ ...job, isOptimum: true }), trial);
      });
    }
    const ledger = new Ledger(series);
    const trials = new Array<Trial>(ledger.size);
    for (const job of jobs) trials[ledger.indexOf(job.identity)] = this.done.get(keyOf(job)) as Trial;
    return series.map((one) =>
      Array.from({ length: one.seeds }, (_, k) => {
        const { length } = one.instance.goals;
        return trials.slice(ledger.startOf(one) + k * length, ledger.startOf(one) + (k + 1) * length);
      }),
    );
  }
}

function keyOf({ task, identity, isOptimum }: Job): string {
  return [
    isOptimum,
    streamIdentity(task),
    task.solver.version,
    task.budget,
    task.evaluations,
    task.work,
    task.seconds,
    identity.dataset,
  ].join();
}

/** A gap as a baseline stores it: to three digits, and 0 within the tolerance of a proof. */
export function storedGap(objective: number, optimum: number, scale: number): number {
  return Math.abs(objective - optimum) > PROOF_TOLERANCE * scale
    ? Number((objective - optimum).toPrecision(3))
    : 0;
}

/** For each λ, the gap of each seed. */
export function gapsOf({ objectives }: MeasuredSeries, points: StoredOptima['points']): number[][] {
  return points.map(([, optimum, scale], k) =>
    objectives[k].map((value) => storedGap(value, optimum, scale)),
  );
}

function seedDigest(taskDigests: readonly string[]): string {
  return shortDigest(taskDigests).slice(0, 10);
}

export function resultsDigest({ digests }: { readonly digests: readonly string[] }): string {
  return shortDigest(digests).slice(0, 8);
}

/** A series at one goal, by seed. */
export interface GoalResults {
  readonly goal: Goal;
  readonly optimum: number;
  readonly scale: number;
  readonly proven: boolean;
  readonly objectives: readonly number[];
  readonly gaps: readonly number[];
  /** This is empty when there is no baseline, or the baseline has format 1. */
  readonly storedGaps: readonly number[];
}

export interface Reach {
  /** The goals within reach. Every figure and test of the gate comes from these alone. */
  readonly counted: readonly GoalResults[];
  readonly leftOut: readonly Goal[];
  /** For each seed, a digest of its portfolios at the goals that count. */
  readonly digests: string[];
}

/**
 * A task with no portfolio counts as the market's worst point, in a baseline too. So a goal is out of reach where no
 * seed finds one, and neither the stored optimum nor a stored seed is better than that.
 */
export function reachOf(
  series: MeasuredSeries,
  points: StoredOptima['points'],
  storedRows: readonly (readonly number[])[] = [],
): Reach {
  const all = gapsOf(series, points).map((gaps, k): GoalResults => {
    const [, optimum, scale, proven] = points[k];
    const storedGaps = storedRows.at(k)?.slice(1) ?? [];
    return {
      goal: series.instance.goals[k],
      optimum,
      scale,
      proven,
      objectives: series.objectives[k],
      gaps,
      storedGaps,
    };
  });
  const isCounted = ({ gaps, storedGaps }: GoalResults, k: number): boolean =>
    series.hasPortfolio[k] || [...gaps, ...storedGaps].some((gap) => gap !== 0);
  return {
    counted: all.filter(isCounted),
    leftOut: series.instance.goals.filter((_, k) => !isCounted(all[k], k)),
    digests: series.taskDigests.map((tasks) => seedDigest(tasks.filter((_, k) => isCounted(all[k], k)))),
  };
}
