import type { Int } from '../problem/portable.js';
import { emptyPortfolio, type Portfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { raiseEntropy, slotOf } from '../repair/arrange.js';

/** K assets with weights within their bounds, and their score. It knows nothing of the market but what evaluations tell. */
export class Position {
  readonly assets: Int32Array;
  readonly weights: Float64Array;
  score: number = Infinity;
  private readonly evaluated: Portfolio;

  constructor(private readonly run: Run) {
    const portfolio = emptyPortfolio(run.problem.cardinality);
    const blended = new Float64Array(run.problem.cardinality);
    this.assets = portfolio.assets;
    this.weights = portfolio.weights;
    this.evaluated = {
      assets: portfolio.assets,
      weights: run.problem.minEntropy > 0 ? blended : portfolio.weights,
    };
  }

  /** The score of the weights as they are now, or ∞ once the budget is spent. It leaves `score` alone. */
  evaluate(): number {
    const { run, weights, evaluated } = this;
    if (run.remaining === 0) return Infinity;
    if (run.problem.minEntropy > 0) {
      for (let k = 0; k < weights.length; k++) evaluated.weights[k] = weights[k];
      raiseEntropy(run.problem, evaluated.weights, run.safeSquares);
    }
    return run.evaluate(evaluated);
  }

  /**
   * Scores a start. Beyond the basic problem it first moves to its own repair: where the repair has replaced assets or cut
   * weights, most steps from the start itself would change nothing.
   */
  settle(): void {
    const { run } = this;
    this.score = this.evaluate();
    if (!run.isIncremental && run.remaining > 0) this.score = run.evaluate(run.adoptRepair(this.evaluated));
  }

  copy(other: Position): void {
    const { assets, weights } = this;
    for (let k = 0; k < assets.length; k++) {
      assets[k] = other.assets[k];
      weights[k] = other.weights[k];
    }
    this.score = other.score;
  }

  holds(asset: Int): boolean {
    return slotOf(this.assets, asset) >= 0;
  }

  smallestSlot(): Int {
    const { weights } = this;
    let smallest = 0;
    for (let k = 1; k < weights.length; k++) if (weights[k] < weights[smallest]) smallest = k;
    return smallest;
  }

  /** Sets one weight as near `weight` as the bounds allow. The others make up for it in proportion to their room. */
  resize(slot: Int, weight: number): void {
    const { weights } = this;
    const { minWeight, maxWeight } = this.run.problem;
    const change = Math.max(minWeight, Math.min(maxWeight, weight)) - weights[slot];
    const bound = change > 0 ? minWeight : maxWeight;
    let room = 0.0;
    for (let k = 0; k < weights.length; k++) if (k !== slot) room += Math.abs(weights[k] - bound);
    if (room === 0) return;
    const share = Math.min(1, Math.abs(change) / room);
    for (let k = 0; k < weights.length; k++) if (k !== slot) weights[k] += share * (bound - weights[k]);
    weights[slot] += change > 0 ? share * room : -share * room;
  }
}
