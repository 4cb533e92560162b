import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { InputError } from '../../core/errors.js';
import { packageFile } from '../../core/files.js';
import { distinctBy, groupBy } from '../../core/groups.js';
import { listed, quoted } from '../../core/wording.js';
import {
  distanceBetween,
  isTimed,
  needsNoBudget,
  traitsIn,
  type Conditions,
} from '../../study/experiment/description.js';
import { floorOf, floorsIn, type Tags } from '../../study/instances/instance.js';
import { seriesKey } from '../../study/instances/series.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import type { Indicator } from '../analysis/indicators.js';
import type { Observation } from '../analysis/observations.js';
import type { OptimumFigure } from '../analysis/optimum-figures.js';
import type { Selection } from '../analysis/selection.js';
import { PROVEN } from '../analysis/unproven.js';
import { fromBestReferences } from './best-references.js';
import { labelsAtOdds } from './join-sources.js';
import { readObservations } from './read-observations.js';

/** The source that stands for this package's own runs. `published:targets` names one set of them. */
export const PUBLISHED_RUNS = 'published';

/** Every report loads this file, and few need the protocols, so those are read only on demand. */
function loadProtocols(): Promise<typeof import('./protocols.js')> {
  return import('./protocols.js');
}

export function isPublishedSource(name: string): boolean {
  return name.split(':')[0] === PUBLISHED_RUNS;
}

async function publishedSet(set: string): Promise<Observation[]> {
  const { PROTOCOLS } = await loadProtocols();
  // A protocol's name stands for its runs at equal evaluations, and with "-time" for those at equal time.
  const sets = new Map(
    Object.entries(PROTOCOLS).flatMap(([name, { runs, timedRuns, otherRuns }]): [string, string[]][] => [
      [name, otherRuns ? [otherRuns.path, runs] : [runs]],
      [`${name}-time`, [timedRuns]],
    ]),
  );
  for (const [name, paths] of sets)
    if (!paths.every((path) => existsSync(packageFile(path)))) sets.delete(name);
  const files = sets.get(set);
  if (!files)
    throw new InputError(
      `there are no published runs ${quoted(set)}; there are ${[...sets.keys()].join(', ')}`,
    );
  const parts = await Promise.all(files.map((path) => readObservations(packageFile(path))));
  // A file states its references only if some are not proven.
  return parts.flat().map((one) => Object.assign(one, { reference: one.reference ?? PROVEN }));
}

/** One problem's line of `optima.json`. Each indicator has the optimum's score, and its bound if there is one. */
interface StoredOptimum extends Tags, Conditions {
  readonly protocol: string;
  /** A caveat is given where the optimum is not wholly proven. */
  readonly caveat?: string;
  readonly figures: Record<Indicator, [value: number, bound: number | null]>;
}

async function storedOptima(): Promise<StoredOptimum[]> {
  return JSON.parse(await readFile(packageFile('docs/results/board/optima.json'), 'utf8')) as StoredOptimum[];
}

/** What the optimum scores on each problem of each protocol. */
export async function publishedOptima(): Promise<
  (OptimumFigure & Pick<StoredOptimum, 'protocol' | 'caveat'>)[]
> {
  return (await storedOptima()).flatMap(({ figures, ...problem }) =>
    Object.entries(figures).map(([indicator, [value, bound]]) => ({
      ...problem,
      indicator: indicator as Indicator,
      value,
      bound: bound ?? NaN,
      ...(problem.caveat !== undefined && { unproven: true }),
    })),
  );
}

/** For each series of some runs, the protocol with the most similar problem. A comparison then names what still differs. */
async function nearestProtocols(runs: readonly Observation[]): Promise<string[]> {
  const { PROTOCOL_NAMES, isPublished } = await loadProtocols();
  if (runs.length === 0) return PROTOCOL_NAMES.slice(0, 1);
  const problems = (await storedOptima())
    .filter(({ protocol }) => PROTOCOL_NAMES.includes(protocol) && isPublished(protocol, 'evaluations'))
    .map((problem) => ({ ...problem, traits: traitsIn(problem) }));
  return distinctBy(runs, seriesKey).map(
    (run) =>
      problems.reduce((best, one) => (distanceBetween(run, one) < distanceBetween(run, best) ? one : best))
        .protocol,
  );
}

/** The user's side of a comparison with the published runs. */
interface Others {
  readonly observations: readonly Observation[];
  /** Only the sources that are folders can describe their algorithms. */
  readonly algorithms: readonly AlgorithmEntry[];
}

/** The published runs on the protocols, markets and entropy floors of the other sources, unless a name or the selection says otherwise. */
export async function publishedRuns(
  names: readonly string[],
  { observations: others, algorithms }: Others,
  selection: Selection,
): Promise<Observation[]> {
  const nearest = await nearestProtocols(others);
  const sets = [
    ...new Set(names.flatMap((name) => (name === PUBLISHED_RUNS ? nearest : name.replace(/^.*?:/, '')))),
  ];
  const all = (await Promise.all(sets.map(publishedSet))).flat();
  if (others.length === 0) return all;
  if (others.some(isTimed) || all.some(isTimed)) {
    throw new InputError(
      'equal time holds only among runs that one machine timed together, and the published runs are from another. ' +
        'Add the baselines to your experiment, or use: frontier-bench leaderboard ALGORITHM --seconds S',
    );
  }
  const markets = new Set(others.map(({ dataset }) => dataset));
  const floors = new Set(others.map(floorOf));
  const onMarkets = all.filter(
    (one) =>
      (selection.datasets !== undefined || markets.has(one.dataset)) &&
      (selection.minEntropy !== undefined || floors.has(floorOf(one))),
  );
  // Of a protocol's scenarios, only those with a K of the other sources are wanted, if it has any such.
  const sizes = new Set(others.map(({ cardinality }) => cardinality));
  const isAsked = (one: Observation): boolean => one.scenario === undefined || sizes.has(one.cardinality);
  const beside =
    selection.scenarios === undefined && onMarkets.some(isAsked) ? onMarkets.filter(isAsked) : onMarkets;
  if (beside.length === 0) {
    throw new InputError(
      `the published runs share no market and entropy floor with the other sources: they are on ${listed([...new Set(all.map(({ dataset }) => dataset))])}, with the floors ${listed(floorsIn(all))}`,
    );
  }
  // A user's own "de" must be neither pooled with ours nor refused for its name.
  const [theirs, ours] = fromBestReferences([others, beside]);
  const taken = new Set([
    ...algorithms.filter((entry) => !isStockBuiltIn(entry)).map(({ label }) => label),
    ...labelsAtOdds(theirs, ours),
  ]);
  return beside.map((one) =>
    taken.has(one.algorithm) ? { ...one, algorithm: `${one.algorithm} (${PUBLISHED_RUNS})` } : one,
  );
}

function isStockBuiltIn({ kind, label, name, parameters }: AlgorithmEntry): boolean {
  return kind === 'built-in' && label === name && Object.keys(parameters).length === 0;
}

/**
 * A published solver with no budget is there for reference. Its budget is left unstated, so that it gets a caveat and is
 * not taken for a mistake in the user's budget.
 */
export function withUnbudgetedApart(runs: readonly Observation[]): { runs: Observation[]; labels: string[] } {
  return {
    runs: runs.flatMap((one) =>
      needsNoBudget(one) ? (one.indicator === 'evaluations' ? [] : { ...one, budget: undefined }) : one,
    ),
    labels: [...groupBy(runs.filter(needsNoBudget), ({ algorithm }) => algorithm).keys()],
  };
}
