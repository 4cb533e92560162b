import type { Int } from '../../../core/float-bits.js';
import type { Model } from '../model.js';

// A row is a linear side constraint, Σ coefficient·amount ≥ right side, over amounts as shares of the capital. The
// coefficient is 1 in the group `plus` and −1 in the group `minus`, or else that of the target return.

export const NO_GROUP = -2;
export const TARGET = -3;

export function coefficientOf(model: Model, plus: Int, minus: Int, asset: Int): number {
  if (plus === TARGET) return model.means[asset] / model.returnUnit;
  return +(model.groupOf[asset] === plus) - +(model.groupOf[asset] === minus);
}

/** The rows that some held assets could break. They are few however many groups there are. */
export class HeldRows {
  count: Int = 0;
  readonly plus: Int32Array;
  readonly minus: Int32Array;
  readonly rightSides: Float64Array;
  /** The coefficients, by row and then by slot. */
  readonly coefficients: Float64Array;
  /** The first rows bind whatever is held: the target return, and the groups' least weights. */
  private readonly standingCount: Int;
  private readonly heldGroups: Int32Array;
  private readonly scaledMeans: Float64Array;

  constructor(
    private readonly model: Model,
    mostAssets: Int,
  ) {
    const { groupFloors, means } = model;
    const mostGroups = mostAssets < groupFloors.length ? mostAssets : groupFloors.length;
    let room = 1 + 2 * mostGroups;
    for (let group = 0; group < groupFloors.length; group++) room += +(groupFloors[group] > 0);
    this.plus = new Int32Array(room);
    this.minus = new Int32Array(room);
    this.rightSides = new Float64Array(room);
    this.coefficients = new Float64Array(room * mostAssets);
    this.heldGroups = new Int32Array(mostGroups);
    this.scaledMeans = new Float64Array(model.targetReturn > -Infinity ? means.length : 0);
    for (let asset = 0; asset < this.scaledMeans.length; asset++)
      this.scaledMeans[asset] = coefficientOf(model, TARGET, NO_GROUP, asset);
    if (model.targetReturn > -Infinity) this.add(TARGET, NO_GROUP, model.targetReturn / model.returnUnit);
    for (let group = 0; group < groupFloors.length; group++)
      if (groupFloors[group] > 0) this.add(group, NO_GROUP, groupFloors[group]);
    this.standingCount = this.count;
  }

  /** @inline */
  pose(assets: Int32Array, count: Int): void {
    const { model, coefficients, scaledMeans, plus, minus } = this;
    if (this.heldGroups.length > 0) this.poseGroups(assets, count);
    if (scaledMeans.length > 0) for (let k = 0; k < count; k++) coefficients[k] = scaledMeans[assets[k]];
    for (let row = +(scaledMeans.length > 0); row < this.count; row++)
      for (let k = 0; k < count; k++)
        coefficients[row * count + k] = coefficientOf(model, plus[row], minus[row], assets[k]);
  }

  /** Returns Σ coefficient·amount for one row. */
  sumOf(row: Int, amounts: Float64Array, count: Int): number {
    const { coefficients } = this;
    let sum = 0.0;
    for (let k = 0, at = row * count; k < count; k++) sum += coefficients[at + k] * amounts[k];
    return sum;
  }

  /** Eqs. 17, 18: the order of all held groups follows from that of each with the next. */
  private poseGroups(assets: Int32Array, count: Int): void {
    const { model, heldGroups } = this;
    let groupCount = 0;
    for (let k = 0; k < count; k++) {
      const group = model.groupOf[assets[k]];
      let place = groupCount;
      while (place > 0 && heldGroups[place - 1] > group) place--;
      if (group < 0 || (place > 0 && heldGroups[place - 1] === group)) continue;
      for (let later = groupCount++; later > place; later--) heldGroups[later] = heldGroups[later - 1];
      heldGroups[place] = group;
    }
    this.count = this.standingCount;
    for (let k = 0; k < groupCount; k++) {
      const group = heldGroups[k];
      if (model.groupCaps[group] < 1) this.add(NO_GROUP, group, -model.groupCaps[group]);
      if (model.orderedGroups && k > 0) this.add(heldGroups[k - 1], group, 0);
    }
  }

  private add(plus: Int, minus: Int, rightSide: number): void {
    this.plus[this.count] = plus;
    this.minus[this.count] = minus;
    this.rightSides[this.count++] = rightSide;
  }
}
