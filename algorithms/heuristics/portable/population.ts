import type { Int } from '../../../core/float-bits.js';
import type { Portfolio } from '../../problem/problem.js';

/** Portfolios of K assets, side by side in two flat arrays. Member m starts at m·K. */
export class Population {
  readonly assets: Int32Array;
  readonly weights: Float64Array;
  /** Lower is better. */
  readonly scores: Float64Array;

  constructor(
    readonly size: Int,
    private readonly cardinality: Int,
  ) {
    this.assets = new Int32Array(size * cardinality);
    this.weights = new Float64Array(size * cardinality);
    this.scores = new Float64Array(size).fill(Infinity);
  }

  /** @inline */
  store(member: Int, portfolio: Portfolio, score: number): void {
    const { assets, weights, cardinality } = this;
    const { assets: newAssets, weights: newWeights } = portfolio;
    for (let k = 0, slot = member * cardinality; k < cardinality; k++, slot++) {
      assets[slot] = newAssets[k];
      weights[slot] = newWeights[k];
    }
    this.scores[member] = score;
  }

  /**
   * Stores the assets in ascending order, by insertion, since they arrive nearly sorted.
   * @inline
   */
  storeSorted(member: Int, portfolio: Portfolio, score: number): void {
    const { assets, weights, cardinality } = this;
    const { assets: newAssets, weights: newWeights } = portfolio;
    const start = member * cardinality;
    for (let k = 0; k < cardinality; k++) {
      const asset = newAssets[k];
      let slot = start + k;
      for (; slot > start && assets[slot - 1] > asset; slot--) {
        assets[slot] = assets[slot - 1];
        weights[slot] = weights[slot - 1];
      }
      assets[slot] = asset;
      weights[slot] = newWeights[k];
    }
    this.scores[member] = score;
  }

  load(member: Int, into: Portfolio): void {
    for (let k = 0, slot = member * this.cardinality; k < this.cardinality; k++, slot++) {
      into.assets[k] = this.assets[slot];
      into.weights[k] = this.weights[slot];
    }
  }

  bestMember(): Int {
    const { scores } = this;
    let best = 0;
    for (let member = 1; member < scores.length; member++) if (scores[member] < scores[best]) best = member;
    return best;
  }
}

/** Shell's sort of the first `count` indices by their values. It is quick on a list that was sorted a moment ago. */
export function sortByValue(indices: Int32Array, count: Int, values: Float64Array): void {
  let gap = 1;
  while (9 * gap < count) gap = 3 * gap + 1;
  for (; gap > 0; gap = Math.trunc(gap / 3.0)) {
    for (let k = gap; k < count; k++) {
      const index = indices[k];
      const value = values[index];
      let place = k;
      for (; place >= gap && values[indices[place - gap]] > value; place -= gap)
        indices[place] = indices[place - gap];
      indices[place] = index;
    }
  }
}
