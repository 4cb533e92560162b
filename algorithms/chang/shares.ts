import type { Portfolio } from '../problem/problem.js';
import { drawAssets, NEGLIGIBLE, raiseEntropy, scaleUnderCap } from '../repair/arrange.js';
import type { Run } from '../problem/run.js';

// Chang, Meade, Beasley and Sharaiha (2000) give each held asset a share of what is left once all have ε.

/** A step multiplies one weight by one of these. The index is the step's direction. */
export const STEP_FACTORS = [0.9, 1.1];

/** Turns K shares into feasible weights, in place. Afterwards each share is its weight less ε. */
export function sharesToWeights(run: Run, values: Float64Array): void {
  const { problem } = run;
  const { cardinality, minWeight, maxWeight } = problem;
  let total = 0.0;
  for (let k = 0; k < cardinality; k++) total += values[k];
  const spare = 1 - cardinality * minWeight;
  let scale = spare / total;
  if (maxWeight - minWeight < spare || total < NEGLIGIBLE) {
    scaleUnderCap(values, cardinality, spare, maxWeight - minWeight);
    scale = 1;
  }
  for (let k = 0; k < cardinality; k++) values[k] = minWeight + scale * values[k];
  if (problem.minEntropy > 0) raiseEntropy(problem, values, run.safeSquares);
}

export function drawSolution(run: Run, into: Portfolio): void {
  drawAssets(run.problem, run.random, into);
  sharesToWeights(run, into.weights);
}
