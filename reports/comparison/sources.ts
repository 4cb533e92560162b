import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../core/errors.js';
import { listed } from '../../core/wording.js';
import type { DecimalMark } from '../../datasets/text/numbers.js';
import { analyse, type Analysis } from '../analysis/analyse.js';
import { allWarnings, caveatsOf } from '../analysis/caveats.js';
import { CONDITION_NAMES, CONDITIONS } from '../analysis/conditions.js';
import { observationsOf, type Observation } from '../analysis/observations.js';
import { compareObservations, type CompareOptions, type Comparison } from './compare.js';
import { readObservations } from './tidy-csv.js';

export function compareAnalysis(analysis: Analysis, options: CompareOptions = {}): Comparison {
  const observations = [...observationsOf(analysis)];
  return compareObservations(observations, options, [
    ...allWarnings(analysis),
    ...caveatsOf(analysis),
    ...floorCaveats([observations]),
  ]);
}

/** Compares what is in any number of results folders and tidy CSV files. */
export async function compareSources(
  paths: readonly string[],
  options: CompareOptions & { readonly decimal?: DecimalMark },
): Promise<{ comparison: Comparison; analyses: Analysis[] }> {
  const analyses: Analysis[] = [];
  const observations: Observation[][] = [];
  for (const path of paths) {
    if (!existsSync(path)) throw new InputError(`cannot read ${path}: no such file or folder`);
    if (path.endsWith('.jsonl')) throw new InputError(`${path} is part of a results folder; name the folder`);
    const analysis = statSync(path).isDirectory() ? analyse(path) : undefined;
    if (analysis) analyses.push(analysis);
    observations.push(
      analysis ? [...observationsOf(analysis)] : await readObservations(path, options.decimal),
    );
  }
  const caveats = analyses.flatMap((analysis) => [...allWarnings(analysis), ...caveatsOf(analysis)]);
  for (const [index, own] of paths.length > 1 ? observations.entries() : []) {
    const unknown = CONDITION_NAMES.filter((name) => own.some((one) => one[name] === undefined));
    if (unknown.length === 0) continue;
    caveats.push(
      `${paths[index]} does not state ${listed(unknown.map((name) => CONDITIONS[name]))}, so nothing checks that the sources share them.`,
    );
  }
  caveats.push(...floorCaveats(observations));
  return { comparison: compareObservations(observations.flat(), options, [...new Set(caveats)]), analyses };
}

/** Sources that have a floor in common can be set side by side, and the names of their series tell the rest. */
function floorCaveats(sources: readonly (readonly Observation[])[]): string[] {
  const floors = sources.map((own) => new Set(own.map(({ minEntropy }) => minEntropy)));
  const all = new Set(floors.flatMap((own) => [...own]));
  const isShared = sources.length > 1 && [...all].some((floor) => floors.every((own) => own.has(floor)));
  return all.size > 1 && !isShared
    ? ['The constraints differ: not every series has the same entropy floor.']
    : [];
}
