import type { Int } from '../../../../core/float-bits.js';
import { leastQuadraticCost } from '../../../weights/portable/quadratic-cost.js';
import { larger, loadLanes, minus, plus, smaller, splat, storeLanes, times, whereBelow } from '../lanes.js';
import { paddedSize } from './householder.js';

const MOST_STEPS = 1000;
/** This limit is too high to ever be the lowest. */
const NO_LIMIT = 1e30;

/**
 * Gives one asset at a time a row of the split, against the assets that already have theirs.
 *
 * For any vector a, the row −Pa with the diagonal entry P_jj ≥ aᵀPa keeps P semidefinite. N stays non-negative if
 * g_j/2 is at most each limit C_ji − g_i/2 + (Pa)_i, and d_j is what then remains of C_jj. So a larger Pa buys a larger
 * g_j at the cost of d_j. Greedy steps on one element of a ≥ 0 at a time seek a row whose holding cost h_j is high enough.
 */
export class RowSearch {
  // The public arrays come first, in the order of ROW_SEARCH_ARRAYS, since the host finds them by their place.

  /** P, whole, with rows of `paddedSize`. */
  readonly semidefinite: Float32Array;
  /** d and g. */
  readonly curvatures: Float64Array;
  readonly slopes: Float64Array;
  /** The multiplier ν, plus what the problem's rows pay for the asset. */
  readonly levels: Float64Array;
  readonly floors: Float64Array;
  readonly caps: Float64Array;
  /** The row of C of the asset that is being extended. */
  readonly objective: Float64Array;
  /** This is a. */
  private readonly mix: Float64Array;
  /** The limits at a = 0, now, and in the best row so far. */
  private readonly bases: Float32Array;
  private readonly limits: Float32Array;
  private readonly bestLimits: Float32Array;
  /** 1/√P_ii, and its negative for the elements of a that can fall. */
  private readonly rising: Float32Array;
  private readonly falling: Float32Array;
  private readonly lanes: Float32Array;
  private stride: Int = 0;
  private tiny: number = 0.0;
  /** What the last scan found: the lowest limit, and the element of a that is furthest from its aim, or −1. */
  private lowest: number = 0.0;
  private pivot: Int = 0;

  constructor(capacity: Int) {
    const padded = paddedSize(capacity);
    this.semidefinite = new Float32Array(padded * padded);
    this.curvatures = new Float64Array(capacity);
    this.slopes = new Float64Array(capacity);
    this.levels = new Float64Array(capacity);
    this.floors = new Float64Array(capacity);
    this.caps = new Float64Array(capacity);
    this.objective = new Float64Array(capacity);
    this.mix = new Float64Array(capacity);
    this.bases = new Float32Array(padded);
    this.limits = new Float32Array(padded);
    this.bestLimits = new Float32Array(padded);
    this.rising = new Float32Array(padded);
    this.falling = new Float32Array(padded);
    this.lanes = new Float32Array(12);
  }

  /** Starts on a split of `size` assets, of which the first `known` have their rows. `scale` is the objective's size. */
  begin(size: Int, known: Int, scale: number): void {
    this.stride = paddedSize(size);
    this.tiny = 1e-9 * scale;
    for (let asset = 0; asset < this.stride; asset++) this.rising[asset] = 0.0;
    for (let asset = 0; asset < known; asset++) this.noteDiagonal(asset);
  }

