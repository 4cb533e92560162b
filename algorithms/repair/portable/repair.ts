import type { Int } from '../../../core/float-bits.js';
import { ENTROPY_OVERSHOOT, ROUNDING } from '../../../core/portable/tolerances.js';
import type { Model } from '../../problem/model.js';
import { entropyOf } from '../../problem/portable/objective.js';
import type { Portfolio } from '../../problem/problem.js';
import { slotOf } from './arrange.js';
import { AssetChoice } from './asset-choice.js';
import type { ChosenAssets } from './chosen-assets.js';
import { LotRounding } from './lot-rounding.js';
import { Projection } from './projection.js';

/** The shortfall of an empty portfolio, which is worse than that of any portfolio with assets. */
const EMPTY = 10.0;

/** The one repair of the general model: it settles the assets, projects the weights, and rounds them to lots. */
export class Repair {
  /** The repaired portfolio is in the first `count` slots. */
  readonly portfolio: Portfolio;
  private readonly choice: AssetChoice;
  private readonly holdings: ChosenAssets;
  private readonly projection: Projection;
  private readonly rounding: LotRounding;
  private readonly unblended: Float64Array;

  constructor(private readonly model: Model) {
    const choice = new AssetChoice(model);
    const projection = new Projection(model);
    this.choice = choice;
    this.holdings = choice.holdings;
    this.portfolio = choice.holdings.portfolio;
    this.projection = projection;
    this.rounding = new LotRounding(model, projection.held);
    this.unblended = new Float64Array(model.maxCount);
  }

  get count(): Int {
    return this.holdings.count;
  }

  /** Takes any assets and weights. Returns how far the result is from feasible, which is 0 if it is. */
  apply(assets: Int32Array, weights: Float64Array, count: Int): number {
    const { holdings, model, portfolio } = this;
    const { minEntropy } = model;
    this.choice.choose(assets, weights, count);
    if (holdings.count === 0) return EMPTY;
    let shortfall = 0.0;
    if (holdings.count <= model.minCount || !this.shedSmall()) {
      this.choice.reachTarget(true);
      shortfall = this.project(true);
      while (shortfall > 0 && model.orderedGroups && this.dropFirstGroup()) shortfall = this.project(true);
    }
    if (shortfall === 0 && minEntropy > 0) this.raiseEntropy();
    if (model.hasLots) shortfall += this.rounding.round(portfolio, holdings.count, this.projection.invested);
    if (minEntropy > 0)
      shortfall += Math.max(0, minEntropy - ROUNDING - entropyOf(portfolio.weights, holdings.count));
    return holdings.meetsCounts() ? shortfall : shortfall + 1;
  }

  /**
   * Where K is a range, this drops each asset that would get under half its minimum weight. Returns whether the
   * weights are then final.
   */
  private shedSmall(): boolean {
    const { holdings, model } = this;
    const { assets, weights } = this.portfolio;
    const { floors } = model;
    this.choice.reachTarget(false);
    let isFinal = this.project(false) === 0 && !model.hasLots && model.groupCaps.length === 0;
    for (let slot = holdings.count - 1; slot >= 0; slot--) {
      const weight = weights[slot];
      const floor = floors[assets[slot]];
      if (weight >= floor) continue;
      const isDropped = weight < floor / 2 && holdings.dropIfSpare(slot);
      if (!isDropped || weight > 1e-14) isFinal = false;
    }
    return isFinal;
  }

  /** The first held group must weigh as much as any other, which may be all that rules the assets out. */
  private dropFirstGroup(): boolean {
    const { holdings } = this;
    const { assets } = this.portfolio;
    const { groupOf, groupCaps } = this.model;
    const before = holdings.count;
    let first = groupCaps.length;
    for (let k = 0; k < before; k++)
      if (groupOf[assets[k]] >= 0 && groupOf[assets[k]] < first) first = groupOf[assets[k]];
    for (let slot = before - 1; slot >= 0; slot--)
      if (groupOf[assets[slot]] === first) holdings.dropIfSpare(slot);
    return holdings.count < before;
  }

  /** @inline */
  private project(withFloors: boolean): number {
    const { assets, weights } = this.portfolio;
    return this.projection.project(assets, weights, this.holdings.count, withFloors);
  }

  /** Blends the weights with the feasible ones that are nearest to equal, about as little as meets the floor. */
  private raiseEntropy(): void {
    const { count, unblended, projection } = this;
    const { weights } = this.portfolio;
    const floor = this.model.minEntropy;
    const entropy = entropyOf(weights, count);
    if (entropy >= floor) return;
    const scale = 1 / projection.invested;
    for (let k = 0; k < count; k++) {
      unblended[k] = weights[k];
      weights[k] = 1;
    }
    this.project(true);
    // Entropy is concave, so the chord between the two ends always lands on the feasible side.
    for (let round = 0; round < 4; round++) {
      const reached = entropyOf(weights, count);
      if (reached <= floor + ENTROPY_OVERSHOOT) return;
      const share = (floor - entropy) / (reached - entropy);
      for (let k = 0; k < count; k++) weights[k] = unblended[k] + share * (weights[k] - unblended[k]);
      projection.invested = 1 / (scale + share * (1 / projection.invested - scale));
    }
  }
}

/** Turns a heuristic's position into a portfolio of the general model. Decoding leaves the position as it is. */
export class Decoder {
  readonly repair: Repair;
  private readonly targets: Float64Array;
  private readonly offset: number;
  private isFeasible: boolean = false;

  /** Where K is a range, a slot at `slotFloor`, its least weight, stands for no asset. */
  constructor(
    model: Model,
    private readonly slotFloor: number,
  ) {
    this.repair = new Repair(model);
    this.targets = new Float64Array(model.maxCount);
    this.offset = model.minCount < model.maxCount ? slotFloor : 0.0;
  }

  /**
   * Returns how far the portfolio is from feasible, which is 0 if it is.
   * @inline
   */
  decode(position: Portfolio): number {
    const { targets, offset } = this;
    const { assets, weights } = position;
    const count = targets.length;
    for (let k = 0; k < count && offset > 0; k++) {
      const above = weights[k] - offset;
      targets[k] = 0.5 * (above + Math.abs(above));
    }
    const shortfall = this.repair.apply(assets, offset > 0 ? targets : weights, count);
    this.isFeasible = shortfall === 0;
    return shortfall;
  }

  /** Makes a position stand for the portfolio that it was last decoded to, if that was feasible. */
  encode(position: Portfolio): void {
    if (!this.isFeasible) return;
    const { targets, offset, slotFloor, repair } = this;
    const { assets, weights } = position;
    const { assets: held, weights: shares } = repair.portfolio;
    const slots = targets.length;
    // An asset that stays keeps its slot, and a newcomer takes that of one that left.
    targets.fill(-1);
    for (let k = 0; k < repair.count; k++) {
      const slot = slotOf(assets, held[k]);
      if (slot >= 0) targets[slot] = shares[k];
    }
    for (let k = 0, spare = 0; k < repair.count; k++) {
      if (slotOf(assets, held[k]) >= 0) continue;
      while (targets[spare] >= 0) spare++;
      assets[spare] = held[k];
      targets[spare] = shares[k];
    }
    for (let slot = 0; slot < slots; slot++)
      weights[slot] = Math.max(slotFloor, offset + (1 - slots * offset) * targets[slot]);
  }
}
