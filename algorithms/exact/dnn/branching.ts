import type { DnnKernels } from '../../problem/dnn-kernels.js';
import { boundByCosts } from '../certificate.js';
import type { SearchNode } from '../node-bound.js';
import { EXCLUDED, HELD, UNDECIDED } from '../perspective-relaxation.js';
import type { Proof, TreeNode } from '../proof.js';
import { extendedSplit, type ExtendedSplit } from './extension.js';
import { holdingAt, weightAt, withCore, type Iterate } from './iterate.js';
import { Admm } from './portable/admm.js';
import { paddedSize } from './portable/householder.js';
import { RowSearch } from './portable/row-search.js';
import { DnnRelaxation, type DualPoint } from './relaxation.js';
import { separableBound } from './separable-bound.js';
import { makeValid, type SplitObserver } from './split.js';

/** A gap of this share of the objective's scale is too wide for its bound to close in minutes. */
export const WIDE_GAP = 0.35;
/** The nodes that the doubly non-negative bound gets unless the user sets a limit. They take about 40 s and 6 s. */
export const DNN_NODES = { usual: 350_000, afterWideRoot: 50_000 };
/** A split and its check each have a matrix on all the assets that the root leaves, which at this size take 75 MB. */
const MOST_ASSETS = 2500;
/** A step of ADMM on a core of this size takes about 10 ms. */
const LARGEST_CORE = 500;
/** At most this many assets join the core at a time. */
const MOST_JOINING = 80;
const STEPS_A_BLOCK = 25;
/** The most blocks in one round at a node. The root gets twice as many. */
const MOST_BLOCKS = 6;
const MOST_ROUNDS = 12;
/** So many operations of each kind take about as long as a typical node of the perspective bound. */
const WORK_A_NODE = { admm: 8e5, rows: 2e5, check: 1e6 };

export interface DnnNode extends TreeNode {
  readonly relaxation: DnnRelaxation;
  /** The parent's iterate until the node is explored. */
  iterate: Iterate;
  /** The other assets that are not excluded, in the order in which they get their rows. */
  outsiders: readonly number[];
}

/** Bounds and divides nodes by the doubly non-negative relaxation, which is slow but also holds on a singular market. */
export class DnnBranching {
  private readonly workspace: Float64Array;

  private constructor(
    private readonly proof: Proof,
    readonly root: DnnNode,
    private readonly rowSearch: DnnKernels['rowSearch'],
    private readonly observeSplit?: SplitObserver,
  ) {
    const stride = paddedSize(root.states.length);
    this.workspace = new Float64Array(stride * stride);
  }

  /** Takes over a node of the perspective bound. Returns undefined where this bound does not apply. */
  static startingFrom(
    proof: Proof,
    node: SearchNode,
    observeSplit?: SplitObserver,
  ): DnnBranching | undefined {
    const { problem } = node.relaxation;
    if (problem.assetCount > MOST_ASSETS || 2 * problem.maxCount > LARGEST_CORE) return undefined;
    const { weights, costs } = convexSolution(node);
    const assets = problem.assetCount;
    const sizes = { coordinates: Math.min(assets, LARGEST_CORE) + 1, rows: problem.rows.length, assets };
    const { admm, rowSearch }: DnnKernels = proof.run.options.compiledKernels?.(sizes) ?? {
      admm: new Admm(sizes.coordinates, sizes.rows),
      rowSearch: new RowSearch(assets),
    };
    const relaxation = new DnnRelaxation(problem, proof.scale || proof.cutoff, weights, admm);
    return new DnnBranching(proof, rootOf(relaxation, node, weights, costs), rowSearch, observeSplit);
  }

  /** Two children share their parent's iterate, which has two matrices of single precision. */
  get bytesOfNode(): number {
    const size = Math.min(this.root.states.length, LARGEST_CORE);
    return 8 * size * size;
  }

  /** Returns the node's children, or none if its bound closes it. */
  expand(node: DnnNode): DnnNode[] {
    const { proof } = this;
    if (node.bound >= proof.cutoff || !proof.explore(node, () => this.tighten(node))) return [];
    const { iterate, states } = node;
    // The asset with the most risk that its indicator does not pay for divides the node best.
    let [chosen, largest] = [node.outsiders[0], -1];
    iterate.core.forEach((asset, place) => {
      const score =
        weightAt(iterate, place) * (1.2 - holdingAt(iterate, place)) * node.relaxation.scales[asset];
      if (states[asset] === UNDECIDED && !(score <= largest)) [chosen, largest] = [asset, score];
    });
    return [EXCLUDED, HELD].map((state) => ({ ...node, states: states.with(chosen, state) }));
  }

