import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { constraintsSchema } from '../../algorithms/problem/constraints-schema.js';
import { goalOf, targetGoal } from '../../algorithms/problem/goal.js';
import { BUDGETS } from '../../algorithms/problem/run.js';
import { InputError } from '../../core/errors.js';
import { checkFormatVersion, parseJson, validated } from '../../core/json.js';
import { readText } from '../../datasets/text/decode.js';
import {
  createInstance,
  describeMarket,
  marketIdOf,
  marketSchema,
  marketsOf,
  tagsSchema,
  underFloor,
  type Instance,
} from '../instances/instance.js';
import { allowanceSchema, seedsIn, seedsSchema, type Series } from '../instances/series.js';

/**
 * Format 2 adds a market's own `problem`, the status `unsolved`, `seedRanges` and the kind `scored`, and format 3 adds
 * scenarios, equal time, fronts and backtests. Format 4 adds references that draw on the table of records, on other
 * algorithms or on raised limits, newer options for data, a history's `caveats` and `riskFree`, and solvers of protocol 2.
 * A folder is written in the lowest format that can hold it.
 */
const FORMAT_VERSION = 4;
const FIELDS_OF_FORMAT_3 = ['scenarios', 'seconds', 'frontSize', 'backtest'] as const;

export const FILES = {
  manifest: 'manifest.json',
  results: 'results.jsonl',
  optima: 'optima.jsonl',
  frontiers: 'frontiers.json',
  histories: 'histories.json',
  setAside: 'set-aside.jsonl',
  rerun: 'rerun',
} as const;

const backtestSchema = z.object({
  window: z.int().min(2),
  step: z.int().min(1),
  expanding: z.boolean(),
  cost: z.number(),
});

/** What every task of a folder has in common. */
const settingsSchema = z.object({
  lambdas: z.array(z.number()).min(1),
  /** When this is set, each task is a whole front. */
  frontSize: z.int().min(1).optional(),
  cardinality: z.number(),
  minWeight: z.number(),
  maxWeight: z.number(),
  budget: z.enum(BUDGETS),
  evaluations: z.number().optional(),
  /** Under equal time, the allowances take the place of the evaluations. */
  seconds: z.number().positive().optional(),
  allowances: z.array(allowanceSchema).optional(),
  backtest: backtestSchema.optional(),
});

export const algorithmSchema = z.object({
  label: z.string(),
  name: z.string(),
  /** The kind `scored` stands for portfolios that were made elsewhere. */
  kind: z.enum(['built-in', 'module', 'command', 'scored']),
  /** A built-in's number, or the digest of a plug-in's source. */
  version: z.string(),
  parameters: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])),
  /** Whether it works to a count of evaluations. `swap` and `exact` do not. */
  budgeted: z.boolean(),
  deterministic: z.boolean(),
  /** This is set for a plug-in in Python and for a command that speaks protocol 2. The harness counts for both. */
  protocol: z.literal(2).optional(),
});

/** Whether a solver reports its own count of evaluations. Under equal time, such a solver may go by the clock. */
export function countsForItself({ kind, protocol }: Pick<AlgorithmEntry, 'kind' | 'protocol'>): boolean {
  return kind === 'command' && protocol === undefined;
}

/** The interpreter that ran the plug-ins in Python, and the versions of the installed packages that they import. */
export const pythonSchema = z.object({ interpreter: z.string(), packages: z.record(z.string(), z.string()) });

const seriesSchema = z
  .object({ algorithm: z.string(), ...tagsSchema.shape, ...seedsSchema.shape })
  .refine(
    ({ seeds, seedRanges }) =>
      !seedRanges ||
      (seedRanges.every(([first, last]) => first <= last) &&
        isDeepStrictEqual(seedsIn(seedRanges), { seeds, seedRanges })),
    'its seedRanges are out of order, or do not add up to its seeds',
  );

const datasetSchema = marketSchema.extend({
  /** A market has an entry for each scenario. */
  scenario: z.string().optional(),
  /** A history also has an entry for each window. */
  window: z.number().optional(),
  /** When the market's problem is a scenario's, or is not a basic one, this replaces what the settings say. */
  problem: z
    .object({ targetReturns: z.array(z.number()).min(1).optional(), constraints: constraintsSchema })
    .optional(),
});

