import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { writeAtomically } from '../../datasets/atomic-write.js';
import { InputError } from '../../datasets/input-error.js';
import { readText } from '../../datasets/text/decode.js';
import { checkFormatVersion, parseJson, validated } from '../../datasets/text/json.js';
import { rebase } from '../experiment/file.js';
import { experimentSchema } from '../experiment/schema.js';

export const BASELINE_VERSION = 1;

const seriesSchema = z.object({
  algorithm: z.string(),
  dataset: z.string(),
  minEntropy: z.number(),
  /** The mean of λ·variance + (1 − λ)·|return|, of which the dead band is a share. */
  scale: z.number().positive(),
  /** For each seed: the mean objective over λ, and a digest of its portfolios. */
  seeds: z.array(z.tuple([z.number(), z.string()])).min(1),
});

const baselineSchema = z.object({
  formatVersion: z.literal(BASELINE_VERSION),
  experiment: experimentSchema,
  datasets: z.array(z.object({ name: z.string(), digest: z.string() })),
  series: z.array(seriesSchema).min(1),
});

export type Baseline = z.infer<typeof baselineSchema>;
export type SeriesQuality = z.infer<typeof seriesSchema>;

/** Paths in the file are relative to it, so that it works from any checkout and any working folder. */
export function readBaseline(path: string): Baseline {
  if (!existsSync(path)) throw new InputError(`there is no baseline ${path}; make one with --update`);
  const value = parseJson(readText(path), path);
  checkFormatVersion(value, 'formatVersion', BASELINE_VERSION, path);
  const baseline = validated(baselineSchema, value, path);
  return { ...baseline, experiment: rebase(baseline.experiment, dirname(path), '.') };
}

/** A line a seed, and nothing about the time or the machine, so that a diff shows only what changed. */
export function writeBaseline(path: string, baseline: Baseline): void {
  const stored = { ...baseline, experiment: rebase(baseline.experiment, '.', dirname(path), 'relative') };
  writeAtomically(
    path,
    `${JSON.stringify(stored, null, 2).replace(/\[\n +(\S+),\n +("\w+")\n +\]/g, '[$1, $2]')}\n`,
  );
}
