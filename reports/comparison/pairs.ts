import { groupBy } from '../../core/groups.js';
import { describeMarket, marketIdOf, marketTagsOf, type MarketTags } from '../../study/instances/instance.js';
import type { IndicatorDefinition } from '../analysis/indicator-definition.js';
import { compareSamples, type Finding } from '../statistics/compare-samples.js';
import type { Sample } from './samples.js';

export const FAMILIES = ['all', 'market', 'control'] as const;

export type Family = (typeof FAMILIES)[number];

export interface TestedPair extends MarketTags {
  readonly a: string;
  readonly b: string;
  readonly p: number;
  readonly pAdjusted: number;
  /** The probability that a's value is below b's, ties counting half. */
  readonly a12: number;
  /** Whether a is better or worse than b. */
  readonly finding: Finding;
}

export function pairsOf(count: number): [number, number][] {
  const indices = [...Array(count).keys()];
  return indices.flatMap((i) => indices.slice(i + 1).map((j): [number, number] => [i, j]));
}

/**
 * Tests the pairs of algorithms on each market. The family `control` leaves out every pair without the control, since
 * the correction would not cover it.
 */
export function testPairs(
  markets: readonly (readonly Sample[])[],
  { better, noise }: Pick<IndicatorDefinition, 'better' | 'noise'>,
  family: Family,
  control: string,
): TestedPair[] {
  const hypotheses = markets.flatMap((market) => {
    const sets = [{ samples: market.map(({ values }) => values), noise }];
    return pairsOf(market.length)
      .filter((pair) => family !== 'control' || pair.some((index) => market[index].algorithm === control))
      .map((between) => ({ sets, between, a: market[between[0]], b: market[between[1]] }));
  });
  const families = groupBy(hypotheses, ({ a }) => (family === 'market' ? a.dataset : ''));
  return [...families.values()]
    .flatMap((members) => compareSamples(members, better))
    .map(({ a, b, outcome: { p, pAdjusted, a12, finding } }) => ({
      ...marketTagsOf(a),
      ...{ a: a.algorithm, b: b.algorithm, p, pAdjusted, a12, finding },
    }));
}

/** Returns the algorithm that is significantly better, if one is. */
export function winnerOf({ a, b, finding }: TestedPair): string | undefined {
  return finding === 'better' ? a : finding === 'worse' ? b : undefined;
}

export function isBetween({ a, b }: Pick<TestedPair, 'a' | 'b'>, one: string, other: string): boolean {
  return (a === one && b === other) || (a === other && b === one);
}

export interface Pair extends TestedPair {
  /** The measures of quality on which the loser of this pair is significantly better. */
  readonly reversedOn: readonly string[];
}

/** Counts the markets on which an algorithm is significantly better than the control, worse, or neither. */
export interface Standing {
  readonly algorithm: string;
  readonly wins: number;
  readonly ties: number;
  readonly losses: number;
  readonly tooFewSeeds: number;
  /**
   * The verdict is `mixed` if each of the two wins on some market or measure. Otherwise it follows the majority of
   * the markets.
   */
  readonly verdict: 'better' | 'worse' | 'mixed' | 'undecided';
  /** The markets of the wins and of the losses, by indicator. */
  readonly byMeasure: readonly { indicator: string; winsOn: string[]; lossesOn: string[] }[];
}

/** The algorithms that a verdict on `names` against the control puts ahead, at least somewhere. */
export function winnersOf(
  verdict: Standing['verdict'],
  names: readonly string[],
  control: string,
): readonly string[] {
  return { better: names, worse: [control], mixed: [...names, control], undecided: [] }[verdict];
}

/** The pairs on each indicator, with the compared one first. */
export type PairsByMeasure = readonly (readonly [indicator: string, pairs: readonly TestedPair[]])[];

export function withReversals([[, pairs], ...others]: PairsByMeasure): Pair[] {
  const keyOf = (pair: TestedPair): string => JSON.stringify([marketIdOf(pair), pair.a, pair.b]);
  const winners = others.map(
    ([name, own]) => [name, new Map(own.map((one) => [keyOf(one), winnerOf(one)]))] as const,
  );
  return pairs.map((pair) => {
    const loser = winnerOf(pair) === pair.a ? pair.b : pair.a;
    const reversed =
      winnerOf(pair) === undefined ? [] : winners.filter(([, own]) => own.get(keyOf(pair)) === loser);
    return { ...pair, reversedOn: reversed.map(([name]) => name) };
  });
}

export function standingOf(measures: PairsByMeasure, algorithm: string, control: string): Standing {
  const own = measures.map(([, pairs]) => pairs.filter((pair) => isBetween(pair, algorithm, control)));
  const byMeasure = own.map((pairs, index) => {
    const [winsOn, lossesOn] = [algorithm, control].map((winner) =>
      pairs.filter((pair) => winnerOf(pair) === winner).map(describeMarket),
    );
    return { indicator: measures[index][0], winsOn, lossesOn };
  });
  // A market counts once, however many scenarios it has.
  const byMarket = [...groupBy(own[0], ({ dataset }) => dataset).values()];
  const marketsWon = (winner: string, loser: string): number =>
    byMarket
      .map((pairs) => pairs.map(winnerOf))
      .filter(
        (winners) =>
          winners.filter((one) => one === winner).length > winners.length / 2 && !winners.includes(loser),
      ).length;
  const [wins, losses, markets] = [
    marketsWon(algorithm, control),
    marketsWon(control, algorithm),
    byMarket.length,
  ];
  const tooFewSeeds = byMarket.filter((pairs) =>
    pairs.every(({ finding }) => finding === 'too few seeds'),
  ).length;
  const isMixed = (['winsOn', 'lossesOn'] as const).every((side) =>
    byMeasure.some((one) => one[side].length > 0),
  );
  const agreed = wins > markets / 2 ? 'better' : losses > markets / 2 ? 'worse' : 'undecided';
  const ties = markets - wins - losses - tooFewSeeds;
  return { algorithm, wins, ties, losses, tooFewSeeds, verdict: isMixed ? 'mixed' : agreed, byMeasure };
}
