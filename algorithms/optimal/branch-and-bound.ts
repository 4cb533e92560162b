import TinyQueue from 'tinyqueue';
import { canHold, limitsOf } from '../problem/limits.js';
import { measure, objectiveCeiling, objectiveScale } from '../problem/measures.js';
import type { Run } from '../problem/run.js';
import { splitDiagonal } from './diagonal-split.js';
import { leavesOf, type Leaves } from './leaves.js';
import { tighten, type SearchNode } from './node-bound.js';
import { EXCLUDED, HELD, Relaxation, UNDECIDED } from './relaxation.js';
import { submarketOf } from './submarket.js';

/** A proof shows that no portfolio is better by more than this share of the objective's scale. */
const PROOF_TOLERANCE = 1e-9;
const ROOT_EFFORT = 15;
const NODE_EFFORT = 3;
/** For the lots of a choice of assets that is only a guess. */
const GUESS_NODES = 12;

/** Best-first branch and bound on which assets are held. */
export class BranchAndBound {
  private readonly leaves: Leaves;
  private readonly ceiling: number;
  /** It covers only the assets that are left after the root. */
  private relaxation: Relaxation;
  private nodes = 0;
  /** The least bound of any choice of assets that was given up. */
  private unsettled = Infinity;
  private incumbent = { objective: NaN, tolerance: 0 };

  constructor(
    private readonly run: Run,
    private readonly nodeLimit: number,
    private readonly timeLimit: number,
  ) {
    const { problem } = run;
    const allowed = [...problem.means.keys()].filter((asset) => canHold(limitsOf(problem).bounds[asset]));
    this.leaves = leavesOf(run);
    this.ceiling = objectiveCeiling(problem);
    this.relaxation = new Relaxation(submarketOf(problem, allowed), new Float64Array(allowed.length));
  }

  search(): void {
    const root = this.reducedRoot();
    const open = new TinyQueue(root ? [root] : [], (a, b) => a.bound - b.bound);
    const lowestOpen = (): number => open.peek()?.bound ?? Infinity;
    for (
      ;
      lowestOpen() < this.cutoff && this.nodesLeft > 0 && this.run.options.elapsed() < this.timeLimit;
      this.nodes++
    ) {
      const node = open.pop();
      if (node && this.explore(node, NODE_EFFORT)) for (const child of this.branch(node)) open.push(child);
    }
    // A node that was never bounded is still above the least that any return allows.
    const trivial = -(1 - this.run.problem.lambda) * this.run.problem.means.reduce((a, b) => Math.max(a, b));
    const bound = Math.min(Math.max(trivial, Math.min(lowestOpen(), this.unsettled)), this.cutoff);
    this.run.certificate = { bound, proven: bound === this.cutoff };
  }

  private get nodesLeft(): number {
    return this.nodeLimit - this.nodes - this.leaves.nodes;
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

  /** Dropping the assets that the root excludes lets d grow, which excludes more. Undefined once all is settled. */
  private reducedRoot(): SearchNode | undefined {
    const { problem, best, bestCount } = this.run;
    const { hold, rows } = limitsOf(problem);
    const [assets, weights] = [
      [...best.assets.subarray(0, bestCount)],
      [...best.weights.subarray(0, bestCount)],
    ];
    if (bestCount > 0) this.leaves.search(assets, { weights, eta: 0 }, 0, 0);
    const all = this.relaxation.problem.assets;
    if (hold.some((asset) => !all.includes(asset))) return undefined;
    let root: SearchNode = {
      states: Uint8Array.from(all, (asset) => (hold.includes(asset) ? HELD : UNDECIDED)),
      weights: Float64Array.from(all, (asset) => weights[assets.indexOf(asset)] ?? 0),
      bound: -Infinity,
      kappa: 0,
      eta: this.leaves.eta,
      prices: new Float64Array(rows.length),
    };
    for (let sizeBefore = Infinity; this.explore(root, ROOT_EFFORT); sizeBefore = root.states.length) {
      const { states } = root;
      const kept = [...states.keys()].filter((index) => states[index] !== EXCLUDED);
      if (kept.length > 0.85 * sizeBefore) return root;
      const market = submarketOf(
        problem,
        kept.map((index) => this.relaxation.problem.assets[index]),
      );
      this.relaxation = new Relaxation(market, splitDiagonal(market.covariance, kept.length));
      const wide = root.weights;
      root = {
        ...root,
        states: Uint8Array.from(kept, (index) => states[index]),
        weights: Float64Array.from(kept, (index) => wide[index]),
      };
    }
    return undefined;
  }

  /** Bounds a node and tries its likeliest portfolio. False when nothing better can remain in it. */
  private explore(node: SearchNode, effort: number): boolean {
    const { relaxation } = this;
    this.run.spend();
    if (this.closeIfDecided(node)) return false;
    tighten(relaxation, node, this.cutoff, effort);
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
    const { minCount, maxCount } = this.relaxation.problem;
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

  private tryAssets(indices: readonly number[], { weights, eta }: SearchNode, nodeLimit: number): number {
    const assets = indices.map((index) => this.relaxation.problem.assets[index]);
    const tolerance = this.run.bestCount > 0 ? this.run.bestObjective - this.cutoff : 0;
    return this.leaves.search(
      assets,
      { weights: indices.map((index) => weights[index]), eta },
      nodeLimit,
      tolerance,
    );
  }

  /** Splits on the undecided asset with the most weight that is not backed by its z. */
  private branch(node: SearchNode): SearchNode[] {
    const { states, weights } = node;
    let chosen = -1;
    let largest = -1;
    for (const index of this.relaxation.live) {
      const score = weights[index] * (1 + 1e-6 - this.relaxation.holdingOf(index));
      if (states[index] === UNDECIDED && score > largest) {
        chosen = index;
        largest = score;
      }
    }
    return [HELD, EXCLUDED].map((state) => ({ ...node, states: states.with(chosen, state) }));
  }
}
