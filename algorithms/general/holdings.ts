import { canHold, limitsOf, type Limits } from '../problem/limits.js';
import { emptyPortfolio, type Portfolio, type Problem } from '../problem/problem.js';

const SLACK = 1e-12;

/** A choice of assets in the making, which keeps to the limits on counts and leaves room for the least weights. */
export class Holdings {
  /** Its first `count` slots. The weights are only wishes. */
  readonly portfolio: Portfolio;
  count = 0;
  private readonly limits: Limits;
  private readonly isHeld: Uint8Array;
  private readonly isRequired: Uint8Array;
  /** The assets that can be held, highest mean first. */
  private readonly byMean: number[];
  private readonly wishes: Float64Array;
  private readonly order: number[] = [];
  /** By group, with the assets of no group in place 0: how many are held, and the sums of their bounds. */
  private readonly counts: Float64Array;
  private readonly floors: Float64Array;
  private readonly caps: Float64Array;
  private floor = 0;
  /** How many of the assets have a least weight above 0. */
  private withFloor = 0;

  constructor(private readonly problem: Problem) {
    const { assetCount, means } = problem;
    const limits = (this.limits = limitsOf(problem));
    this.portfolio = emptyPortfolio(limits.maxCount);
    this.isHeld = new Uint8Array(assetCount);
    this.isRequired = new Uint8Array(assetCount);
    for (const asset of limits.hold) this.isRequired[asset] = 1;
    this.byMean = [...means.keys()]
      .filter((asset) => canHold(limits.bounds[asset]))
      .sort((a, b) => means[b] - means[a]);
    this.wishes = new Float64Array(assetCount);
    this.counts = new Float64Array(limits.groups.length + 1);
    this.floors = this.counts.slice();
    this.caps = this.counts.slice();
  }

  /** What must be held, then the given assets from the largest down, then as few others as the limits need. */
  choose(assets: ArrayLike<number>, weights: ArrayLike<number>, count: number): void {
    const { limits, order, wishes, counts, caps, byMean } = this;
    while (this.count > 0) this.drop(this.count - 1);
    for (let group = 0; group < counts.length; group++) this.floor = this.floors[group] = caps[group] = 0;
    for (let k = 0; k < count; k++) {
      let place = k;
      wishes[assets[k]] = Math.max(wishes[assets[k]], weights[k]);
      for (; place > 0 && wishes[order[place - 1]] < weights[k]; place--) order[place] = order[place - 1];
      order[place] = assets[k];
    }
    if (order.length > count) order.length = count;
    for (const asset of limits.hold) this.addIfItFits(asset);
    for (let index = 0; index < limits.groups.length; index++) {
      const { minAssets, minWeight } = limits.groups[index];
      if (minAssets === 0 && minWeight === 0) continue;
      for (const candidates of [order, byMean]) {
        for (const asset of candidates) {
          if (counts[index + 1] >= minAssets && caps[index + 1] >= minWeight - SLACK) break;
          if (limits.groupOf[asset] === index) this.addIfItFits(asset);
        }
      }
    }
    for (let k = 0; k < count; k++) {
      // An asset that is chosen puts its group into the order, which one without weight must not.
      const isWeightless = wishes[order[k]] <= 0 && limits.bounds[order[k]].minWeight === 0;
      if (!(isWeightless && this.problem.orderedGroups)) this.addIfItFits(order[k]);
    }
    for (let k = 0; k < byMean.length && this.count < limits.maxCount && !this.isEnough(); k++) {
      const before = this.capacity();
      if (this.addIfItFits(byMean[k]) && !this.isCounted(byMean[k]) && this.capacity() === before)
        this.drop(this.count - 1);
    }
    for (let k = 0; k < count; k++) wishes[order[k]] = 0;
  }

  /** Drops the slot unless the limits need it. The last slot takes its place. */
  dropIfSpare(slot: number): boolean {
    const asset = this.portfolio.assets[slot];
    const group = this.limits.groupOf[asset] + 1;
    const { minWeight, maxWeight } = this.limits.bounds[asset];
    if (this.isRequired[asset] || this.isCounted(asset) || minWeight === 0) return false;
    const own = group > 0 ? this.limits.groups[group - 1] : undefined;
    if (own && (this.counts[group] <= own.minAssets || this.caps[group] - maxWeight < own.minWeight - SLACK))
      return false;
    this.caps[group] -= maxWeight;
    const isSpare = this.capacity() >= this.limits.minInvested - SLACK;
    this.caps[group] += maxWeight;
    if (isSpare) this.drop(slot);
    return isSpare;
  }

