import type { Int } from '../../../core/float-bits.js';
import { log } from '../../../core/portable/exp-log.js';
import { ENTROPY_OVERSHOOT } from '../../../core/portable/tolerances.js';
import type { Random } from '../../../core/random.js';
import { entropyShortfall, isSurelyDiverse } from '../../problem/portable/objective.js';
import type { Portfolio, Problem } from '../../problem/problem.js';
import type { Run } from '../../problem/run.js';

/** A total below this is treated as zero, since dividing by it could overflow. */
export const NEGLIGIBLE = 1e-200;

/** Draws a random asset that is not among the first `count`. */
export function drawOutsider(random: Random, assetCount: Int, assets: Int32Array, count: Int): Int {
  let asset: Int;
  let k: Int;
  do {
    asset = random.below(assetCount);
    for (k = 0; k < count && assets[k] !== asset;) k++;
  } while (k < count);
  return asset;
}

/** Draws K distinct assets, each with a number uniform on [0, 1). */
export function drawAssets(problem: Problem, random: Random, portfolio: Portfolio): void {
  const { assets, weights } = portfolio;
  for (let k = 0; k < problem.cardinality; k++) {
    assets[k] = drawOutsider(random, problem.assetCount, assets, k);
    weights[k] = random.uniform();
  }
}

/**
 * Algorithm 2: turns `count` distinct assets with any weights into K assets within bounds that sum to 1.
 * @inline
 */
export function arrange(problem: Problem, random: Random, portfolio: Portfolio, count: Int): void {
  const { assets, weights } = portfolio;
  const { assetCount, cardinality, minWeight } = problem;
  for (let last = count - 1; last >= cardinality; last--) {
    const dropped = random.below(last + 1);
    assets[dropped] = assets[last];
    weights[dropped] = weights[last];
  }
  for (let k = count; k < cardinality; k++) {
    assets[k] = drawOutsider(random, assetCount, assets, k);
    weights[k] = minWeight;
  }
  fitWeights(problem, weights);
}

/**
 * Clamps K weights to [ε, δ], then rescales them to sum to 1, pinning those that reach a bound.
 * (x + |x|)/2 stands for max(x, 0), since weights near ε fall below it too unpredictably for a branch.
 * @inline
 */
export function fitWeights(problem: Problem, weights: Float64Array): void {
  const { cardinality, minWeight, maxWeight } = problem;
  let total = 0.0;
  let pinned = 0;
  for (let k = 0; k < cardinality; k++) {
    const above = weights[k] - minWeight;
    let weight = minWeight + 0.5 * (above + Math.abs(above));
    if (weight > maxWeight) weight = maxWeight;
    weights[k] = weight;
    total += weight;
    pinned += +(above <= 0);
  }
  if (total <= 1) {
    if (maxWeight < 1 || total < NEGLIGIBLE) scaleUnderCap(weights, cardinality, 1, maxWeight);
    else for (let k = 0, scale = 1 / total; k < cardinality; k++) weights[k] *= scale;
    return;
  }
  for (let pinnedBefore = -1; pinned > pinnedBefore && pinned < cardinality;) {
    const scale = (1 - pinned * minWeight) / (total - pinned * minWeight);
    pinnedBefore = pinned;
    total = pinned = 0;
    for (let k = 0; k < cardinality; k++) {
      const above = weights[k] * scale - minWeight;
      total += weights[k] = minWeight + 0.5 * (above + Math.abs(above));
      pinned += +(above <= 0);
    }
  }
}

/** Scales values to sum to `target`, pinning at `cap` those that pass it. Values that are all 0 share equally. */
export function scaleUnderCap(values: Float64Array, count: Int, target: number, cap: number): void {
  let freeTotal = 0.0;
  for (let k = 0; k < count; k++) freeTotal += values[k];
  for (let pinned = 0, pinnedBefore = -1; pinned > pinnedBefore && pinned < count;) {
    const remainder = Math.max(0, target - pinned * cap);
    const scale = freeTotal > NEGLIGIBLE ? remainder / freeTotal : 0;
    const equalShare = freeTotal > NEGLIGIBLE ? 0 : remainder / (count - pinned);
    pinnedBefore = pinned;
    freeTotal = pinned = 0;
    for (let k = 0; k < count; k++) {
      const value = pinnedBefore > 0 && values[k] === cap ? cap : values[k] * scale + equalShare;
      if (value < cap) freeTotal += values[k] = value;
      else {
        values[k] = cap;
        pinned++;
      }
    }
  }
}

/** The blend starts just above 0, which keeps the logarithm of a zero weight finite. */
const FIRST_BLEND = 1e-12;

/** Blends the weights with equal ones, as little as meets the entropy floor. The bounds keep holding. */
export function raiseEntropy(problem: Problem, weights: Float64Array, safeSquares: number): void {
  if (isSurelyDiverse(problem, weights, safeSquares)) return;
  const { cardinality, minEntropy } = problem;
  const equal = 1.0 / cardinality;
  let blend = FIRST_BLEND;
  while (blend < 1) {
    let entropy = 0.0;
    let slope = 0.0;
    for (let k = 0; k < cardinality; k++) {
      const weight = weights[k] + blend * (equal - weights[k]);
      const logarithm = log(weight);
      entropy -= weight * logarithm;
      slope -= (equal - weights[k]) * logarithm;
    }
    // At the first blend, the entropy differs from that of the given weights by less than the overshoot.
    if (blend === FIRST_BLEND && entropy > minEntropy - ENTROPY_OVERSHOOT) {
      if (entropy > minEntropy + ENTROPY_OVERSHOOT || entropyShortfall(problem, weights, safeSquares) === 0)
        return;
    }
    if (entropy >= minEntropy) break;
    blend = slope > 0 ? Math.min(1, blend + (minEntropy + ENTROPY_OVERSHOOT - entropy) / slope) : 1;
  }
  for (let k = 0; k < cardinality; k++) weights[k] += blend * (equal - weights[k]);
}

/** Returns the slot that holds the asset, or −1 if none does. */
export function slotOf(assets: Int32Array, asset: Int): Int {
  for (let slot = 0; slot < assets.length; slot++) if (assets[slot] === asset) return slot;
  return -1;
}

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
