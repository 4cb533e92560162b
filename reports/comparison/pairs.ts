import { groupBy } from '../../core/groups.js';
import { marketTagsOf, type MarketTags } from '../../study/folder/instance.js';
import type { IndicatorDefinition } from '../analysis/indicators.js';
import { areAllEqual, judgeFamily, type Finding } from '../statistics/holm.js';
import { mannWhitney } from '../statistics/mann-whitney.js';
import { withoutNoise } from '../statistics/ranks.js';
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
  /** How a stands to b. */
  readonly finding: Finding;
}

export function pairsOf(count: number): [number, number][] {
  const indices = [...Array(count).keys()];
  return indices.flatMap((i) => indices.slice(i + 1).map((j): [number, number] => [i, j]));
}

/** The family `control` leaves out every pair without the control, since no error rate would cover it. */
export function testPairs(
  markets: readonly (readonly Sample[])[],
  { better, noise }: Pick<IndicatorDefinition, 'better' | 'noise'>,
  family: Family,
  control: string,
): TestedPair[] {
  const tests = markets.map((market) => {
    const values = withoutNoise(
      market.map((sample) => sample.values),
      noise,
    );
    return pairsOf(market.length)
      .filter((pair) => family !== 'control' || pair.some((index) => market[index].algorithm === control))
      .map(([i, j]) => ({
        tags: marketTagsOf(market[i]),
        a: market[i].algorithm,
        b: market[j].algorithm,
        ...mannWhitney(values[i], values[j]),
        isIdentical: areAllEqual(values[i], values[j]),
      }));
  });
  const families = groupBy(tests.flat(), ({ tags }) => (family === 'market' ? tags.dataset : ''));
  return [...families.values()].flatMap((members) =>
    judgeFamily(members, better).map(({ pAdjusted, finding }, index) => {
      const { tags, a, b, p, a12 } = members[index];
      return { ...tags, a, b, p, pAdjusted, a12, finding };
    }),
  );
}

/** The algorithm that is significantly better, if one is. */
export function winnerOf({ a, b, finding }: TestedPair): string | undefined {
  return finding === 'better' ? a : finding === 'worse' ? b : undefined;
}

export function isBetween({ a, b }: Pick<TestedPair, 'a' | 'b'>, one: string, other: string): boolean {
  return (a === one && b === other) || (a === other && b === one);
}
