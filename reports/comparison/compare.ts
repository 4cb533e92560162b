import { checkChoice, InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { listed, quoted } from '../../core/wording.js';
import { needsNoBudget, type Condition } from '../../study/experiment/description.js';
import { describeMarket, marketIdOf } from '../../study/instances/instance.js';
import { definitionOf, dependsOnReference } from '../analysis/indicators.js';
import { seriesNamer, type Observation } from '../analysis/observations.js';
import type { FigureVerdict } from '../analysis/optimum-figures.js';
import { privateWorkAmong, type PrivateWorkByName } from '../analysis/private-work.js';
import { bootstrapInterval, describe, meanAndSd, type Description } from '../statistics/describe.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { friedman, rank, withoutNoise } from '../statistics/nonparametric-tests.js';
import { differencesAmong } from './differences.js';
import { leaderOf, orderOf, type Order } from './order.js';
import {
  FAMILIES,
  isBetween,
  pairsOf,
  standingOf,
  testPairs,
  withReversals,
  type Family,
  type Pair,
  type PairsByMeasure,
  type Standing,
} from './pairs.js';
import { checkPlausibility, sampleKey, type KnownOptima } from './plausibility.js';
import { chooseIndicator, samplesOf, type Sample } from './samples.js';
import { referencesAmong } from './shared-references.js';

export interface CompareOptions {
  /** The default is `objectiveGap`, for fronts `hypervolumeGap`, or the only indicator there is. */
  readonly indicator?: string;
  /** This is needed only for an indicator that is neither ours nor jMetal's. */
  readonly better?: 'lower' | 'higher';
  /** The algorithm that wins and losses are counted against. The default is mFA, or else the first. */
  readonly control?: string;
  /** Holm's correction covers all pairs (the default), each market's apart, or only those with the control. */
  readonly family?: Family;
}

export interface Summary extends Sample, Omit<Description, 'min' | 'max'> {
  /** The verdict that `audit` would give on the sample. It is absent if that is `possible`. */
  readonly judgement?: FigureVerdict;
  /** The sample is left out of every test, because its algorithm has an impossible figure or the references differ. */
  readonly isWithheld?: true;
  readonly best: number;
  readonly worst: number;
  /** The 95% bootstrap interval of the mean. */
  readonly interval: readonly [number, number];
}

export interface Ranking {
  readonly statistic: number;
  readonly p: number;
  readonly datasets: readonly string[];
  readonly tooFewMarkets: boolean;
  /** The algorithms are sorted with the best first. */
  readonly meanRanks: readonly { readonly algorithm: string; readonly rank: number }[];
  readonly criticalDifference: number;
  /** The results of Nemenyi's post-hoc test. A pair differs only if Friedman's test is significant too. */
  readonly postHoc: readonly {
    readonly a: string;
    readonly b: string;
    readonly p: number;
    readonly differs: boolean;
  }[];
}

export interface Comparison {
  readonly indicator: string;
  readonly better: 'lower' | 'higher';
  readonly family: Family;
  readonly control: string;
  readonly summaries: readonly Summary[];
  readonly pairs: readonly Pair[];
  readonly versusControl: readonly Standing[];
  /** The algorithms by their means, each with its standing against the first. Earlier releases did not store it. */
  readonly order?: Order;
  /** The ranking is null unless two algorithms both ran on two markets. */
  readonly friedman: Ranking | null;
  /** The conditions that the series do not share. The warnings give their values. */
  readonly differences: readonly Condition[];
  /** This is set where the budgets differ only in that some solvers need none. */
  readonly areBudgetsOtherwiseEqual?: true;
  /** This is set where the indicator is measured from a reference that is not wholly proven. */
  readonly gapsTo?: 'best known';
  /** This is set where the series of a market have different references. Nothing is tested then. */
  readonly hasUnlikeReferences?: true;
  /** The algorithms that a budget of evaluations may not have bound, if there are any, each with the reason. */
  readonly privateWork?: PrivateWorkByName;
  readonly warnings: readonly string[];
}

const MAX_ALGORITHMS = 300;

export function compareObservations(
  observations: readonly Observation[],
  options: CompareOptions = {},
  optima: KnownOptima = { own: [], usual: [] },
): Comparison {
  const indicator = chooseIndicator(observations, options.indicator);
  const definition = definitionOf(indicator);
  const { better = definition?.better, family = 'all' } = options;
  if (better === undefined)
    throw new InputError(`is a lower or a higher ${quoted(indicator)} better? Give --better lower or higher`);
  checkChoice('better', better, ['lower', 'higher']);
  checkChoice('family', family, FAMILIES);
  const nameOf = seriesNamer(observations);
  const { samples, warnings } = samplesOf(observations, indicator, nameOf);
  const algorithms = [...new Set(samples.map(({ algorithm }) => algorithm))];
  if (algorithms.length === 0 || algorithms.length > MAX_ALGORITHMS) {
    throw new InputError(
      `${algorithms.length} algorithms have a value of ${indicator}; a comparison takes 1 to ${MAX_ALGORITHMS}`,
    );
  }
  const plausibility = checkPlausibility(observations, indicator, optima);
  const differences = differencesAmong(observations);
  const references = referencesAmong(observations);
  // Series of different problems naturally have different references, and another warning already covers them.
  const areUnlike = references.areUnlike && differences.every(({ condition }) => condition === 'budget');
  const isIncomparable = (name: string): boolean => areUnlike && dependsOnReference(name);
  const withheld = isIncomparable(indicator) ? new Set(algorithms) : plausibility.withheld;
  const tested = algorithms.filter((algorithm) => !withheld.has(algorithm));
  const control = controlAmong(samples, tested, options.control);

  const byMarket = (all: readonly Sample[], names = tested): Sample[][] =>
    [...groupBy(all, marketIdOf).values()]
      .map((own) => names.flatMap((algorithm) => own.filter((one) => one.algorithm === algorithm)))
      .filter((own) => own.length > 0);
  const markets = byMarket(samples);
  // A win on cost is not checked against the measures of quality, since being quicker does not contradict being
  // worse.
  const others = definition?.measures === 'cost' ? [] : [...groupBy(observations, (one) => one.indicator)];
  const measures: PairsByMeasure = [
    [indicator, testPairs(markets, { ...definition, better }, family, control)],
    ...others.flatMap(([name, own]) => {
      const other = definitionOf(name);
      if (name === indicator || other?.measures !== 'quality' || isIncomparable(name)) return [];
      return [
        [name, testPairs(byMarket(samplesOf(own, name, nameOf).samples), other, family, control)] as const,
      ];
    }),
  ];

  const privateWork = privateWorkAmong(observations, (one) => nameOf(one.algorithm, one));
  const whole = markets.filter((market) => market.length === tested.length);
  const partial = markets.filter((market) => !whole.includes(market)).map(([first]) => describeMarket(first));
  const blocks = [...groupBy(whole, ([{ dataset }]) => dataset).values()];
  if (partial.length > 0)
    warnings.push(`Not every algorithm has results on ${listed(partial)}, which the ranking leaves out.`);
  const order = orderOf(observations, indicator, better, withheld);
  const leader = leaderOf(order)?.algorithm;
  const entries = order.entries.map((one) =>
    leader !== undefined && measures[0][1].some((pair) => isBetween(pair, one.algorithm, leader))
      ? { ...one, standing: standingOf(measures, one.algorithm, leader) }
      : one,
  );
  const isBudget = ({ condition }: { condition: Condition }): boolean => condition === 'budget';
  const areBudgetsOtherwiseEqual =
    differences.some(isBudget) &&
    !differencesAmong(observations.filter((one) => !needsNoBudget(one))).some(isBudget);
  return {
    indicator,
    better,
    family,
    control,
    summaries: byMarket(samples, algorithms)
      .flat()
      .map((sample) => {
        const { min, max, ...description } = describe(sample.values);
        const judgement = plausibility.samples.get(sampleKey(sample, sample.algorithm));
        const [best, worst] = better === 'lower' ? [min, max] : [max, min];
        return {
          ...sample,
          ...description,
          best,
          worst,
          interval: bootstrapInterval(sample.values),
          ...(judgement && { judgement }),
          ...(withheld.has(sample.algorithm) && { isWithheld: true }),
        };
      }),
    pairs: withReversals(measures),
    versusControl: (tested.includes(control) ? tested : [])
      .filter((algorithm) => algorithm !== control)
      .map((algorithm) => standingOf(measures, algorithm, control)),
    order: { ...order, entries },
    friedman: blocks.length > 1 && tested.length > 1 ? rankAcross(blocks, better, definition?.noise) : null,
    differences: differences.map(({ condition }) => condition),
    ...(areBudgetsOtherwiseEqual && { areBudgetsOtherwiseEqual }),
    ...(references.isBestKnown && dependsOnReference(indicator) && { gapsTo: 'best known' }),
    ...(isIncomparable(indicator) && { hasUnlikeReferences: true }),
    ...(Object.keys(privateWork).length > 0 && { privateWork }),
    warnings: [
      ...differences.map(({ text }) => text),
      ...references.warnings,
      ...plausibility.warnings,
      ...warnings,
    ],
  };
}

/** Chooses the control. A label without an entropy floor selects the first series that has that label. */
function controlAmong(samples: readonly Sample[], tested: readonly string[], wanted?: string): string {
  if (wanted === undefined) return tested.includes('mfa') ? 'mfa' : (tested.at(0) ?? samples[0].algorithm);
  const found = samples.find(({ algorithm }) => algorithm === wanted);
  const control = (found ?? samples.find(({ label }) => label === wanted))?.algorithm;
  if (control !== undefined) return control;
  const names = [...new Set(samples.map(({ algorithm }) => quoted(algorithm)))];
  throw new InputError(`--control ${quoted(wanted)} is not one of ${listed(names, 20)}`);
}

/**
 * Applies Friedman's test with one block for each market, because the scenarios of a market share their data. Within
 * a block, the algorithms are ordered by their total rank over the scenarios.
 */
function rankAcross(
  markets: readonly (readonly (readonly Sample[])[])[],
  better: 'lower' | 'higher',
  noise?: number,
): Ranking {
  const sign = better === 'lower' ? 1 : -1;
  const names = markets[0][0].map(({ algorithm }) => algorithm);
  const blocks = markets.map((scenarios) => {
    const ranked = scenarios.map(
      (own) => rank(withoutNoise([own.map(({ values }) => sign * meanAndSd(values).mean)], noise)[0]).ranks,
    );
    return names.map((_, k) => ranked.reduce((total, ranks) => total + ranks[k], 0));
  });
  const { statistic, p, meanRanks, criticalDifference, pairP, tooFewBlocks } = friedman(blocks);
  return {
    statistic,
    p,
    datasets: markets.map(([[{ dataset }]]) => dataset),
    tooFewMarkets: tooFewBlocks,
    meanRanks: names
      .map((algorithm, index) => ({ algorithm, rank: meanRanks[index] }))
      .sort((a, b) => a.rank - b.rank),
    criticalDifference,
    postHoc: pairsOf(names.length).map(([i, j]) => ({
      a: names[i],
      b: names[j],
      p: pairP[i][j],
      differs: !tooFewBlocks && Math.max(p, pairP[i][j]) <= SIGNIFICANCE,
    })),
  };
}
