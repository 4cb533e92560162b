import { isBasic, type Problem } from './problem/problem.js';
import type { Run } from './problem/run.js';
import { EncodedRun } from './repair/encoded-run.js';
import { BasicHelpers, GeneralHelpers, type Helpers } from './repair/helpers.js';
import { basicChoiceSolver, generalChoiceSolver, type ChoiceSolver } from './swap/choice-solvers.js';
import { generalSwapSearch } from './swap/general-swap.js';
import { swapSearch } from './swap/swap.js';
import { basicLeaves, generalLeaves, type Leaves } from './weights/set-search.js';
import type { WorkLimit } from './weights/work.js';

/** The operations that have one implementation for the basic problem and another for the general model. */
export interface Kernels {
  /** The run that a heuristic searches. It keeps its own moves on any problem, by searching an encoding of it. */
  readonly searchedRun: (run: Run) => Run;
  readonly helpers: (run: Run) => Helpers;
  readonly swapSearch: (run: Run, isOver: WorkLimit, usualRestarts?: number) => void;
  readonly choiceSolver: (run: Run) => ChoiceSolver;
  readonly leaves: (run: Run) => Leaves;
}

/**
 * The basic problem keeps kernels of its own because they are faster, and released results depend on them to the bit.
 */
const BASIC: Kernels = {
  searchedRun: (run) => run,
  helpers: (run) => new BasicHelpers(run),
  swapSearch,
  choiceSolver: basicChoiceSolver,
  leaves: basicLeaves,
};

const GENERAL: Kernels = {
  searchedRun: (run) => new EncodedRun(run),
  helpers: (run) => new GeneralHelpers(run),
  swapSearch: generalSwapSearch,
  choiceSolver: generalChoiceSolver,
  leaves: generalLeaves,
};

export function kernelsOf(problem: Problem): Kernels {
  return isBasic(problem) ? BASIC : GENERAL;
}
