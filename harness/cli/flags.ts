import type { InferredOptionTypes, Options } from 'yargs';
import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { flagNameOf, helpOf, type Option, type Range } from '../../study/experiment/option-types.js';

// Every value arrives as text and is converted here, because yargs would turn "abc" into NaN without a word.

type Given = string | string[];

export interface Flag<T> extends Options {
  type: 'string';
  coerce: (given: Given) => T;
}

/** The values of a set of flags. Whatever was not given is undefined. */
export type Values<Flags extends Record<string, Options>> = Partial<InferredOptionTypes<Flags>>;

/** What a command is called with: its flags and its positional arguments. */
export type Arguments<Of extends { flags: Record<string, Options> }, Positionals = unknown> = Values<
  Of['flags']
> &
  Positionals;

export function flag<T>(describe: string, coerce: (given: Given) => T): Flag<T> {
  return { type: 'string', requiresArg: true, describe, coerce };
}

/** When a flag is repeated, its last value counts. */
export function last(given: Given): string {
  return typeof given === 'string' ? given : given[given.length - 1];
}

/** PowerShell can turn a list's commas into spaces. No number or choice contains a space, so either separates them. */
export const COMMA_OR_SPACE = /\s*,\s*|\s+/;

function items(name: string, given: Given, separator: string | RegExp = ','): string[] {
  const list = [given]
    .flat()
    .flatMap((text) => text.split(separator))
    .map((item) => item.trim())
    .filter(Boolean);
  if (list.length === 0) throw new InputError(`--${name} needs a value`);
  return list;
}

function toNumber(
  name: string,
  text: string,
  { min = -Infinity, max = Infinity, integer = false }: Range,
): number {
  const value = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : NaN;
  if (Number.isFinite(value) && value >= min && value <= max && (!integer || Number.isSafeInteger(value)))
    return value;
  const range = max < Infinity ? ` from ${min} to ${max}` : min > -Infinity ? ` of at least ${min}` : '';
  throw new InputError(`--${name} must be a ${integer ? 'whole ' : ''}number${range}, not ${quoted(text)}`);
}

function toChoice<T extends string>(name: string, text: string, choices: readonly T[]): T {
  const choice = choices.find((one) => one === text);
  if (choice === undefined)
    throw new InputError(`--${name} must be one of ${choices.join(', ')}, not ${quoted(text)}`);
  return choice;
}

/** Wraps a flag in an object under its name, so that a command can spread it among its flags. */
function named<Name extends string, T>(name: Name, definition: Flag<T>): Record<Name, Flag<T>> {
  return { [name]: definition } as Record<Name, Flag<T>>;
}

export function text<Name extends string>(name: Name, describe: string): Record<Name, Flag<string>> {
  return named(
    name,
    flag(describe, (given) => {
      if (last(given) === '') throw new InputError(`--${name} needs a value`);
      return last(given);
    }),
  );
}

/** A list of texts. `split` takes apart an item that has spaces for commas; without it, the code that knows the names must. */
export function list<Name extends string>(
  name: Name,
  describe: string,
  split = (item: string): string[] => [item],
): Record<Name, Flag<string[]>> {
  return named(
    name,
    flag(describe, (given) => items(name, given).flatMap((item) => split(item))),
  );
}

export function number<Name extends string>(
  name: Name,
  describe: string,
  range: Range,
): Record<Name, Flag<number>> {
  return named(
    name,
    flag(describe, (given) => toNumber(name, last(given), range)),
  );
}

export function numbers<Name extends string>(
  name: Name,
  describe: string,
  range: Range,
): Record<Name, Flag<number[]>> {
  return named(
    name,
    flag(describe, (given) => items(name, given, COMMA_OR_SPACE).map((item) => toNumber(name, item, range))),
  );
}

export function choice<Name extends string, T extends string>(
  name: Name,
  describe: string,
  choices: readonly T[],
): Record<Name, Flag<T>> {
  return named(
    name,
    flag(`${describe}: ${choices.join(', ')}`, (given) => toChoice(name, last(given), choices)),
  );
}

export function choices<Name extends string, T extends string>(
  name: Name,
  describe: string,
  among: readonly T[],
): Record<Name, Flag<T[]>> {
  return named(
    name,
    flag(`${describe}: ${among.join(', ')}`, (given) =>
      items(name, given, COMMA_OR_SPACE).map((item) => toChoice(name, item, among)),
    ),
  );
}

/** Puts a group of flags under one heading of the help. */
export function grouped<Flags extends Record<string, Options>>(heading: string, flags: Flags): Flags {
  return Object.fromEntries(
    Object.entries(flags).map(([name, options]) => [name, { ...options, group: `${heading}:` }]),
  ) as Flags;
}

export function toggle(describe: string): { type: 'boolean'; describe: string } {
  return { type: 'boolean', describe };
}

export function without<Flags extends object, Name extends keyof Flags>(
  flags: Flags,
  ...names: Name[]
): Omit<Flags, Name> {
  return Object.fromEntries(
    Object.entries(flags).filter(([name]) => !names.some((own) => own === name)),
  ) as Omit<Flags, Name>;
}

export function only<Flags extends object, Name extends keyof Flags>(
  flags: Flags,
  ...names: Name[]
): Pick<Flags, Name> {
  return Object.fromEntries(names.map((name) => [name, flags[name]])) as Pick<Flags, Name>;
}

/** The type of `flagNameOf(name)`. */
type FlagName<Name> = Name extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `-${Lowercase<First>}`}${FlagName<Rest>}`
  : '';

interface FlagByForm<Syntax> {
  number: Flag<number>;
  numbers: Flag<number[]>;
  choice: Flag<Syntax extends { choices: readonly (infer Choice)[] } ? Choice : never>;
  text: Flag<string>;
  path: Flag<string>;
  list: Flag<string[]>;
  toggle: ReturnType<typeof toggle>;
}

type FlagsOf<Of extends Record<string, Option>> = {
  [Name in keyof Of as FlagName<Name>]: FlagByForm<Of[Name]['syntax']>[Of[Name]['syntax']['form']];
};

/** The flags of some options of an experiment. */
export function flagsOf<Of extends Record<string, Option>>(options: Of): FlagsOf<Of> {
  const flags = Object.entries(options).map(([name, option]) => flagOf(flagNameOf(name), option));
  return Object.assign({}, ...flags) as FlagsOf<Of>;
}

function flagOf(name: string, option: Option): Record<string, Options> {
  const { syntax } = option;
  const help = helpOf(option);
  switch (syntax.form) {
    case 'number':
      return number(name, help, syntax.range);
    case 'numbers':
      return numbers(name, help, syntax.range);
    case 'choice':
      return choice(name, help, syntax.choices);
    case 'text':
    case 'path':
      return text(name, help);
    case 'list':
      return list(name, help);
    case 'toggle':
      return { [name]: toggle(help) };
  }
}
