import type { Model } from '../problem/model.js';
import type { Portfolio } from '../problem/problem.js';
import { slotOf } from './arrange.js';
import { Repair } from './repair.js';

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

  /** Returns how far the portfolio is from feasible, which is 0 if it is. */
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
