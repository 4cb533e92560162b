import type { Problem } from '../problem/problem.js';
import { splitDiagonal } from './diagonal-split.js';
import type { SearchNode } from './node-bound.js';
import { EXCLUDED, HELD, PerspectiveRelaxation, UNDECIDED } from './perspective-relaxation.js';
import { submarketOf } from './submarket.js';

export function allowedIn({ states }: SearchNode): number[] {
  return [...states.keys()].filter((index) => states[index] !== EXCLUDED);
}

/** A split costs O(n³), as much as tens of nodes, so a large node must have lost most of its assets since the last. */
export function hasShrunk({ states, undecidedAtSplit }: SearchNode): boolean {
  const undecided = states.reduce((count, state) => count + Number(state === UNDECIDED), 0);
  return undecided > 12 && undecided <= (undecided > 80 ? 0.3 : 0.6) * undecidedAtSplit;
}

/**
 * The node on its own assets alone, with a d that is large where its relaxation has weight, or soon will have.
 * `gap` is how far the node's bound is from closing it.
 */
export function resplit(problem: Problem, node: SearchNode, gap: number): SearchNode {
  const { relaxation, states, weights } = node;
  const kept = allowedIn(node);
  const costs = new Float64Array(states.length);
  relaxation.live.forEach((index, k) => (costs[index] = relaxation.costs[k] + node.kappa));
  const importance = Float64Array.from(kept, (index) => {
    // A held asset has z = 1, so its d gains nothing.
    if (states[index] === HELD) return 0.01;
    const nearness = Math.max(0, 1 - Math.max(0, costs[index]) / gap);
    const share = Math.min(1, weights[index] * relaxation.problem.maxCount);
    // Without a memory of the last split, weight flees to the assets that this one neglects.
    const before = node.importance?.[index] ?? 0;
    return 0.02 + 0.2 * nearness * nearness * nearness * nearness + Math.sqrt(share) + 0.5 * before;
  });
  const market = submarketOf(
    problem,
    kept.map((index) => relaxation.problem.assets[index]),
  );
  const split = market.lambda > 0 ? splitDiagonal(market.covariance, importance) : importance.map(() => 0);
  return {
    ...node,
    importance,
    isSingular: market.lambda > 0 && split.every((value) => value === 0),
    undecidedAtSplit: kept.filter((index) => states[index] === UNDECIDED).length,
    relaxation: new PerspectiveRelaxation(market, split),
    states: Uint8Array.from(kept, (index) => states[index]),
    weights: Float64Array.from(kept, (index) => weights[index]),
  };
}
