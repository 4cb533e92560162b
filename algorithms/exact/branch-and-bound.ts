import TinyQueue from 'tinyqueue';
import { PROOF_TOLERANCE } from '../../core/portable/tolerances.js';
import { measure, objectiveCeiling, objectiveScale } from '../problem/measures.js';
import { canHold, modelOf } from '../problem/model.js';
import { gainOf } from '../problem/portable/objective.js';
import type { Run } from '../problem/run.js';
import type { Leaves } from '../weights/set-search.js';
import { allowedIn, hasShrunk, resplit } from './diagonal-split.js';
import { decisionsOf, tighten, type NodeObserver, type SearchNode } from './node-bound.js';
import { EXCLUDED, HELD, PerspectiveRelaxation, UNDECIDED } from './perspective-relaxation.js';
import { submarketOf } from './submarket.js';

const ROOT_EFFORT = 15;
const NODE_EFFORT = 3;
/** The nodes allowed for finding whole lots when the choice of assets is only a guess. */
const GUESS_NODES = 12;
/**
 * How many covariance entries all the splits below the root may copy. Each is copied twice, which takes at most 320
 * MB.
 */
const SPLIT_ROOM = 2e7;

/** A node costs more where the root has left more assets, so fewer are allowed there. */
function defaultNodeLimit(size: number): number {
  return Math.max(20, Math.min(200_000, Math.round(Math.max(5e8, 1.2e12 / size) / (size * size))));
}

/** Best-first branch and bound on which assets are held. */
export class BranchAndBound {
  private readonly ceiling: number;
  private root = { bound: -Infinity, gap: Infinity, size: 0 };
  private splitRoom = SPLIT_ROOM;
  private nodes = 0;
  /** The lowest bound among the choices of assets whose search stopped before it was complete. */
  private unsettled = Infinity;
  /** The best bound on all portfolios so far. */
  private lowest: number;
  private incumbent = { objective: NaN, tolerance: 0 };

