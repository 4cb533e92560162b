import type { Int } from '../../../core/float-bits.js';
import type { Model } from '../../problem/model.js';
import { rankDescending } from '../../problem/order.js';
import { emptyPortfolio, type Portfolio } from '../../problem/problem.js';
import { ChosenAssets } from './chosen-assets.js';

const SLACK = 1e-12;

/** Chooses the assets of a portfolio from those of a position. */
export class AssetChoice {
  readonly holdings: ChosenAssets;
  /** The assets in descending order of mean return. */
  private readonly byMean: Int32Array;
  private readonly ranked: Portfolio;
  private readonly others: Portfolio;
  /** Counts the assets that have taken each rank so far, so that ties get consecutive places. */
  private readonly ties: Int32Array;

  constructor(private readonly model: Model) {
    this.holdings = new ChosenAssets(model);
    const byMean = new Int32Array(model.means.length);
    rankDescending(model.means, byMean);
    this.byMean = byMean;
    this.ranked = emptyPortfolio(byMean.length + model.hold.length);
    this.others = emptyPortfolio(byMean.length + 1);
    this.ties = new Int32Array(byMean.length);
  }

  /**
   * Takes the assets that must be held, then the given ones from the largest down, then as few others as the limits
   * need.
   * @inline
   */
  choose(assets: Int32Array, weights: Float64Array, count: Int): void {
    const { holdings, model, ranked } = this;
    const hasGroups = model.groupCaps.length > 0;
    // Lots are rounded in the order of the slots, so there the order matters even if all the assets fit.
    const needsNoOrder = !hasGroups && !model.hasLots && model.hold.length === 0;
    if (needsNoOrder && holdings.takeAll(assets, weights, count) && holdings.isEnough()) return;
    const rankedCount = this.rank(assets, weights, count);
    const fitting = rankedCount < model.maxCount ? rankedCount : model.maxCount;
    if (hasGroups || !holdings.takeAll(ranked.assets, ranked.weights, fitting) || !holdings.isEnough())
      this.takeWhatFits(rankedCount);
  }

  /**
   * Drops or exchanges the lowest means until the target return is within the reach of the bounds.
   * @inline
   */
  reachTarget(withFloors: boolean): void {
    const { targetReturn } = this.model;
    if (targetReturn === -Infinity) return;
    for (let round = 2 * this.holdings.count; round > 0 && !this.canReach(targetReturn, withFloors); round--)
      if (!this.replaceLowestMean(withFloors)) return;
  }

  /**
   * Lists what must be held, and then the other assets from the largest down. Each finds its place by counting the
   * larger ones, which takes no branch. Returns how many there are.
   * @inline
   */
  private rank(assets: Int32Array, weights: Float64Array, count: Int): Int {
    const { isRequired } = this.holdings;
    const { ties } = this;
    const { hold } = this.model;
    const { assets: rankedAssets, weights: rankedWeights } = this.ranked;
    const { assets: others, weights: sizes } = this.others;
    for (let k = 0; k < hold.length; k++) {
      rankedAssets[k] = hold[k];
      rankedWeights[k] = 0;
    }
    let otherCount = 0;
    for (let k = 0; k < count; k++) {
      const asset = assets[k];
      others[otherCount] = asset;
      sizes[otherCount] = weights[k];
      ties[k] = 0;
      if (isRequired[asset] === 0) otherCount++;
      else
        for (let place = 0; place < hold.length; place++)
          if (hold[place] === asset) rankedWeights[place] = weights[k];
    }
    sizes[otherCount] = -1;
    for (let k = 0; k < otherCount; k++) {
      const size = sizes[k];
      let larger = 0;
      for (let other = 0; other < otherCount; other += 2)
        larger += +(sizes[other] > size) + +(sizes[other + 1] > size);
      const place = hold.length + larger + ties[larger]++;
      rankedAssets[place] = others[k];
      rankedWeights[place] = size;
    }
    return hold.length + otherCount;
  }

