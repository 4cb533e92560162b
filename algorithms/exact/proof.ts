import { PROOF_TOLERANCE } from '../../core/portable/tolerances.js';
import { measure, objectiveCeiling, objectiveScale } from '../problem/measures.js';
import { gainOf } from '../problem/portable/objective.js';
import type { Run } from '../problem/run.js';
import type { Leaves } from '../weights/set-search.js';
import { EXCLUDED, HELD } from './perspective-relaxation.js';
import type { Submarket } from './submarket.js';

/** The nodes allowed for finding whole lots when the choice of assets is only a guess. */
const GUESS_NODES = 12;

/** A set of portfolios and a lower bound on all of them. Its arrays go by the indices of the relaxation's submarket. */
export interface TreeNode {
  readonly relaxation: { readonly problem: Submarket };
  readonly states: Uint8Array;
  /** The relaxation's weights, and its multiplier of the entropy floor. */
  weights: Float64Array;
  eta: number;
  bound: number;
}

/** The portfolios of a node hold every asset of `held`, and none outside `allowed`. Both are indices in the market. */
export interface Decisions {
  readonly held: readonly number[];
  readonly allowed: readonly number[];
}

/**
 * An observer is told what the search concluded at each node, so that tests can hold it against enumeration. The
 * search claims that no portfolio of `before` is below `bound`, and that every one of them below `cutoff` is still in
 * `after`.
 */
export type NodeObserver = (node: {
  readonly before: Decisions;
  readonly after: Decisions;
  readonly bound: number;
  readonly cutoff: number;
}) => void;

function decisionsOf({ relaxation, states }: TreeNode): Decisions {
  const { assets } = relaxation.problem;
  return {
    held: assets.filter((_, index) => states[index] === HELD),
    allowed: assets.filter((_, index) => states[index] !== EXCLUDED),
  };
}

/** What a search has shown so far and what it may still spend, whichever bound its nodes use. */
export class Proof {
  /** The work so far, in nodes. A node that costs more than a typical one counts as several. */
  nodes = 0;
  /** The limit on nodes where the user has set none. It depends on the bound in use, and on the assets left. */
  defaultLimit = Infinity;
  private readonly ceiling: number;
  /** The lowest bound among the choices of assets whose search stopped before it was complete. */
  private unsettled = Infinity;
  /** The best bound on all portfolios so far. */
  private lowest: number;
  private incumbent = { objective: NaN, scale: 0 };

  constructor(
    readonly run: Run,
    readonly leaves: Leaves,
    private readonly observer?: NodeObserver,
  ) {
    const { problem } = run;
    this.ceiling = objectiveCeiling(problem);
    // No portfolio is below the least that any return allows.
    this.lowest = -gainOf(
      problem.lambda,
      problem.means.reduce((a, b) => Math.max(a, b)),
    );
    run.certificate = { bound: this.lowest, proven: false };
  }

  get mayGoOn(): boolean {
    const { elapsed, parameters } = this.run.options;
    return this.nodesLeft > 0 && elapsed() < (parameters.timeLimit ?? Infinity);
  }

  get nodesLeft(): number {
    return (this.run.options.parameters.nodeLimit ?? this.defaultLimit) - this.nodes - this.leaves.nodes;
  }

  /** The size of the best portfolio's objective, or 0 until there is one. */
  get scale(): number {
    const { problem, best, bestCount, bestObjective } = this.run;
    if (bestCount > 0 && bestObjective !== this.incumbent.objective) {
      const measures = measure(
        problem,
        best.assets.subarray(0, bestCount),
        best.weights.subarray(0, bestCount),
      );
      this.incumbent = { objective: bestObjective, scale: objectiveScale(problem.lambda, measures) };
    }
    return this.incumbent.scale;
  }

  /** A node whose bound reaches this is closed. Until a portfolio is known, it is above the objective of any portfolio. */
  get cutoff(): number {
    return this.run.bestCount === 0 ? this.ceiling : this.run.bestObjective - PROOF_TOLERANCE * this.scale;
  }

  /** Keeps the run's certificate true at all times, since a time limit may stop the search anywhere. */
  certify(lowestOpen: number): void {
    const { cutoff, run } = this;
    this.lowest = Math.max(this.lowest, Math.min(lowestOpen, this.unsettled, cutoff));
    const bound = Math.min(this.lowest, cutoff);
    run.certificate = { bound, proven: bound === cutoff };
    if (run.bestCount > 0) run.options.onBound?.(bound, run.bestObjective, this.scale);
  }

  /**
   * Lets `tighten` raise a node's bound and decide assets, and returns whether the node is still open. Every node
   * passes through here, so an observer sees whatever any bound concludes.
   */
  explore(node: TreeNode, tighten: () => boolean): boolean {
    const before = this.observer && decisionsOf(node);
    this.run.spend();
    const isOpen = !this.closeIfDecided(node) && tighten();
    if (before) this.observer({ before, after: decisionsOf(node), bound: node.bound, cutoff: this.cutoff });
    return isOpen;
  }

  /** Solves a node that has only one choice of assets left, or none, and returns whether it was one. */
  closeIfDecided(node: TreeNode): boolean {
    const { minCount, maxCount } = node.relaxation.problem;
    const held: number[] = [];
    const allowed: number[] = [];
    node.states.forEach((state, index) => {
      if (state === HELD) held.push(index);
      if (state !== EXCLUDED) allowed.push(index);
    });
    if (held.length < Math.min(maxCount, allowed.length) && allowed.length > minCount) return false;
    if (held.length > maxCount || allowed.length < minCount) return true;
    const left = this.tryAssets(
      held.length === maxCount ? held : allowed,
      node,
      Math.max(GUESS_NODES, this.nodesLeft / 4),
    );
    this.unsettled = Math.min(this.unsettled, Math.max(left, node.bound));
    return true;
  }

  /** Tries the portfolio that a node's relaxation suggests. `holdingOf` gives an asset's indicator z there. */
  tryLikeliest(node: TreeNode, live: Iterable<number>, holdingOf: (index: number) => number): void {
    const { states, weights } = node;
    const { minCount, maxCount } = node.relaxation.problem;
    const preference = (index: number): number => weights[index] + (states[index] === HELD ? 1 : 0);
    const likeliest = [...live]
      .filter((index) => states[index] !== EXCLUDED)
      .sort((a, b) => preference(b) - preference(a));
    const wanted = likeliest.filter((index) => holdingOf(index) >= 0.5).length;
    this.tryAssets(likeliest.slice(0, Math.max(minCount, Math.min(maxCount, wanted))), node, GUESS_NODES);
  }

  private tryAssets(
    indices: readonly number[],
    { relaxation, weights, eta }: TreeNode,
    nodeLimit: number,
  ): number {
    const assets = indices.map((index) => relaxation.problem.assets[index]);
    const tolerance = this.run.bestCount > 0 ? this.run.bestObjective - this.cutoff : 0;
    return this.leaves.search(
      assets,
      { weights: indices.map((index) => weights[index]), eta },
      nodeLimit,
      tolerance,
    );
  }
}
