import type { Int } from '../../../core/float-bits.js';
import type { Model } from '../../problem/model.js';
import { emptyPortfolio, type Portfolio } from '../../problem/problem.js';

const SLACK = 1e-12;

/**
 * A choice of assets that is being built. It keeps to the limits on counts, and leaves room for the minimum weights.
 */
export class ChosenAssets {
  /** The chosen assets are in the first `count` slots. Their weights are only targets. */
  readonly portfolio: Portfolio;
  count: Int = 0;
  /** The sum of the least weights, and the most that the assets can take. */
  floor: number = NaN;
  capacity: number = NaN;
  readonly isHeld: Int32Array;
  readonly isRequired: Int32Array;
  /** The groups that have a minimum count or a minimum weight. */
  readonly requiredGroups: Int32Array;
  /** The least weights, with ∞ for an asset that cannot be held. */
  readonly floors: Float64Array;
  /** How many of the assets have a least weight above 0. */
  private withFloor: Int = 0;
  /** For each group, these hold the number of chosen assets and the sums of their bounds. */
  private readonly groupCounts: Int32Array;
  private readonly groupFloors: Float64Array;
  private readonly groupCaps: Float64Array;

  constructor(readonly model: Model) {
    const { floors, caps, hold, groupFloors, groupMinCounts } = model;
    this.portfolio = emptyPortfolio(model.maxCount);
    this.isHeld = new Int32Array(floors.length);
    this.isRequired = new Int32Array(floors.length);
    this.floors = new Float64Array(floors.length);
    this.groupCounts = new Int32Array(groupFloors.length);
    this.groupFloors = new Float64Array(groupFloors.length);
    this.groupCaps = new Float64Array(groupFloors.length);
    let required = 0;
    for (let group = 0; group < groupFloors.length; group++)
      required += +(groupMinCounts[group] > 0 || groupFloors[group] > 0);
    this.requiredGroups = new Int32Array(required);
    for (let group = groupFloors.length - 1; group >= 0; group--)
      if (groupMinCounts[group] > 0 || groupFloors[group] > 0) this.requiredGroups[--required] = group;
    for (let k = 0; k < hold.length; k++) this.isRequired[hold[k]] = 1;
    for (let asset = 0; asset < floors.length; asset++)
      this.floors[asset] = caps[asset] > 0 && floors[asset] <= caps[asset] + SLACK ? floors[asset] : Infinity;
  }

  /** @inline */
  clear(): void {
    const { isHeld, count } = this;
    const { assets } = this.portfolio;
    for (let k = 0; k < count; k++) isHeld[assets[k]] = 0;
    for (let k = 0; k < count && this.groupCounts.length > 0; k++) {
      const group = this.model.groupOf[assets[k]];
      if (group < 0) continue;
      this.groupCounts[group] = 0;
      this.groupFloors[group] = this.groupCaps[group] = 0;
    }
    this.count = this.withFloor = 0;
    this.floor = this.capacity = 0;
  }

  /**
   * The fast path without groups, where most positions fit as they are. If it returns false, the caller must clear the
   * holdings.
   * @inline
   */
  takeAll(assets: Int32Array, weights: Float64Array, count: Int): boolean {
    const { isHeld, floors } = this;
    const { caps, maxCount } = this.model;
    const { assets: held, weights: targets } = this.portfolio;
    if (count > maxCount) return false;
    this.clear();
    let floor = 0.0;
    let capacity = 0.0;
    let withFloor = 0;
    let repeats = 0;
    for (let k = 0; k < count; k++) {
      const asset = assets[k];
      repeats += isHeld[asset];
      isHeld[asset] = 1;
      held[k] = asset;
      targets[k] = weights[k];
      floor += floors[asset];
      capacity += caps[asset];
      withFloor += +(floors[asset] > 0);
    }
    this.count = count;
    this.floor = floor;
    this.capacity = capacity;
    this.withFloor = withFloor;
    return repeats === 0 && floor <= 1 + SLACK;
  }

  addIfItFits(asset: Int, weight: number): boolean {
    const { model } = this;
    const floor = this.floors[asset];
    const group = model.groupOf[asset];
    if (this.isHeld[asset] === 1 || this.count === model.maxCount || this.floor + floor > 1 + SLACK)
      return false;
    if (
      group >= 0 &&
      (this.groupCounts[group] >= model.groupMaxCounts[group] ||
        this.groupFloors[group] + floor > model.groupCaps[group] + SLACK)
    )
      return false;
    this.portfolio.assets[this.count] = asset;
    this.portfolio.weights[this.count] = weight;
    this.enter(asset, 1);
    return true;
  }

  /** Drops a slot's asset, and moves the last asset into that slot. */
  drop(slot: Int): void {
    const { assets, weights } = this.portfolio;
    this.enter(assets[slot], -1);
    assets[slot] = assets[this.count];
    weights[slot] = weights[this.count];
  }

  /** Drops the slot unless the limits need it. */
  dropIfSpare(slot: Int): boolean {
    const { model } = this;
    const asset = this.portfolio.assets[slot];
    const group = model.groupOf[asset];
    const cap = model.caps[asset];
    if (this.isRequired[asset] === 1 || this.isCounted(asset)) return false;
    if (
      group >= 0 &&
      (this.groupCounts[group] <= model.groupMinCounts[group] ||
        this.groupCaps[group] - cap < model.groupFloors[group] - SLACK)
    )
      return false;
    if (this.capacity + this.capacityChange(group, -cap) < model.minInvested - SLACK) return false;
    this.drop(slot);
    return true;
  }

  /**
   * Whether this chosen asset is needed to reach the minimum number of assets.
   * @inline
   */
  isCounted(asset: Int): boolean {
    const { model } = this;
    return this.count <= model.minCount || (this.withFloor <= model.minWithFloor && this.floors[asset] > 0);
  }

  isFilled(group: Int): boolean {
    const { model } = this;
    return (
      this.groupCounts[group] >= model.groupMinCounts[group] &&
      this.groupCaps[group] >= model.groupFloors[group] - SLACK
    );
  }

  /** @inline */
  isEnough(): boolean {
    return this.hasLeastCount() && this.capacity >= this.model.minInvested - SLACK;
  }

  /** @inline */
  meetsCounts(): boolean {
    const { requiredGroups, isHeld, model } = this;
    const { hold } = model;
    for (let k = 0; k < hold.length; k++) if (isHeld[hold[k]] === 0) return false;
    for (let k = 0; k < requiredGroups.length; k++)
      if (this.groupCounts[requiredGroups[k]] < model.groupMinCounts[requiredGroups[k]]) return false;
    return this.hasLeastCount();
  }

  /** @inline */
  private hasLeastCount(): boolean {
    return this.count >= this.model.minCount && this.withFloor >= this.model.minWithFloor;
  }

  /** @inline */
  private capacityChange(group: Int, change: number): number {
    if (group < 0) return change;
    const most = this.model.groupCaps[group];
    return Math.min(this.groupCaps[group] + change, most) - Math.min(this.groupCaps[group], most);
  }

  /** @inline */
  private enter(asset: Int, sign: Int): void {
    const group = this.model.groupOf[asset];
    const floor = this.floors[asset] * sign;
    const cap = this.model.caps[asset] * sign;
    this.isHeld[asset] += sign;
    this.count += sign;
    this.floor += floor;
    this.capacity += this.capacityChange(group, cap);
    if (floor !== 0) this.withFloor += sign;
    if (group < 0) return;
    this.groupCounts[group] += sign;
    this.groupFloors[group] += floor;
    this.groupCaps[group] += cap;
  }
}
