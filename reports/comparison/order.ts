import { mean, median, sum } from 'simple-statistics';
import { groupBy } from '../../core/groups.js';
import { isTimed, needsNoBudget } from '../../study/experiment/description.js';
import { floorOf, marketIdOf, marketTagsOf, type MarketTags } from '../../study/instances/instance.js';
import { definitionOf } from '../analysis/indicators.js';
import { seriesNamer, UNVERIFIED, type Observation } from '../analysis/observations.js';
import type { PrivateWork } from '../analysis/private-work.js';
import { withoutNoise } from '../statistics/nonparametric-tests.js';
import type { Standing } from './pairs.js';

/** One algorithm's figures over all markets. */
export interface Placed {
  readonly algorithm: string;
  /** Equal means share a place. There is none for figures that are impossible, unverified or on other markets. */
  readonly place?: number;
  /** The mean over the shared markets of the mean over seeds, and of the median over seeds. */
  readonly mean: number;
  readonly median: number;
  readonly byMarket: readonly (MarketTags & { readonly mean: number; readonly seeds: number })[];
  /** The means of the `COMPANIONS` that it has. Counts are summed over the markets. */
  readonly figures: Readonly<Partial<Record<string, number>>>;
  /** The entropy floor that its name states, where series under different floors are side by side. */
  readonly minEntropy?: number;
  readonly isBudgeted: boolean;
  readonly privateWork?: PrivateWork;
  readonly isUnverified?: true;
  /** The result of testing it against the first algorithm, where that was done. */
  readonly standing?: Standing;
}

/** The algorithms in the order of their means. The order describes, and only a `standing` is a test. */
export interface Order {
  readonly indicator: string;
  readonly better: 'lower' | 'higher';
  readonly entries: readonly Placed[];
  /** How many markets and scenarios every algorithm ran on, and how many there are. */
  readonly shared: number;
  readonly problems: number;
}

const COUNTS = ['optimaFound', 'unsolved'] as const;

/** The indicators that a ranking may show beside the one that it is sorted by. */
export const COMPANIONS = [
  ...COUNTS,
  'averagePercentageLoss',
  'igdPlus',
  'rootTrackingError',
  'rootOutOfSampleError',
  'evaluations',
  'seconds',
] as const;

/**
 * Sorts the algorithms by their mean on the markets that all of them ran on. The objective gap has another scale on each
 * market, so the relative gap stands in for it wherever every run has both.
 */
export function orderOf(
  observations: readonly Observation[],
  compared: string,
  better: 'lower' | 'higher',
  withheld: ReadonlySet<string> = new Set(),
): Order {
  const nameOf = seriesNamer(observations);
  const known = observations.filter(({ value }) => !Number.isNaN(value));
  const count = (name: string): number => known.filter((one) => one.indicator === name).length;
  const indicator =
    compared === 'objectiveGap' && count('relativeGap') === count(compared) ? 'relativeGap' : compared;
  const algorithms = Array.from(
    groupBy(known, (one) => nameOf(one.algorithm, one)),
    ([algorithm, own]) => {
      const byIndicator = groupBy(own, (one) => one.indicator);
      const marketsOn = (name: string): Map<string, Observation[]> =>
        groupBy(byIndicator.get(name) ?? [], marketIdOf);
      return { algorithm, own, marketsOn, markets: marketsOn(indicator) };
    },
  ).filter(({ markets }) => markets.size > 0);
  const problems = [...new Set(algorithms.flatMap(({ markets }) => [...markets.keys()]))];
  const shared = problems.filter((id) => algorithms.every(({ markets }) => markets.has(id)));
  const valuesOf = (runs: readonly Observation[]): number[] => runs.map(({ value }) => value);

  const unplaced = algorithms.map(({ algorithm, own, marketsOn, markets }): Placed => {
    const ids = shared.length > 0 ? shared : [...markets.keys()];
    const samplesOn = (name: string): number[][] => {
      const runs = marketsOn(name);
      return ids.map((id) => valuesOf(runs.get(id) ?? [])).filter(({ length }) => length > 0);
    };
    const figures = COMPANIONS.flatMap((name): [string, number][] => {
      // At equal time a solver with no evaluations counts its steps, so the counts cannot be compared.
      if (name === 'evaluations' && own.some(isTimed)) return [];
      const means = samplesOn(name).map((values) => mean(values));
      const isCount = COUNTS.some((one) => one === name);
      return means.length > 0 ? [[name, isCount ? sum(means) : mean(means)]] : [];
    });
    const privateWork = own.find((one) => one.privateWork)?.privateWork;
    const samples = samplesOn(indicator);
    return {
      algorithm,
      mean: mean(samples.map((values) => mean(values))),
      median: mean(samples.map((values) => median(values))),
      byMarket: Array.from(markets.values(), (runs) => ({
        ...marketTagsOf(runs[0]),
        mean: mean(valuesOf(runs)),
        seeds: runs.length,
      })),
      figures: Object.fromEntries(figures),
      ...(algorithm !== own[0].algorithm && { minEntropy: floorOf(own[0]) }),
      isBudgeted: !own.some(needsNoBudget),
      ...(privateWork && { privateWork }),
      ...(own.some(({ budget }) => budget === UNVERIFIED.budget) && { isUnverified: true }),
    };
  });
  const eligible = unplaced.filter(
    (one) => shared.length > 0 && !one.isUnverified && !withheld.has(one.algorithm),
  );
  const sign = better === 'lower' ? 1 : -1;
  const [means] = withoutNoise([eligible.map((one) => sign * one.mean)], definitionOf(indicator)?.noise);
  // Among equals, the one with more seeds comes first, since the others are tested against the first.
  const placed = eligible
    .map((one, k) => ({ ...one, place: 1 + means.filter((other) => other < means[k]).length }))
    .sort(
      (a, b) =>
        a.place - b.place ||
        b.byMarket[0].seeds - a.byMarket[0].seeds ||
        Number(isHeldToBudget(b)) - Number(isHeldToBudget(a)),
    );
  const entries = [...placed, ...unplaced.filter((one) => !eligible.includes(one))];
  return { indicator, better, entries, shared: shared.length, problems: problems.length };
}

/** Whether all of an algorithm's work counted against the budget. Any other has its place in brackets. */
export function isHeldToBudget({
  isBudgeted,
  privateWork,
}: Pick<Placed, 'isBudgeted' | 'privateWork'>): boolean {
  return isBudgeted && privateWork === undefined;
}

export function leaderOf({ entries }: Order): Placed | undefined {
  return entries.find(({ place }) => place === 1);
}
