import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import type { AlgorithmChoice, Experiment } from '../../study/experiment/schema.js';
import type { Manifest } from '../../study/folder/manifest.js';
import { choiceOf, gridLabel, gridPoints, resolveSolvers, type Solver } from '../experiment/solvers.js';

/** The solvers that a stored experiment asked for. It loads no plug-in, and tells of any that it cannot identify. */
export async function solversIn(
  manifest: Manifest,
  choices: Experiment['algorithms'],
  onUnidentified: () => void,
): Promise<Solver[]> {
  const solvers: Solver[] = [];
  for (const choice of choices.map(choiceOf)) {
    const own = BUILT_INS.has(choice.algorithm ?? '')
      ? await resolveSolvers([choice])
      : pluginIn(manifest, choice);
    if (own) solvers.push(...own);
    else onUnidentified();
  }
  return solvers;
}

/** Undefined where the folder does not say which plug-in a path was. One that was edited since may have other parameters. */
function pluginIn({ experiment, kept = [] }: Manifest, choice: AlgorithmChoice): Solver[] | undefined {
  const { label, algorithm = '', command, grid = {}, minEntropy } = choice;
  const points = gridPoints(grid, label ?? algorithm);
  const versions = kept.flatMap(({ names, version }) => (names.includes(algorithm) ? version : []));
  const plugins = experiment.algorithms.filter(({ kind }) => kind === (command ? 'command' : 'module'));
  const entriesOf = (base: string): Solver[] =>
    points.flatMap((point) =>
      plugins
        .filter((entry) => entry.label === gridLabel(base, point))
        .map((entry) => ({ entry, minEntropy })),
    );
  const fitting = plugins.filter(({ version }) => versions.length === 0 || versions.includes(version));
  const bases = new Set(label === undefined ? fitting.map(({ name }) => name) : [label]);
  const candidates = [...bases].map(entriesOf).filter(({ length }) => length > 0);
  if (candidates.length === 0) throw new InputError(`the folder has no algorithm ${label ?? algorithm}`);
  if (candidates.length > 1) return undefined;
  // A setting that the folder lacks is still planned, so that its seeds are missed.
  const [[{ entry }]] = candidates;
  const own = new Map(candidates[0].map((solver) => [solver.entry.label, solver]));
  return points
    .map((point) => gridLabel(label ?? entry.name, point))
    .map((due) => own.get(due) ?? { entry: { ...entry, label: due }, minEntropy });
}
