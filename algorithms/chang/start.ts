import type { Settings } from '../problem/portable.js';
import { emptyPortfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { drawSolution } from './shares.js';

export const INITIAL_SAMPLE = 1000;

/** Leaves the best of a random sample in `run.best`. A small budget keeps half for the search. */
export function sampleStart(run: Run, settings: Settings): void {
  const size = Math.min(settings.real('initialSample'), Math.ceil(0.5 * run.remaining));
  const candidate = emptyPortfolio(run.problem.cardinality);
  for (let drawn = 0; drawn < size; drawn++) {
    drawSolution(run, candidate);
    run.evaluate(candidate);
  }
}
