import type { Limits } from '../problem/limits.js';
import type { Portfolio } from '../problem/problem.js';
import { Mender } from './mender.js';

/** Turns a heuristic's position into a portfolio of the general model. The position itself is left as it is. */
export class Decoder {
  readonly mender: Mender;
  private readonly targets: Float64Array;
  private readonly offset: number;

  /** Where K is a range, a slot at `slotFloor`, its least weight, stands for no asset. */
  constructor(limits: Limits, slotFloor: number) {
    this.mender = new Mender(limits);
    this.targets = new Float64Array(limits.maxCount);
    this.offset = limits.minCount < limits.maxCount ? slotFloor : 0.0;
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
    return this.mender.mend(assets, offset > 0 ? targets : weights, count);
  }
}