  constructor(
    private readonly run: Run,
    private readonly leaves: Leaves,
    private readonly nodeLimit: number | undefined,
    private readonly timeLimit: number,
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

  search(): void {
    let open = -Infinity;
    do open = Math.max(open, this.growTree());
    while (open < this.cutoff && this.hasTime);
    this.certify(open);
  }

  /** Keeps the run's certificate true at all times, since a time limit may stop the search anywhere. */
  private certify(open: number): void {
    this.lowest = Math.max(this.lowest, Math.min(open, this.unsettled, this.cutoff));
    const bound = Math.min(this.lowest, this.cutoff);
    this.run.certificate = { bound, proven: bound === this.cutoff };
  }

  /**
   * Searches from a new root, and returns the lowest bound that is still open. It stops early when a better portfolio
   * has cut much of a large root's gap, since a new root then keeps far fewer assets.
   */
  private growTree(): number {
    const root = this.reducedRoot();
    const open = new TinyQueue(root ? [root] : [], (a, b) => a.bound - b.bound);
    const lowestOpen = (): number => open.peek()?.bound ?? Infinity;
    const isStale = (): boolean => this.root.size > 80 && this.cutoff - this.root.bound < 0.7 * this.root.gap;
    for (; lowestOpen() < this.cutoff && this.hasTime && !isStale(); this.nodes++) {
      this.certify(lowestOpen());
      let node = open.pop();
      if (!node || !this.explore(node, NODE_EFFORT)) continue;
      if (this.splitRoom > 0 && this.gapOf(node) > 0.15 * this.root.gap && hasShrunk(node)) {
        node = resplit(this.run.problem, node, this.gapOf(node));
        this.splitRoom -= node.states.length * node.states.length;
        if (!this.explore(node, NODE_EFFORT + 2)) continue;
      }
      for (const child of this.branch(node)) open.push(child);
    }
    return lowestOpen();
  }

  private gapOf({ bound }: SearchNode): number {
    return Math.min(this.cutoff - bound, Number.MAX_VALUE);
  }

  private get hasTime(): boolean {
    return this.nodesLeft > 0 && this.run.options.elapsed() < this.timeLimit;
  }

  private get nodesLeft(): number {
    return (this.nodeLimit ?? defaultNodeLimit(this.root.size)) - this.nodes - this.leaves.nodes;
  }

  /** Until a portfolio is known, a bound above any portfolio's objective shows that a node has none. */
  private get cutoff(): number {
    const { problem, best, bestCount, bestObjective } = this.run;
    if (bestCount === 0) return this.ceiling;
    if (bestObjective !== this.incumbent.objective) {
      const measures = measure(
        problem,
        best.assets.subarray(0, bestCount),
        best.weights.subarray(0, bestCount),
      );
      this.incumbent = {
        objective: bestObjective,
        tolerance: PROOF_TOLERANCE * objectiveScale(problem.lambda, measures),
      };
    }
    return bestObjective - this.incumbent.tolerance;
  }

  /**
   * Bounds the root repeatedly: dropping the assets that it excludes lets the diagonal d grow, which excludes more.
   * Returns undefined if that alone closes the root.
   */
  private reducedRoot(): SearchNode | undefined {
    const { problem, best, bestCount } = this.run;
    const { hold } = modelOf(problem);
    const [assets, weights] = [
      [...best.assets.subarray(0, bestCount)],
      [...best.weights.subarray(0, bestCount)],
    ];
    if (bestCount > 0) this.leaves.search(assets, { weights, eta: 0 }, 0, 0);
    const all = [...problem.means.keys()].filter((asset) => canHold(modelOf(problem).bounds[asset]));
    if (hold.some((asset) => !all.includes(asset))) return undefined;
    let root: SearchNode = {
      relaxation: new PerspectiveRelaxation(submarketOf(problem, all), new Float64Array(all.length)),
      states: Uint8Array.from(all, (asset) => (hold.includes(asset) ? HELD : UNDECIDED)),
      weights: Float64Array.from(all, (asset) => weights[assets.indexOf(asset)] ?? 0),
      bound: -Infinity,
      kappa: 0,
      undecidedAtSplit: Infinity,
      eta: this.leaves.eta,
      duals: new Map(),
    };
    for (let round = 0, sizeBefore = Infinity; this.explore(root, ROOT_EFFORT); round++) {
      this.root = { bound: root.bound, gap: this.cutoff - root.bound, size: allowedIn(root).length };
      if (round >= 2 && this.root.size > 0.85 * sizeBefore) return root;
      sizeBefore = this.root.size;
      root = resplit(problem, root, this.gapOf(root));
    }
    return undefined;
  }

  /** Every node passes through here, so an observer sees whatever any bound concludes. */
  private explore(node: SearchNode, effort: number): boolean {
    if (!this.observer) return this.boundAndGuess(node, effort);
    const before = decisionsOf(node);
    const isOpen = this.boundAndGuess(node, effort);
    this.observer({ before, after: decisionsOf(node), bound: node.bound, cutoff: this.cutoff });
    return isOpen;
  }

  /**
   * Bounds a node and tries its likeliest portfolio. Returns false when the node can hold nothing better than the
   * incumbent.
   */
  private boundAndGuess(node: SearchNode, effort: number): boolean {
    const { relaxation } = node;
    this.run.spend();
    if (this.closeIfDecided(node)) return false;
    tighten(node, this.cutoff, effort);
    if (effort === ROOT_EFFORT) this.certify(node.bound);
    if (node.bound >= this.cutoff || this.closeIfDecided(node)) return false;
    const { states, weights } = node;
    const { minCount, maxCount } = relaxation.problem;
    const preference = (index: number): number => weights[index] + (states[index] === HELD ? 1 : 0);
    const likeliest = [...relaxation.live]
      .filter((index) => states[index] !== EXCLUDED)
      .sort((a, b) => preference(b) - preference(a));
    const wanted = likeliest.filter((index) => relaxation.holdingOf(index) >= 0.5).length;
    this.tryAssets(likeliest.slice(0, Math.max(minCount, Math.min(maxCount, wanted))), node, GUESS_NODES);
    return node.bound < this.cutoff;
  }

  private closeIfDecided(node: SearchNode): boolean {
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

  private tryAssets(
    indices: readonly number[],
    { relaxation, weights, eta }: SearchNode,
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

  /**
   * Branches on the undecided asset that brings the most risk into the relaxation while its indicator z is furthest
   * from 1.
   */
  private branch(node: SearchNode): SearchNode[] {
    const { relaxation, states, weights } = node;
    let chosen = -1;
    let largest = -1;
    for (const index of relaxation.live) {
      const score = weights[index] * (1.4 - relaxation.holdingOf(index)) * relaxation.riskOf(index);
      if (states[index] === UNDECIDED && score > largest) {
        chosen = index;
        largest = score;
      }
    }
    return [HELD, EXCLUDED].map((state) => ({ ...node, states: states.with(chosen, state) }));
  }
}
