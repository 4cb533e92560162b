import { existsSync, statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { InputError, listed } from '../../datasets/input-error.js';
import type { DecimalMark } from '../../datasets/text/numbers.js';
import { analyse, type Analysis } from '../analysis/analyse.js';
import { observationsOf, type Observation } from '../analysis/observations.js';
import { caveatsOf } from '../tables/settings-text.js';
import { compareObservations, type CompareOptions, type Comparison } from './compare.js';
import { readObservations } from './tidy-csv.js';

export function compareAnalysis(analysis: Analysis, options: CompareOptions = {}): Comparison {
  return compareObservations([...observationsOf(analysis)], options, [
    ...analysis.warnings,
    ...caveatsOf(analysis),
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
  const caveats = [
    ...analyses.flatMap((analysis) => [...analysis.warnings, ...caveatsOf(analysis)]),
    ...mismatches(analyses),
  ];
  if (paths.length > 1 && analyses.length < paths.length) {
    caveats.push(
      'A CSV file does not state its constraints or λ values, so nothing checks that the sources share them.',
    );
  }
  return { comparison: compareObservations(observations.flat(), options, [...new Set(caveats)]), analyses };
}

function mismatches([first, ...others]: readonly Analysis[]): string[] {
  return others.flatMap(({ folder, manifest, markets }) => {
    const keys = (
      ['lambdas', 'cardinality', 'minWeight', 'maxWeight', 'budget', 'evaluations'] as const
    ).filter((key) => !isDeepStrictEqual(manifest.experiment[key], first.manifest.experiment[key]));
    const data = markets.filter(({ name, digest }) =>
      first.markets.some((other) => other.name === name && other.digest !== digest),
    );
    const differing = [...keys, ...data.map(({ name }) => `the data of ${name}`)];
    return differing.length > 0 ? `${first.folder} and ${folder} differ in ${listed(differing)}.` : [];
  });
}
