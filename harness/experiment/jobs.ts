import { exact } from '../../algorithms/exact/exact.js';
import { equalEvaluations } from '../../algorithms/problem/algorithm.js';
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { describeTags } from '../../study/instances/instance.js';
import {
  allowanceOf,
  eachSeed,
  placeOfSeed,
  rangesOf,
  seedsIn,
  type Allowance,
} from '../../study/instances/series.js';
import type { AlgorithmEntry, FolderSettings } from '../../study/stored/manifest.js';
import type { TaskIdentity } from '../../study/stored/record.js';
import type { PlannedInstance } from '../inputs/instances.js';
import { builtInEntry, takesAllowance } from '../inputs/solvers.js';
import { kindOfGoal } from '../kinds/table.js';
import { numericParameters, type Task } from '../tasks/task.js';
import type { Plan } from './plan.js';

/** A task, with what the coordinator needs to record its outcome. */
export interface Job {
  readonly identity: TaskIdentity;
  readonly task: Task;
  readonly instance: PlannedInstance;
  /** Whether it is run only to get a reference optimum. */
  readonly isOptimum: boolean;
  /** Whether its time depends on its budget of evaluations. */
  readonly isBudgeted: boolean;
  /** The estimated time of the task, in nanoseconds. */
  readonly cost: number;
}

/** The index of a shard counts from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

const PLUGIN_NANOSECONDS_PER_EVALUATION = 600;

export function createJob(
  entry: AlgorithmEntry,
  instance: PlannedInstance,
  settings: Pick<FolderSettings, 'budget' | 'evaluations' | 'seconds' | 'allowances'>,
  task: Goal & { readonly seed: number },
  isOptimum = false,
): Job {
  const { kind, name, version, parameters, protocol } = entry;
  const { seed } = task;
  const { budget } = settings;
  const goal = goalOf(task);
  const { market } = instance.dataset;
  const { digest, assetCount } = instance.market;
  const builtIn = kind === 'built-in' ? BUILT_INS.get(name) : undefined;
  const standard = equalEvaluations(assetCount, goal);
  const own =
    budget === 'paper'
      ? builtIn?.paperEvaluations?.({ assetCount }, numericParameters(parameters))
      : undefined;
  const allowance = allowanceFor(entry, instance, settings);
  const evaluations = Math.min(
    MAX_EVALUATIONS,
    entry.budgeted ? (allowance?.work ?? settings.evaluations ?? own ?? standard) : Infinity,
  );
  return {
    identity: { algorithm: entry.label, ...instance.tags, ...goal, seed },
    task: {
      solver: { kind, name, version, parameters, ...(protocol && { protocol }) },
      // The numbers are fetched lazily, because many jobs are made only to be counted or to wait in a queue.
      market: {
        digest,
        get means() {
          return market.means;
        },
        get covariance() {
          return market.covariance;
        },
      },
      constraints: instance.constraints,
      ...goal,
      seed,
      budget,
      evaluations,
      ...kindOfGoal(goal).taskFieldsOf(instance),
      ...(allowance && { seconds: allowance.seconds }),
      ...(allowance && !entry.budgeted && { work: allowance.work }),
    },
    instance,
    isOptimum,
    isBudgeted: entry.budgeted,
    cost: allowance
      ? 1e9 * allowance.seconds
      : (entry.budgeted ? evaluations : standard) *
        (builtIn?.nanosecondsPerEvaluation ?? PLUGIN_NANOSECONDS_PER_EVALUATION),
  };
}

function allowanceFor(
  entry: AlgorithmEntry,
  instance: PlannedInstance,
  settings: Pick<FolderSettings, 'seconds' | 'allowances'>,
): Allowance | undefined {
  if (settings.seconds === undefined || !takesAllowance(entry)) return undefined;
  const allowance = allowanceOf(settings, entry.label, instance.tags);
  if (allowance) return allowance;
  throw new InputError(`no allowance is stored for ${entry.label} on ${describeTags(instance.tags)}`);
}

/**
 * Every job, made as it is asked for: the optima first, since their cost is the least predictable, then the
 * longest. Dealing that order round like cards gives each shard the same share of every cost.
 */
export function* jobsOf(
  plan: Plan,
  withOptima: boolean,
  shard: Shard = { index: 1, count: 1 },
): Generator<Job, void> {
  const { settings, kind } = plan;
  const optima = withOptima
    ? kind.referencesOf(plan.series).map((series) => ({ series, isOptimum: true }))
    : [];
  const blocks = [...optima, ...plan.series.map((series) => ({ series, isOptimum: false }))].flatMap(
    ({ series, isOptimum }) => {
      const entry = isOptimum ? builtInEntry(exact) : plan.solvers.get(series.algorithm)?.entry;
      if (!entry) return [];
      const { instance } = series;
      return {
        series,
        first: createJob(entry, instance, settings, { ...instance.goals[0], seed: 1 }, isOptimum),
      };
    },
  );
  blocks.sort(
    ({ first: a }, { first: b }) =>
      Number(b.isOptimum) - Number(a.isOptimum) || kind.priorityOf(b.cost) - kind.priorityOf(a.cost),
  );

  // Under equal time the solvers of an instance take turns, so that all of them meet the same load on the machine.
  const teams = groupBy(blocks, ({ series, first: { isOptimum } }) =>
    settings.seconds === undefined || isOptimum ? `${isOptimum} ${kind.teamOf(series)}` : series.instance.id,
  );
  let dealt = 0;
  for (const team of teams.values()) {
    const hardestFirst = team[0].series.instance.goals.toReversed();
    for (const seed of eachSeed(seedsIn(team.flatMap(({ series }) => rangesOf(series))))) {
      const due = team.filter(({ series }) => placeOfSeed(series, seed) >= 0);
      for (const goal of hardestFirst) {
        if (dealt++ % shard.count !== shard.index - 1) continue;
        for (const { first } of due)
          yield {
            ...first,
            identity: { ...first.identity, ...goal, seed },
            task: { ...first.task, ...goal, seed },
          };
      }
    }
  }
}
