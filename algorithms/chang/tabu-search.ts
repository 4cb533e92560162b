import type { Settings } from '../problem/portable.js';
import type { Run } from '../problem/run.js';
import { sampleStart } from './start.js';
import { NO_NEWCOMER, Walk } from './walk.js';

export function tabuSearch(run: Run, settings: Settings): void {
  const tenure = settings.real('tenure');
  sampleStart(run, settings);
  const walk = new Walk(run);
  /** By asset and direction, the last iteration in which that step is tabu. */
  const tabuUntil = new Float64Array(2 * run.problem.assetCount);
  let iteration = 1.0;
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
  const steps = Math.trunc(Math.min(2 * run.problem.cardinality, run.remaining));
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
