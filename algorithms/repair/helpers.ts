import { modelOf } from '../problem/model.js';
import { emptyPortfolio, type Portfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { arrange, drawAssets, drawOutsider, raiseEntropy } from './portable/arrange.js';
import { Repair } from './portable/repair.js';

/** What a plug-in's helpers do, once their arguments are checked. Each result is valid only until the next call. */
export interface Helpers {
  /** The first `count` slots are the last result, or the last portfolio evaluated. */
  readonly portfolio: Portfolio;
  count: number;
  draw(): void;
  repair(assets: ArrayLike<number>, weights: ArrayLike<number>): void;
  evaluate(assets: ArrayLike<number>, weights: ArrayLike<number>): number;
}

export class BasicHelpers implements Helpers {
  readonly portfolio: Portfolio;
  count: number;
  /** The slot in which each asset was last put. That slot may have been given to another asset since. */
  private readonly slots: Int32Array;

  constructor(private readonly run: Run) {
    this.slots = new Int32Array(run.problem.assetCount);
    this.count = run.problem.cardinality;
    this.portfolio = emptyPortfolio(this.count);
  }

  draw(): void {
    drawAssets(this.run.problem, this.run.random, this.portfolio);
    this.arrange(this.count);
  }

  /** Copies distinct assets until the portfolio is full, and then lets each replace a smaller one. */
  repair(assets: ArrayLike<number>, weights: ArrayLike<number>): void {
    const { assets: kept, weights: keptWeights } = this.portfolio;
    let count = 0;
    for (let k = 0; k < assets.length; k++) {
      const asset = assets[k];
      let slot = this.slots[asset];
      if (slot >= count || kept[slot] !== asset) slot = count;
      if (slot === kept.length) slot = keptWeights.indexOf(Math.min(...keptWeights));
      if (slot === count) count++;
      else if (weights[k] <= keptWeights[slot]) continue;
      this.slots[asset] = slot;
      kept[slot] = asset;
      keptWeights[slot] = weights[k];
    }
    this.arrange(count);
  }

  evaluate(assets: ArrayLike<number>, weights: ArrayLike<number>): number {
    const { run, portfolio, count } = this;
    const given = assets.length;
    if (given > count || (given < count && run.problem.minWeight > 0))
      throw new Error(`run.evaluate: ${given} assets are held, not ${count}`);
    for (let k = 0; k < count; k++) {
      // With ε = 0 a portfolio may be short, and assets without weight fill it.
      portfolio.assets[k] =
        k < given ? assets[k] : drawOutsider(run.random, run.problem.assetCount, portfolio.assets, k);
      portfolio.weights[k] = k < given ? weights[k] : 0;
    }
    return run.evaluate(portfolio);
  }

  private arrange(count: number): void {
    const { problem, random, safeSquares } = this.run;
    arrange(problem, random, this.portfolio, count);
    raiseEntropy(problem, this.portfolio.weights, safeSquares);
  }
}

const REPAIR_ATTEMPTS = 200;

export class GeneralHelpers implements Helpers {
  portfolio: Portfolio;
  count = 0;
  private readonly general: Repair;
  /** Evaluations use a buffer of their own, since the repair relies on its last result staying unchanged. */
  private evaluated: Portfolio;
  private readonly position: Portfolio;
  private readonly slots: Int32Array;
  private attemptsLeft = 50 * REPAIR_ATTEMPTS;

  constructor(private readonly run: Run) {
    this.general = new Repair(modelOf(run.problem));
    this.portfolio = this.evaluated = emptyPortfolio(run.problem.cardinality);
    this.position = emptyPortfolio(run.problem.assetCount);
    this.slots = new Int32Array(run.problem.assetCount);
  }

  draw(): void {
    const { problem, random } = this.run;
    const { minCount, maxCount } = modelOf(problem);
    const drawn = emptyPortfolio(Math.min(maxCount, minCount + random.below(maxCount - minCount + 1)));
    drawAssets({ ...problem, cardinality: drawn.assets.length }, random, drawn);
    this.repair(drawn.assets, drawn.weights);
  }

  /**
   * If the repair fails, this changes one slot after another at random and tries again. It makes fewer attempts after
   * many failures.
   */
  repair(assets: ArrayLike<number>, weights: ArrayLike<number>): void {
    const { general: repair } = this;
    const { problem, random } = this.run;
    const { assets: tried, weights: targets } = this.position;
    let count = this.takeDistinct(assets, weights);
    let shortfall = repair.apply(tried, targets, count);
    for (
      let attempt = 0;
      shortfall > 0 && attempt < Math.min(REPAIR_ATTEMPTS, this.attemptsLeft);
      attempt++
    ) {
      const slot = random.below(Math.min(count + 1, problem.cardinality));
      count = Math.max(count, slot + 1);
      tried[slot] = random.below(problem.assetCount);
      targets[slot] = (2 * random.uniform()) / count;
      shortfall = repair.apply(tried, targets, count);
    }
    if (shortfall > 0) this.attemptsLeft -= REPAIR_ATTEMPTS;
    [this.portfolio, this.count] = [repair.portfolio, repair.count];
  }

  evaluate(assets: ArrayLike<number>, weights: ArrayLike<number>): number {
    this.count = assets.length;
    if (this.count > this.evaluated.assets.length) this.evaluated = emptyPortfolio(this.count);
    this.portfolio = this.evaluated;
    this.portfolio.assets.set(assets);
    this.portfolio.weights.set(weights);
    return this.run.evaluate(this.portfolio, this.count);
  }

  /** An asset that is given twice has the larger of its weights, and no weight is below 0. */
  private takeDistinct(assets: ArrayLike<number>, weights: ArrayLike<number>): number {
    const { assets: kept, weights: keptWeights } = this.position;
    let count = 0;
    for (let k = 0; k < assets.length; k++) {
      const known = this.slots[assets[k]];
      const isNew = known >= count || kept[known] !== assets[k];
      const slot = (this.slots[assets[k]] = isNew ? count++ : known);
      kept[slot] = assets[k];
      keptWeights[slot] = Math.max(isNew ? 0 : keptWeights[slot], weights[k]);
    }
    return count;
  }
}
