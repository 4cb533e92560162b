import { z } from 'zod';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { counted } from '../../core/wording.js';
import { idOf, instancesOf, tagsOf, tagsSchema, type Instance, type Tagged, type Tags } from './instance.js';

/** One algorithm on one instance. */
export interface Series<I extends Instance = Instance> extends Seeds {
  readonly algorithm: string;
  readonly instance: I;
}

/** How a record or an export names its series. */
export interface SeriesName extends Tags {
  readonly algorithm: string;
}

export function seriesName({ algorithm, instance }: Omit<Series, 'seeds'>): SeriesName {
  return { algorithm, ...instance.tags };
}

export function seriesKey(one: Tagged & { readonly algorithm: string }): string {
  return `${one.algorithm}\0${idOf(one)}`;
}

/** The name under which each folder's reference optima are stored. */
export const OPTIMUM_ALGORITHM = 'exact';

/** One series of reference optima for each instance. */
export function optimumSeries<I extends Instance>(series: readonly Series<I>[]): Series<I>[] {
  return instancesOf(series).map((instance) => ({ algorithm: OPTIMUM_ALGORITHM, instance, seeds: 1 }));
}

const seed = z.int().min(1);

export const seedsSchema = z.object({
  /** The number of seeds. */
  seeds: z.int().min(1).max(1e8),
  /** The seeds themselves, unless they start at 1 and have no gap. Each range includes both its ends. */
  seedRanges: z.array(z.tuple([seed, seed])).optional(),
});

export type Seeds = z.infer<typeof seedsSchema>;
export type Range = [first: number, last: number];

export function rangesOf({ seeds, seedRanges }: Seeds): Range[] {
  return seedRanges ?? [[1, seeds]];
}

/** Puts ranges of seeds, which may overlap and be in any order, in their canonical form. */
export function seedsIn(ranges: readonly Range[]): Seeds {
  const joined: Range[] = [];
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const before = joined.at(-1);
    if (before && first <= before[1] + 1) before[1] = Math.max(before[1], last);
    else joined.push([first, last]);
  }
  const seeds = joined.reduce((count, [first, last]) => count + last - first + 1, 0);
  return joined.at(-1)?.[1] === seeds ? { seeds } : { seeds, seedRanges: joined };
}

/** Reads a range of seeds from a count, which starts at 1, or from a text such as "31..60". */
export function rangeOf(given: number | string): Range {
  const ends = String(given).split('..').map(Number);
  return ends.length === 1 ? [1, ends[0]] : [ends[0], ends[1]];
}

export function* eachSeed(seeds: Seeds): Generator<number, void> {
  for (const [first, last] of rangesOf(seeds)) for (let one = first; one <= last; one++) yield one;
}

/** Gives the position of a seed among the seeds, counting from 0, or −1 if it is not one of them. */
export function placeOfSeed(seeds: Seeds, wanted: number): number {
  if (!Number.isInteger(wanted)) return -1;
  let passed = 0;
  for (const [first, last] of rangesOf(seeds)) {
    if (wanted >= first && wanted <= last) return passed + wanted - first;
    passed += last - first + 1;
  }
  return -1;
}

export function seedsText({ seeds, seedRanges }: Seeds): string {
  const [first, last] = seedRanges?.length === 1 ? seedRanges[0] : [];
  return counted(seeds, 'seed') + (first === undefined ? '' : ` (${first}${seeds > 1 ? `..${last}` : ''})`);
}

/** The work that a pilot found one series can do in `seconds`. */
export const allowanceSchema = z.strictObject({
  algorithm: z.string(),
  ...tagsSchema.omit({ window: true }).shape,
  seconds: z.number().positive().describe('The time that it stands for. Under another it is not used.'),
  work: z.int().min(1).max(MAX_EVALUATIONS).describe('Evaluations a task, or the steps of swap.'),
  machine: z.string().describe('Where it was timed.'),
  digest: z
    .string()
    .optional()
    .describe('Of the algorithm and the problem that were timed. For others it is not used.'),
});

export type Allowance = z.infer<typeof allowanceSchema>;

/** Gives the tags under which an allowance is stored. The windows of a history share their allowances. */
export function timedTags(on: Tagged): Tags {
  return tagsOf({ ...tagsOf(on), window: undefined });
}

export function allowanceOf(
  { allowances }: { readonly allowances?: readonly Allowance[] },
  algorithm: string,
  on: Tagged,
): Allowance | undefined {
  return allowances?.find((one) => one.algorithm === algorithm && idOf(one) === idOf(timedTags(on)));
}

export function machinesOf(allowances: readonly Allowance[]): string[] {
  return [...new Set(allowances.map(({ machine }) => machine))];
}
