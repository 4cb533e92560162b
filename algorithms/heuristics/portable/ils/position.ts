import type { Int } from '../../../../core/float-bits.js';
import { emptyPortfolio, type Portfolio } from '../../../problem/problem.js';
import type { Run } from '../../../problem/run.js';
import { raiseEntropy, slotOf } from '../../../repair/portable/arrange.js';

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

  /** Evaluates the current weights, without changing `score`. Returns ∞ once the budget is spent. */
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
   * Scores a starting position. Under side constraints the position is first replaced by its repair, because where the
   * repair has replaced assets or cut weights, most steps from the start itself would change nothing.
   * @inline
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

/** A weight this near a bound is on it. */
const AT_BOUND = 1e-12;

/** Improves a position's weights by moving weight between two holdings at a time. */
export class Transfers {
  /** The last amount that each slot gave or took, which sets the scale of its next step. */
  private readonly strides: Float64Array;

  constructor(
    private readonly run: Run,
    private readonly patience: number,
  ) {
    this.strides = new Float64Array(run.problem.cardinality);
  }

  /**
   * Sweeps the slots until a sweep gains less than `precision` of the score, or too little to reach `goal` in a few more.
   * The first sweep pairs `focus` with every other slot, unless it is −1.
   */
  polish(position: Position, goal: number, precision: number, focus: Int): void {
    const { cardinality } = this.run.problem;
    this.strides.fill(0.3 / cardinality);
    for (let sweep = 0, lastGain = Infinity; cardinality > 1 && this.run.remaining > 0; sweep++) {
      const before = position.score;
      for (let slot = 0; slot < cardinality; slot++) {
        const partner = sweep === 0 && focus >= 0 ? focus : this.partnerOf(position, slot);
        if (partner !== slot) this.search(position, slot, partner);
      }
      const gain = before - position.score;
      // Two sweeps are judged together, since one may draw unlucky pairs.
      if (!(gain + lastGain > precision * Math.abs(position.score))) return;
      if (this.patience * (sweep === 0 ? 2 * gain : gain + lastGain) < position.score - goal) return;
      lastGain = gain;
    }
  }

  /** Picks another slot at random, preferring one whose weight can both rise and fall. */
  private partnerOf(position: Position, slot: Int): Int {
    const { random, problem } = this.run;
    const { cardinality, minWeight, maxWeight } = problem;
    let partner = slot;
    for (let attempt = 0; attempt < cardinality; attempt++) {
      partner = (slot + 1 + random.below(cardinality - 1)) % cardinality;
      const weight = position.weights[partner];
      if (weight > minWeight + AT_BOUND && weight < maxWeight - AT_BOUND) break;
    }
    return partner;
  }

  /** Tries two steps of a random scale, and then the lowest point of the parabola through them. It keeps the best. */
  private search(position: Position, taker: Int, giver: Int): void {
    const { strides } = this;
    const { weights, score } = position;
    const { random, problem } = this.run;
    const { minWeight, maxWeight } = problem;
    const most = Math.min(maxWeight - weights[taker], weights[giver] - minWeight);
    const least = -Math.min(weights[taker] - minWeight, maxWeight - weights[giver]);
    if (most - least < AT_BOUND) return;
    const stride = (strides[taker] + strides[giver]) * (0.25 + random.uniform());
    const first = most > -least ? Math.min(most, stride) : Math.max(least, -stride);
    const firstScore = this.scoreAt(position, taker, giver, first);
    const opposite = Math.max(least, Math.min(most, -first));
    const further = Math.max(least, Math.min(most, 2.5 * first));
    const wanted = firstScore < score ? further : opposite;
    const second = Math.abs(wanted) > AT_BOUND && wanted !== first ? wanted : 0.1 * first;
    const secondScore = this.scoreAt(position, taker, giver, second);

    let best = firstScore < secondScore ? first : second;
    let bestScore = Math.min(firstScore, secondScore);
    const slope = (firstScore - score) / first;
    const curvature = (slope - (secondScore - score) / second) / (first - second);
    const vertex = curvature > 0 ? 0.5 * (first - slope / curvature) : bestScore < score ? best * 1e9 : 0.0;
    const third = Math.max(least, Math.min(most, vertex));
    if (Math.abs(third) > AT_BOUND && third !== first && third !== second) {
      const thirdScore = this.scoreAt(position, taker, giver, third);
      if (thirdScore < bestScore) best = third;
      bestScore = Math.min(bestScore, thirdScore);
    }
    const moved = bestScore < score ? best : 0.0;
    strides[taker] = 0.5 * (strides[taker] + Math.abs(moved));
    if (moved === 0) return;
    weights[taker] += moved;
    weights[giver] -= moved;
    position.score = bestScore;
  }

  private scoreAt(position: Position, taker: Int, giver: Int, amount: number): number {
    const { weights } = position;
    const taken = weights[taker];
    const given = weights[giver];
    weights[taker] = taken + amount;
    weights[giver] = given - amount;
    const score = position.evaluate();
    weights[taker] = taken;
    weights[giver] = given;
    return score;
  }
}