  /** Raises the bound, drops assets and grows the core, until the node is closed or worth dividing. */
  private tighten(node: DnnNode): boolean {
    const { proof } = this;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      rearrange(node, []);
      const point = this.iterateOnCore(node);
      if (!point) return true;
      const split = extendedSplit(node, point, proof.cutoff, this.rowSearch);
      proof.nodes += Math.ceil(split.work / WORK_A_NODE.rows);
      // Checking a split takes O(n³), so it is done only where an unchecked one shows that it is worth it.
      const states = node.states.slice();
      const bound = boundOf({ ...node, states }, split, proof.cutoff);
      const decided = states.filter((state, asset) => state !== node.states[asset]).length;
      const gapOnCore = proof.cutoff - split.boundOnCore;
      if (node === this.root && round === 0 && gapOnCore > WIDE_GAP * proof.scale)
        proof.defaultLimit -= DNN_NODES.usual - DNN_NODES.afterWideRoot;
      const isSettled = proof.cutoff - bound < 1.3 * gapOnCore && decided < 0.2 * split.assets.length;
      const isLast =
        !proof.mayGoOn || (gapOnCore > 0 && (isSettled || round >= (node === this.root ? 8 : 1)));
      if (bound >= proof.cutoff || decided > 0.05 * split.assets.length || (isLast && bound > node.bound))
        this.applySplit(node, split);
      if (node.bound >= proof.cutoff || proof.closeIfDecided(node)) return false;
      admitOutsiders(node, split);
      if (isLast) break;
    }
    return true;
  }

  /** Runs ADMM until its bound on the core closes the node or gains little more. Returns its best dual point, if any. */
  private iterateOnCore(node: DnnNode): DualPoint | undefined {
    const { proof } = this;
    const { relaxation, states } = node;
    const size = node.iterate.core.length + 1;
    relaxation.load(node.iterate, states);
    let [best, highest]: [DualPoint | undefined, number] = [undefined, -Infinity];
    const isRoot = node === this.root;
    for (let block = 0, lastEstimate = NaN; block < (isRoot ? 2 : 1) * MOST_BLOCKS; block++) {
      const estimate = relaxation.iterate(STEPS_A_BLOCK);
      proof.nodes += Math.ceil((STEPS_A_BLOCK * size * size * (size + 100)) / WORK_A_NODE.admm);
      const point = relaxation.dualPoint();
      const { bound } = separableBound(relaxation.problem, states, point);
      if (!Number.isFinite(estimate + bound)) return undefined;
      if (bound > highest) [best, highest] = [point, bound];
      // The root starts cold, so its estimate can be trusted only once it has stopped moving.
      const toGain = Math.abs(estimate - bound) + (isRoot ? 4 * Math.abs(estimate - lastEstimate) : 0);
      const isNearLimit = block > 0 && toGain < 0.5 * (proof.cutoff - bound);
      lastEstimate = estimate;
      if (highest >= proof.cutoff || isNearLimit || !proof.mayGoOn) break;
    }
    const iterate = (node.iterate = relaxation.save());
    node.weights = new Float64Array(states.length);
    iterate.core.forEach((asset, place) => (node.weights[asset] = weightAt(iterate, place)));
    // The indicators are spread too thinly to say how many assets to hold, so the guess takes all that have weight.
    proof.tryLikeliest(node, iterate.core, (asset) => Number(node.weights[asset] > 1e-3));
    return best;
  }

  /** Checks a split, and only then takes from it the node's bound and the assets that it decides. */
  private applySplit(node: DnnNode, split: ExtendedSplit): void {
    const { proof } = this;
    const { relaxation } = node;
    const size = split.assets.length;
    proof.nodes += Math.ceil((size * size * (size + 100)) / WORK_A_NODE.check);
    if (!makeValid(split, relaxation, this.workspace)) return;
    this.observeSplit?.(
      split,
      Array.from(split.assets, (asset) => relaxation.problem.assets[asset]),
    );
    // An earlier round may have set aside portfolios that are only known to be above the cutoff.
    node.bound = Math.max(node.bound, Math.min(proof.cutoff, boundOf(node, split, proof.cutoff)));
    if (node === this.root) proof.certify(node.bound);
  }
}

/** The bound that a split gives a node. The assets that it decides are written to the node's states. */
function boundOf({ relaxation: { problem }, states }: DnnNode, split: ExtendedSplit, cutoff: number): number {
  const { assets: live, curvatures, payments } = split;
  const slopes = split.slopes.map((slope, k) => slope - payments[k]);
  const { nu, costs } = separableBound(problem, states, { live, curvatures, slopes });
  return boundByCosts({ problem, live, costs }, states.slice(), nu, cutoff, states);
}

