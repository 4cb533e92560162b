import type { Int } from '../../../../core/float-bits.js';
import { tradeOff } from '../../../problem/portable/objective.js';
import { emptyPortfolio, type Portfolio } from '../../../problem/problem.js';
import type { Run } from '../../../problem/run.js';
import { sharesToWeights, STEP_FACTORS } from '../../../repair/portable/arrange.js';

export const NO_NEWCOMER = -1;

/** The sums are computed afresh after this many steps, so that rounding cannot build up. */
const REBUILD_INTERVAL = 16;

/**
 * A current solution whose one-asset steps are evaluated incrementally. With weights ε + c·s, the variance is
 * ε²·1ᵀC1 + 2εc·1ᵀCs + c²·sᵀCs. A step changes those sums in O(1), or in O(K) when it replaces the asset.
 */
export class Walk {
  objective: number = NaN;
  readonly assets: Int32Array;
  private readonly shares: Float64Array;
  private readonly isHeld: Int32Array;
  private readonly next: Portfolio;
  /** The products C·1 and C·s, where C is the covariance of the held assets and s their shares. */
  private readonly rowOnes: Float64Array;
  private readonly rowShares: Float64Array;
  private onesOnes: number = NaN;
  private onesShares: number = NaN;
  private sharesShares: number = NaN;
  private meanOnes: number = NaN;
  private meanShares: number = NaN;
  private squaredShares: number = NaN;
  private largestShare: number = NaN;
  private stepsSinceRebuild: Int = 0;
  /** The sum of the shares, which is the weight left once every asset has ε. */
  private readonly spare: number;
  /** The incremental sums are valid only while Σw² and every share stay within these limits. */
  private readonly mostSquares: number;
  private readonly mostShare: number;

  /** Starts from the best portfolio of the run. */
  constructor(private readonly run: Run) {
    const { assetCount, cardinality, minWeight, maxWeight } = run.problem;
    const spare = 1 - cardinality * minWeight;
    this.spare = spare;
    this.mostSquares = spare > 1e-6 ? run.safeSquares : -Infinity;
    this.mostShare = maxWeight - minWeight >= spare ? Infinity : maxWeight - minWeight;
    this.assets = new Int32Array(cardinality);
    this.shares = new Float64Array(cardinality);
    this.rowOnes = new Float64Array(cardinality);
    this.rowShares = new Float64Array(cardinality);
    this.isHeld = new Int32Array(assetCount);
    this.next = emptyPortfolio(cardinality);
    this.rebuild(run.best);
    if (!run.isIncremental) this.objective = run.bestObjective;
  }

  /**
   * Draws an asset to replace the one that the step takes below ε, if it does. Step 2k lowers slot k, and step 2k + 1
   * raises it.
   * @inline
   */
  newcomerFor(step: Int): Int {
    const { problem, random } = this.run;
    if (this.shareAfter(step) >= 0 || problem.cardinality === problem.assetCount) return NO_NEWCOMER;
    let asset: Int;
    do asset = random.below(problem.assetCount);
    while (this.isHeld[asset] === 1);
    return asset;
  }

  /** Returns the objective after a step, at the cost of one evaluation. */
  evaluate(step: Int, newcomer: Int): number {
    const { run, assets, shares, spare, mostShare } = this;
    if (!run.isIncremental) return run.evaluate(this.portfolioAfter(step, newcomer));
    const { assetCount, cardinality, minWeight, lambda, means, covariance } = run.problem;
    const slot = step >> 1;
    const asset = assets[slot];
    const oldShare = shares[slot];
    const proposed = this.shareAfter(step);
    const newShare = 0.5 * (proposed + Math.abs(proposed));
    const change = newShare - oldShare;
    const ownVariance = covariance[asset * assetCount + asset];

    let onesOnes = this.onesOnes;
    let meanOnes = this.meanOnes;
    let onesShares = this.onesShares + change * this.rowOnes[slot];
    const sharesShares = this.sharesShares + change * (2 * this.rowShares[slot] + change * ownVariance);
    const meanShares = this.meanShares + change * means[asset];
    if (newcomer !== NO_NEWCOMER) {
      const row = newcomer * assetCount;
      let rowOnes = -covariance[row + asset];
      let rowShares = rowOnes * oldShare;
      for (let k = 0; k < cardinality; k++) {
        const entry = covariance[(row + assets[k]) | 0];
        rowOnes += entry;
        rowShares += entry * shares[k];
      }
      onesOnes += 2 * (rowOnes - this.rowOnes[slot]) + ownVariance + covariance[row + newcomer];
      onesShares += rowShares - this.rowShares[slot] + oldShare * ownVariance;
      meanOnes += means[newcomer] - means[asset];
    }

    const scale = spare / (spare + change);
    const variance =
      minWeight * (minWeight * onesOnes + 2 * scale * onesShares) + scale * scale * sharesShares;
    const objective = tradeOff(lambda, variance, minWeight * meanOnes + scale * meanShares);

    // The sums hold unless δ or the entropy floor may bind, or nearly all of the shares have gone.
    const squares =
      minWeight * (1 + spare) + scale * scale * (this.squaredShares + change * (oldShare + newShare));
    const sumsHold =
      scale < 4 &&
      squares <= this.mostSquares &&
      scale * this.largestShare <= mostShare &&
      scale * newShare <= mostShare;
    if (!sumsHold || objective < run.bestObjective) return run.evaluate(this.portfolioAfter(step, newcomer));
    run.spend();
    return objective;
  }

