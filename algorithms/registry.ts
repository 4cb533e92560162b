import { exact } from './exact/exact.js';
import { exactFront } from './fronts/exact-front.js';
import { moead } from './fronts/moead.js';
import { nsga2 } from './fronts/nsga2.js';
import { spea2 } from './fronts/spea2.js';
import { abc, de, ga, ils, pso, sa, ts } from './heuristics/baselines.js';
import { fa, mfa } from './heuristics/firefly.js';
import { kernelsOf } from './kernels.js';
import { wholeNumber, type Algorithm, type BuiltIn, type FrontAlgorithm } from './problem/algorithm.js';
import { Run } from './problem/run.js';
import { tabuSwapSearch } from './swap/tabu-swap.js';
import { scanCost, UNLIMITED, type WorkLimit } from './weights/work.js';

function onAnyProblem(heuristic: Algorithm): Algorithm {
  return {
    ...heuristic,
    solve: (run) => {
      heuristic.solve(kernelsOf(run.problem).searchedRun(run));
    },
  };
}

/** Under equal time, a search that reads the market stops once its convex solves and its scans add up to its allowance. */
function allowanceOf(run: Run): WorkLimit {
  const { work: allowance } = run.options;
  if (allowance === undefined) return UNLIMITED;
  return (work, scans) =>
    work + run.spent + scans * scanCost(run.problem.assetCount, run.bestCount) >= allowance;
}

export const swap: Algorithm = {
  name: 'swap',
  parameters: { restarts: wholeNumber(0), candidates: wholeNumber(1) },
  nanosecondsPerEvaluation: 50,
  countsWork: true,
  solve: (run) => {
    kernelsOf(run.problem).swapSearch(run, allowanceOf(run));
  },
};

const tabuSwap: Algorithm = {
  name: 'tabu-swap',
  parameters: {
    steps: wholeNumber(1),
    confirmations: wholeNumber(1),
    patience: wholeNumber(1),
    candidates: wholeNumber(1),
  },
  nanosecondsPerEvaluation: 500,
  countsWork: true,
  solve: (run) => {
    tabuSwapSearch(run, kernelsOf(run.problem).choiceSolver(run), allowanceOf(run));
  },
};

/** The algorithms that solve one goal at a time. */
export const BUILT_IN_ALGORITHMS: ReadonlyMap<string, Algorithm> = new Map(
  [...[fa, mfa, ga, ts, sa, pso, abc, de, ils].map(onAnyProblem), swap, tabuSwap, exact].map((algorithm) => [
    algorithm.name,
    algorithm,
  ]),
);

/** The algorithms that have a search of their own for a whole front. */
export const FRONT_ALGORITHMS: ReadonlyMap<string, FrontAlgorithm> = new Map(
  [nsga2, spea2, moead, exactFront].map((algorithm) => [algorithm.name, algorithm]),
);

export const BUILT_INS = new Map<string, BuiltIn>([...BUILT_IN_ALGORITHMS, ...FRONT_ALGORITHMS]);
