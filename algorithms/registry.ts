import { sa } from './chang/annealing.js';
import { ga } from './chang/genetic.js';
import { ts } from './chang/tabu.js';
import { pso } from './cura/pso.js';
import { exact } from './exact/exact.js';
import { fa, mfa } from './firefly/firefly.js';
import { ils } from './ils/ils.js';
import { kernelsOf } from './kernels.js';
import { abc } from './keys/abc.js';
import { de } from './keys/de.js';
import { wholeNumber, type Algorithm } from './problem/algorithm.js';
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

export const BUILT_IN_ALGORITHMS: ReadonlyMap<string, Algorithm> = new Map(
  [...[fa, mfa, ga, ts, sa, pso, abc, de, ils].map(onAnyProblem), swap, exact].map((algorithm) => [
    algorithm.name,
    algorithm,
  ]),
);
