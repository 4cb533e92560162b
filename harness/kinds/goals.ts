import { targetGoal, type Goal } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import type { Dataset } from '../../datasets/dataset.js';
import { loadBuiltIn, loadDataset } from '../../datasets/load.js';
import { marketDigest } from '../../datasets/market.js';
import { GOAL_OPTIONS } from '../../study/experiment/options.js';
import { tracksAnIndex, withinScenario, type Experiment } from '../../study/experiment/schema.js';
import {
  dataDigest,
  describeMarket,
  instancesOf,
  marketsOf,
  trackingEntryOf,
  underFloor,
} from '../../study/instances/instance.js';
import { optimumSeries, seriesKey, type Series } from '../../study/instances/series.js';
import type { AvailableMarkets } from '../../study/results/record-checks.js';
import { storedInstance, type Manifest } from '../../study/stored/manifest.js';
import {
  frontierFault,
  frontierKey,
  readFrontiers,
  type Frontiers,
} from '../../study/stored/market-files.js';
import { consistencyCheck } from '../inputs/consistency.js';
import { buildInstance, frontierOf, type PlannedInstance, type ProblemRequest } from '../inputs/instances.js';
import type { Solver } from '../inputs/solvers.js';
import { MarketCache } from '../tasks/market-cache.js';
import { goalAnswers } from './goal-records.js';
import type { Candidate, HarnessKind, MarketSearch, PlannedMarkets, Planning } from './kind.js';

/** One portfolio for each λ or target return, on markets that are read whole. The other kinds start from this one. */
export const goalsKind: HarnessKind = {
  admit: () => undefined,

  settingsOf: (experiment, common) => ({
    lambdas: storedLambdas(experiment, defaultLambdas(experiment)),
    ...common,
  }),
  solversOf: async ({ algorithms }, resolve) => refuseFrontSolvers(await resolve(algorithms)),
  goalCount: (experiment, dataset) =>
    countOfGoals(
      experiment,
      !dataset || dataset.instance?.targetReturn !== undefined || tracksAnIndex(experiment)
        ? 1
        : GOAL_OPTIONS.lambdas.default,
    ),
  goalsOf: goalsFor,
  planMarkets: (planning) => planWholeMarkets(goalsKind, planning),

  referencesOf: optimumSeries,
  priorityOf: (cost) => cost,
  teamOf: seriesKey,
  taskFieldsOf: () => ({}),
  answers: goalAnswers,

  folderIdentity: (settings) => [settings],
  manifestFields: () => ({}),
  marketFiles: (folder, planned) => ({ frontiers: frontiersFor(folder, planned), histories: [] }),

  marketNamesIn: ({ datasets }) => datasets.map(({ name }) => name),
  loadCandidate: async (path, reading, search) => candidateOf(await loadDataset(path, reading), search),
  builtInCandidate: (name, reading, search) => candidateOf(loadBuiltIn(name, reading), search),
  frontierFaults,
  boundCheck: (analyse) => ({ faultOf: () => undefined, finish: analyse }),

  gapIndicator: 'relativeGap',
  gapDefinition: 'The gap is f − f*, as a mean over λ and seeds',
};

export function refuseFrontSolvers(solvers: Solver[]): Solver[] {
  const misfit = solvers.find(({ needsFront }) => needsFront);
  if (misfit) throw new InputError(`${misfit.entry.label} returns whole fronts only, and so needs --front`);
  return solvers;
}

/** A count of evenly spaced values of λ, or the values themselves. */
type Lambdas = NonNullable<Experiment['lambdas']>;

/** A folder has one grid of λ for all its markets, so one tracked market sets the default for the others too. */
function defaultLambdas(experiment: Pick<Partial<Experiment>, 'datasets' | 'reading'>): Lambdas {
  return tracksAnIndex(experiment) ? [1] : GOAL_OPTIONS.lambdas.default;
}

const ascending = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

function lambdasOf(lambdas: Lambdas): number[] {
  return typeof lambdas === 'number'
    ? Array.from({ length: lambdas }, (_, index) => index / (lambdas - 1))
    : ascending(lambdas);
}

/** The values of λ that a manifest states. Target returns are all solved at λ = 1. */
export function storedLambdas(experiment: Partial<Experiment>, byDefault: Lambdas): number[] {
  const { targetReturn, targetReturns, lambdas = byDefault } = experiment;
  return (targetReturn ?? targetReturns) === undefined ? lambdasOf(lambdas) : [1];
}

export function countOfGoals(
  { lambdas, targetReturn, targetReturns }: Partial<Experiment>,
  byDefault: number,
): number {
  if (typeof targetReturn === 'number') return 1;
  const given = targetReturn ?? targetReturns ?? lambdas ?? byDefault;
  return typeof given === 'number' ? given : new Set(given).size;
}

