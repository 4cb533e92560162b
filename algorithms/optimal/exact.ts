import { realNumber, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { BranchAndBound } from './branch-and-bound.js';
import { swapSearch } from './swap.js';

/** A node costs more on a larger market, so fewer are allowed there. */
function defaultNodeLimit(assetCount: number): number {
  return Math.max(20, Math.min(100_000, Math.round(5e8 / (assetCount * assetCount))));
}

export const exact: Algorithm = {
  name: 'exact',
  version: 1,
  parameters: { nodeLimit: wholeNumber(0), timeLimit: realNumber(0) },
  nanosecondsPerEvaluation: 400,
  deterministic: true,
  solve: (run) => {
    const { nodeLimit = defaultNodeLimit(run.problem.assetCount), timeLimit = Infinity } =
      run.options.parameters;
    swapSearch(run);
    new BranchAndBound(run, nodeLimit, timeLimit).search();
  },
};
