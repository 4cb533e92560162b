import type { SearchNode } from './node-bound.js';
import { EXCLUDED, HELD } from './perspective-relaxation.js';

/** The portfolios of a node hold every asset of `held`, and none outside `allowed`. Both are indices in the market. */
export interface Decisions {
  readonly held: readonly number[];
  readonly allowed: readonly number[];
}

/**
 * Is told what the search concluded at each node, so that tests can hold it against enumeration. The search claims that no
 * portfolio of `before` is below `bound`, and that every one of them below `cutoff` is still in `after`.
 */
export type NodeObserver = (node: {
  readonly before: Decisions;
  readonly after: Decisions;
  readonly bound: number;
  readonly cutoff: number;
}) => void;

export function decisionsOf({ relaxation, states }: SearchNode): Decisions {
  const { assets } = relaxation.problem;
  return {
    held: assets.filter((_, index) => states[index] === HELD),
    allowed: assets.filter((_, index) => states[index] !== EXCLUDED),
  };
}
