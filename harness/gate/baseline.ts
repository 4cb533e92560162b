import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { localPath, storedPath, writeAtomically } from '../../core/files.js';
import { checkFormatVersion, parseJson, validated } from '../../core/json.js';
import { readText } from '../../datasets/text/decode.js';
import { GRID_OPTIONS } from '../../study/experiment/options.js';
import { experimentSchema, type Experiment } from '../../study/experiment/schema.js';
import { describeMarket, idOf, marketIdOf, tagsSchema, type Tagged } from '../../study/instances/instance.js';
import { allowanceSchema, OPTIMUM_ALGORITHM, type Series } from '../../study/instances/series.js';
import { todaysVersion } from '../../study/results/versions.js';
import { hasReadingOfFormat4, entryId } from '../../study/stored/manifest.js';
import type { Plan } from '../experiment/plan.js';
import { rebase } from '../inputs/file.js';

/** Format 3 adds scenarios, equal time and fronts, and format 4 `track` and `inSample`. Any other is of format 2. */
const BASELINE_VERSION = 4;
const FIELDS_OF_FORMAT_3 = ['scenarios', 'seconds', 'front'] as const;

/** The lowest format that has all the fields which this experiment sets. */
export function neededBaselineFormat(experiment: Experiment): 2 | 3 | 4 {
  if (hasReadingOfFormat4(experiment)) return 4;
  return FIELDS_OF_FORMAT_3.some((field) => experiment[field] !== undefined) ? 3 : 2;
}

const common = {
  experiment: experimentSchema,
  datasets: z.array(z.object({ name: z.string(), scenario: z.string().optional(), digest: z.string() })),
};

const format1 = z.object({
  formatVersion: z.literal(1),
  ...common,
  series: z
    .array(
      z.object({
        algorithm: z.string(),
        ...tagsSchema.shape,
        /** For each seed: the mean objective over λ, and a digest of its portfolios. */
        seeds: z.array(z.tuple([z.number(), z.string()])).min(1),
      }),
    )
    .min(1),
});

/** The version of the solver on this problem. It is left out when it is 1. */
const version = z.int().min(1).optional();

const optimaSchema = z.object({
  ...tagsSchema.shape,
  version,
  /** For each goal: λ or the target return, the least objective known, its scale, and whether it is proven. */
  points: z.array(z.tuple([z.number(), z.number(), z.number().positive(), z.boolean()])),
});

const seriesSchema = z.object({
  algorithm: z.string(),
  ...tagsSchema.shape,
  version,
  /** For each seed, a digest of its portfolios. */
  digests: z.array(z.string()).min(1),
  /** For each goal: λ or the target return, then the gap of each seed. */
  gaps: z.array(z.array(z.number())),
});

const format2 = z.object({
  formatVersion: z.literal([2, 3, 4]),
  ...common,
  /** The file that the experiment came from, as it was then and before any flags. */
  experimentFile: z.object({ path: z.string(), content: experimentSchema.partial() }).optional(),
  /** For each plug-in's label, a digest of its code without its name, by which it is recognised after a renaming. */
  plugins: z.array(z.tuple([z.string(), z.string()])).optional(),
  /** The `resultsDigest` of each series that was stored with --accept. */
  accepted: z.array(z.string()).optional(),
  /** Under equal time, the work that each series was given. */
  allowances: z.array(allowanceSchema).optional(),
  optima: z.array(optimaSchema),
  series: z.array(seriesSchema).min(1),
});

export type CurrentBaseline = z.infer<typeof format2>;
export type StoredOptima = z.infer<typeof optimaSchema>;
/** Format 1 has each seed's mean objective in place of the gaps. */
export type StoredSeries = z.infer<typeof seriesSchema> & { meanObjectives?: number[] };

export interface Baseline extends Omit<CurrentBaseline, 'formatVersion' | 'series'> {
  readonly formatVersion: number;
  readonly series: readonly StoredSeries[];
}

/**
 * Paths in the file are relative to it, so that it works from any checkout and any working folder. A copy from another
 * commit is read as if it lay at `place`.
 */
export function readBaseline(path: string, place = path, name = path): Baseline {
  if (!existsSync(path)) throw new InputError(`there is no baseline ${name}; make one with --update`);
  const value = parseJson(readText(path), name);
  checkFormatVersion(value, 'formatVersion', BASELINE_VERSION, name);
  const stored = validated(z.discriminatedUnion('formatVersion', [format1, format2]), value, name);
  const baseline = stored.formatVersion === 1 ? fromFormat1(stored) : stored;
  checkWhole(baseline, name);
  return moved(baseline, dirname(place), '.', 'kept');
}

