import { z } from 'zod';
import { cardinalityRange } from '../../algorithms/problem/request.js';
import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { allowanceSchema } from '../instances/series.js';
import type { Manifest } from '../stored/manifest.js';
import { fieldsOf, flagNameOf, nameSchema, pathSchema, type Option } from './option-types.js';
import {
  BACKTEST_OPTIONS,
  BUDGET_OPTIONS,
  CONSTRAINT_OPTIONS,
  DATA_OPTIONS,
  FRONT_OPTIONS,
  GOAL_OPTIONS,
  GRID_OPTIONS,
} from './options.js';

export const EXPERIMENT_VERSION = 1;

const parameter = z.union([z.number(), z.string(), z.boolean()]);
const reading = z.strictObject(fieldsOf(DATA_OPTIONS));

const algorithm = z.strictObject({
  algorithm: pathSchema.optional().describe("A built-in algorithm's name, or a plug-in's path."),
  command: z
    .array(z.string().min(1))
    .min(1)
    .optional()
    .describe('An external solver: the program and its arguments.'),
  label: nameSchema.optional().describe('Its name in the results.'),
  parameters: z.record(z.string(), parameter).optional(),
  grid: z
    .record(z.string(), z.array(parameter).min(1))
    .optional()
    .describe('Runs every combination of these values.'),
  minEntropy: CONSTRAINT_OPTIONS.minEntropy.schema
    .optional()
    .describe("Replaces the experiment's floors for this algorithm."),
});

const scenario = z.strictObject({
  label: nameSchema.describe('Its name in the results.'),
  ...fieldsOf(CONSTRAINT_OPTIONS),
});

export const experimentSchema = z
  .strictObject({
    $schema: z.string().optional(),
    version: z.literal(EXPERIMENT_VERSION).optional().describe('The format of this file. Absent means 1.'),
    algorithms: z.array(z.union([pathSchema, algorithm])).min(1),
    datasets: z
      .array(z.union([pathSchema, reading.extend({ path: pathSchema, name: nameSchema.optional() })]))
      .min(1),
    reading: reading.optional().describe('Options for every dataset that is a file.'),
    seeds: fieldsOf(GRID_OPTIONS).seeds,
    ...fieldsOf(GOAL_OPTIONS),
    ...fieldsOf(FRONT_OPTIONS),
    ...fieldsOf(CONSTRAINT_OPTIONS),
    scenarios: z
      .array(scenario)
      .min(1)
      .max(1000)
      .optional()
      .describe(
        "Runs everything under each of these sets of constraints, which go on top of the experiment's own.",
      ),
    backtest: z
      .strictObject(fieldsOf(BACKTEST_OPTIONS))
      .optional()
      .describe('Solves each window of the datasets, which must be histories. λ is then 1 by default.'),
    ...fieldsOf(BUDGET_OPTIONS),
    allowances: z
      .array(allowanceSchema)
      .optional()
      .describe('The work that those seconds buy, as "run --pilot" writes it. What is not here is timed.'),
  })
  .meta({ title: 'frontier-bench experiment' });

/** An experiment says what to run. An experiment file holds one as JSON. */
export type Experiment = z.infer<typeof experimentSchema>;
export type Scenario = z.infer<typeof scenario>;
export type AlgorithmChoice = z.infer<typeof algorithm>;

export function experimentJsonSchema(): unknown {
  return z.toJSONSchema(experimentSchema);
}

/** Where a market comes from, and how it is read. */
export type MarketSource = Exclude<Experiment['datasets'][number], string>;

/** Lists the markets of an experiment. A market's own options for reading override the experiment's. */
export function marketSourcesOf({ datasets = [], reading }: Partial<Experiment>): MarketSource[] {
  return datasets.map((entry) => ({ ...reading, ...(typeof entry === 'string' ? { path: entry } : entry) }));
}

export function tracksAnIndex({ datasets, reading }: Partial<Experiment>): boolean {
  return [reading, ...marketSourcesOf({ datasets })].some((source) => source?.track !== undefined);
}

/** The paths of the tables of assets and of groups, in the experiment and all its scenarios. */
export function tableFilesOf(experiment: Experiment): string[] {
  return [experiment, ...(experiment.scenarios ?? [])]
    .flatMap(({ assets, groups }) => [assets, groups])
    .filter((table) => typeof table === 'string');
}

/** The experiment with one scenario's constraints laid over its own, and no scenarios. */
export function underScenario({ scenarios, ...own }: Experiment, label?: string): Experiment {
  const scenario = scenarios?.find((one) => one.label === label);
  if (!scenario && label !== undefined)
    throw new InputError(`the experiment has no scenario ${quoted(label)}`);
  const fields = Object.entries<unknown>(scenario ?? {}).filter(
    ([key, value]) => key !== 'label' && value !== undefined,
  );
  return { ...own, ...Object.fromEntries(fields) };
}

/** Runs `work`, and adds the scenario's name to any InputError that it throws. */
export async function withinScenario<T>(label: string | undefined, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (label === undefined || !(error instanceof InputError)) throw error;
    throw new InputError(`the scenario ${quoted(label)}: ${error.message}`);
  }
}

/**
 * The constraints of each scenario that mean the same on every market, as text under the names of their flags. Only a
 * scenario's own entropy floors count, because a folder may gain floors that all its scenarios share.
 */
export function scenarioTerms(experiment: Experiment): Manifest['experiment']['scenarios'] {
  return experiment.scenarios?.map(({ label, minEntropy }) => {
    const own = underScenario(experiment, label);
    const [fewest, most] = cardinalityRange(own.cardinality);
    const cardinality = fewest === most ? most : `${fewest}..${most < Infinity ? most : ''}`;
    const terms: Record<string, string> = {};
    for (const [name, option] of Object.entries<Option>(CONSTRAINT_OPTIONS)) {
      if (option.isTerm === false || name === 'minEntropy') continue;
      const value =
        (Reflect.get({ ...own, cardinality }, name) as Option['default'] | boolean) ?? option.default;
      if (value !== undefined && value !== false) terms[flagNameOf(name)] = String(value);
    }
    if (minEntropy !== undefined)
      terms['min-entropy'] = [...new Set([minEntropy].flat())].sort((a, b) => a - b).join();
    return { label, terms };
  });
}
