import { resolve } from 'node:path';
import type { BuiltIn } from '../../algorithms/problem/algorithm.js';
import { BUILT_IN_ALGORITHMS, BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { isFile } from '../../core/files.js';
import { listed, quoted } from '../../core/wording.js';
import type { AlgorithmChoice, Experiment } from '../../study/experiment/schema.js';
import type { AlgorithmEntry, PythonEnvironment } from '../../study/stored/manifest.js';
import { loadCommand } from '../plugins/command-solver.js';
import { loadPython } from '../plugins/load-python.js';
import type { LoadedPlugin, PluginCode, PluginSources } from '../plugins/loaded-plugin.js';

type Parameters = AlgorithmEntry['parameters'];

/** An algorithm under one label, with its parameters. */
export interface Solver {
  readonly entry: AlgorithmEntry;
  readonly code?: PluginCode;
  readonly sources?: PluginSources;
  readonly minEntropy?: number | readonly number[];
  /** The solver returns whole fronts only, and cannot solve one goal. */
  readonly needsFront?: boolean;
  readonly python?: PythonEnvironment;
}

const MAX_GRID_SIZE = 10_000;

/** Loads every plug-in and checks every parameter, so that a mistake is one error before any work. */
export async function resolveSolvers(choices: Experiment['algorithms']): Promise<Solver[]> {
  const solvers: Solver[] = [];
  for (const given of choices) {
    const choice = choiceOf(given);
    const { entry, code, sources, needsFront, python } = await resolveChoice(choice);
    for (const point of gridPoints(choice.grid ?? {}, entry.label)) {
      const parameters = sortedParameters({ ...entry.parameters, ...choice.parameters, ...point });
      const builtIn = code ? undefined : BUILT_INS.get(entry.name);
      if (builtIn) checkParameterValues(builtIn, parameters);
      else checkPluginParameters(entry, parameters);
      const label = gridLabel(choice.label ?? entry.label, point);
      solvers.push({
        entry: { ...entry, label, parameters },
        code,
        sources,
        minEntropy: choice.minEntropy,
        needsFront,
        python,
      });
    }
  }
  checkDistinct(
    solvers.map(({ entry }) => entry.label),
    'algorithms',
    'label',
  );
  return solvers;
}

/**
 * Tells apart the programs that solvers run. The version alone does not, because two copies of a file may load different
 * helpers or data from their own folders.
 */
export function programKey({ entry, sources }: Solver): string {
  return JSON.stringify([entry.version, ...(sources?.words ?? []).map((word) => resolve(word))]);
}

export function choiceOf(entry: Experiment['algorithms'][number]): AlgorithmChoice {
  return typeof entry === 'string' ? { algorithm: entry } : entry;
}

export function checkDistinct(names: readonly string[], what: string, field: string): void {
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined) {
    throw new InputError(
      `two ${what} are called ${quoted(repeated)}; in an experiment file, give one another "${field}"`,
    );
  }
}

export async function resolveChoice({ algorithm, command, label }: AlgorithmChoice): Promise<Solver> {
  if (command && algorithm === undefined) return solverOf(await loadCommand(command, label));
  if (command || algorithm === undefined)
    throw new InputError('each algorithm needs either "algorithm" or "command"');
  const builtIn = BUILT_INS.get(algorithm);
  if (builtIn) return { entry: builtInEntry(builtIn), needsFront: !BUILT_IN_ALGORITHMS.has(algorithm) };
  if (!isFile(algorithm)) {
    const names = [...BUILT_INS.keys()].join(', ');
    throw new InputError(
      `unknown algorithm ${quoted(algorithm)}: there is no such file, and the names are ${names}`,
    );
  }
  if (/\.py$/i.test(algorithm)) return solverOf(await loadPython(algorithm));
  const { loadModule } = await import('../plugins/load-module.js');
  return solverOf(await loadModule(algorithm));
}

function solverOf({ identity: { parameters, ...names }, ...plugin }: LoadedPlugin): Solver {
  return { entry: { parameters, budgeted: true, deterministic: false, ...names }, ...plugin };
}

/** The entry has version 1. A manifest raises that to the highest version among its problems. */
export function builtInEntry({ name, paperEvaluations, deterministic = false }: BuiltIn): AlgorithmEntry {
  const budgeted = paperEvaluations !== undefined;
  return {
    label: name,
    name,
    kind: 'built-in',
    version: '1',
    parameters: {},
    budgeted,
    deterministic,
  };
}

/**
 * Whether a solver gets an allowance under equal time. `exact` gets none, and neither do portfolios that were made
 * elsewhere.
 */
export function takesAllowance({ kind, name, budgeted }: AlgorithmEntry): boolean {
  return budgeted || (kind === 'built-in' && BUILT_INS.get(name)?.countsWork === true);
}

export function gridPoints(grid: NonNullable<AlgorithmChoice['grid']>, label: string): Parameters[] {
  const size = Object.values(grid).reduce((product, values) => product * values.length, 1);
  if (size > MAX_GRID_SIZE)
    throw new InputError(`the grid of ${label} has ${size} points; the limit is ${MAX_GRID_SIZE}`);
  return Object.entries(grid).reduce<Parameters[]>(
    (points, [key, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [key]: value }))),
    [{}],
  );
}

/** The label of one point of a grid, as in "sa[cooling=0.5]". */
export function gridLabel(label: string, point: Parameters): string {
  const suffix = Object.entries(point).map(([key, value]) => `${key}=${value}`);
  return suffix.length > 0 ? `${label}[${suffix.join(' ')}]` : label;
}

/** A plug-in that declares no parameters takes any. */
function checkPluginParameters({ name, parameters: declared }: AlgorithmEntry, given: Parameters): void {
  const known = Object.keys(declared);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined && known.length > 0) throw unknownParameter(name, unknown, known);
}

function unknownParameter(algorithm: string, key: string, known: readonly string[]): InputError {
  return new InputError(`${algorithm} has no parameter ${quoted(key)}; it has ${listed(known, 20)}`);
}

export function checkParameterValues({ name, parameters: ranges }: BuiltIn, given: Parameters): void {
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(ranges, key)) throw unknownParameter(name, key, Object.keys(ranges));
    const { min, max, integer } = ranges[key];
    if (typeof value !== 'number' || value < min || value > max || (integer && !Number.isInteger(value))) {
      const kind = integer ? 'a whole number' : 'a number';
      throw new InputError(
        `${key} of ${name} must be ${kind} from ${min} to ${max}, not ${JSON.stringify(value)}`,
      );
    }
  }
}

/** Parameters are part of a task's identity, and the order in which they were written is not. */
export function sortedParameters(parameters: Parameters): Parameters {
  return Object.fromEntries(Object.entries(parameters).sort(([a], [b]) => (a < b ? -1 : 1)));
}
