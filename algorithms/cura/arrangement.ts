import type { Int } from '../problem/portable.js';
import type { Portfolio } from '../problem/problem.js';
import { drawOutsider, raiseEntropy, scaleUnderCap } from '../repair/arrange.js';
import type { Run } from '../problem/run.js';

/**
 * Adds or drops assets until K are held, half the time at random and otherwise by c.
 * The portfolio's `assets` are ranks by c, and arrive in ascending order.
 */
export function arrangeRanks(run: Run, portfolio: Portfolio, count: Int): void {
  const { problem, random } = run;
  const { assets: ranks, weights } = portfolio;
  const { assetCount, cardinality, minWeight } = problem;
  for (let held = count; held > cardinality; held--) {
    if (random.bits() < 0) continue;
    for (let k = random.below(held) + 1; k < held; k++) {
      ranks[k - 1] = ranks[k];
      weights[k - 1] = weights[k];
    }
  }
  for (let held = count; held < cardinality; held++) {
    let rank = 0;
    if (random.bits() < 0) while (rank < held && ranks[rank] === rank) rank++;
    else rank = drawOutsider(random, assetCount, ranks, held);
    let slot = held;
    for (; slot > 0 && ranks[slot - 1] > rank; slot--) {
      ranks[slot] = ranks[slot - 1];
      weights[slot] = weights[slot - 1];
    }
    ranks[slot] = rank;
    weights[slot] = minWeight;
  }
}

/** Normalises K weights, then spreads what lies outside [ε, δ] over the others in proportion to their room. */
export function spreadWeights(run: Run, weights: Float64Array): void {
  const { problem, safeSquares } = run;
  const { cardinality, minWeight, maxWeight } = problem;
  scaleUnderCap(weights, cardinality, 1, 1);
  let total = 0.0;
  for (let k = 0; k < cardinality; k++) {
    const above = weights[k] - minWeight;
    const weight = minWeight + 0.5 * (above + Math.abs(above));
    total += weights[k] = weight > maxWeight ? maxWeight : weight;
  }
  const bound = total > 1 ? minWeight : maxWeight;
  const room = cardinality * bound - total;
  const share = room === 0 ? 0 : Math.min(1, Math.abs((1 - total) / room));
  for (let k = 0; k < cardinality; k++) weights[k] += share * (bound - weights[k]);
  raiseEntropy(problem, weights, safeSquares);
}
