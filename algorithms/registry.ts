import { sa } from './chang/annealing.js';
import { ga } from './chang/genetic.js';
import { ts } from './chang/tabu.js';
import { pso } from './cura/pso.js';
import { fa, mfa } from './firefly/firefly.js';
import { EncodedRun } from './general/encoded-run.js';
import { exact } from './optimal/exact.js';
import { swap } from './optimal/swap.js';
import type { Algorithm } from './problem/algorithm.js';
import { isBasic } from './problem/problem.js';

/** A heuristic keeps its own moves on any problem, by searching an encoding of it. */
function onAnyProblem(heuristic: Algorithm): Algorithm {
  return {
    ...heuristic,
    solve: (run) => {
      heuristic.solve(isBasic(run.problem) ? run : new EncodedRun(run));
    },
  };
}

export const BUILT_IN_ALGORITHMS: ReadonlyMap<string, Algorithm> = new Map(
  [...[fa, mfa, ga, ts, sa, pso].map(onAnyProblem), swap, exact].map((algorithm) => [
    algorithm.name,
    algorithm,
  ]),
);