  private takeWhatFits(count: Int): void {
    const { holdings, model, byMean } = this;
    const { requiredGroups } = holdings;
    const { assets, weights } = this.ranked;
    const { groupOf, floors } = model;
    holdings.clear();
    for (let k = 0; k < model.hold.length; k++) holdings.addIfItFits(assets[k], weights[k]);
    for (let index = 0; index < requiredGroups.length; index++) {
      const group = requiredGroups[index];
      for (let k = 0; k < count && !holdings.isFilled(group); k++)
        if (groupOf[assets[k]] === group) holdings.addIfItFits(assets[k], weights[k]);
      for (let k = 0; k < byMean.length && !holdings.isFilled(group); k++)
        if (groupOf[byMean[k]] === group) holdings.addIfItFits(byMean[k], 0);
    }
    // An asset that is chosen puts its group into the order, which one without weight must not.
    for (let k = 0; k < count; k++)
      if (!model.orderedGroups || weights[k] > 0 || floors[assets[k]] > 0)
        holdings.addIfItFits(assets[k], weights[k]);
    for (let k = 0; k < byMean.length && holdings.count < model.maxCount && !holdings.isEnough(); k++) {
      const before = holdings.capacity;
      if (
        holdings.addIfItFits(byMean[k], 0) &&
        !holdings.isCounted(byMean[k]) &&
        holdings.capacity === before
      )
        holdings.drop(holdings.count - 1);
    }
  }

  /** Drops or replaces the held asset with the lowest mean. Returns false once there is nothing more to try. */
  private replaceLowestMean(withFloors: boolean): boolean {
    const { holdings } = this;
    const { byMean, model } = this;
    const { isHeld, isRequired } = holdings;
    const { means, groupOf } = model;
    const { assets, weights } = holdings.portfolio;
    let worst = -1;
    for (let k = 0; k < holdings.count; k++)
      if (isRequired[assets[k]] === 0 && (worst < 0 || means[assets[k]] < means[assets[worst]])) worst = k;
    if (worst < 0) return false;
    const leaver = assets[worst];
    const weight = weights[worst];
    let place = 0;
    while (
      place < byMean.length &&
      (isHeld[byMean[place]] === 1 || holdings.floors[byMean[place]] === Infinity)
    )
      place++;
    const isHopeless = place === byMean.length || means[byMean[place]] < model.targetReturn;
    if (withFloors && isHopeless && model.floors[leaver] > 0 && holdings.dropIfSpare(worst)) return true;
    const group = groupOf[leaver];
    holdings.drop(worst);
    const isNeeded = group >= 0 && !holdings.isFilled(group);
    for (let k = 0; k < byMean.length; k++)
      if ((!isNeeded || groupOf[byMean[k]] === group) && holdings.addIfItFits(byMean[k], weight))
        return byMean[k] !== leaver;
    return false;
  }

  /**
   * Tests the target against the highest return, for which the highest means take all weight above the floors, each up
   * to its cap.
   */
  private canReach(targetReturn: number, withFloors: boolean): boolean {
    const { holdings } = this;
    const { assets } = holdings.portfolio;
    const { means, floors, caps } = this.model;
    const { count } = holdings;
    const floorShare = withFloors ? 1.0 : 0.0;
    let total = 0.0;
    for (let k = 0; k < count && withFloors; k++) total += floors[assets[k]] * means[assets[k]];
    for (let rest = 1 - floorShare * holdings.floor, above = Infinity; rest > SLACK;) {
      let best = -Infinity;
      let room = 0.0;
      for (let k = 0; k < count; k++) {
        const asset = assets[k];
        const mean = means[asset];
        if (mean < best || mean >= above) continue;
        room = (mean === best ? room : 0.0) + caps[asset] - floorShare * floors[asset];
        best = mean;
      }
      if (best === -Infinity) break;
      total += Math.min(rest, room) * best;
      rest -= room;
      above = best;
    }
    return total >= targetReturn;
  }
}
