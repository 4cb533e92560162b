import { chiSquareTail, rangeQuantile, rangeTail, SIGNIFICANCE } from './distributions.js';
import { rank } from './ranks.js';

export interface FriedmanTest {
  readonly statistic: number;
  readonly p: number;
  /** Rank 1 is the lowest value. */
  readonly meanRanks: readonly number[];
  /** Nemenyi's: mean ranks further apart than this differ. */
  readonly criticalDifference: number;
  /** Nemenyi's p for every pair. */
  readonly pairP: readonly (readonly number[])[];
  /** Even the same order in every block would not be significant. */
  readonly tooFewBlocks: boolean;
}

/** Friedman's test with the correction for ties. Each block has one value for each of k treatments. */
export function friedman(blocks: readonly (readonly number[])[]): FriedmanTest {
  const [n, k] = [blocks.length, blocks[0].length];
  const ranked = blocks.map(rank);
  const meanRanks = blocks[0].map(
    (_, column) => ranked.reduce((total, { ranks }) => total + ranks[column], 0) / n,
  );
  const spread = meanRanks.reduce((total, meanRank) => total + (meanRank - (k + 1) / 2) ** 2, 0);
  const correction = 1 - ranked.reduce((total, { tieTerm }) => total + tieTerm, 0) / (n * k * (k * k - 1));
  const statistic = correction > 0 ? (12 * n * spread) / (k * (k + 1) * correction) : 0;
  const standardError = Math.sqrt((k * (k + 1)) / (12 * n));
  const orders = meanRanks.reduce((product, _, index) => product * (index + 1), 1);
  return {
    statistic,
    p: chiSquareTail(statistic, k - 1),
    meanRanks,
    criticalDifference: rangeQuantile(SIGNIFICANCE, k) * standardError,
    pairP: meanRanks.map((a) => meanRanks.map((b) => rangeTail(Math.abs(a - b) / standardError, k))),
    tooFewBlocks: Math.max(orders ** (1 - n), chiSquareTail(n * (k - 1), k - 1)) > SIGNIFICANCE,
  };
}