function fromFormat1({ series, ...rest }: z.infer<typeof format1>): Baseline {
  return {
    ...rest,
    optima: [],
    series: series.map(({ seeds, ...identity }) => ({
      ...identity,
      digests: seeds.map(([, digest]) => digest),
      meanObjectives: seeds.map(([objective]) => objective),
      gaps: [],
    })),
  };
}

export function optimaFor(optima: readonly StoredOptima[], tags: Tagged): StoredOptima['points'] {
  return optima.find((one) => idOf(one) === idOf(tags))?.points ?? [];
}

/** Refuses a baseline that was edited by hand or merged badly, since it would be judged on other tasks than it names. */
function checkWhole({ experiment, datasets, optima, series }: Baseline, name: string): void {
  const goalsOf = (rows: readonly unknown[][]): unknown[] => rows.map(([goal]) => goal);
  const isWhole = (one: StoredSeries): boolean =>
    [1, experiment.seeds ?? GRID_OPTIONS.seeds.default].includes(one.digests.length) &&
    datasets.some((dataset) => entryId(dataset) === marketIdOf(one)) &&
    (one.meanObjectives !== undefined ||
      (one.gaps.length > 0 &&
        isDeepStrictEqual(goalsOf(one.gaps), goalsOf(optimaFor(optima, one))) &&
        one.gaps.every((row) => row.length === one.digests.length + 1)));
  const stray = series.find((one) => !isWhole(one));
  if (stray) {
    throw new InputError(
      `${name} does not hold the tasks of its own experiment for ${stray.algorithm} on ${describeMarket(stray)}; restore it, or delete it and run --update`,
    );
  }
}

function moved(baseline: Baseline, from: string, to: string, absolutePaths: 'kept' | 'relative'): Baseline {
  const { experiment, experimentFile: file } = baseline;
  return {
    ...baseline,
    experiment: rebase(experiment, from, to, absolutePaths),
    experimentFile: file && {
      path: storedPath(relative(to, resolve(from, localPath(file.path, from)))),
      content: rebase(file.content, from, to, absolutePaths),
    },
  };
}

/** The file has a line for each λ and nothing about the time or the machine, so that a diff shows only what changed. */
export function writeBaseline(path: string, baseline: CurrentBaseline): void {
  writeAtomically(path, `${laidOut(moved(baseline, '.', dirname(path), 'relative'), '')}\n`);
}

/** JSON with each list of plain values on one line, and small numbers with an exponent. */
function laidOut(value: unknown, indent: string): string {
  if (typeof value === 'number' && value !== 0 && Math.abs(value) < 1e-3) return value.toExponential();
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const items = entries.map(
    ([key, item]) => (isList ? '' : `${JSON.stringify(key)}: `) + laidOut(item, `${indent}  `),
  );
  if (isList && entries.every(([, item]) => typeof item !== 'object')) return `[${items.join(', ')}]`;
  const lines = items.map((item) => `\n${indent}  ${item}`).join();
  return isList ? `[${lines}\n${indent}]` : `{${lines}\n${indent}}`;
}

/**
 * Gives today's version of a series' solver on its problem. `exact` always counts as version 1, since only its gap is
 * judged.
 */
export function versionOf({ solvers }: Plan, { algorithm, instance }: Omit<Series, 'seeds'>): number {
  const entry = solvers.get(algorithm)?.entry;
  if (!entry || entry.name === OPTIMUM_ALGORITHM) return 1;
  return todaysVersion(entry, { ...instance.constraints, ...instance.goals[0] });
}

/** Takes the mark of proof off optima from a version that is in doubt. The stored gaps are still measured from them. */
export function withoutDoubtedProofs(optima: readonly StoredOptima[], leastVersion: number): StoredOptima[] {
  return optima.map((one) =>
    (one.version ?? 1) >= leastVersion
      ? one
      : { ...one, points: one.points.map(([goal, objective, scale]) => [goal, objective, scale, false]) },
  );
}

/** A baseline leaves out version 1. */
export function storedVersion(version: number): number | undefined {
  return version > 1 ? version : undefined;
}
