import { wholeNumber, type Algorithm } from '../problem/algorithm.js';
import type { Run } from '../problem/run.js';
import { sa } from './annealing.js';
import { sampleStart } from './start.js';
import { NO_NEWCOMER, Walk } from './walk.js';

function tabuSearch(run: Run): void {
  const { tenure = 7 } = run.options.parameters;
  sampleStart(run);
  const walk = new Walk(run);
  /** By asset and direction, the last iteration in which that step is tabu. */
  const tabuUntil = new Float64Array(2 * run.problem.assetCount);
  let iteration = 1;
  while (takeBestStep(run, walk, tabuUntil, iteration, tenure)) iteration++;
}

/** False when no step is allowed or the budget is spent. */
function takeBestStep(
  run: Run,
  walk: Walk,
  tabuUntil: Float64Array,
  iteration: number,
  tenure: number,
): boolean {
  const steps = Math.min(2 * run.problem.cardinality, run.remaining);
  let bestStep = -1;
  let bestNewcomer = NO_NEWCOMER;
  let bestObjective = Infinity;
  for (let step = 0; step < steps; step++) {
    const record = run.bestObjective;
    const newcomer = walk.newcomerFor(step);
    const objective = walk.evaluate(step, newcomer);
    if (objective >= bestObjective) continue;
    if (objective < record || tabuUntil[2 * walk.assets[step >> 1] + (step & 1)] < iteration) {
      bestStep = step;
      bestNewcomer = newcomer;
      bestObjective = objective;
    }
  }
  if (bestStep < 0) return false;
  tabuUntil[2 * walk.assets[bestStep >> 1] + (1 - (bestStep & 1))] = iteration + tenure;
  walk.take(bestStep, bestNewcomer, bestObjective);
  return true;
}

export const ts: Algorithm = {
  name: 'ts',
  parameters: { initialSample: wholeNumber(1), tenure: wholeNumber(0) },
  nanosecondsPerEvaluation: 60,
  // 500·N/K iterations of 2K steps are as many as annealing takes.
  paperEvaluations: sa.paperEvaluations,
  solve: tabuSearch,
};