/** The latest even grid of λ is kept, because every window and scenario has the same one, and it may have a million goals. */
let latestGrid: Goal[] = [];

function lambdaGoals(lambdas: Lambdas): Goal[] {
  if (lambdas === latestGrid.length) return latestGrid;
  const goals = lambdasOf(lambdas).map((lambda) => ({ lambda }));
  if (typeof lambdas === 'number') latestGrid = goals;
  return goals;
}

/** Lists the goals of a request with the hardest last, which are λ near 1 and the lowest targets. */
export function goalsFor(
  dataset: Dataset,
  request: ProblemRequest,
  byDefault: Lambdas = dataset.tracking ? [1] : defaultLambdas(request),
): Goal[] {
  const { lambdas, targetReturn, targetReturns } = request;
  if (request.frontSize !== undefined) throw new InputError('--front-size is for --front; give both');
  if ([lambdas, targetReturn, targetReturns].filter((given) => given !== undefined).length > 1)
    throw new InputError('give only one of λ, --target-return and --target-returns');
  let targets =
    targetReturn ?? targetReturns ?? (lambdas === undefined ? dataset.instance?.targetReturn : undefined);
  if (targets === undefined) return lambdaGoals(lambdas ?? byDefault);
  if (typeof targetReturns === 'number') {
    const frontier = frontierOf(dataset);
    targets = Array.from(
      { length: targetReturns },
      (_, k) => frontier[Math.max(0, Math.round(((k + 1) * frontier.length) / targetReturns) - 1)].return,
    );
  }
  return ascending([targets].flat()).reverse().map(targetGoal);
}

/** Makes an instance for each market, scenario and entropy floor, and refuses constraints that contradict each other. */
export async function planWholeMarkets(kind: HarnessKind, planning: Planning): Promise<PlannedMarkets> {
  const { experiment, onWarning } = planning;
  const cache = new MarketCache();
  const datasets: Dataset[] = [];
  for (const { path, reading } of planning.sources) {
    const loaded = await loadDataset(path, reading);
    planning.checkSize({ windows: 1, goals: kind.goalCount(experiment, loaded) });
    datasets.push({ ...loaded, market: cache.onDemand(loaded.market) });
  }
  const scenarios = await planning.readScenarios();
  const checkConsistent = consistencyCheck(planning.hasTimeLimit);
  const series: Series<PlannedInstance>[][] = [];
  for (const dataset of datasets) {
    for (const warning of dataset.warnings) onWarning?.(`${dataset.market.name}: ${warning}`);
    const said = new Set<string>();
    for (const { label, runs, request } of scenarios) {
      await withinScenario(label, () => {
        const plain = buildInstance(dataset, request, kind.goalsOf, label);
        for (const warning of plain.rules.warnings.filter((text) => !said.has(text)))
          onWarning?.(`${describeMarket(plain.tags)}: ${warning}`);
        for (const warning of plain.rules.warnings) said.add(warning);
        const own = runs.map(({ floor, ...run }) => ({ ...run, instance: underFloor(plain, floor) }));
        for (const { constraints } of instancesOf(own)) checkConsistent(dataset.market, constraints);
        series.push(own);
      });
    }
  }
  return { marketNames: datasets.map(({ market }) => market.name), series: series.flat() };
}

function frontiersFor(folder: string, { series }: PlannedMarkets): Frontiers {
  let frontiers: Frontiers = {};
  try {
    frontiers = readFrontiers(folder);
  } catch (error) {
    // Frontiers follow from the markets, so a missing or damaged file is written again.
    if (!(error instanceof InputError)) throw error;
  }
  for (const { market, dataset } of marketsOf(series)) {
    const [key, due] = [frontierKey(market), frontierOf(dataset)];
    // A sound frontier stays, so that a later release's last digits move no stored figure.
    if (!(key in frontiers) || frontierFault(market.name, frontiers[key], due) !== undefined)
      frontiers[key] = due;
  }
  return frontiers;
}

function candidateOf(loaded: Dataset, { manifest, cache }: MarketSearch): Candidate {
  const { name } = loaded.market;
  const digest = dataDigest({ digest: marketDigest(loaded.market), ...trackingEntryOf(loaded) });
  if (manifest.datasets.some((entry) => entry.name === name && dataDigest(entry) !== digest)) return { name };
  const dataset = { ...loaded, market: cache.onDemand(loaded.market) };
  return { name, datasetOf: () => dataset };
}

function frontierFaults(folder: string, manifest: Manifest, markets: AvailableMarkets): string[] {
  const frontiers = readFrontiers(folder);
  const faults = manifest.datasets.flatMap((entry) => {
    const due = markets.frontierOf?.(storedInstance(manifest.experiment, entry));
    return (due && frontierFault(entry.name, frontiers[frontierKey(entry)] ?? [], due)) ?? [];
  });
  return [...new Set(faults)];
}
