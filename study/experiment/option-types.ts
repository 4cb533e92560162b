import { z } from 'zod';

export interface Range {
  readonly min?: number;
  readonly max?: number;
  readonly integer?: boolean;
}

/** How a value is written after its flag. */
export type Syntax =
  | { readonly form: 'number' | 'numbers'; readonly range: Range }
  | { readonly form: 'choice'; readonly choices: readonly string[] }
  | { readonly form: 'text' | 'path' | 'list' | 'toggle' };

/** The values that an option takes, on the command line (`syntax`) and in an experiment file (`schema`). */
interface ValueType<Written extends Syntax, Schema extends z.ZodType> {
  readonly syntax: Written;
  readonly schema: Schema;
}

/** One option of an experiment. Its key is its name in a file, and its flag is that name with hyphens. */
export interface Option extends ValueType<Syntax, z.ZodType> {
  /** Its text in `--help`. The default is added at the end, unless `{default}` marks a place for it. */
  readonly help: string;
  /** The value that applies when the option is left out, or words for it, such as "detected". */
  readonly default?: number | string;
  /** Its text in the manual, as Markdown, where there is more to say than `help` has room for. */
  readonly manual?: string;
  /** Set to false for a constraint that a results folder does not store among the terms of a scenario. */
  readonly isTerm?: false;
}

export type Options = Readonly<Record<string, Option>>;

export const nameSchema = z.string().trim().min(1).max(200);
export const pathSchema = z.string().trim().min(1);

function numberSchema({ min, max, integer }: Range): z.ZodNumber {
  const plain = integer ? z.int() : z.number();
  const bounded = min === undefined ? plain : plain.min(min);
  return max === undefined ? bounded : bounded.max(max);
}

export function number(range: Range): ValueType<{ form: 'number'; range: Range }, z.ZodNumber> {
  return { syntax: { form: 'number', range }, schema: numberSchema(range) };
}

/** One number or several. */
export function numbers(
  range: Range,
): ValueType<{ form: 'numbers'; range: Range }, z.ZodType<number | number[]>> {
  const one = numberSchema(range);
  return { syntax: { form: 'numbers', range }, schema: z.union([one, z.array(one).min(1)]) };
}

/** The size of a grid. A file may list the grid's values instead. */
export function gridSize(
  sizes: Range,
  values: Range,
): ValueType<{ form: 'number'; range: Range }, z.ZodType<number | number[]>> {
  const { syntax, schema } = number({ ...sizes, integer: true });
  return { syntax, schema: z.union([schema, z.array(numberSchema(values)).min(1)]) };
}

export function choice<Choice extends string>(
  choices: readonly Choice[],
): ValueType<{ form: 'choice'; choices: readonly Choice[] }, z.ZodType<Choice>> {
  return { syntax: { form: 'choice', choices }, schema: z.enum(choices) };
}

export function list<Schema extends z.ZodType>(schema: Schema): ValueType<{ form: 'list' }, Schema> {
  return { syntax: { form: 'list' }, schema };
}

export const text = { syntax: { form: 'text' }, schema: nameSchema } as const;
export const textOrNumber = { ...text, schema: z.union([nameSchema, z.number()]) };
/** In an experiment file, a path is relative to that file. */
export const path = { syntax: { form: 'path' }, schema: pathSchema } as const;
export const toggle = { syntax: { form: 'toggle' }, schema: z.boolean() } as const;

export function flagNameOf(option: string): string {
  return option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function helpOf({ help, default: fallback }: Pick<Option, 'help' | 'default'>): string {
  if (fallback === undefined) return help;
  if (help.includes('{default}')) return help.replace('{default}', String(fallback));
  return `${help} (${fallback === 'detected' ? fallback : `default ${fallback}`})`;
}

type Fields<Of extends Options> = { -readonly [Name in keyof Of]: z.ZodOptional<Of[Name]['schema']> };

/** The fields that some options have in the experiment's schema. */
export function fieldsOf<Of extends Options>(options: Of): Fields<Of> {
  return Object.fromEntries(
    Object.entries(options).map(([name, option]) => [
      name,
      option.schema.optional().describe(helpOf(option)),
    ]),
  ) as Fields<Of>;
}

/** Restates the value of every option that is the path of a file. */
export function withPathsRestated<Values extends object>(
  options: Options,
  values: Values,
  restate: (path: string) => string,
): Values {
  const paths = Object.entries(options).flatMap(([name, { syntax }]): [string, string][] => {
    const value: unknown = Reflect.get(values, name);
    return syntax.form === 'path' && typeof value === 'string' ? [[name, restate(value)]] : [];
  });
  return { ...values, ...Object.fromEntries(paths) };
}
