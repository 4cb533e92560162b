import { realNumber, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { isBasic } from '../problem/problem.js';
import { BranchAndBound } from './branch-and-bound.js';
import { generalSwapSearch } from './general-swap.js';
import { swapSearch } from './swap.js';

export const exact: Algorithm = {
  name: 'exact',
  version: 1,
  parameters: { nodeLimit: wholeNumber(0), timeLimit: realNumber(0) },
  nanosecondsPerEvaluation: 400,
  deterministic: true,
  solve: (run) => {
    const { nodeLimit, timeLimit = Infinity } = run.options.parameters;
    // The tree soon makes up for a start that just misses.
    if (isBasic(run.problem)) swapSearch(run);
    else generalSwapSearch(run, 6);
    new BranchAndBound(run, nodeLimit, timeLimit).search();
  },
};
