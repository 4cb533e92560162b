import { groupBy } from '../../core/groups.js';
import { describeMarket, marketIdOf } from '../../study/folder/instance.js';
import { isBetween, winnerOf, type TestedPair } from './pairs.js';

export interface Pair extends TestedPair {
  /** The measures of quality on which the other of the two is significantly better. */
  readonly reversedOn: readonly string[];
}

/** In how many markets an algorithm is significantly better than the control, neither, or worse. */
export interface Standing {
  readonly algorithm: string;
  readonly wins: number;
  readonly ties: number;
  readonly losses: number;
  readonly tooFewSeeds: number;
  /** `mixed` if each of the two wins somewhere, on some market or measure. Otherwise it follows most of the markets. */
  readonly verdict: 'better' | 'worse' | 'mixed' | 'undecided';
  /** The markets of the wins and of the losses, by indicator. */
  readonly byMeasure: readonly { indicator: string; winsOn: string[]; lossesOn: string[] }[];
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
