import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { BUILT_INS } from '../../algorithms/registry.js';
import { shortDigest } from '../../core/digest.js';
import { listed } from '../../core/wording.js';
import { isBuiltInDataset } from '../../datasets/load.js';
import type { AlgorithmChoice, Experiment } from '../../study/experiment/schema.js';
import { dataDigest, marketIdOf, marketsOf } from '../../study/instances/instance.js';
import type { Allowance } from '../../study/instances/series.js';
import { entryId } from '../../study/stored/manifest.js';
import type { Plan } from '../experiment/plan.js';
import { readExperimentFile, rebase } from '../inputs/file.js';
import { choiceOf, gridPoints } from '../inputs/solvers.js';
import type { Baseline } from './baseline.js';

/** Today's name for each algorithm and market of a baseline that is still there. */
export interface Counterparts {
  readonly algorithms: ReadonlyMap<string, string>;
  /** The markets are keyed by `marketIdOf`, since each scenario may have tables of its own. */
  readonly datasets: ReadonlyMap<string, string>;
}

/**
 * An algorithm is known by its label, or else by its file and parameters, or else by its code. A market is known by
 * its data.
 */
export function counterpartsOf(baseline: Baseline, plan: Plan): Counterparts {
  const marks = (choices: Map<string, AlgorithmChoice>, codes: Map<string, string>): Marked[] =>
    Array.from(choices, ([label, { algorithm, command, parameters }]) => [
      label,
      label,
      JSON.stringify([algorithm && resolve(algorithm), command, parameters]),
      codes.has(label) ? JSON.stringify([codes.get(label), parameters]) : undefined,
    ]);
  const markets = (datasets: Baseline['datasets']): Marked[] =>
    datasets.map((entry) => [
      entryId(entry),
      entryId(entry) + entry.digest,
      entry.name + entry.digest,
      entry.digest,
    ]);
  const today = datasetDigests(plan);
  const names = new Map(today.map((entry) => [entryId(entry), entry.name]));
  return {
    algorithms: matched(
      marks(choicesByLabel(baseline), new Map(baseline.plugins)),
      marks(choicesByLabel(plan), new Map(pluginCodes(plan))),
    ),
    datasets: new Map(
      Array.from(matched(markets(baseline.datasets), markets(today)), ([old, id]) => [
        old,
        names.get(id) ?? id,
      ]),
    ),
  };
}

/** A baseline's allowances, under today's names. */
export function storedAllowances(baseline: Baseline, plan: Plan): Allowance[] | undefined {
  if (!baseline.allowances) return undefined;
  const { algorithms, datasets } = counterpartsOf(baseline, plan);
  return baseline.allowances.flatMap((one) => {
    const [algorithm, dataset] = [algorithms.get(one.algorithm), datasets.get(marketIdOf(one))];
    return algorithm === undefined || dataset === undefined ? [] : { ...one, algorithm, dataset };
  });
}

/** A name, followed by the keys by which it may be recognised, with the most reliable first. */
type Marked = readonly [name: string, ...marks: (string | undefined)[]];

function matched(before: readonly Marked[], now: readonly Marked[]): Map<string, string> {
  const matches = new Map<string, string>();
  const free = new Set(now);
  for (let mark = 1; mark < before[0].length; mark++) {
    for (const old of before.filter((one) => !matches.has(one[0]) && one[mark] !== undefined)) {
      const found = [...free].find((one) => one[mark] === old[mark]);
      if (found && free.delete(found)) matches.set(old[0], found[0]);
    }
  }
  return matches;
}

/** Each label's entry of the experiment, with its grid point among the parameters. Series keep the experiment's order. */
export function choicesByLabel(of: {
  readonly experiment: Experiment;
  readonly series: readonly { readonly algorithm: string }[];
}): Map<string, AlgorithmChoice> {
  const labels = [...new Set(of.series.map(({ algorithm }) => algorithm))];
  const choices = of.experiment.algorithms.map(choiceOf).flatMap(({ grid = {}, ...choice }) =>
    gridPoints(grid, 'the experiment').map((point) => ({
      ...choice,
      parameters: { ...choice.parameters, ...point },
    })),
  );
  return new Map(labels.map((label, index) => [label, choices.at(index) ?? {}]));
}

export function pluginCodes(plan: Plan): [label: string, digest: string][] {
  return [...choicesByLabel(plan)].flatMap(([label, { algorithm }]): [string, string][] => {
    const entry = plan.solvers.get(label)?.entry;
    if (entry?.kind !== 'module' || algorithm === undefined) return [];
    const words = readFileSync(algorithm, 'utf8').split(/[\s'"`]+/);
    return [[label, shortDigest(words.filter((word) => word !== entry.name)).slice(0, 8)]];
  });
}

/**
 * The digest of a market also covers its tables of assets and groups, an instance's own bounds, and whether its
 * reading was corrected.
 */
export function datasetDigests({ series }: Plan): Baseline['datasets'] {
  return marketsOf(series).map(({ market, dataset, rules, tags: { scenario } }) => {
    const [name, digest] = [market.name, dataDigest(market)];
    const more = [...rules.files, dataset.instance, rules.corrections.length > 0 && 'corrected'].filter(
      Boolean,
    );
    return { name, scenario, digest: more.length > 0 ? shortDigest([digest, JSON.stringify(more)]) : digest };
  });
}

export interface GuardedExperiment {
  readonly experiment: Partial<Experiment>;
  readonly experimentFile?: Baseline['experimentFile'];
  /** Sentences that say how the experiment differs from the one that the baseline stored. */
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
  // The experiments pass through JSON first, since a field that is undefined is not stored.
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