  /** Drops or exchanges the lowest means until the target return is within the reach of the bounds. */
  reachTarget(withLeastWeights: boolean): void {
    const { means, targetReturn } = this.problem;
    const { assets, weights } = this.portfolio;
    if (targetReturn === undefined) return;
    for (
      let round = 2 * this.count;
      round > 0 && this.highestReturn(withLeastWeights) < targetReturn;
      round--
    ) {
      let worst = -1;
      for (let k = 0; k < this.count; k++)
        if (!this.isRequired[assets[k]] && (worst < 0 || means[assets[k]] < means[assets[worst]])) worst = k;
      if (worst < 0) return;
      const [leaver, wish] = [assets[worst], weights[worst]];
      const best = this.byMean.find((asset) => !this.isHeld[asset]) ?? leaver;
      if (means[best] < targetReturn && withLeastWeights && this.dropIfSpare(worst)) continue;
      const group = this.limits.groupOf[leaver];
      const isNeeded =
        group >= 0 &&
        this.counts[group + 1] <=
          Math.max(this.limits.groups[group].minAssets, Math.ceil(this.limits.groups[group].minWeight));
      this.drop(worst);
      const taken = this.byMean.find(
        (asset) => (!isNeeded || this.limits.groupOf[asset] === group) && this.addIfItFits(asset),
      );
      if (taken !== undefined) weights[this.count - 1] = wish;
      if (taken === leaver || taken === undefined) return;
    }
  }

  hasItsCounts(): boolean {
    const { hold, groups } = this.limits;
    let isMet = this.hasLeastCount();
    for (let k = 0; k < hold.length; k++) isMet &&= this.isHeld[hold[k]] === 1;
    for (let k = 0; k < groups.length; k++) isMet &&= this.counts[k + 1] >= groups[k].minAssets;
    return isMet;
  }

  private highestReturn(withLeastWeights: boolean): number {
    const { assets } = this.portfolio;
    const { means } = this.problem;
    const { bounds } = this.limits;
    const share = withLeastWeights ? 1 : 0;
    let total = 0;
    for (let k = 0; k < this.count; k++) total += share * bounds[assets[k]].minWeight * means[assets[k]];
    for (let k = 0, rest = 1 - share * this.floor; rest > SLACK && k < this.byMean.length; k++) {
      const asset = this.byMean[k];
      if (!this.isHeld[asset]) continue;
      const more = Math.min(rest, bounds[asset].maxWeight - share * bounds[asset].minWeight);
      total += more * means[asset];
      rest -= more;
    }
    return total;
  }

  private hasLeastCount(): boolean {
    return this.count >= this.limits.minCount && this.withFloor >= this.limits.minWithFloor;
  }

  /** Whether the least K needs this asset, which is among the chosen. */
  private isCounted(asset: number): boolean {
    const { minCount, minWithFloor, bounds } = this.limits;
    return this.count <= minCount || (bounds[asset].minWeight > 0 && this.withFloor <= minWithFloor);
  }

  private isEnough(): boolean {
    return this.hasLeastCount() && this.capacity() >= this.limits.minInvested - SLACK;
  }

  /** The most that the held assets can take. */
  private capacity(): number {
    const { groups } = this.limits;
    let total = this.caps[0];
    for (let index = 0; index < groups.length; index++)
      total += Math.min(this.caps[index + 1], groups[index].maxWeight);
    return total;
  }

  private addIfItFits(asset: number): boolean {
    const { bounds, groups, groupOf, maxCount } = this.limits;
    const { minWeight } = bounds[asset];
    const group = groupOf[asset];
    if (
      this.isHeld[asset] ||
      this.count === maxCount ||
      !canHold(bounds[asset]) ||
      this.floor + minWeight > 1 + SLACK
    )
      return false;
    if (
      group >= 0 &&
      (this.counts[group + 1] >= groups[group].maxAssets ||
        this.floors[group + 1] + minWeight > groups[group].maxWeight + SLACK)
    )
      return false;
    this.portfolio.assets[this.count] = asset;
    this.portfolio.weights[this.count] = this.wishes[asset];
    this.tally(asset, 1);
    return true;
  }

  private drop(slot: number): void {
    const { assets, weights } = this.portfolio;
    this.tally(assets[slot], -1);
    assets[slot] = assets[this.count];
    weights[slot] = weights[this.count];
  }

  private tally(asset: number, sign: number): void {
    const { minWeight, maxWeight } = this.limits.bounds[asset];
    const group = this.limits.groupOf[asset] + 1;
    this.isHeld[asset] += sign;
    this.count += sign;
    if (minWeight > 0) this.withFloor += sign;
    this.counts[group] += sign;
    this.floor += sign * minWeight;
    this.floors[group] += sign * minWeight;
    this.caps[group] += sign * maxWeight;
  }
}
