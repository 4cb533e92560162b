import { DEFAULT_CONSTRAINTS } from '../../algorithms/problem/constraints.js';
import { cardinalityRange } from '../../algorithms/problem/request.js';
import { InputError } from '../../core/errors.js';
import { checkFormatVersion, validated } from '../../core/json.js';
import { counted, quoted } from '../../core/wording.js';
import type { Dataset } from '../../datasets/dataset.js';
import { BUDGET_OPTIONS, GRID_OPTIONS } from '../../study/experiment/options.js';
import {
  EXPERIMENT_VERSION,
  experimentSchema,
  marketSourcesOf,
  underScenario,
  withinScenario,
  type Experiment,
} from '../../study/experiment/schema.js';
import { describeTags, floorOf, marketIdOf, underFloor } from '../../study/instances/instance.js';
import {
  rangeOf,
  rangesOf,
  seedsIn,
  seriesKey,
  type Seeds,
  type Series,
  type SeriesName,
} from '../../study/instances/series.js';
import type { FolderSettings } from '../../study/stored/manifest.js';
import type { DoneRecord } from '../../study/stored/record.js';
import {
  buildInstance,
  requestOf,
  type PlannedInstance,
  type PlannedScenario,
  type ProblemRequest,
} from '../inputs/instances.js';
import { checkDistinct, resolveSolvers, type Solver } from '../inputs/solvers.js';
import type { HarnessKind, PlannedMarkets } from '../kinds/kind.js';
import { kindOfExperiment } from '../kinds/table.js';
import type { RunLimits } from '../tasks/task.js';

/** An experiment with its defaults filled in, its files loaded and everything checked. */
export interface Plan extends PlannedMarkets {
  readonly kind: HarnessKind;
  readonly experiment: Experiment;
  readonly settings: FolderSettings;
  /** The solvers by label. */
  readonly solvers: ReadonlyMap<string, Solver>;
  /** Results that were made elsewhere. They take the place of any that the folder has for their tasks. */
  readonly scored?: readonly DoneRecord[];
}

export interface PlanOptions extends RunLimits {
  /** The folder that has the OR-Library files. */
  readonly dataDir?: string;
  /** This is called for anything that was dropped from a data file, found damaged or set aside. */
  readonly onWarning?: (message: string) => void;
}

export async function planExperiment(
  given: unknown,
  options: PlanOptions = {},
  solversFor = resolveSolvers,
): Promise<Plan> {
  checkFormatVersion(given, 'version', EXPERIMENT_VERSION, 'the experiment');
  const experiment = validated(experimentSchema, given, 'the experiment');
  checkOneBudget(experiment);
  const settings = settingsOf(experiment);
  const seeds = seedsOf(experiment.seeds ?? GRID_OPTIONS.seeds.default);
  const kind = kindOfExperiment(experiment);
  const solvers = await kind.solversOf(experiment, solversFor);
  const labels = experiment.scenarios?.map(({ label }) => label);
  checkDistinct(labels ?? [], 'scenarios', 'label');
  const sources = marketSourcesOf(experiment);
  const perGoal = tasksPerGoal(experiment, solvers, seeds.seeds);
  // Until its file is read, a market counts as one window, with the fewest goals that it can have.
  const fewestGoals = kind.goalCount(experiment);
  let problems = sources.length * fewestGoals;
  const checkSize = (size: { windows: number; goals: number }): void => {
    problems += size.windows * size.goals - fewestGoals;
    checkTaskCount(problems * perGoal, [
      counted(sources.length, 'market'),
      ...(size.windows > 1 ? [counted(size.windows, 'window')] : []),
      ...(labels ? [counted(labels.length, 'scenario')] : []),
      ...(size.goals > 1 ? [counted(size.goals, 'goal')] : []),
      ...(floorsOf(experiment.minEntropy ?? 0).length > 1
        ? [counted(floorsOf(experiment.minEntropy ?? 0).length, 'entropy floor')]
        : []),
      counted(solvers.length, 'algorithm'),
      ...(solvers.every(({ entry }) => entry.deterministic) ? [] : [counted(seeds.seeds, 'seed')]),
    ]);
  };
  checkSize({ windows: 1, goals: fewestGoals });
  const markets = await kind.planMarkets({
    experiment,
    sources: sources.map(({ path, ...own }) => ({ path, reading: { ...own, dataDir: options.dataDir } })),
    checkSize,
    readScenarios: () => scenariosOf(experiment, solvers, seeds),
    hasTimeLimit:
      (options.timeout ?? options.limits?.timeLimit) !== undefined ||
      solvers.some(({ entry }) => 'timeLimit' in entry.parameters),
    onWarning: options.onWarning,
  });
  checkDistinct(markets.marketNames, 'datasets', 'name');
  const byLabel = new Map(solvers.map((solver) => [solver.entry.label, solver]));
  return { kind, experiment, settings, solvers: byLabel, ...markets };
}

async function scenariosOf(
  experiment: Experiment,
  solvers: readonly Solver[],
  seeds: Seeds,
): Promise<PlannedScenario[]> {
  const scenarios: PlannedScenario[] = [];
  for (const label of experiment.scenarios?.map((one) => one.label) ?? [undefined]) {
    const own = underScenario(experiment, label);
    const runs = solvers.flatMap(({ entry, minEntropy = own.minEntropy ?? 0 }) =>
      floorsOf(minEntropy).map((floor) => ({
        algorithm: entry.label,
        floor,
        ...(entry.deterministic ? { seeds: 1 } : seeds),
      })),
    );
    scenarios.push({ label, runs, request: await withinScenario(label, () => requestOf(own)) });
  }
  return scenarios;
}

