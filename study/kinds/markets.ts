import type { FrontBox } from '../../algorithms/problem/front.js';
import { groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import type { FrontierPoint, Market } from '../../datasets/market.js';
import type { Instance } from '../instances/instance.js';

/** What it takes to check a stored portfolio. */
export interface KnownMarket {
  readonly market: Pick<Market, 'means' | 'covariance'>;
  /** Asset indices by label. */
  readonly indices: ReadonlyMap<string, number>;
  /** The scale of its fronts. */
  readonly box: () => FrontBox;
}

/** A folder keeps only the digests of its markets. These are the markets that were found again. */
export interface MarketsAtHand {
  readonly of: (instance: Instance) => KnownMarket | undefined;
  /** The unconstrained frontier that the folder should have. */
  readonly frontierOf?: (instance: Instance) => readonly FrontierPoint[] | undefined;
  /** Why each of the others was not found, by name. One that is in neither has just been checked by a run. */
  readonly absent: ReadonlyMap<string, string>;
}

export const JUST_CHECKED: MarketsAtHand = { of: () => undefined, absent: new Map() };

export function uncheckedWarnings({ absent }: MarketsAtHand): string[] {
  return Array.from(
    groupBy(absent, ([, reason]) => reason),
    ([reason, own]) =>
      `The figures on ${listed(own.map(([name]) => name))} are not checked against their weights, since the market is not at hand: ${reason}.`,
  );
}
