import type { Model } from '../problem/model.js';
import type { Portfolio } from '../problem/problem.js';
import { Repair } from './repair.js';

/** Turns a heuristic's position into a portfolio of the general model. The position itself is left as it is. */
export class Decoder {
  readonly repair: Repair;
  private readonly targets: Float64Array;
  private readonly offset: number;

  /** Where K is a range, a slot at `slotFloor`, its least weight, stands for no asset. */
  constructor(model: Model, slotFloor: number) {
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
    return this.repair.apply(assets, offset > 0 ? targets : weights, count);
  }
}
