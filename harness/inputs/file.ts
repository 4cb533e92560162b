import { existsSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { isAbsoluteAnywhere, isFile, localPath, storedPath } from '../../core/files.js';
import { checkFormatVersion, parseJson, validated } from '../../core/json.js';
import { isBuiltInDataset } from '../../datasets/load.js';
import { readText } from '../../datasets/text/decode.js';
import { withPathsRestated } from '../../study/experiment/option-types.js';
import { CONSTRAINT_OPTIONS, DATA_OPTIONS } from '../../study/experiment/options.js';
import { EXPERIMENT_VERSION, experimentSchema, type Experiment } from '../../study/experiment/schema.js';

/**
 * Reads an experiment file, which may leave any field to the flags. Its paths are relative to the file, and are
 * returned relative to the working folder.
 */
export function readExperimentFile(path: string): Partial<Experiment> {
  if (BUILT_INS.has(path) || isBuiltInDataset(path)) {
    throw new InputError(`${path} is not an experiment file; a list takes commas, as in --algorithms ga,sa`);
  }
  const value = parseJson(readText(path), path);
  checkFormatVersion(value, 'version', EXPERIMENT_VERSION, path);
  return rebase(validated(experimentSchema.partial(), value, path), dirname(path), '.');
}

/** Restates the paths of an experiment, given relative to one folder, as relative to another. */
export function rebase<T extends Partial<Experiment>>(
  experiment: T,
  from: string,
  to: string,
  absolutePaths: 'kept' | 'relative' = 'kept',
): T {
  const moved = (stored: string): string => {
    const path = localPath(stored, from);
    // An absolute path of another operating system cannot be made relative to this one's folders.
    if (isAbsoluteAnywhere(path) && (absolutePaths === 'kept' || !isAbsolute(path))) return path;
    const rebased = storedPath(relative(to, resolve(from, path)));
    return rebased.startsWith('../') || isAbsolute(rebased) ? rebased : `./${rebased}`;
  };
  // A name that is not a file stays as it is, so that the error quotes what was written.
  const movedIfFile = (text: string): string =>
    isFile(resolve(from, localPath(text, from))) ? moved(text) : text;
  const pathLike = (text: string): string => (/[./\\]/.test(text) ? moved(text) : movedIfFile(text));
  return withPaths(experiment, {
    file: moved,
    algorithm: (name) => (BUILT_INS.has(name) ? name : pathLike(name)),
    dataset: (name) =>
      isBuiltInDataset(name) ? name : existsSync(resolve(from, name)) ? moved(name) : pathLike(name),
    word: (word, k) => (k === 0 && isAbsolute(word) ? word : movedIfFile(word)),
  });
}

/** An experiment as a folder stores it, with separators that every system reads. */
export function withStoredPaths(experiment: Experiment): Experiment {
  return withPaths(experiment, {
    file: storedPath,
    algorithm: storedPath,
    dataset: storedPath,
    word: (word) => (isFile(word) ? storedPath(word) : word),
  });
}

/** How to restate each kind of text that is, or may be, a path. */
interface PathRules {
  readonly file: (path: string) => string;
  readonly algorithm: (name: string) => string;
  readonly dataset: (name: string) => string;
  readonly word: (wordOfCommand: string, index: number) => string;
}

function withPaths<T extends Partial<Experiment>>(
  experiment: T,
  { file, algorithm, dataset, word }: PathRules,
): T {
  const reading = <R extends object>(options: R): R => withPathsRestated(DATA_OPTIONS, options, file);
  const tables = <C extends object>(constraints: C): C =>
    withPathsRestated(CONSTRAINT_OPTIONS, constraints, file);

  const result = tables(experiment);
  if (experiment.scenarios) result.scenarios = experiment.scenarios.map(tables);
  if (experiment.reading) result.reading = reading(experiment.reading);
  if (experiment.datasets) {
    result.datasets = experiment.datasets.map((entry) =>
      typeof entry === 'string' ? dataset(entry) : reading({ ...entry, path: dataset(entry.path) }),
    );
  }
  if (experiment.algorithms) {
    result.algorithms = experiment.algorithms.map((entry) => {
      if (typeof entry === 'string') return algorithm(entry);
      if (entry.command) return { ...entry, command: entry.command.map(word) };
      return entry.algorithm === undefined ? entry : { ...entry, algorithm: algorithm(entry.algorithm) };
    });
  }
  return result;
}
