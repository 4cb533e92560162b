import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { listed, quoted } from '../../core/wording.js';
import { floorOf, floorsIn, type Tags } from '../../study/instances/instance.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import { isTimed, NO_BUDGET, type Conditions } from '../analysis/conditions.js';
import type { Indicator } from '../analysis/indicators.js';
import type { Observation } from '../analysis/observations.js';
import type { OptimumFigure } from '../analysis/optimum-figures.js';
import type { Selection } from '../analysis/selection.js';
import { PROVEN } from '../analysis/unproven.js';
import { labelsAtOdds } from './join-sources.js';
import { PROTOCOL_NAMES, protocolOf } from './protocols.js';
import { readObservations } from './read-observations.js';

/** The name of the source that is this package's own runs. `published:targets` is one set of them. */
export const PUBLISHED_RUNS = 'published';

/** A protocol at equal evaluations, or with `-time` at equal time. */
const PUBLISHED_SETS = PROTOCOL_NAMES.flatMap((name) => [name, `${name}-time`]);

export function isPublishedSource(name: string): boolean {
  return name.split(':')[0] === PUBLISHED_RUNS;
}

export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('frontier-bench/package.json')), path);
}

async function publishedSet(set: string): Promise<Observation[]> {
  if (!PUBLISHED_SETS.includes(set))
    throw new InputError(
      `there are no published runs ${quoted(set)}; there are ${PUBLISHED_SETS.join(', ')}`,
    );
  // The paper's own runs are on the first protocol, and are stored once.
  const files = [...(set === 'lambdas' ? ['indicators.csv'] : []), `board/${set}.csv.gz`];
  const parts = files.map((name) => readObservations(packageFile(`docs/results/${name}`)));
  // Every reference of the published runs is proven.
  return (await Promise.all(parts)).flat().map((one) => Object.assign(one, { reference: PROVEN }));
}

/** One problem's line of `optima.json`. Each indicator has the optimum's score, and its bound if there is one. */
interface StoredOptimum extends Tags, Conditions {
  readonly protocol: string;
  /** Where it is not wholly proven. */
  readonly caveat?: string;
  readonly figures: Record<Indicator, [value: number, bound: number | null]>;
}

/** What the optimum scores on the five markets, under each of the field's protocols. */
export async function publishedOptima(): Promise<
  (OptimumFigure & Pick<StoredOptimum, 'protocol' | 'caveat'>)[]
> {
  const stored = JSON.parse(
    await readFile(packageFile('docs/results/board/optima.json'), 'utf8'),
  ) as StoredOptimum[];
  return stored.flatMap(({ figures, ...problem }) =>
    Object.entries(figures).map(([indicator, [value, bound]]) => ({
      ...problem,
      indicator: indicator as Indicator,
      value,
      bound: bound ?? NaN,
      ...(problem.caveat !== undefined && { unproven: true }),
    })),
  );
}

/** The user's side of a comparison with the published runs. */
interface Others {
  readonly observations: readonly Observation[];
  /** Of those sources that are folders. */
  readonly algorithms: readonly AlgorithmEntry[];
}

/** On the protocols, markets and entropy floors of the other sources, unless a name or the selection says otherwise. */
export async function publishedRuns(
  names: readonly string[],
  { observations: others, algorithms }: Others,
  selection: Selection,
): Promise<Observation[]> {
  const nearest = others.length > 0 ? others.map(protocolOf) : ['lambdas'];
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
  const beside = all.filter(
    (one) =>
      (selection.datasets !== undefined || markets.has(one.dataset)) &&
      (selection.minEntropy !== undefined || floors.has(floorOf(one))),
  );
  if (beside.length === 0) {
    throw new InputError(
      `the published runs share no market and entropy floor with the other sources: they are on ${listed([...new Set(all.map(({ dataset }) => dataset))])}, with the floors ${listed(floorsIn(all))}`,
    );
  }
  // A user's own "de" must be neither pooled with ours nor refused for its name.
  const taken = new Set([
    ...algorithms.filter((entry) => !isStockBuiltIn(entry)).map(({ label }) => label),
    ...labelsAtOdds(others, beside),
  ]);
  return beside.map((one) =>
    taken.has(one.algorithm) ? { ...one, algorithm: `${one.algorithm} (${PUBLISHED_RUNS})` } : one,
  );
}

function isStockBuiltIn({ kind, label, name, parameters }: AlgorithmEntry): boolean {
  return kind === 'built-in' && label === name && Object.keys(parameters).length === 0;
}

/** A published solver with no budget is there as a yardstick. That is a caveat, and no mistake in the user's budget. */
export function withYardsticks(runs: readonly Observation[]): { runs: Observation[]; labels: string[] } {
  const isYardstick = ({ budget }: Observation): boolean => budget === NO_BUDGET;
  return {
    runs: runs.flatMap((one) =>
      isYardstick(one) ? (one.indicator === 'evaluations' ? [] : { ...one, budget: undefined }) : one,
    ),
    labels: [...groupBy(runs.filter(isYardstick), ({ algorithm }) => algorithm).keys()],
  };
}
