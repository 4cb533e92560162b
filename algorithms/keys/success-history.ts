import { log } from '../../core/exp-log.js';
import type { Random } from '../../core/random.js';
import type { Int } from '../problem/portable.js';

const SPREAD = 0.1;
/** L-SHADE's ⊥: a memory of CR that has reached it gives 0 for ever. */
const TERMINAL = -1.0;

/** L-SHADE's memory of the scale factors F and crossover rates CR that have worked. */
export class SuccessHistory {
  /** The last draw. */
  scale: number = NaN;
  crossover: number = NaN;
  private readonly scales: Float64Array;
  private readonly crossovers: Float64Array;
  private next: Int = 0;
  /** Over this generation's successes, weighted by their gains: the sums of F, F², CR and CR². */
  private readonly sums: Float64Array;

  constructor(
    private readonly random: Random,
    size: Int,
  ) {
    this.scales = new Float64Array(size).fill(0.5);
    this.crossovers = new Float64Array(size).fill(0.5);
    this.sums = new Float64Array(4);
  }

  /** Around one cell of the memory: CR from a normal distribution, and F from a Cauchy until it is above 0. */
  draw(): void {
    const { random } = this;
    const cell = random.below(this.scales.length);
    let scale = 0.0;
    let normal = 0.0;
    // Of a point in the unit disc, the slope is Cauchy and the radius gives a normal by the polar method.
    for (let drawn = 0; drawn === 0 || scale <= 0;) {
      const x = 2 * random.uniform() - 1;
      const y = 2 * random.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1 || x === 0) continue;
      if (drawn++ === 0) normal = x * Math.sqrt((-2 * log(square)) / square);
      else scale = this.scales[cell] + (SPREAD * y) / x;
    }
    const centre = this.crossovers[cell];
    this.scale = Math.min(1, scale);
    this.crossover = centre === TERMINAL ? 0.0 : Math.max(0, Math.min(1, centre + SPREAD * normal));
  }

  /** The last draw has improved its target by this much. */
  credit(gain: number): void {
    const { sums, scale, crossover } = this;
    sums[0] += gain * scale;
    sums[1] += gain * scale * scale;
    sums[2] += gain * crossover;
    sums[3] += gain * crossover * crossover;
  }

  /** Writes the weighted Lehmer means of the generation's successes, if it had any, to the next cell. */
  endGeneration(): void {
    const { sums, crossovers, next } = this;
    if (!(sums[0] > 0)) return;
    this.scales[next] = sums[1] / sums[0];
    crossovers[next] = crossovers[next] === TERMINAL || sums[2] === 0 ? TERMINAL : sums[3] / sums[2];
    this.next = (next + 1) % crossovers.length;
    sums.fill(0);
  }
}
