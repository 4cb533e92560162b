import { kernelsOf } from '../../algorithms/kernels.js';
import type { FrontAlgorithm } from '../../algorithms/problem/algorithm.js';
import { FrontRun, Run, type SearchOptions } from '../../algorithms/problem/run.js';
import { BUILT_IN_ALGORITHMS, FRONT_ALGORITHMS } from '../../algorithms/registry.js';
import { finishesWithin } from '../../core/limits.js';
import { Random } from '../../core/random.js';
import { solveCompiled } from './compiled.js';
import { streamIdentity } from './kinds.js';
import {
  numericParameters,
  problemOf,
  type Answer,
  type FrontTask,
  type Outcome,
  type Searcher,
  type Task,
} from './task.js';

/** A search looks at its clock between steps. A search that is this late is in a long step, and is interrupted. */
const GRACE_SECONDS = 0.3;

function optionsOf(task: Task): SearchOptions {
  const start = performance.now();
  return {
    budget: task.budget,
    evaluations: task.evaluations,
    work: task.work,
    parameters: { ...numericParameters(task.solver.parameters), ...task.limits },
    elapsed: () => (performance.now() - start) / 1000,
  };
}

export function startRun(task: Task): Run {
  const options = optionsOf(task);
  return new Run(problemOf(task), new Random(streamIdentity(task)), options);
}

export function answerOf(run: Run): Answer {
  return {
    status: 'ok',
    assets: Array.from(run.best.assets.subarray(0, run.bestCount)),
    weights: Array.from(run.best.weights.subarray(0, run.bestCount)),
    evaluations: run.spent,
    ms: 1000 * run.options.elapsed(),
    convergence: run.convergence,
    certificate: run.certificate,
  };
}

/** Runs a built-in algorithm on the calling thread. */
export function performBuiltIn(task: Task): Answer {
  const algorithm = BUILT_IN_ALGORITHMS.get(task.solver.name);
  if (!algorithm) throw new Error(`there is no algorithm ${task.solver.name}`);
  const run = startRun(task);
  const { timeLimit = Infinity } = run.options.parameters;
  finishesWithin(timeLimit + GRACE_SECONDS, () => {
    if (!algorithm.portable || !solveCompiled(algorithm.portable, kernelsOf(run.problem).searchedRun(run)))
      algorithm.solve(run);
  });
  return answerOf(run);
}

export function builtInSearcher(name: string): Searcher {
  const forFronts = FRONT_ALGORITHMS.get(name);
  return { solveGoal: performBuiltIn, solveFront: forFronts && ((task) => searchFront(forFronts, task)) };
}

function searchFront(algorithm: FrontAlgorithm, task: FrontTask): Outcome {
  const options = optionsOf(task);
  const run = new FrontRun(
    problemOf(task),
    new Random(streamIdentity(task)),
    options,
    task.frontSize,
    task.box,
  );
  finishesWithin((options.parameters.timeLimit ?? Infinity) + GRACE_SECONDS, () => {
    algorithm.solveFront(run);
  });
  return { status: 'ok', ...run.found(), evaluations: run.spent, ms: 1000 * options.elapsed() };
}
