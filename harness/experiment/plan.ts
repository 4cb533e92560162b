import { checkSolvable, DEFAULT_CONSTRAINTS } from '../../algorithms/problem/problem.js';
import { InputError } from '../../core/errors.js';
import { checkFormatVersion, validated } from '../../core/json.js';
import { counted } from '../../core/wording.js';
import type { Dataset } from '../../datasets/dataset.js';
import { loadDataset } from '../../datasets/load.js';
import { marketDigest } from '../../datasets/market.js';
import type { Series, Settings } from '../../reports/folder/manifest.js';
import { EXPERIMENT_VERSION, experimentSchema, type Experiment } from './schema.js';
import { checkDistinct, resolveSolvers, type Solver } from './solvers.js';

export interface PlannedDataset extends Dataset {
  readonly digest: string;
  /** Asset indices by label. */
  readonly indices: ReadonlyMap<string, number>;
}

/** An experiment with its defaults filled in, its files loaded and everything checked. */
export interface Plan {
  readonly experiment: Experiment;
  readonly settings: Settings;
  /** By label. */
  readonly solvers: ReadonlyMap<string, Solver>;
  readonly datasets: ReadonlyMap<string, PlannedDataset>;
  readonly series: readonly Series[];
}

export interface PlanOptions {
  /** The OR-Library files. */
  readonly dataDir?: string;
  /** Told what was dropped from a data file, found damaged or set aside. */
  readonly onWarning?: (message: string) => void;
}

export const DEFAULT_SEEDS = 3;
const DEFAULT_LAMBDAS = 51;
const MAX_TASKS = 20_000_000;

export async function planExperiment(given: unknown, options: PlanOptions = {}): Promise<Plan> {
  checkFormatVersion(given, 'version', EXPERIMENT_VERSION, 'the experiment');
  const experiment = validated(experimentSchema, given, 'the experiment');
  const settings = settingsOf(experiment);
  const solvers = await resolveSolvers(experiment.algorithms);
  const runs = solvers.flatMap(({ entry, minEntropy = experiment.minEntropy ?? 0 }) =>
    [...new Set([minEntropy].flat())].map((floor) => ({
      algorithm: entry.label,
      minEntropy: floor,
      seeds: entry.deterministic ? 1 : (experiment.seeds ?? DEFAULT_SEEDS),
    })),
  );
  const tasks =
    runs.reduce((total, { seeds }) => total + seeds, 0) *
    settings.lambdas.length *
    experiment.datasets.length;
  if (tasks > MAX_TASKS) {
    throw new InputError(
      `the experiment has ${counted(tasks, 'task')}; the limit is ${counted(MAX_TASKS, 'task')}`,
    );
  }

  const datasets: PlannedDataset[] = [];
  for (const entry of experiment.datasets) {
    const { path, ...own } = typeof entry === 'string' ? { path: entry } : entry;
    const dataset = await loadDataset(path, { ...experiment.reading, ...own, dataDir: options.dataDir });
    for (const warning of dataset.warnings) options.onWarning?.(`${dataset.market.name}: ${warning}`);
    for (const { minEntropy } of runs) checkSolvable(dataset.market, { ...settings, minEntropy });
    datasets.push(planDataset(dataset));
  }
  checkDistinct(
    datasets.map(({ market }) => market.name),
    'datasets',
    'name',
  );
  return {
    experiment,
    settings,
    solvers: new Map(solvers.map((solver) => [solver.entry.label, solver])),
    datasets: new Map(datasets.map((dataset) => [dataset.market.name, dataset])),
    series: datasets.flatMap(({ market }) =>
      runs.map(({ algorithm, minEntropy, seeds }) => ({
        algorithm,
        dataset: market.name,
        minEntropy,
        seeds,
      })),
    ),
  };
}

export function planDataset(dataset: Dataset): PlannedDataset {
  const indices = new Map(dataset.market.labels.map((label, index) => [label, index]));
  return { ...dataset, digest: marketDigest(dataset.market), indices };
}

export function settingsOf(experiment: Partial<Experiment>): Settings {
  const { lambdas = DEFAULT_LAMBDAS } = experiment;
  return {
    lambdas:
      typeof lambdas === 'number'
        ? Array.from({ length: lambdas }, (_, index) => index / (lambdas - 1))
        : [...new Set(lambdas)].sort((a, b) => a - b),
    cardinality: experiment.cardinality ?? DEFAULT_CONSTRAINTS.cardinality,
    minWeight: experiment.minWeight ?? DEFAULT_CONSTRAINTS.minWeight,
    maxWeight: experiment.maxWeight ?? DEFAULT_CONSTRAINTS.maxWeight,
    budget: experiment.budget ?? 'equal',
    evaluations: experiment.evaluations,
  };
}
