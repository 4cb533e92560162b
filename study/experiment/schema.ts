import { z } from 'zod';
import { DEFAULT_CONSTRAINTS } from '../../algorithms/problem/constraints.js';
import { MAX_FRONT_SIZE } from '../../algorithms/problem/front.js';
import { cardinalityRange } from '../../algorithms/problem/request.js';
import { BUDGETS, MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { READING_CHOICES } from '../../datasets/dataset.js';
import { assetRowSchema, groupRowSchema } from '../../datasets/rules/schema.js';
import { allowanceSchema } from '../instances/series.js';
import type { Manifest } from '../stored/manifest.js';

export const EXPERIMENT_VERSION = 1;
export const SECONDS_RANGE = { min: 0.001, max: 86_400 };

const name = z.string().trim().min(1).max(200);
const path = z.string().trim().min(1);
const nameOrNumber = z.union([name, z.number()]);
const share = z.number().min(0).max(1);
const parameter = z.union([z.number(), z.string(), z.boolean()]);
const floors = z.union([z.number().min(0), z.array(z.number().min(0)).min(1)]);

const reading = z.strictObject({
  values: z.enum(READING_CHOICES.values).optional().describe('What the cells of a table are.'),
  returns: z.enum(READING_CHOICES.returns).optional().describe('How prices become returns.'),
  gaps: z.enum(READING_CHOICES.gaps).optional().describe('What to do about a blank inside a series.'),
  lateListings: z
    .enum(READING_CHOICES.lateListings)
    .optional()
    .describe('The same, at either end of a series.'),
  shrinkage: z.enum(READING_CHOICES.shrinkage).optional(),
  dateOrder: z.enum(READING_CHOICES.dateOrder).optional(),
  decimal: z.enum(READING_CHOICES.decimal).optional(),
  header: z.enum(READING_CHOICES.header).optional(),
  column: name.optional().describe('The field to use where there are several, such as "Close".'),
  dateColumn: name.optional().describe('The name or number of the column of dates, or "none".'),
  dateFormat: name.optional().describe('Such as "%d.%m.%Y" or "dd.MM.yyyy".'),
  tickerColumn: name
    .optional()
    .describe('The name or number of a long table\'s column of tickers, or "none".'),
  include: z
    .array(name)
    .min(1)
    .optional()
    .describe('The only assets or columns to use. * stands for any text.'),
  exclude: z.array(name).optional().describe('Assets or columns to leave out.'),
  missing: z.array(nameOrNumber).optional().describe('Codes for a missing value.'),
  table: nameOrNumber.optional().describe('Of several tables in a file: its number, or a part of its title.'),
  start: nameOrNumber.optional().describe('The first year, month or day to use, as in "2020-03-31".'),
  end: nameOrNumber.optional().describe('The last.'),
  encoding: name.optional().describe('A code page, such as "windows-1251".'),
  sheet: name.optional(),
  covariance: path.optional().describe('The covariance file that goes with a file of means.'),
  frontier: path.optional().describe('A portef file to score against, in place of the computed frontier.'),
});

const algorithm = z.strictObject({
  algorithm: path.optional().describe("A built-in algorithm's name, or a plug-in's path."),
  command: z
    .array(z.string().min(1))
    .min(1)
    .optional()
    .describe('An external solver: the program and its arguments.'),
  label: name.optional().describe('Its name in the results.'),
  parameters: z.record(z.string(), parameter).optional(),
  grid: z
    .record(z.string(), z.array(parameter).min(1))
    .optional()
    .describe('Runs every combination of these values.'),
  minEntropy: floors.optional().describe("Replaces the experiment's floors for this algorithm."),
});

const constraintFields = {
  cardinality: z
    .union([
      z.int().min(1),
      z.string().regex(/^\d+(\.\.\d*)?$/, 'expected a number or a range, as in 5..8'),
      z.array(z.int().min(1)).length(2),
    ])
    .optional()
    .describe('K, or a range such as "5..8" or "1..". Default 10.'),
  minWeight: share.optional().describe('ε. Default 0.01.'),
  maxWeight: share.optional().describe('δ. Default 1.'),
  minEntropy: floors.optional().describe('The entropy floor, or several. Default 0.'),
  assets: z
    .union([path, z.array(assetRowSchema)])
    .optional()
    .describe('A table of limits, groups and lots for each asset, or its rows.'),
  assetColumn: nameOrNumber.optional().describe('The name or number of the column of tickers in that table.'),
  groupColumn: nameOrNumber.optional().describe('The same for its column of groups.'),
  hold: z.array(nameOrNumber).optional().describe('Assets that must be held.'),
  groups: z
    .union([path, z.array(groupRowSchema)])
    .optional()
    .describe('A table of limits for each group, or its rows.'),
  maxGroupWeight: share.optional().describe('The default cap of every group.'),
  orderedGroups: z
    .boolean()
    .optional()
    .describe('Of two held groups, the earlier has at least the weight of the later.'),
  capital: z.number().positive().optional().describe('Buy whole lots within this.'),
  minInvested: share.optional().describe('The least share of the capital to invest. Default 0.99.'),
  lot: z.number().min(1e-6).max(1).optional().describe('Every weight is a multiple of this.'),
};

const scenario = z.strictObject({ label: name.describe('Its name in the results.'), ...constraintFields });

export const experimentSchema = z
  .strictObject({
    $schema: z.string().optional(),
    version: z.literal(EXPERIMENT_VERSION).optional().describe('The format of this file. Absent means 1.'),
    algorithms: z.array(z.union([path, algorithm])).min(1),
    datasets: z.array(z.union([path, reading.extend({ path, name: name.optional() })])).min(1),
    reading: reading.optional().describe('Options for every dataset that is a file.'),
    seeds: z
      .union([z.int().min(1), z.string().regex(/^\d+\.\.\d+$/, 'expected a number or a range, as in 31..60')])
      .optional()
      .describe('Runs seeds 1 to this, or a range such as "31..60". Default 3.'),
    lambdas: z
      .union([z.int().min(2).max(1e6), z.array(share).min(1)])
      .optional()
      .describe('The size of an even grid on [0, 1], or the values. Default 51.'),
    targetReturn: z
      .union([z.number(), z.array(z.number()).min(1)])
      .optional()
      .describe('In place of λ: the least return, or several.'),
    targetReturns: z
      .union([z.int().min(1).max(2000), z.array(z.number()).min(1)])
      .optional()
      .describe('In place of λ: so many points of the unconstrained frontier, or the values.'),
    front: z.boolean().optional().describe('In place of λ: one task a seed, which returns a whole front.'),
    frontSize: z
      .int()
      .min(1)
      .max(MAX_FRONT_SIZE)
      .optional()
      .describe('The most portfolios of a front. Default 250.'),
    ...constraintFields,
    scenarios: z
      .array(scenario)
      .min(1)
      .max(1000)
      .optional()
      .describe(
        "Runs everything under each of these sets of constraints, which go on top of the experiment's own.",
      ),
    backtest: z
      .strictObject({
        window: z
          .int()
          .min(2)
          .optional()
          .describe('The returns that each portfolio is chosen from. Default 120.'),
        step: z.int().min(1).optional().describe('Periods from one date of trading to the next. Default 1.'),
        expanding: z.boolean().optional().describe('Keeps every earlier return in the window.'),
        cost: z.number().min(0).max(0.5).optional().describe('A share of the amount traded. Default 0.'),
      })
      .optional()
      .describe('Solves each window of the datasets, which must be histories. λ is then 1 by default.'),
    budget: z.enum(BUDGETS).optional().describe('Default "equal".'),
    evaluations: z
      .int()
      .min(1)
      .max(MAX_EVALUATIONS)
      .optional()
      .describe('Evaluations a task. Default 1000·N, and for a front 100,000.'),
    seconds: z
      .number()
      .min(SECONDS_RANGE.min)
      .max(SECONDS_RANGE.max)
      .optional()
      .describe('In place of evaluations: about so much time of one core for every task.'),
    allowances: z
      .array(allowanceSchema)
      .optional()
      .describe('The work that those seconds buy, as "run --pilot" writes it. What is not here is timed.'),
  })
  .meta({ title: 'frontier-bench experiment' });

/** What to run. An experiment file is this, as JSON. */
export type Experiment = z.infer<typeof experimentSchema>;
export type Scenario = z.infer<typeof scenario>;
export type AlgorithmChoice = z.infer<typeof algorithm>;

export function experimentJsonSchema(): unknown {
  return z.toJSONSchema(experimentSchema);
}

/** Where a market comes from, and how it is read. */
export type MarketSource = Exclude<Experiment['datasets'][number], string>;

/** Each market's own ways of reading go on top of the experiment's. */
export function marketSourcesOf({ datasets = [], reading }: Partial<Experiment>): MarketSource[] {
  return datasets.map((entry) => ({ ...reading, ...(typeof entry === 'string' ? { path: entry } : entry) }));
}

/** The tables of assets and of groups that are given as files, in any scenario. */
export function tableFilesOf(experiment: Experiment): string[] {
  return [experiment, ...(experiment.scenarios ?? [])]
    .flatMap(({ assets, groups }) => [assets, groups])
    .filter((table) => typeof table === 'string');
}

/** The experiment that has only this scenario's constraints. */
export function underScenario({ scenarios, ...own }: Experiment, label?: string): Experiment {
  const scenario = scenarios?.find((one) => one.label === label);
  if (!scenario && label !== undefined)
    throw new InputError(`the experiment has no scenario ${quoted(label)}`);
  const fields = Object.entries<unknown>(scenario ?? {}).filter(
    ([key, value]) => key !== 'label' && value !== undefined,
  );
  return { ...own, ...Object.fromEntries(fields) };
}

/** Names the scenario in any refusal. */
export async function withinScenario<T>(label: string | undefined, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (label === undefined || !(error instanceof InputError)) throw error;
    throw new InputError(`the scenario ${quoted(label)}: ${error.message}`);
  }
}

/** Those constraints of each scenario that mean the same on every market. A folder may gain floors that all of them share. */
export function scenarioTerms(experiment: Experiment): Manifest['experiment']['scenarios'] {
  return experiment.scenarios?.map(({ label, minEntropy }) => {
    const own = underScenario(experiment, label);
    const [fewest, most] = cardinalityRange(own.cardinality);
    const terms = {
      cardinality: fewest === most ? most : `${fewest}..${most < Infinity ? most : ''}`,
      'min-weight': own.minWeight ?? DEFAULT_CONSTRAINTS.minWeight,
      'max-weight': own.maxWeight ?? DEFAULT_CONSTRAINTS.maxWeight,
      'max-group-weight': own.maxGroupWeight,
      capital: own.capital,
      lot: own.lot,
      'min-entropy':
        minEntropy === undefined ? undefined : [...new Set([minEntropy].flat())].sort((a, b) => a - b).join(),
    };
    const stated = Object.entries(terms).filter(([, value]) => value !== undefined);
    return { label, terms: Object.fromEntries(stated.map(([name, value]) => [name, String(value)])) };
  });
}
