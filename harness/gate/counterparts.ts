import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { shortDigest } from '../../core/digest.js';
import type { AlgorithmChoice, Experiment } from '../../study/experiment/schema.js';
import type { Allowance } from '../../study/folder/allowance.js';
import { marketIdOf, marketsOf } from '../../study/folder/instance.js';
import { entryId } from '../../study/folder/manifest.js';
import type { Plan } from '../experiment/plan.js';
import { choiceOf, gridPoints } from '../experiment/solvers.js';
import type { Baseline } from './baseline.js';

/** Today's name for each algorithm and market of a baseline that is still there. */
export interface Counterparts {
  readonly algorithms: ReadonlyMap<string, string>;
  /** By `marketIdOf`, since each scenario may have tables of its own. */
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

/** A name, then the marks by which it may be known, surest first. */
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

/** The files of assets and groups are data too, and so are an instance's own bounds. So is a corrected reading. */
export function datasetDigests({ series }: Plan): Baseline['datasets'] {
  return marketsOf(series).map(({ market: { name, digest }, dataset, rules, tags: { scenario } }) => {
    const more = [...rules.files, dataset.instance, rules.corrections.length > 0 && 'corrected'].filter(
      Boolean,
    );
    return { name, scenario, digest: more.length > 0 ? shortDigest([digest, JSON.stringify(more)]) : digest };
  });
}
