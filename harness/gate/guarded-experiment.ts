import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { BUILT_INS } from '../../algorithms/registry.js';
import { listed } from '../../core/wording.js';
import { isBuiltInDataset } from '../../datasets/load.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { readExperimentFile, rebase } from '../experiment/file.js';
import { choiceOf } from '../experiment/solvers.js';
import type { Baseline } from './baseline.js';

export interface GuardedExperiment {
  readonly experiment: Partial<Experiment>;
  readonly experimentFile?: Baseline['experimentFile'];
  /** How it differs from the one that the baseline stored. */
  readonly changes: readonly string[];
}

export function fromFile(path: string): GuardedExperiment {
  const content = readExperimentFile(path);
  return { experiment: content, experimentFile: { path, content }, changes: [] };
}

/** A baseline's experiment as it stands today: with the edits to its file, and without the files that are gone. */
export function fromBaseline(baseline: Baseline): GuardedExperiment {
  const edited = withEdits(baseline);
  const gone = filesOf(baseline.experiment).filter((path) => !existsSync(path));
  const remaining = <T>(
    entries: T[] | undefined,
    pathOf: (entry: T) => string | undefined,
  ): T[] | undefined => {
    const rest = entries?.filter((entry) => !gone.includes(pathOf(entry) ?? ''));
    // With nothing left to check, the missing file is an error.
    return rest?.length ? rest : entries;
  };
  const { algorithms, datasets } = edited.experiment;
  const missed = filesOf(edited.experiment).filter((path) => gone.includes(path));
  return {
    ...edited,
    experiment: {
      ...edited.experiment,
      algorithms: remaining(algorithms, algorithmPath),
      datasets: remaining(datasets, datasetPath),
    },
    changes: [...edited.changes, ...missed.map((path) => `${path} is gone, so nothing of it is checked.`)],
  };
}

/** A field that was edited replaces the stored one. The others keep what flags made of them. */
function withEdits({ experiment, experimentFile: stored }: Baseline): GuardedExperiment {
  if (!stored) return { experiment, changes: [] };
  if (!existsSync(stored.path))
    return { experiment, changes: [`The experiment file ${stored.path} is gone; its stored copy is used.`] };
  const now = fromFile(stored.path);
  const fields = changedFields(stored.content, now.experiment);
  return {
    ...now,
    experiment: { ...experiment, ...Object.fromEntries(fields.map((key) => [key, now.experiment[key]])) },
    changes:
      fields.length > 0 ? [`${stored.path} has changed since the baseline, in ${listed(fields)}.`] : [],
  };
}

export function changedFields(
  ...experiments: [Partial<Experiment>, Partial<Experiment>]
): (keyof Experiment)[] {
  // Through JSON, since a field that is undefined is not stored.
  const [first, second] = experiments.map(
    (one) => JSON.parse(JSON.stringify(rebase(one, '.', '.', 'relative'))) as Partial<Experiment>,
  );
  return (Object.keys({ ...first, ...second }) as (keyof Experiment)[]).filter(
    (key) => key !== '$schema' && key !== 'version' && !isDeepStrictEqual(first[key], second[key]),
  );
}

function algorithmPath(entry: Experiment['algorithms'][number]): string | undefined {
  const { algorithm, command } = choiceOf(entry);
  if (command) return command.find((word) => /^\.\.?\//.test(word));
  return algorithm === undefined || BUILT_INS.has(algorithm) ? undefined : algorithm;
}

function datasetPath(entry: Experiment['datasets'][number]): string | undefined {
  const path = typeof entry === 'string' ? entry : entry.path;
  return isBuiltInDataset(path) ? undefined : path;
}

function filesOf({ algorithms = [], datasets = [] }: Partial<Experiment>): string[] {
  return [...algorithms.map(algorithmPath), ...datasets.map(datasetPath)].filter(
    (path) => path !== undefined,
  );
}