const keptFileSchema = z.object({
  /** The version of the plug-in that the file belongs to. */
  version: z.string(),
  /** The path is relative to the folder `rerun`, and may not lead out of it. */
  path: z
    .string()
    .refine(
      (path) => path.split(/[/\\]/).every((part) => part !== '' && part !== '..'),
      'it leaves the folder',
    ),
  digest: z.string(),
  /** The paths by which the experiments name the file. A file that is only imported has none. */
  names: z.array(z.string()),
});

const manifestSchema = z.object({
  formatVersion: z.literal([1, 2, 3, FORMAT_VERSION]),
  experiment: settingsSchema.extend({
    algorithms: z.array(algorithmSchema),
    series: z.array(seriesSchema),
    /** What each label stands for on every market, by the names of the flags. */
    scenarios: z.array(z.object({ label: z.string(), terms: z.record(z.string(), z.string()) })).optional(),
    /** The command `reproduce` sets this, so that its reports have the paper's layout. */
    preset: z.enum(['tables', 'entropy-sweep']).optional(),
    /** The experiments that filled the folder, each as an experiment file would state it. */
    requests: z.array(z.record(z.string(), z.unknown())),
  }),
  datasets: z.array(datasetSchema),
  /** Only a backtest has histories. */
  histories: z
    .array(
      z.object({
        name: z.string(),
        digest: z.string(),
        warnings: z.array(z.string()),
        /** The doubts about the data that each verdict must mention. */
        caveats: z.array(z.string()).optional(),
        /** This is set if the stored history has the field `riskFree`. */
        hasRiskFree: z.literal(true).optional(),
      }),
    )
    .optional(),
  /** The source files of the plug-ins, whose text is kept in the folder `rerun`. */
  kept: z.array(keptFileSchema).optional(),
  /** This is set if a reference has one of the fields `shipped`, `foundBy` and `limits`. */
  combinedReferences: z.literal(true).optional(),
  /** This is set if a result has the field `readMarket`. */
  marketWasRead: z.literal(true).optional(),
  /** Every machine that wrote to the folder. */
  environments: z.array(
    z.object({
      package: z.string(),
      node: z.string(),
      cpu: z.string(),
      cores: z.number(),
      python: pythonSchema.optional(),
    }),
  ),
});

export type FolderSettings = z.infer<typeof settingsSchema>;
export type BacktestSettings = z.infer<typeof backtestSchema>;
export type AlgorithmEntry = z.infer<typeof algorithmSchema>;
export type PythonEnvironment = z.infer<typeof pythonSchema>;
export type KeptFile = z.infer<typeof keptFileSchema>;
type DatasetEntry = z.infer<typeof datasetSchema>;
export type Manifest = z.infer<typeof manifestSchema>;

export function entryId({
  name,
  scenario,
  window,
}: Pick<DatasetEntry, 'name' | 'scenario' | 'window'>): string {
  return marketIdOf({ dataset: name, scenario, window });
}

/** Reads one entry of the markets as an instance. It has no entropy floor, since that is stored with each series. */
export function storedInstance(
  settings: FolderSettings,
  { problem, scenario, window, ...market }: DatasetEntry,
): Instance {
  const { lambdas, frontSize, cardinality, minWeight, maxWeight } = settings;
  return createInstance(
    market,
    problem?.constraints ?? { cardinality, minWeight, maxWeight, minEntropy: 0 },
    problem?.targetReturns?.map(targetGoal) ?? lambdas.map((lambda) => goalOf({ lambda, frontSize })),
    { scenario, window },
  );
}

/** Reads the series of a manifest of any format. */
export function seriesIn({ experiment, datasets }: Manifest): Series[] {
  const markets = new Map(datasets.map((entry) => [entryId(entry), storedInstance(experiment, entry)]));
  return experiment.series.flatMap((stored) => {
    const [{ algorithm, seeds, seedRanges }, market] = [stored, markets.get(marketIdOf(stored))];
    return market ? { algorithm, instance: underFloor(market, stored.minEntropy), seeds, seedRanges } : [];
  });
}

