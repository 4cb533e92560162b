import { measure, objectiveAt, type Measures } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import type { Market } from '../../datasets/market.js';
import type { PortfolioTable, PrintedPortfolio } from '../../datasets/portfolios/read-portfolios.js';
import type { Entry } from './runs.js';

/**
 * If at least this many portfolios, and this share of them, are better under the other numbering, that is seldom
 * chance.
 */
const [FEWEST_SIGNS, SHARE_OF_SIGNS] = [5, 0.9];

/** How each file that numbers its assets was counted, in words. */
export function countingNotes(tables: readonly PortfolioTable[], market: Market): string[] {
  const sources = new Map<string, string[]>();
  for (const { source, counting } of tables) {
    if (!counting) continue;
    const { first, basis } = counting;
    const reason = {
      option: 'as --first-asset says',
      columns: 'in the order of the columns',
      numbers: `since there is an asset ${first === 0 ? 0 : market.labels.length}`,
      default: `as ${market.name} numbers them; if they count from 0, give --first-asset 0`,
    }[basis];
    const note = `assets are counted from ${first}, ${reason}.`;
    sources.set(note, [...(sources.get(note) ?? []), source]);
  }
  return Array.from(sources, ([note, own]) => `${own.join(', ')}: ${note}`);
}

/**
 * One author's files number their assets alike, so a file that counts from 0 casts doubt on any that does not show
 * how it counts.
 */
export function checkCountedAlike(tables: readonly PortfolioTable[]): void {
  const fromZero = tables.find(({ counting }) => counting?.basis === 'numbers' && counting.first === 0);
  const unsure = tables.find(({ counting }) => counting?.basis === 'default');
  if (fromZero && unsure)
    throw new InputError(
      `${fromZero.source} counts its assets from 0, and ${unsure.source} does not show how it counts; give --first-asset 0, or score them apart`,
    );
}

function measuresOf(market: Market, { weights }: PrintedPortfolio, shift = 0): Measures {
  return measure(
    market,
    Array.from(weights.keys(), (asset) => asset + shift),
    [...weights.values()],
  );
}

/** Warns if the portfolios improve when every asset's number is shifted by one, which optimised portfolios should not. */
export function countingDoubt(table: PortfolioTable, entries: readonly Entry[], market: Market): string[] {
  const { source, counting } = table;
  if (counting?.otherShift === undefined || entries.length < FEWEST_SIGNS) return [];
  const better = entries.filter(({ portfolio, goal }) => {
    const [own, other] = [0, counting.otherShift].map((shift) => measuresOf(market, portfolio, shift));
    if (goal.targetReturn === undefined) return objectiveAt(goal, other) < objectiveAt(goal, own);
    const target = goal.targetReturn - 0.01 * Math.abs(goal.targetReturn);
    return other.return >= target && (own.return < target || other.variance < own.variance);
  });
  if (better.length < SHARE_OF_SIGNS * entries.length) return [];
  const first = 1 - counting.first;
  return [
    `${source}: ${better.length} of its ${entries.length} portfolios are better if its assets count from ${first}; if they do, give --first-asset ${first}`,
  ];
}
