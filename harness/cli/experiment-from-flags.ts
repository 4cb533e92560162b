import { existsSync } from 'node:fs';
import type { z } from 'zod';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { log } from '../../core/portable/exp-log.js';
import { listed, quoted, splitAtSpaces } from '../../core/wording.js';
import { flagNameOf, type Options } from '../../study/experiment/option-types.js';
import {
  BUDGET_OPTIONS,
  CONSTRAINT_OPTIONS,
  DATA_OPTIONS,
  FRONT_OPTIONS,
  GOAL_OPTIONS,
  GRID_OPTIONS,
} from '../../study/experiment/options.js';
import type { AlgorithmChoice, Experiment } from '../../study/experiment/schema.js';
import { cardinalityLabel } from '../../study/instances/instance.js';
import { choiceOf, resolveChoice } from '../inputs/solvers.js';
import type { RunLimits } from '../tasks/task.js';
import type { Values } from './flags.js';
import { warn } from './output.js';
import { readingFlags, type experimentFlags, type problemFlags } from './shared-flags.js';

export type ExperimentValues = Values<typeof experimentFlags>;

function given<T extends object>(fields: T): Partial<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<T>;
}

type OptionValues<Of extends Options> = { [Name in keyof Of]?: z.infer<Of[Name]['schema']> };

/** The values that the flags give to some options, under the options' names. */
export function valuesOf<Of extends Options>(options: Of, flags: object): OptionValues<Of> {
  const values = Object.keys(options).map((name): [string, unknown] => [
    name,
    Reflect.get(flags, flagNameOf(name)),
  ]);
  return given(Object.fromEntries(values)) as OptionValues<Of>;
}

export function readingOf(flags: Values<typeof readingFlags>): NonNullable<Experiment['reading']> {
  return valuesOf(DATA_OPTIONS, flags);
}

export function floorsOf(flags: Values<typeof problemFlags>): number[] | undefined {
  const caps = flags['max-concentration'];
  if (caps && flags['min-entropy'])
    throw new InputError('--min-entropy and --max-concentration state the same limit; give one');
  return caps?.map((cap) => Math.abs(log(cap))) ?? flags['min-entropy'];
}

export function limitsOf(flags: {
  readonly timeout?: number;
  readonly 'time-limit'?: number;
  readonly 'node-limit'?: number;
}): RunLimits {
  return {
    timeout: flags.timeout,
    limits: given({ nodeLimit: flags['node-limit'], timeLimit: flags['time-limit'] }),
  };
}

/** A goal from a flag replaces the file's goal of any sort. Only --front keeps the file's size of a front. */
function withoutGoals({ frontSize }: Partial<Experiment>, { front }: ExperimentValues): Partial<Experiment> {
  const names = Object.keys({ ...GOAL_OPTIONS, ...FRONT_OPTIONS });
  return { ...Object.fromEntries(names.map((name) => [name, undefined])), ...(front && { frontSize }) };
}

/** A name that is a label in the experiment file stands for that entry, with its parameters. */
function pickedFrom(defined: Experiment['algorithms'], names: readonly string[]): Experiment['algorithms'] {
  const labelled = (name: string): AlgorithmChoice[] =>
    defined.map(choiceOf).filter(({ label }) => label === name);
  const isLabel = (name: string): boolean => labelled(name).length > 0;
  return names
    .flatMap((name) => (existsSync(name) ? name : splitAtSpaces(name, isLabel)))
    .flatMap((name): Experiment['algorithms'] => (isLabel(name) ? labelled(name) : [name]));
}

/** Lays the flags over an experiment, such as one from a file. */
export async function withFlags(
  base: Partial<Experiment>,
  flags: ExperimentValues,
): Promise<Partial<Experiment>> {
  const { lambda, lambdas, cardinality: sizes = [] } = flags;
  if (lambda && lambdas !== undefined)
    throw new InputError('--lambda gives values and --lambdas a grid; give one');
  const reading = readingOf(flags);
  const floors = floorsOf(flags);
  const goals = { ...valuesOf(GOAL_OPTIONS, flags), ...given({ lambdas: lambda, front: flags.front }) };
  const constraints = valuesOf(CONSTRAINT_OPTIONS, {
    ...flags,
    cardinality: sizes.length === 1 ? sizes[0] : undefined,
    'min-entropy': floors,
  });
  const scenarios =
    sizes.length > 1
      ? sizes.map((cardinality) => ({ label: cardinalityLabel(cardinality), cardinality }))
      : base.scenarios;
  const idle = Object.keys(constraints).find((field) => scenarios?.every((one) => field in one));
  if (idle !== undefined)
    throw new InputError(
      `every scenario sets its own ${idle}, so the flag would change nothing; change the scenarios instead`,
    );
  const experiment: Partial<Experiment> = {
    ...base,
    ...valuesOf(GRID_OPTIONS, flags),
    ...(Object.keys(goals).length > 0 && withoutGoals(base, flags)),
    ...goals,
    ...valuesOf(FRONT_OPTIONS, flags),
    ...constraints,
    ...given({ scenarios }),
    ...valuesOf(BUDGET_OPTIONS, flags),
  };
  if (flags.algorithms && base.algorithms)
    experiment.algorithms = pickedFrom(base.algorithms, flags.algorithms);
  if (Object.keys(reading).length > 0) {
    experiment.reading = { ...base.reading, ...reading };
    experiment.datasets &&= experiment.datasets.map((entry) =>
      typeof entry === 'string' ? entry : { ...entry, ...reading },
    );
  }
  const { limits = {} } = limitsOf(flags);
  // Without exact among the algorithms, the limits are only those of the reference optima.
  const hasExact = experiment.algorithms?.some((entry) => choiceOf(entry).algorithm === 'exact');
  if (!hasExact && Object.keys(limits).length > 0)
    warn(
      '--time-limit and --node-limit bound only exact and the reference optima; --timeout bounds any algorithm',
    );
  const settings = [
    ...(flags.set ?? []),
    ...Object.entries(hasExact ? limits : {}).map(([name, value]) => `exact.${name}=${value}`),
  ];
  if (!experiment.algorithms || (settings.length === 0 && !floors)) return experiment;
  const choices = experiment.algorithms.map((entry): AlgorithmChoice =>
    typeof entry === 'string' ? { algorithm: entry } : { ...entry, ...(floors && { minEntropy: undefined }) },
  );
  return { ...experiment, algorithms: await withSettings(choices, settings) };
}

