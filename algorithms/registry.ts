import { exact } from './exact/exact.js';
import { exactFront } from './fronts/exact-front.js';
import { moead } from './fronts/moead.js';
import { nsga2 } from './fronts/nsga2.js';
import { spea2 } from './fronts/spea2.js';
import { abc, de, ga, ils, pso, sa, ts } from './heuristics/baselines.js';
import { fa, mfa } from './heuristics/firefly.js';
import { kernelsOf } from './kernels.js';
import { wholeNumber, type Algorithm, type BuiltIn, type FrontAlgorithm } from './problem/algorithm.js';
import { scanCost, UNLIMITED } from './weights/work.js';

function onAnyProblem(heuristic: Algorithm): Algorithm {
  return {
    ...heuristic,
    solve: (run) => {
      heuristic.solve(kernelsOf(run.problem).searchedRun(run));
    },
  };
}

export const swap: Algorithm = {
  name: 'swap',
  parameters: { restarts: wholeNumber(0), candidates: wholeNumber(1) },
  nanosecondsPerEvaluation: 50,
  countsWork: true,
  solve: (run) => {
    const { problem, options } = run;
    const { swapSearch } = kernelsOf(problem);
    const allowance = options.work;
    const scan = (): number => scanCost(problem.assetCount, run.bestCount);
    if (allowance === undefined) swapSearch(run, UNLIMITED);
    else swapSearch(run, (work, scans) => work + run.spent + scans * scan() >= allowance);
  },
};

/** The algorithms that solve one goal at a time. */
export const BUILT_IN_ALGORITHMS: ReadonlyMap<string, Algorithm> = new Map(
  [...[fa, mfa, ga, ts, sa, pso, abc, de, ils].map(onAnyProblem), swap, exact].map((algorithm) => [
    algorithm.name,
    algorithm,
  ]),
);

/** The algorithms that have a search of their own for a whole front. */
export const FRONT_ALGORITHMS: ReadonlyMap<string, FrontAlgorithm> = new Map(
  [nsga2, spea2, moead, exactFront].map((algorithm) => [algorithm.name, algorithm]),
);

export const BUILT_INS = new Map<string, BuiltIn>([...BUILT_IN_ALGORITHMS, ...FRONT_ALGORITHMS]);