/** Turns series into the entries that a manifest stores. */
export function storedForm(
  settings: FolderSettings,
  series: readonly Series[],
): Pick<Manifest, 'datasets'> & Pick<Manifest['experiment'], 'series'> {
  const datasets = marketsOf(series).map(
    ({ market: plain, goals, constraints, tags: { scenario, window } }): DatasetEntry => {
      const market = window === undefined ? plain : { ...plain, window };
      const implied = storedInstance(settings, market);
      if (
        scenario === undefined &&
        isDeepStrictEqual([goals, constraints], [implied.goals, implied.constraints])
      )
        return market;
      const targetReturns = goals.flatMap(({ targetReturn }) => targetReturn ?? []);
      return {
        ...market,
        ...(scenario !== undefined && { scenario }),
        problem: { ...(targetReturns.length > 0 && { targetReturns }), constraints },
      };
    },
  );
  return {
    datasets,
    series: series.map(({ algorithm, instance, ...seeds }) => ({ algorithm, ...instance.tags, ...seeds })),
  };
}

const READING_OF_FORMAT_4 = ['track', 'inSample', 'riskFree', 'delisted', 'zeroPrice', 'sparseRows'];

/** Whether an experiment has an option for data that format 3 lacks. It may be a stored one that has not been checked. */
export function hasReadingOfFormat4({
  reading,
  datasets,
}: {
  reading?: unknown;
  datasets?: unknown;
}): boolean {
  return [reading, datasets]
    .flat()
    .some(
      (one) =>
        typeof one === 'object' &&
        one !== null &&
        (READING_OF_FORMAT_4.some((name) => Reflect.get(one, name) !== undefined) ||
          Reflect.get(one, 'values') === 'log-returns'),
    );
}

/** The lowest format that can hold a folder. Checks go by this, and not by the number that the folder states. */
export function neededFormat({
  datasets,
  experiment,
}: Omit<Manifest, 'formatVersion'>): Manifest['formatVersion'] {
  if (datasets.some(({ tracking }) => tracking) || experiment.requests.some(hasReadingOfFormat4)) return 4;
  if (experiment.algorithms.some(({ protocol }) => protocol)) return 4;
  const needsSecond =
    datasets.some(({ problem }) => problem) ||
    experiment.series.some(({ seedRanges }) => seedRanges) ||
    experiment.algorithms.some(({ kind }) => kind === 'scored');
  const needsThird = FIELDS_OF_FORMAT_3.some((field) => experiment[field] !== undefined);
  return needsThird ? 3 : needsSecond ? 2 : 1;
}

/**
 * A folder of any age may gain combined references, results that read the market, or doubts about a history. They raise
 * its format, but say nothing of who wrote its other results.
 */
export function storedFormat(manifest: Omit<Manifest, 'formatVersion'>): Manifest['formatVersion'] {
  const hasNewHistory = manifest.histories?.some(({ caveats, hasRiskFree }) => caveats ?? hasRiskFree);
  return (manifest.combinedReferences ?? manifest.marketWasRead ?? hasNewHistory)
    ? 4
    : neededFormat(manifest);
}

export function withFormatVersion(manifest: Omit<Manifest, 'formatVersion'>): Manifest {
  return { formatVersion: storedFormat(manifest), ...manifest };
}

export function readManifest(folder: string): Manifest {
  const path = join(folder, FILES.manifest);
  if (!existsSync(path)) {
    throw new InputError(
      `${folder} is not a results folder: ${existsSync(folder) ? `it has no ${FILES.manifest}` : 'it does not exist'}`,
    );
  }
  const value = parseJson(readText(path), path);
  checkFormatVersion(value, 'formatVersion', FORMAT_VERSION, folder);
  const manifest = validated(manifestSchema, value, path);
  if (manifest.experiment.series.length === 0 && !manifest.histories)
    throw new InputError(`${path} lists no series`);
  const markets = new Set(manifest.datasets.map(entryId));
  const stray = manifest.experiment.series.find(
    (one) =>
      !manifest.experiment.algorithms.some(({ label }) => label === one.algorithm) ||
      !markets.has(marketIdOf(one)),
  );
  if (stray)
    throw new InputError(
      `${path} does not describe ${stray.algorithm} on ${describeMarket(stray)}, which it lists`,
    );
  return manifest;
}
