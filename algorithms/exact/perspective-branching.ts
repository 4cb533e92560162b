import { canHold, modelOf } from '../problem/model.js';
import { allowedIn, hasShrunk, resplit } from './diagonal-split.js';
import { tighten, type SearchNode } from './node-bound.js';
import { EXCLUDED, HELD, PerspectiveRelaxation, UNDECIDED } from './perspective-relaxation.js';
import type { Proof } from './proof.js';
import { submarketOf } from './submarket.js';

const ROOT_EFFORT = 15;
const NODE_EFFORT = 3;
/** How many covariance entries all the splits below the root may copy. Each is copied twice, which takes at most 320 MB. */
const SPLIT_ROOM = 2e7;

/** Bounds and divides nodes by the perspective relaxation, which is quick and closes most problems. */
export class PerspectiveBranching {
  /** What the last root left open. */
  root = { bound: -Infinity, gap: Infinity, size: 0 };
  private splitRoom = SPLIT_ROOM;

  constructor(private readonly proof: Proof) {}

  /** A node costs more where the root has left more assets, so fewer are allowed there. */
  get defaultNodeLimit(): number {
    const { size } = this.root;
    return Math.max(20, Math.min(200_000, Math.round(Math.max(5e8, 1.2e12 / size) / (size * size))));
  }

  /** Whether a better portfolio has cut much of a large root's gap, since a new root would then keep far fewer assets. */
  get isRootStale(): boolean {
    return this.root.size > 80 && this.proof.cutoff - this.root.bound < 0.7 * this.root.gap;
  }

  /** The node of all portfolios, not yet bounded. It is undefined if an asset that must be held cannot be. */
  wholeProblem(): SearchNode | undefined {
    const { run, leaves } = this.proof;
    const { problem, best, bestCount } = run;
    const { hold, bounds } = modelOf(problem);
    const [assets, weights] = [
      [...best.assets.subarray(0, bestCount)],
      [...best.weights.subarray(0, bestCount)],
    ];
    if (bestCount > 0) leaves.search(assets, { weights, eta: 0 }, 0, 0);
    const all = [...problem.means.keys()].filter((asset) => canHold(bounds[asset]));
    if (hold.some((asset) => !all.includes(asset))) return undefined;
    return {
      relaxation: new PerspectiveRelaxation(submarketOf(problem, all), new Float64Array(all.length)),
      states: Uint8Array.from(all, (asset) => (hold.includes(asset) ? HELD : UNDECIDED)),
      weights: Float64Array.from(all, (asset) => weights[assets.indexOf(asset)] ?? 0),
      bound: -Infinity,
      kappa: 0,
      undecidedAtSplit: Infinity,
      eta: leaves.eta,
      duals: new Map(),
    };
  }

  /**
   * Bounds the root repeatedly: dropping the assets that it excludes lets the diagonal d grow, which excludes more.
   * Returns undefined if that alone closes the root.
   */
  reducedRoot(): SearchNode | undefined {
    let root = this.wholeProblem();
    for (let round = 0, sizeBefore = Infinity; root && this.explore(root, ROOT_EFFORT); round++) {
      this.root = { bound: root.bound, gap: this.proof.cutoff - root.bound, size: allowedIn(root).length };
      if (round >= 2 && this.root.size > 0.85 * sizeBefore) return root;
      sizeBefore = this.root.size;
      root = resplit(this.proof.run.problem, root, this.gapOf(root));
    }
    return undefined;
  }

  /** Returns the node's children, or none if its bound closes it. */
  expand(node: SearchNode): SearchNode[] {
    if (!this.explore(node, NODE_EFFORT)) return [];
    if (this.splitRoom <= 0 || this.gapOf(node) <= 0.15 * this.root.gap || !hasShrunk(node))
      return branch(node);
    const split = resplit(this.proof.run.problem, node, this.gapOf(node));
    this.splitRoom -= split.states.length * split.states.length;
    return this.explore(split, NODE_EFFORT + 2) ? branch(split) : [];
  }

  private gapOf({ bound }: SearchNode): number {
    return Math.min(this.proof.cutoff - bound, Number.MAX_VALUE);
  }

  private explore(node: SearchNode, effort: number): boolean {
    const { proof } = this;
    return proof.explore(node, () => {
      const { relaxation } = node;
      tighten(node, proof.cutoff, effort);
      if (effort === ROOT_EFFORT) proof.certify(node.bound);
      if (node.bound >= proof.cutoff || proof.closeIfDecided(node)) return false;
      proof.tryLikeliest(node, relaxation.live, (index) => relaxation.holdingOf(index));
      return node.bound < proof.cutoff;
    });
  }
}

/** Branches on the undecided asset that brings the most risk into the relaxation while its indicator z is furthest from 1. */
function branch(node: SearchNode): SearchNode[] {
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
