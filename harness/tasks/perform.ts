import { kernelsOf } from '../../algorithms/kernels.js';
import type { FrontAlgorithm } from '../../algorithms/problem/algorithm.js';
import { FrontRun, Run, type SearchOptions } from '../../algorithms/problem/run.js';
import { BUILT_IN_ALGORITHMS, FRONT_ALGORITHMS } from '../../algorithms/registry.js';
import { finishesWithin } from '../../core/limits.js';
import { Random } from '../../core/random.js';
import { compiledKernels, solveCompiled } from './compiled.js';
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

/** A proof first tells its gap after this many seconds, and then at these intervals. */
const GAP_SECONDS = { first: 2, between: 0.5 };

/** Receives the gap of a long proof, as a share of the objective's scale. It is infinite until there is a portfolio. */
export type GapListener = (gap: number) => void;

export function throttledGaps(elapsed: () => number, onGap: GapListener): SearchOptions['onBound'] {
  let due = GAP_SECONDS.first;
  return (bound, objective, scale) => {
    const now = elapsed();
    if (now < due) return;
    due = now + GAP_SECONDS.between;
    onGap(Number.isFinite(objective) && scale > 0 ? Math.max(0, objective - bound) / scale : Infinity);
  };
}

function optionsOf(task: Task, onGap?: GapListener): SearchOptions {
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  return {
    budget: task.budget,
    evaluations: task.evaluations,
    work: task.work,
    parameters: { ...numericParameters(task.solver.parameters), ...task.limits },
    elapsed,
    onBound: onGap && throttledGaps(elapsed, onGap),
    compiledKernels,
  };
}

export function startRun(task: Task, onGap?: GapListener): Run {
  const options = optionsOf(task, onGap);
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
export function performBuiltIn(task: Task, onGap?: GapListener): Answer {
  const algorithm = BUILT_IN_ALGORITHMS.get(task.solver.name);
  if (!algorithm) throw new Error(`there is no algorithm ${task.solver.name}`);
  const run = startRun(task, onGap);
  const { timeLimit = Infinity } = run.options.parameters;
  finishesWithin(timeLimit + GRACE_SECONDS, () => {
    if (!algorithm.portable || !solveCompiled(algorithm.portable, kernelsOf(run.problem).searchedRun(run)))
      algorithm.solve(run);
  });
  return answerOf(run);
}

export function builtInSearcher(name: string, onGap?: GapListener): Searcher {
  const forFronts = FRONT_ALGORITHMS.get(name);
  return {
    solveGoal: (task) => performBuiltIn(task, onGap),
    solveFront: forFronts && ((task) => searchFront(forFronts, task)),
  };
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
