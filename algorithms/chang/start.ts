import { emptyPortfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { drawSolution } from './shares.js';

export const INITIAL_SAMPLE = 1000;

/** Leaves the best of a random sample in `run.best`. A small budget keeps half for the search. */
export function sampleStart(run: Run): void {
  const size = Math.min(run.options.parameters.initialSample ?? INITIAL_SAMPLE, Math.ceil(run.remaining / 2));
  const candidate = emptyPortfolio(run.problem.cardinality);
  for (let drawn = 0; drawn < size; drawn++) {
    drawSolution(run, candidate);
    run.evaluate(candidate);
  }
}