/** Poses a problem on one whole market, with no entropy floor. */
export function planInstance(
  dataset: Dataset,
  request: ProblemRequest = {},
  scenario?: string,
): PlannedInstance {
  return buildInstance(dataset, request, kindOfExperiment(request).goalsOf, scenario);
}

function checkOneBudget({ seconds, evaluations, budget = 'equal', allowances = [] }: Experiment): void {
  if (seconds === undefined) {
    if (allowances.length > 0)
      throw new InputError('the experiment has "allowances" but not the "seconds" that they stand for');
    return;
  }
  if (evaluations !== undefined || budget !== 'equal') {
    const other = evaluations === undefined ? `--budget ${budget}` : '--evaluations';
    throw new InputError(`--seconds and ${other} are two budgets; give one, as a flag or in the experiment`);
  }
  const keys = new Set<string>();
  const repeated = allowances.find((one) => keys.size === keys.add(`${seriesKey(one)}\0${one.seconds}`).size);
  if (repeated)
    throw new InputError(
      `the experiment has two allowances for ${repeated.algorithm} on ${describeTags(repeated)}`,
    );
}

function seedsOf(given: number | string): Seeds {
  const [first, last] = rangeOf(given);
  if (first < 1 || first > last || !Number.isSafeInteger(last))
    throw new InputError(`a range of seeds rises from 1 or more, as in 31..60; ${given} does not`);
  return seedsIn([[first, last]]);
}

/** What a results folder says of all its markets. A market whose problem is not a basic one has its own. */
export function settingsOf(experiment: Partial<Experiment>): FolderSettings {
  const { seconds, allowances = [] } = experiment;
  const [fewest, most] = cardinalityRange(experiment.cardinality);
  return kindOfExperiment(experiment).settingsOf(experiment, {
    cardinality: most < Infinity ? most : fewest,
    minWeight: experiment.minWeight ?? DEFAULT_CONSTRAINTS.minWeight,
    maxWeight: experiment.maxWeight ?? DEFAULT_CONSTRAINTS.maxWeight,
    budget: experiment.budget ?? BUDGET_OPTIONS.budget.default,
    evaluations: experiment.evaluations,
    ...(seconds !== undefined && {
      seconds,
      allowances: allowances.filter((one) => one.seconds === seconds),
    }),
  });
}

/** Plans the given series on the markets of a plan, under the problem and the budget of another experiment. */
export async function planUnder(
  plan: Plan,
  experiment: Experiment,
  wanted: readonly (SeriesName & Seeds)[],
): Promise<Plan> {
  const datasets = new Map(plan.series.map(({ instance }) => [instance.market.name, instance.dataset]));
  const kind = kindOfExperiment(experiment);
  const tasks = wanted.reduce(
    (total, one) => total + one.seeds * kind.goalCount(experiment, datasets.get(one.dataset)),
    0,
  );
  checkTaskCount(tasks, [
    `${wanted.length.toLocaleString('en-US')} series`,
    counted(kind.goalCount(experiment), 'goal'),
  ]);
  const markets = new Map<string, PlannedInstance>();
  const series: Series<PlannedInstance>[] = [];
  for (const one of wanted) {
    const dataset = datasets.get(one.dataset);
    if (!dataset) throw new InputError(`the experiment has no market ${quoted(one.dataset)}`);
    const plain =
      markets.get(marketIdOf(one)) ??
      planInstance(dataset, await requestOf(underScenario(experiment, one.scenario)), one.scenario);
    markets.set(marketIdOf(one), plain);
    series.push({
      algorithm: one.algorithm,
      instance: underFloor(plain, floorOf(one)),
      ...seedsIn(rangesOf(one)),
    });
  }
  return { ...plan, kind, settings: settingsOf(experiment), series };
}

// An experiment is counted from its options alone, since one that is over the limit may not fit in memory.

const MAX_TASKS = 20_000_000;

export function floorsOf(minEntropy: number | readonly number[]): number[] {
  return [...new Set([minEntropy].flat())];
}

/** Counts the tasks for one goal on one market or window: one for each algorithm, scenario, entropy floor and seed. */
export function tasksPerGoal(
  { scenarios, minEntropy = 0 }: Experiment,
  solvers: readonly Solver[],
  seeds: number,
): number {
  const sizes = new Map<Solver['minEntropy'], number>();
  const sizeOf = (floors: number | readonly number[]): number => {
    const size = sizes.get(floors) ?? floorsOf(floors).length;
    sizes.set(floors, size);
    return size;
  };
  const shared = scenarios?.map((one) => one.minEntropy ?? minEntropy) ?? [minEntropy];
  const sharedFloors = shared.reduce((total: number, floors) => total + sizeOf(floors), 0);
  return solvers.reduce(
    (total, { entry, minEntropy: own }) =>
      total +
      (entry.deterministic ? 1 : seeds) * (own === undefined ? sharedFloors : shared.length * sizeOf(own)),
    0,
  );
}

/** `factors` says in words what was multiplied. */
function checkTaskCount(tasks: number, factors: readonly string[]): void {
  if (tasks > MAX_TASKS)
    throw new InputError(
      `the experiment asks for at least ${counted(tasks, 'task')} (${factors.join(', ')}); the limit is ${counted(MAX_TASKS, 'task')}`,
    );
}
