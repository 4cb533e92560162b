import { kernelsOf } from '../kernels.js';
import { realNumber, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { BranchAndBound } from './branch-and-bound.js';
import { OutOfWork, type WorkLimit } from '../weights/work.js';

/** The work allowed to the starting heuristic. A node limit lowers it from `usual`, but never below `least`. */
const START_WORK = { usual: 300_000, least: 20_000 };
const START_RESTARTS = 6;

export const exact: Algorithm = {
  name: 'exact',
  parameters: { nodeLimit: wholeNumber(0), timeLimit: realNumber(0) },
  nanosecondsPerEvaluation: 400,
  deterministic: true,
  solve: (run) => {
    const { nodeLimit, timeLimit = Infinity } = run.options.parameters;
    const { leaves, swapSearch } = kernelsOf(run.problem);
    const tree = new BranchAndBound(run, leaves(run), nodeLimit, timeLimit);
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

/** Runs a search until it ends or runs out of work. The run's portfolio and certificate are valid wherever it stops. */
function whileWorkLasts(search: () => void): void {
  try {
    search();
  } catch (error) {
    if (!(error instanceof OutOfWork)) throw error;
  }
}
