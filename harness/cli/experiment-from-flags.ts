import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { log } from '../../core/exp-log.js';
import { quoted } from '../../core/wording.js';
import type { AlgorithmChoice, Experiment } from '../experiment/schema.js';
import {
  constraintFlags,
  readingFlags,
  type algorithmFlags,
  type gridFlags,
  type problemFlags,
  type Values,
} from './shared-flags.js';

export type ExperimentValues = Values<
  typeof problemFlags & typeof gridFlags & typeof algorithmFlags & typeof readingFlags
>;

function given<T extends object>(fields: T): Partial<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** The values of some flags, under their names in camel case. */
function fieldsOf(definitions: object, flags: object): Record<string, unknown> {
  const inCamelCase = (name: string): string =>
    name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  return given(
    Object.fromEntries(
      Object.keys(definitions).map((name) => [inCamelCase(name), Reflect.get(flags, name) as unknown]),
    ),
  );
}

export function readingOf(flags: Values<typeof readingFlags>): NonNullable<Experiment['reading']> {
  return fieldsOf(readingFlags, { ...flags, 'data-dir': undefined });
}

export function floorsOf(flags: Values<typeof problemFlags>): number[] | undefined {
  const caps = flags['max-concentration'];
  if (caps && flags['min-entropy'])
    throw new InputError('--min-entropy and --max-concentration state the same limit; give one');
  return caps?.map((cap) => Math.abs(log(cap))) ?? flags['min-entropy'];
}

/** An experiment with the flags laid over it. */
export function withFlags(base: Partial<Experiment>, flags: ExperimentValues): Partial<Experiment> {
  const { algorithms, datasets, seeds, budget, evaluations, lambda, lambdas } = flags;
  if (lambda && lambdas !== undefined)
    throw new InputError('--lambda gives values and --lambdas a grid; give one');
  const reading = readingOf(flags);
  const floors = floorsOf(flags);
  const goals = {
    lambdas: lambda ?? lambdas,
    targetReturn: flags['target-return'],
    targetReturns: flags['target-returns'],
  };
  const experiment: Partial<Experiment> = {
    ...base,
    ...given({ algorithms, datasets, seeds }),
    // A goal from a flag replaces one of any kind.
    ...(Object.keys(given(goals)).length > 0 && goals),
    ...fieldsOf(constraintFlags, flags),
    ...given({ minEntropy: floors, budget, evaluations }),
  };
  if (Object.keys(reading).length > 0) {
    experiment.reading = { ...base.reading, ...reading };
    experiment.datasets &&= experiment.datasets.map((entry) =>
      typeof entry === 'string' ? entry : { ...entry, ...reading },
    );
  }
  const limits = given({ nodeLimit: flags['node-limit'], timeLimit: flags['time-limit'] });
  const settings = [
    ...(flags.set ?? []),
    ...Object.entries(limits).map(([name, value]) => `exact.${name}=${value}`),
  ];
  if (!experiment.algorithms || (settings.length === 0 && !floors)) return experiment;
  const choices = experiment.algorithms.map((entry): AlgorithmChoice =>
    typeof entry === 'string' ? { algorithm: entry } : { ...entry, ...(floors && { minEntropy: undefined }) },
  );
  return { ...experiment, algorithms: settings.reduce(withSetting, choices) };
}

/** A bare name goes to the built-in algorithms that have it, and otherwise to the plug-ins. */
function withSetting(choices: AlgorithmChoice[], setting: string): AlgorithmChoice[] {
  const match = /^(?:([^=]+)\.)?([^=.]+)=(.+)$/.exec(setting);
  if (!match) throw new InputError(`--set takes name=value or algorithm.name=value, not ${quoted(setting)}`);
  const [, , name, text] = match;
  const owner = match.at(1);
  const value =
    text === 'true' || (text !== 'false' && (Number.isFinite(Number(text)) ? Number(text) : text));
  const builtInOf = ({ algorithm = '' }: AlgorithmChoice): object | undefined =>
    BUILT_IN_ALGORITHMS.get(algorithm)?.parameters;
  const candidates =
    owner === undefined
      ? [
          choices.filter((choice) => Object.hasOwn(builtInOf(choice) ?? {}, name)),
          choices.filter((choice) => !builtInOf(choice)),
          choices,
        ]
      : [choices.filter(({ algorithm, label }) => owner === algorithm || owner === label)];
  const targets = candidates.find((some) => some.length > 0);
  if (!targets)
    throw new InputError(`${quoted(setting)} is for ${String(owner)}, which is not among the algorithms`);
  return choices.map((choice) =>
    targets.includes(choice) ? { ...choice, parameters: { ...choice.parameters, [name]: value } } : choice,
  );
}

/** Says which flag is lacking, where the schema would name a field. */
export function requireChoices(experiment: Partial<Experiment>): Partial<Experiment> {
  if (!experiment.algorithms)
    throw new InputError('name the algorithms, as in --algorithms mfa,ga, or give an experiment file');
  if (!experiment.datasets)
    throw new InputError('name the markets, as in --datasets synthetic-31, or give an experiment file');
  return experiment;
}