/** Refuses an experiment with no algorithms or no markets. The message names the flag, where the schema's would name a field. */
export function requireChoices(experiment: Partial<Experiment>): Partial<Experiment> {
  if (!experiment.algorithms)
    throw new InputError('name the algorithms, as in --algorithms mfa,ga, or give an experiment file');
  if (!experiment.datasets)
    throw new InputError('name the markets, as in --datasets synthetic-31, or give an experiment file');
  return experiment;
}

type Value = number | string | boolean;

/** Gives the algorithms the parameters that `--set` names. */
export async function withSettings(
  choices: readonly AlgorithmChoice[],
  settings: readonly string[],
): Promise<AlgorithmChoice[]> {
  let result = [...choices];
  for (const setting of settings) {
    const { name, value, owners } = await readSetting('set', setting, result);
    result = result.map((choice) =>
      owners.includes(choice) ? { ...choice, parameters: { ...choice.parameters, [name]: value } } : choice,
    );
  }
  return result;
}

/** Adds `--grid F=0.3,0.5,CR=0.9`, which arrives split at its commas. An item without a name is one more value of the last parameter. */
export async function withGrid(choice: AlgorithmChoice, items: readonly string[]): Promise<AlgorithmChoice> {
  const grid = new Map<string, Value[]>();
  let values: Value[] | undefined;
  for (const item of items.flatMap(withoutSpaces)) {
    if (values && !item.includes('=')) values.push(parameterValueOf(item));
    else {
      const { name, value } = await readSetting('grid', item, [choice]);
      grid.set(name, (values = [...(grid.get(name) ?? []), value]));
    }
  }
  const distinct = Array.from(grid, ([name, own]): [string, Value[]] => [name, [...new Set(own)]]);
  return { ...choice, grid: { ...choice.grid, ...Object.fromEntries(distinct) } };
}

/**
 * Splits `F=0.3 0.5`, which is what PowerShell makes of `F=0.3,0.5`. If the parameter has other items too, its commas
 * survived, so a space is part of a text value.
 */
function withoutSpaces(item: string, index: number, items: readonly string[]): string[] {
  const name = item.slice(0, item.indexOf('=') + 1);
  const hasOthers = items.some(
    (other, k) => k !== index && (other.startsWith(name) || (k === index + 1 && !other.includes('='))),
  );
  const [first, ...rest] = item.slice(name.length).trim().split(/\s+/);
  const areNumbers = [first, ...rest].every((word) => typeof parameterValueOf(word) === 'number');
  return hasOthers && !areNumbers ? [item] : [name + first, ...rest];
}

function parameterValueOf(text: string): Value {
  return text === 'true' || (text !== 'false' && (Number.isFinite(Number(text)) ? Number(text) : text));
}

async function readSetting(
  flag: string,
  setting: string,
  choices: readonly AlgorithmChoice[],
): Promise<{ name: string; value: Value; owners: readonly AlgorithmChoice[] }> {
  const match = /^(?:([^=]+)\.)?([^=.]+)=(.+)$/.exec(setting);
  if (!match)
    throw new InputError(`--${flag} takes name=value or algorithm.name=value, not ${quoted(setting)}`);
  const [, , name, text] = match;
  const owner = match.at(1);
  const owners =
    owner === undefined ? choicesWithParameter(name, choices) : await choicesCalled(owner, setting, choices);
  return { name, value: parameterValueOf(text), owners };
}

/** A parameter that names no algorithm goes to the built-in algorithms that have it, and otherwise to the plug-ins. */
function choicesWithParameter(name: string, choices: readonly AlgorithmChoice[]): readonly AlgorithmChoice[] {
  const builtInOf = ({ algorithm = '' }: AlgorithmChoice): object | undefined =>
    BUILT_INS.get(algorithm)?.parameters;
  const builtIns = choices.filter((choice) => Object.hasOwn(builtInOf(choice) ?? {}, name));
  const plugins = choices.filter((choice) => !builtInOf(choice));
  return [builtIns, plugins].find((some) => some.length > 0) ?? choices;
}

/** Finds algorithms by label or path. Failing that, it loads the plug-ins to learn the names that they give themselves. */
async function choicesCalled(
  owner: string,
  setting: string,
  choices: readonly AlgorithmChoice[],
): Promise<AlgorithmChoice[]> {
  const plainly = choices.filter(({ algorithm, label }) => owner === algorithm || owner === label);
  if (plainly.length > 0) return plainly;
  const names: string[] = [];
  for (const choice of choices) names.push((await resolveChoice(choice)).entry.label);
  if (names.includes(owner)) return choices.filter((_, index) => names[index] === owner);
  const known = listed(choices.map(({ label }, index) => label ?? names[index]));
  throw new InputError(`${quoted(setting)} is for ${owner}, which is not among the algorithms: ${known}`);
}
