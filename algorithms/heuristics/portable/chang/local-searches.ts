import type { Int } from '../../../../core/float-bits.js';
import { exp } from '../../../../core/portable/exp-log.js';
import type { Settings } from '../../../problem/algorithm.js';
import { emptyPortfolio } from '../../../problem/problem.js';
import type { Run } from '../../../problem/run.js';
import { drawSolution } from '../../../repair/portable/arrange.js';
import { NO_NEWCOMER, Walk } from './walk.js';

export const INITIAL_SAMPLE = 1000;

/** Evaluates a random sample, whose best is left in `run.best`. The sample takes at most half of the budget. */
export function sampleStart(run: Run, settings: Settings): void {
  const size = Math.min(settings.real('initialSample'), Math.ceil(0.5 * run.remaining));
  const candidate = emptyPortfolio(run.problem.cardinality);
  for (let drawn = 0; drawn < size; drawn++) {
    drawSolution(run, candidate);
    run.evaluate(candidate);
  }
}

/** A rise of more than this many times the temperature is never accepted, since its chance is below 2^−32. */
const HOPELESS_RISE = 23.0;

/** Simulated annealing with geometric cooling, from the best of a random sample. */
export function anneal(run: Run, settings: Settings): void {
  const cooling = settings.real('cooling');
  sampleStart(run, settings);
  const walk = new Walk(run);
  let temperature = Math.abs(walk.objective) / 10;
  for (let levelsLeft = settings.real('levels'); levelsLeft > 0 && run.remaining > 0; levelsLeft--) {
    // On the paper's budget, this gives 2N steps at each temperature.
    metropolis(run, walk, temperature, Math.trunc(Math.ceil(run.remaining / levelsLeft)));
    temperature *= cooling;
  }
}

function metropolis(run: Run, walk: Walk, temperature: number, steps: Int): void {
  const { random, problem } = run;
  for (let taken = 0; taken < steps; taken++) {
    const step = random.below(2 * problem.cardinality);
    const newcomer = walk.newcomerFor(step);
    const objective = walk.evaluate(step, newcomer);
    const rise = objective - walk.objective;
    if (rise > HOPELESS_RISE * temperature) continue;
    if (rise <= 0 || isBelowExp(random.uniform(), rise / temperature)) walk.take(step, newcomer, objective);
  }
}

/**
 * Tests whether draw < e^−x. Two bounds on e^−x settle most draws without computing it.
 * @inline
 */
function isBelowExp(draw: number, x: number): boolean {
  return draw < 1 - x || (draw * (1 + x + 0.5 * x * x) < 1 && draw < exp(-x));
}

/** Tabu search from the best of a random sample. Undoing a step is tabu for `tenure` iterations. */
export function tabuSearch(run: Run, settings: Settings): void {
  const tenure = settings.real('tenure');
  sampleStart(run, settings);
  const walk = new Walk(run);
  /** For each asset and direction, this holds the last iteration in which that step is tabu. */
  const tabuUntil = new Float64Array(2 * run.problem.assetCount);
  let iteration = 1.0;
  while (takeBestStep(run, walk, tabuUntil, iteration, tenure)) iteration++;
}

/** Takes the best step that is not tabu, or that beats the best so far. Returns false if there is no such step. */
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
