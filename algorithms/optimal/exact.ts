import TinyQueue from 'tinyqueue';
import { realNumber, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { measure, objectiveScale } from '../problem/measures.js';
import { emptyPortfolio, type Problem } from '../problem/problem.js';
import { fitWeights } from '../problem/repair.js';
import type { Run } from '../problem/run.js';
import { splitDiagonal } from './diagonal-split.js';
import { tighten, type SearchNode } from './node-bound.js';
import { EXCLUDED, HELD, Relaxation, UNDECIDED } from './relaxation.js';
import { swapSearch } from './swap.js';
import { WeightSolver, withFiniteMultiplier } from './weight-solver.js';

/** A proof shows that no portfolio is better by more than this share of the objective's scale. */
const PROOF_TOLERANCE = 1e-9;
const ROOT_EFFORT = 15;
const NODE_EFFORT = 3;

/** A node costs more on a larger market, so fewer are allowed there. */
function defaultNodeLimit(assetCount: number): number {
  return Math.max(20, Math.min(100_000, Math.round(5e8 / (assetCount * assetCount))));
}

/** Best-first branch and bound on which assets are held. */
class BranchAndBound {
  private readonly problem: Problem;
  private readonly solver: WeightSolver;
  private readonly tolerance: number;
  /** The relaxation covers only the assets left after the root. This maps them back to the market. */
  private assets: number[];
  private relaxation: Relaxation;

  constructor(private readonly run: Run) {
    this.problem = withFiniteMultiplier(run.problem);
    this.solver = new WeightSolver(this.problem);
    const { lambda, assetCount, means } = this.problem;
    this.tolerance =
      PROOF_TOLERANCE * objectiveScale(lambda, measure(run.problem, run.best.assets, run.best.weights));
    this.assets = [...means.keys()];
    this.relaxation = new Relaxation(this.problem, new Float64Array(assetCount));
  }

  private get cutoff(): number {
    return this.run.bestObjective - this.tolerance;
  }

  search(): void {
    const { parameters, elapsed } = this.run.options;
    const { nodeLimit = defaultNodeLimit(this.problem.assetCount), timeLimit = Infinity } = parameters;
    const root = this.reducedRoot();
    const open = new TinyQueue(root ? [root] : [], (a, b) => a.bound - b.bound);
    const lowestBound = (): number => Math.min(open.peek()?.bound ?? Infinity, this.cutoff);
    for (let nodes = 0; lowestBound() < this.cutoff && nodes < nodeLimit && elapsed() < timeLimit; nodes++) {
      const node = open.pop();
      if (node && this.explore(node, NODE_EFFORT)) for (const child of this.branch(node)) open.push(child);
    }
    this.run.certificate = { bound: lowestBound(), proven: lowestBound() === this.cutoff };
  }

  /** Dropping the assets that the root excludes lets d grow, which excludes more. Undefined once all is settled. */
  private reducedRoot(): SearchNode | undefined {
    const { assetCount } = this.problem;
    const incumbent = { assets: this.run.best.assets, weights: this.run.best.weights.slice() };
    this.solver.solve(incumbent);
    const weights = new Float64Array(assetCount);
    incumbent.assets.forEach((asset, slot) => (weights[asset] = incumbent.weights[slot]));
    let root: SearchNode = {
      states: new Uint8Array(assetCount),
      weights,
      bound: -Infinity,
      kappa: 0,
      eta: this.solver.eta,
    };
    for (let sizeBefore = Infinity; this.explore(root, ROOT_EFFORT); sizeBefore = this.assets.length) {
      const { states, weights } = root;
      const kept = [...states.keys()].filter((index) => states[index] !== EXCLUDED);
      if (kept.length > 0.85 * sizeBefore) return root;
      this.restrictTo(kept.map((index) => this.assets[index]));
      root = {
        ...root,
        states: Uint8Array.from(kept, (index) => states[index]),
        weights: Float64Array.from(kept, (index) => weights[index]),
      };
    }
    return undefined;
  }

  private restrictTo(assets: number[]): void {
    const { problem } = this;
    const size = assets.length;
    const covariance = new Float64Array(size * size);
    assets.forEach((asset, i) => {
      for (let j = 0; j < size; j++)
        covariance[i * size + j] = problem.covariance[asset * problem.assetCount + assets[j]];
    });
    const means = Float64Array.from(assets, (asset) => problem.means[asset]);
    this.assets = assets;
    this.relaxation = new Relaxation(
      { ...problem, assetCount: size, means, covariance },
      splitDiagonal(covariance, size),
    );
  }

  /** Bounds a node and tries its likeliest portfolio. False when nothing better can remain in it. */
  private explore(node: SearchNode, effort: number): boolean {
    this.run.spend();
    if (this.closeIfDecided(node)) return false;
    tighten(this.relaxation, node, this.cutoff, effort);
    if (node.bound >= this.cutoff || this.closeIfDecided(node)) return false;
    const { states, weights } = node;
    const preference = (index: number): number => weights[index] + (states[index] === HELD ? 1 : 0);
    const likeliest = [...this.relaxation.live].filter((index) => states[index] !== EXCLUDED);
    this.tryAssets(
      likeliest.sort((a, b) => preference(b) - preference(a)),
      node,
    );
    return node.bound < this.cutoff;
  }

  private closeIfDecided(node: SearchNode): boolean {
    const { cardinality } = this.problem;
    const held: number[] = [];
    const allowed: number[] = [];
    node.states.forEach((state, index) => {
      if (state === HELD) held.push(index);
      if (state !== EXCLUDED) allowed.push(index);
    });
    if (held.length < cardinality && allowed.length > cardinality) return false;
    if (held.length === cardinality) this.tryAssets(held, node);
    else if (allowed.length === cardinality) this.tryAssets(allowed, node);
    return true;
  }

  /** Solves the weights of the first K indices. */
  private tryAssets(indices: readonly number[], { weights, eta }: SearchNode): void {
    const { run, problem } = this;
    const trial = emptyPortfolio(problem.cardinality);
    for (let k = 0; k < problem.cardinality; k++) {
      trial.assets[k] = this.assets[indices[k]];
      trial.weights[k] = weights[indices[k]];
    }
    fitWeights(problem, trial.weights);
    if (this.solver.solve(trial, run.bestObjective, eta) < run.bestObjective) run.evaluate(trial);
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

export const exact: Algorithm = {
  name: 'exact',
  version: 1,
  parameters: { nodeLimit: wholeNumber(0), timeLimit: realNumber(0) },
  nanosecondsPerEvaluation: 400,
  deterministic: true,
  solve: (run) => {
    swapSearch(run);
    new BranchAndBound(run).search();
  },
};
