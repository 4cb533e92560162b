import type { Int } from '../../../../core/float-bits.js';
import { exp, log } from '../../../../core/portable/exp-log.js';
import type { Random } from '../../../../core/random.js';
import { emptyPortfolio, type Portfolio, type Problem } from '../../../problem/problem.js';
import type { Population } from '../population.js';

/**
 * Eq. 38 with φ uniform on [0, 1] keeps an asset that both fireflies hold and leaves out one that neither
 * holds. Any other is held when φ passes logit(0.56).
 */
const DISPUTED_ASSET_ODDS = 1 - log(0.56 / 0.44);
const DISPUTED_ASSET_BITS = Math.trunc((DISPUTED_ASSET_ODDS - 0.5) * 4294967296.0);

const PAST_THE_END = 1 << 30;

/**
 * Moves a firefly by eqs. 37 and 38. A move takes O(K), since only assets that one of the two fireflies holds can
 * change.
 */
export class Flight {
  /** The position at which the last move ended, before Algorithm 2 arranges it. */
  readonly position: Portfolio;
  alpha: number = NaN;
  /** The target's weight less the mover's, for each slot of `position`. */
  private readonly pulls: Float64Array;
  /** The squared distance between the two fireflies' weights (eq. 32). */
  private squaredDistance: number = NaN;

  constructor(
    private readonly problem: Problem,
    private readonly random: Random,
    private readonly fireflies: Population,
    private readonly beta0: number,
    private readonly gamma: number,
  ) {
    this.position = emptyPortfolio(2 * problem.cardinality);
    this.pulls = new Float64Array(2 * problem.cardinality);
  }

  /**
   * Fills `position` and returns how many assets it holds. A firefly that targets itself walks at random.
   * @inline
   */
  move(mover: Int, target: Int): Int {
    const { pulls, random, alpha } = this;
    const { weights } = this.position;
    const count = this.pairSlotBySlot(mover, target)
      ? this.problem.cardinality
      : this.pairByAsset(mover, target);
    const beta = this.beta0 * decay(this.gamma * this.squaredDistance); // eq. 29
    // Each draw serves two assets, as 16 bits uniform on [−1/2, 1/2].
    const unit = alpha / 65536.0;
    for (let k = 0; k < count; k += 2) {
      const bits = random.bits();
      weights[k] += beta * pulls[k] + unit * ((bits >> 16) + 0.5); // eq. 37
      weights[k + 1] += beta * pulls[k + 1] + unit * (((bits << 16) >> 16) + 0.5);
    }
    return count;
  }

  /**
   * The fast path for two fireflies with the same assets, as most are once the swarm has gathered. Returns false for
   * any others.
   */
  private pairSlotBySlot(mover: Int, target: Int): boolean {
    const { pulls } = this;
    const { assets, weights } = this.fireflies;
    const { assets: newAssets, weights: newWeights } = this.position;
    const { cardinality } = this.problem;
    let squaredDistance = 0.0;
    for (
      let k = 0, from = mover * cardinality, to = target * cardinality;
      k < cardinality;
      k++, from++, to++
    ) {
      const asset = assets[from];
      if (asset !== assets[to]) return false;
      const weight = weights[from];
      const pull = weights[to] - weight;
      newAssets[k] = asset;
      newWeights[k] = weight;
      pulls[k] = pull;
      squaredDistance += pull * pull;
    }
    this.squaredDistance = squaredDistance;
    return true;
  }

  /** Merges the two fireflies' assets, which are in ascending order, and settles the disputed ones (eq. 38). */
  private pairByAsset(mover: Int, target: Int): Int {
    const { pulls, random } = this;
    const { assets, weights } = this.fireflies;
    const { assets: newAssets, weights: newWeights } = this.position;
    const { cardinality } = this.problem;
    let from = mover * cardinality;
    let to = target * cardinality;
    const fromEnd = from + cardinality;
    const toEnd = to + cardinality;
    let count = 0;
    let squaredDistance = 0.0;
    while (from < fromEnd || to < toEnd) {
      const own = from < fromEnd ? assets[from] : PAST_THE_END;
      const other = to < toEnd ? assets[to] : PAST_THE_END;
      if (own === other) {
        const pull = weights[to++] - weights[from];
        newAssets[count] = own;
        newWeights[count] = weights[from++];
        pulls[count++] = pull;
        squaredDistance += pull * pull;
      } else {
        const isOwn = +(own < other);
        const weight = weights[to + ((from - to) & -isOwn)];
        newAssets[count] = other + ((own - other) & -isOwn);
        newWeights[count] = isOwn * weight;
        pulls[count] = (1 - 2 * isOwn) * weight;
        squaredDistance += weight * weight;
        count += +(random.bits() < DISPUTED_ASSET_BITS);
        from += isOwn;
        to += 1 - isOwn;
      }
    }
    this.squaredDistance = squaredDistance;
    return count;
  }
}

/** Computes e^−x. Below 0.001 five terms of its series are exact to the last bit, and much quicker. */
function decay(x: number): number {
  return x < 1e-3 ? 1 - x * (1 - x * (1.0 / 2 - x * (1.0 / 6 - x * (1.0 / 24)))) : exp(-x);
}