  /** Makes the step. `objective` is the value that `evaluate` returned for it. */
  take(step: Int, newcomer: Int, objective: number): void {
    if (this.run.isIncremental) this.move(step, newcomer);
    else {
      this.standAt(this.portfolioAfter(step, newcomer));
      this.objective = objective;
    }
  }

  /** @inline */
  private move(step: Int, newcomer: Int): void {
    const { assets, shares, rowShares, spare } = this;
    const { assetCount, cardinality, minWeight, maxWeight, minEntropy, covariance } = this.run.problem;
    const change = this.shareAfter(step) - shares[step >> 1];
    const scale = spare / (spare + change);
    const isPlainRescaling =
      shares[step >> 1] + change >= 0 &&
      scale > 0.8 &&
      scale < 1.2 &&
      minEntropy === 0 &&
      maxWeight >= minWeight + spare;
    if (!isPlainRescaling || ++this.stepsSinceRebuild === REBUILD_INTERVAL) {
      this.rebuild(this.portfolioAfter(step, newcomer));
      return;
    }
    shares[step >> 1] += change;
    const row = assets[step >> 1] * assetCount;
    for (let k = 0; k < cardinality; k++) {
      shares[k] *= scale;
      rowShares[k] = scale * (rowShares[k] + change * covariance[(row + assets[k]) | 0]);
    }
    this.updateTotals();
  }

  portfolioAfter(step: Int, newcomer: Int): Portfolio {
    const { next, assets, shares } = this;
    for (let k = 0; k < assets.length; k++) {
      next.assets[k] = assets[k];
      next.weights[k] = shares[k];
    }
    next.weights[step >> 1] = Math.max(0, this.shareAfter(step));
    if (newcomer !== NO_NEWCOMER) next.assets[step >> 1] = newcomer;
    sharesToWeights(this.run, next.weights);
    return next;
  }

  /** @inline */
  private shareAfter(step: Int): number {
    const { minWeight } = this.run.problem;
    return STEP_FACTORS[step & 1] * (minWeight + this.shares[step >> 1]) - minWeight;
  }

  private standAt(portfolio: Portfolio): void {
    const { assets, shares, isHeld } = this;
    const { cardinality, minWeight } = this.run.problem;
    for (let k = 0; k < cardinality; k++) isHeld[assets[k]] = 0;
    for (let k = 0; k < cardinality; k++) {
      assets[k] = portfolio.assets[k];
      shares[k] = portfolio.weights[k] - minWeight;
      isHeld[assets[k]] = 1;
    }
  }

  private rebuild(portfolio: Portfolio): void {
    const { assets, shares, rowOnes, rowShares } = this;
    const { assetCount, cardinality, means, covariance } = this.run.problem;
    this.standAt(portfolio);
    this.onesOnes = this.meanOnes = 0;
    this.stepsSinceRebuild = 0;
    for (let a = 0; a < cardinality; a++) {
      const row = assets[a] * assetCount;
      let withOnes = 0.0;
      let withShares = 0.0;
      for (let b = 0; b < cardinality; b++) {
        const entry = covariance[(row + assets[b]) | 0];
        withOnes += entry;
        withShares += entry * shares[b];
      }
      this.onesOnes += rowOnes[a] = withOnes;
      this.meanOnes += means[assets[a]];
      rowShares[a] = withShares;
    }
    this.updateTotals();
  }

  private updateTotals(): void {
    const { assets, shares, rowShares } = this;
    const { cardinality, minWeight, lambda, means } = this.run.problem;
    let onesShares = 0.0;
    let sharesShares = 0.0;
    let meanShares = 0.0;
    let squaredShares = 0.0;
    let largestShare = 0.0;
    for (let k = 0; k < cardinality; k++) {
      const share = shares[k];
      onesShares += rowShares[k];
      sharesShares += share * rowShares[k];
      meanShares += share * means[assets[k]];
      squaredShares += share * share;
      if (share > largestShare) largestShare = share;
    }
    this.onesShares = onesShares;
    this.sharesShares = sharesShares;
    this.meanShares = meanShares;
    this.squaredShares = squaredShares;
    this.largestShare = largestShare;
    const variance = minWeight * (minWeight * this.onesOnes + 2 * onesShares) + sharesShares;
    this.objective = tradeOff(lambda, variance, minWeight * this.meanOnes + meanShares);
  }
}
