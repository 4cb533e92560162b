import { kernelsOf } from '../kernels.js';
import { realNumber, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { tabuSwapSearch } from '../swap/tabu-swap.js';
import { OutOfWork, scanCost, type WorkLimit } from '../weights/work.js';
import { BranchAndBound } from './branch-and-bound.js';
import { Proof } from './proof.js';

/** The work allowed to the starting heuristic. A node limit lowers it from `usual`, but never below `least`. */
const START_WORK = { usual: 300_000, least: 20_000 };
const START_RESTARTS = 6;
/** The work of `tabu-swap` that takes about as long as a node, and the most nodes that it gets. */
const TABU_WORK_A_NODE = 50;
const MOST_TABU_NODES = 200_000;

export const exact: Algorithm = {
  name: 'exact',
  parameters: { nodeLimit: wholeNumber(0), timeLimit: realNumber(0) },
  nanosecondsPerEvaluation: 400,
  deterministic: true,
  solve: (run) => {
    const { nodeLimit, timeLimit = Infinity } = run.options.parameters;
    const { leaves, swapSearch } = kernelsOf(run.problem);
    const proof = new Proof(run, leaves(run));
    const tree = new BranchAndBound(proof, () => {
      improveIncumbent(proof);
    });
    const mostWork = Math.min(START_WORK.usual, Math.max(START_WORK.least, nodeLimit ?? Infinity));
    // The tree soon makes up for a start that just misses, so half the time is kept for it.
    const isOver: WorkLimit = (work) => work > mostWork || run.options.elapsed() > timeLimit / 2;
    whileWorkLasts(() => {
      swapSearch(run, isOver, START_RESTARTS);
    });
    whileWorkLasts(() => {
      tree.search();
    });
  },
};

/** Runs `tabu-swap` on a share of the nodes and of the time that are left. */
function improveIncumbent(proof: Proof): void {
  const { run } = proof;
  const { problem, options } = run;
  const mostWork = Math.min(proof.nodesLeft / 10, MOST_TABU_NODES) * TABU_WORK_A_NODE;
  const lastSecond = (options.elapsed() + (options.parameters.timeLimit ?? Infinity)) / 2;
  let spent = 0;
  tabuSwapSearch(run, kernelsOf(problem).choiceSolver(run), (work, scans) => {
    spent = work + scans * scanCost(problem.assetCount, run.bestCount);
    return spent > mostWork || options.elapsed() > lastSecond;
  });
  proof.nodes += Math.ceil(spent / TABU_WORK_A_NODE);
}

/** Runs a search until it ends or runs out of work. The run's portfolio and certificate are valid wherever it stops. */
function whileWorkLasts(search: () => void): void {
  try {
    search();
  } catch (error) {
    if (!(error instanceof OutOfWork)) throw error;
  }
}
