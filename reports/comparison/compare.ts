import { checkChoice, InputError, listed, quoted } from '../../datasets/input-error.js';
import { definitionOf } from '../analysis/indicators.js';
import type { Observation } from '../analysis/observations.js';
import { bootstrapInterval, describe, meanAndSd, type Description } from '../statistics/describe.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { friedman } from '../statistics/friedman.js';
import { areAllEqual, judgeFamily, type Finding } from '../statistics/holm.js';
import { mannWhitney } from '../statistics/mann-whitney.js';
import { withoutNoise } from '../statistics/ranks.js';
import { chooseIndicator, samplesOf, type Sample } from './samples.js';

export interface CompareOptions {
  /** The default is `objectiveGap`, or the only indicator there is. */
  readonly indicator?: string;
  /** Needed only for an indicator that is neither ours nor jMetal's. */
  readonly better?: 'lower' | 'higher';
  /** The algorithm that wins and losses are counted against. The default is mFA, or else the first. */
  readonly control?: string;
  /** Whether Holm's correction covers the pairs of all markets together (the default) or each market's apart. */
  readonly family?: 'all' | 'market';
}

export interface Summary extends Sample, Omit<Description, 'min' | 'max'> {
  readonly best: number;
  readonly worst: number;
  /** The 95% bootstrap interval of the mean. */
  readonly interval: readonly [number, number];
}

export interface Pair {
  readonly dataset: string;
  readonly a: string;
  readonly b: string;
  readonly p: number;
  readonly pAdjusted: number;
  /** The probability that a's value is below b's, ties counting half. */
  readonly a12: number;
  /** How a stands to b. */
  readonly finding: Finding;
}

export interface Ranking {
  readonly statistic: number;
  readonly p: number;
  readonly datasets: readonly string[];
  readonly tooFewMarkets: boolean;
  /** Best first. */
  readonly meanRanks: readonly { readonly algorithm: string; readonly rank: number }[];
  readonly criticalDifference: number;
  /** Nemenyi's test. A pair differs only if Friedman's test is significant too. */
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
  readonly family: 'all' | 'market';
  readonly control: string;
  readonly summaries: readonly Summary[];
  readonly pairs: readonly Pair[];
  /** In how many markets each algorithm is significantly better than the control, neither, or worse. */
  readonly versusControl: readonly Readonly<
    { algorithm: string } & Record<'wins' | 'ties' | 'losses' | 'tooFewSeeds', number>
  >[];
  /** Null without two algorithms that both ran on two markets. */
  readonly friedman: Ranking | null;
  readonly warnings: readonly string[];
}

const MAX_ALGORITHMS = 300;

export function compareObservations(
  observations: readonly Observation[],
  options: CompareOptions = {},
  caveats: readonly string[] = [],
): Comparison {
  const indicator = chooseIndicator(observations, options.indicator);
  const definition = definitionOf(indicator);
  const { better = definition?.better, family = 'all' } = options;
  if (better === undefined)
    throw new InputError(`is a lower or a higher ${quoted(indicator)} better? Give --better lower or higher`);
  checkChoice('better', better, ['lower', 'higher']);
  checkChoice('family', family, ['all', 'market']);
  const { samples, warnings } = samplesOf(observations, indicator);
  const algorithms = [...new Set(samples.map(({ algorithm }) => algorithm))];
  if (algorithms.length === 0 || algorithms.length > MAX_ALGORITHMS) {
    throw new InputError(
      `${algorithms.length} algorithms have a value of ${indicator}; a comparison takes 1 to ${MAX_ALGORITHMS}`,
    );
  }
  const { control = algorithms.includes('mfa') ? 'mfa' : algorithms[0] } = options;
  if (!algorithms.includes(control))
    throw new InputError(`--control ${quoted(control)} is not one of ${listed(algorithms.map(quoted), 20)}`);

  const markets = [...new Set(samples.map(({ dataset }) => dataset))].map((dataset) =>
    algorithms.flatMap((algorithm) =>
      samples.filter((sample) => sample.dataset === dataset && sample.algorithm === algorithm),
    ),
  );
  const tests = markets.map((market) => {
    const values = withoutNoise(
      market.map((sample) => sample.values),
      definition?.noise,
    );
    return pairsOf(market.length).map(([i, j]) => ({
      dataset: market[i].dataset,
      a: market[i].algorithm,
      b: market[j].algorithm,
      ...mannWhitney(values[i], values[j]),
      isIdentical: areAllEqual(values[i], values[j]),
    }));
  });
  const pairs = (family === 'all' ? [tests.flat()] : tests).flatMap((members) =>
    judgeFamily(members, better).map(({ pAdjusted, finding }, index) => {
      const { dataset, a, b, p, a12 } = members[index];
      return { dataset, a, b, p, pAdjusted, a12, finding };
    }),
  );

  const whole = markets.filter((market) => market.length === algorithms.length);
  const partial = markets.filter((market) => !whole.includes(market)).map(([{ dataset }]) => dataset);
  if (partial.length > 0)
    warnings.push(`Not every algorithm has results on ${listed(partial)}, which the ranking leaves out.`);
  return {
    indicator,
    better,
    family,
    control,
    summaries: markets.flat().map((sample) => {
      const { min, max, ...description } = describe(sample.values);
      const [best, worst] = better === 'lower' ? [min, max] : [max, min];
      return { ...sample, ...description, best, worst, interval: bootstrapInterval(sample.values) };
    }),
    pairs,
    versusControl: algorithms
      .filter((algorithm) => algorithm !== control)
      .map((algorithm) => tally(pairs, algorithm, control)),
    friedman: whole.length > 1 && algorithms.length > 1 ? rankAcross(whole, better, definition?.noise) : null,
    warnings: [...caveats, ...warnings],
  };
}

function pairsOf(count: number): [number, number][] {
  const indices = [...Array(count).keys()];
  return indices.flatMap((i) => indices.slice(i + 1).map((j): [number, number] => [i, j]));
}

function tally(
  pairs: readonly Pair[],
  algorithm: string,
  control: string,
): Comparison['versusControl'][number] {
  const own = pairs.filter(
    ({ a, b }) => (a === algorithm && b === control) || (a === control && b === algorithm),
  );
  const winsOf = (winner: string): number =>
    own.filter(({ a, finding }) => finding === (a === winner ? 'better' : 'worse')).length;
  const [wins, losses] = [winsOf(algorithm), winsOf(control)];
  const tooFewSeeds = own.filter(({ finding }) => finding === 'too few seeds').length;
  return { algorithm, wins, ties: own.length - wins - losses - tooFewSeeds, losses, tooFewSeeds };
}

function rankAcross(
  markets: readonly (readonly Sample[])[],
  better: 'lower' | 'higher',
  noise?: number,
): Ranking {
  const sign = better === 'lower' ? 1 : -1;
  const blocks = markets.map(
    (market) => withoutNoise([market.map(({ values }) => sign * meanAndSd(values).mean)], noise)[0],
  );
  const { statistic, p, meanRanks, criticalDifference, pairP, tooFewBlocks } = friedman(blocks);
  const names = markets[0].map(({ algorithm }) => algorithm);
  return {
    statistic,
    p,
    datasets: markets.map(([{ dataset }]) => dataset),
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