/** The weights of the node's relaxation with no price on a slot, and by how much each asset's slope exceeds theirs. */
function convexSolution(node: SearchNode): { weights: Float64Array; costs: Float64Array } {
  const { relaxation } = node;
  if (!relaxation.enter(node.states, node.weights, node.duals))
    return { weights: node.weights.map(() => 1 / node.weights.length), costs: node.weights.map(() => 0) };
  for (let round = 0; round < 4; round++) {
    relaxation.solve(0, 0, 1e-3 * Math.abs(relaxation.nu));
    relaxation.duals.advance(relaxation.live);
  }
  const { weights, gradient, nu } = relaxation;
  return {
    weights,
    costs: weights.map((weight, asset) => (weight > 0 ? 0 : Math.max(0, gradient[asset] - nu))),
  };
}

/** The first core has the assets with the least reduced costs, a little over twice as many as have weight. */
function rootOf(
  relaxation: DnnRelaxation,
  node: SearchNode,
  weights: Float64Array,
  costs: Float64Array,
): DnnNode {
  const { scale, problem } = relaxation;
  const order = [...weights.keys()]
    .filter((asset) => node.states[asset] !== EXCLUDED)
    .sort((a, b) => costs[a] - costs[b] || weights[b] - weights[a]);
  const support = order.filter((asset) => weights[asset] > 0);
  const core = order.slice(0, Math.min(LARGEST_CORE, Math.max(40, Math.floor(2.3 * support.length))));
  const size = core.length + 1;
  const point = [1, ...core.map((asset) => weights[asset])];
  const [primal, dual] = [new Float32Array(size * size), new Float32Array(size * size)];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      primal[i * size + j] = point[i] * point[j];
      if (i > 0 && j > 0) dual[i * size + j] = (costs[core[i - 1]] + costs[core[j - 1]]) / (2 * scale);
    }
  }
  let value = 0;
  for (const i of support)
    for (const j of support) value += weights[i] * weights[j] * relaxation.objectiveAt(i, j);
  dual[0] = value / scale;
  const multipliers = new Float64Array(1 + problem.rows.length).fill(1e-3, 0, 1);
  const iterate = { core, primal, dual, multipliers };
  return {
    relaxation,
    states: node.states,
    weights,
    eta: node.eta,
    bound: node.bound,
    iterate,
    outsiders: order.slice(core.length),
  };
}

/**
 * Drops the excluded assets, and brings `joining` into the core. So does every held asset, and as many outsiders as it
 * takes for the core to offer a choice.
 */
function rearrange(
  node: DnnNode,
  joining: readonly number[],
  dualOf?: (asset: number, other: number) => number,
): void {
  const { states, iterate, relaxation } = node;
  const isLive = (asset: number): boolean => states[asset] !== EXCLUDED;
  const waiting = node.outsiders.filter(isLive);
  const core = new Set([
    ...waiting.filter((asset) => states[asset] === HELD),
    ...iterate.core.filter(isLive),
  ]);
  for (const asset of joining) core.add(asset);
  for (const asset of waiting) if (core.size <= relaxation.problem.maxCount) core.add(asset);
  const kept = [...core].slice(0, LARGEST_CORE);
  node.iterate = withCore(iterate, kept, dualOf);
  node.outsiders = [...[...core].slice(LARGEST_CORE), ...waiting.filter((asset) => !core.has(asset))];
}

/** The outsiders whose rows lower the bound most join the core. Their duals start from those rows. */
function admitOutsiders(node: DnnNode, split: ExtendedSplit): void {
  const { assets, semidefinite, slopes, margins } = split;
  const { scale } = node.relaxation;
  const places = new Map(Array.from(assets, (asset, place) => [asset, place]));
  const placeOf = (asset: number): number => places.get(asset) ?? 0;
  const joining = node.outsiders
    .filter((asset) => node.states[asset] !== EXCLUDED && margins[placeOf(asset)] < -1e-9 * scale)
    .sort((a, b) => margins[placeOf(a)] - margins[placeOf(b)])
    .slice(0, MOST_JOINING);
  const corner = node.iterate.dual[0];
  rearrange(node, joining, (asset, other) => {
    const [i, j] = [placeOf(asset), placeOf(other)];
    if (other < 0) return (slopes[i] / scale - corner) / 2;
    const taken = semidefinite[i * paddedSize(assets.length) + j];
    return (node.relaxation.objectiveAt(asset, other) - taken - (slopes[i] + slopes[j]) / 2) / scale;
  });
}
