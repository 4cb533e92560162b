import TinyQueue from 'tinyqueue';
import { DNN_NODES, DnnBranching, WIDE_GAP, type DnnNode } from './dnn/branching.js';
import type { SplitObserver } from './dnn/split.js';
import type { SearchNode } from './node-bound.js';
import { PerspectiveBranching } from './perspective-branching.js';
import type { Proof, TreeNode } from './proof.js';

/** The perspective bound's progress is first judged after this many nodes, and then whenever their count has doubled. */
const FIRST_REVIEW = 32;
/** It has stalled if, at its pace, it would need more nodes than this. */
const STALLED_NODES = 1e5;
/** With no diagonal to split off, its nodes are slow and its pace slackens, so it also counts as stalled after this many. */
const MOST_SINGULAR_NODES = 2048;
/** A node of the stronger bound costs hundreds of quick ones, so unless their gap is wide, its root must leave at most this share of it. */
const WORTHWHILE_GAP = 0.5;
/** The warm starts of the waiting nodes may take this many bytes. */
const MOST_WAITING_BYTES = 3e8;

/** The open nodes of a search. The lowest bound goes first, unless memory is short: then the search goes depth first. */
class OpenNodes<Node extends TreeNode> {
  private readonly queue = new TinyQueue<Node>([], (a, b) => a.bound - b.bound);
  private readonly stack: Node[] = [];

  constructor(
    root: Node | undefined,
    private readonly expand: (node: Node) => Node[],
    private readonly mostQueued = Infinity,
  ) {
    if (root) this.queue.push(root);
  }

  /** A child's bound is at least its parent's, so the lowest of the stack is at its bottom. */
  get lowestBound(): number {
    return Math.min(this.queue.peek()?.bound ?? Infinity, this.stack.at(0)?.bound ?? Infinity);
  }

  expandNext(): void {
    const node = this.stack.pop() ?? this.queue.pop();
    const target = this.queue.length < this.mostQueued ? this.queue : this.stack;
    for (const child of node ? this.expand(node) : []) target.push(child);
  }
}

/**
 * Branch and bound on which assets are held, with two bounds. The perspective bound goes first. Where it stalls, the
 * search looks for a better portfolio and the doubly non-negative bound takes over from the root. If that bound turns
 * out no stronger, the first goes on where it stopped.
 */
export class BranchAndBound {
  private readonly perspective: PerspectiveBranching;
  /** The work that went to the doubly non-negative bound. It is undefined until that has been tried. */
  private dnnNodes?: number;

  constructor(
    private readonly proof: Proof,
    private readonly improveIncumbent: () => void,
  ) {
    this.perspective = new PerspectiveBranching(proof);
  }

  search(): void {
    const { proof } = this;
    let lowest = -Infinity;
    do {
      const grown = this.growFromNewRoot();
      lowest = Math.max(lowest, grown.lowest);
      if (grown.isFinal) break;
    } while (lowest < proof.cutoff && proof.mayGoOn);
    proof.certify(lowest);
  }

  /** Searches with the doubly non-negative bound alone. Tests and benchmarks use this to reach it on any problem. */
  searchWithDnnAlone(observeSplit?: SplitObserver): void {
    const root = this.perspective.wholeProblem();
    this.proof.certify(root ? this.growWithDnn(root, Infinity, observeSplit) : Infinity);
  }

  /** Returns the lowest bound that is still open, and whether a new root would be of no use. */
  private growFromNewRoot(): { lowest: number; isFinal: boolean } {
    const { proof, perspective } = this;
    proof.defaultLimit = this.perspectiveLimit;
    const root = perspective.reducedRoot();
    proof.defaultLimit = this.perspectiveLimit;
    // The tree changes its root as it goes, and the other bound needs it as it is now.
    const rootCopy = root && { ...root, states: root.states.slice() };
    const open = new OpenNodes(root, (node) => perspective.expand(node));
    const hasStalled = stallDetector(proof, root?.isSingular ? MOST_SINGULAR_NODES : Infinity);
    this.grow(
      open,
      () => perspective.isRootStale || (this.dnnNodes === undefined && hasStalled(open.lowestBound)),
    );
    const isOver = (): boolean => open.lowestBound >= proof.cutoff || perspective.isRootStale;
    if (!rootCopy || isOver() || this.dnnNodes !== undefined)
      return { lowest: open.lowestBound, isFinal: false };

    const before = proof.nodes;
    proof.defaultLimit = before + proof.leaves.nodes + DNN_NODES.usual;
    if (proof.mayGoOn) this.improveIncumbent();
    const gap = proof.cutoff - open.lowestBound;
    const widestGap = gap > WIDE_GAP * proof.scale ? gap : WORTHWHILE_GAP * gap;
    const lowest = gap > 0 && proof.mayGoOn ? this.growWithDnn(rootCopy, widestGap) : -Infinity;
    this.dnnNodes = proof.nodes - before;
    if (proof.cutoff - lowest < widestGap) return { lowest, isFinal: true };
    proof.defaultLimit = this.perspectiveLimit;
    this.grow(open, () => perspective.isRootStale);
    return { lowest: Math.max(lowest, open.lowestBound), isFinal: false };
  }

  private get perspectiveLimit(): number {
    return this.perspective.defaultNodeLimit + (this.dnnNodes ?? 0);
  }

  /** Gives up after the root if that leaves a gap above `widestGap`. Returns the lowest bound that is still open. */
  private growWithDnn(root: SearchNode, widestGap: number, observeSplit?: SplitObserver): number {
    const { proof } = this;
    const branching = DnnBranching.startingFrom(proof, root, observeSplit);
    if (!branching) return -Infinity;
    const expand = (node: DnnNode): DnnNode[] => branching.expand(node);
    const open = new OpenNodes(branching.root, expand, MOST_WAITING_BYTES / branching.bytesOfNode);
    open.expandNext();
    this.grow(open, () => proof.cutoff - open.lowestBound > widestGap);
    return open.lowestBound;
  }

  private grow<Node extends TreeNode>(open: OpenNodes<Node>, shouldStop: () => boolean): void {
    const { proof } = this;
    for (; open.lowestBound < proof.cutoff && proof.mayGoOn && !shouldStop(); proof.nodes++) {
      proof.certify(open.lowestBound);
      open.expandNext();
    }
  }
}

/**
 * In a best-first search each doubling of the nodes raises the lowest bound by about as much as the last did. That
 * predicts how many nodes the rest of the gap will take.
 */
function stallDetector(proof: Proof, mostNodes: number): (lowestBound: number) => boolean {
  const first = proof.nodes;
  let [nextReview, boundBefore] = [FIRST_REVIEW / 2, NaN];
  return (lowestBound) => {
    const nodes = proof.nodes - first;
    if (nodes < nextReview) return false;
    const rise = lowestBound - boundBefore;
    [nextReview, boundBefore] = [2 * nodes, lowestBound];
    let reach = lowestBound;
    for (let predicted = nodes; predicted < STALLED_NODES; predicted *= 2) reach += rise;
    return reach < proof.cutoff || nodes >= mostNodes;
  };
}