  /**
   * Seeks a row with h ≥ −price against the first `count` assets, and returns the steps that it took. The row is kept
   * only if its h is above `present`.
   */
  extend(asset: Int, count: Int, price: number, present: number): Int {
    const { mix, bases, limits, bestLimits, rising, falling, semidefinite, stride } = this;
    const level = this.levels[asset];
    const whole = this.objective[asset];
    for (let other = 0; other < paddedSize(count); other++) {
      const isLimit = other < count && other !== asset;
      bases[other] = isLimit ? this.objective[other] - this.slopes[other] / 2 : NO_LIMIT;
      limits[other] = bases[other];
      falling[other] = 0.0;
      if (isLimit) mix[other] = 0.0;
    }
    let bestCost = present;
    let bestSlope = 0.0;
    let bestDiagonal = 0.0;
    let diagonal = 0.0;
    let length = 0.0;
    let steps = 0;
    for (this.pivot = 0; steps < MOST_STEPS;) {
      // A row has h ≥ −price about where (level − g)² ≤ 4·d·price, which sets how high the limits must rise.
      const room = Math.max(whole - level - diagonal, 0.0);
      const aim = level / 2 - Math.sqrt(0.8 * room * price);
      this.stepAndScan(count, length, aim);
      steps++;
      const slope = Math.min(2 * this.lowest, level - 2 * Math.sqrt(0.5 * room * price));
      const cost = leastQuadraticCost(
        this.floors[asset],
        this.caps[asset],
        whole - slope - diagonal,
        slope - level,
      );
      if (cost > bestCost) {
        bestCost = cost;
        bestSlope = slope;
        bestDiagonal = diagonal;
        for (let other = 0; other < count; other += 4)
          storeLanes(bestLimits, other, loadLanes(limits, other));
      }
      const { pivot } = this;
      if (pivot < 0 || cost >= -price || room === 0) break;
      length = Math.max(-mix[pivot], (aim - limits[pivot]) * rising[pivot] * rising[pivot]);
      diagonal += length * (2 * (limits[pivot] - bases[pivot]) + length * semidefinite[pivot * (stride + 1)]);
      mix[pivot] += length;
      falling[pivot] = mix[pivot] > 0 ? -rising[pivot] : 0.0;
    }
    if (bestCost > present) this.keepRow(asset, count, bestSlope, bestDiagonal, price);
    return steps;
  }

  /** Adds `length` times the pivot's row of P to the limits, and finds the lowest limit and the next pivot. */
  private stepAndScan(count: Int, length: number, aim: number): void {
    const { limits, rising, falling, semidefinite, lanes } = this;
    const row = this.pivot * this.stride;
    const lengths = splat(length);
    const aims = splat(aim);
    const four = splat(4.0);
    let lowest = splat(NO_LIMIT);
    let largest = splat(0.0);
    // Each lane remembers the end of the block in which it found its largest gain.
    let block = largest;
    let found = largest;
    for (let other = 0; other < count; other += 4) {
      const limit = plus(loadLanes(limits, other), times(lengths, loadLanes(semidefinite, row + other)));
      storeLanes(limits, other, limit);
      lowest = smaller(lowest, limit);
      const lack = minus(aims, limit);
      const gain = larger(times(lack, loadLanes(rising, other)), times(lack, loadLanes(falling, other)));
      block = plus(block, four);
      found = larger(found, whereBelow(largest, gain, block));
      largest = larger(largest, gain);
    }
    storeLanes(lanes, 0, lowest);
    storeLanes(lanes, 4, largest);
    storeLanes(lanes, 8, found);
    let best = 0;
    for (let lane = 1; lane < 4; lane++) if (lanes[4 + lane] > lanes[4 + best]) best = lane;
    this.lowest = Math.min(Math.min(lanes[0], lanes[1]), Math.min(lanes[2], lanes[3]));
    this.pivot = lanes[4 + best] > 0 ? Math.trunc(lanes[8 + best]) - 4 + best : -1;
  }

  private keepRow(asset: Int, count: Int, slope: number, diagonal: number, price: number): void {
    const { semidefinite, bases, bestLimits, stride } = this;
    for (let other = 0; other < count; other++) {
      semidefinite[asset * stride + other] = bases[other] - bestLimits[other];
      semidefinite[other * stride + asset] = bases[other] - bestLimits[other];
    }
    // Whatever d does not need stays in P, where it helps the later rows. A little always does, to cover rounding.
    const discount = this.levels[asset] - slope;
    const rest = this.objective[asset] - slope;
    this.slopes[asset] = slope;
    this.curvatures[asset] = Math.min(rest - (1 + 1e-5) * diagonal, (discount * discount) / (4 * price));
    semidefinite[asset * (stride + 1)] = rest - this.curvatures[asset];
    this.noteDiagonal(asset);
  }

  private noteDiagonal(asset: Int): void {
    this.rising[asset] = 1.0 / Math.sqrt(Math.abs(this.semidefinite[asset * (this.stride + 1)]) + this.tiny);
  }
}
