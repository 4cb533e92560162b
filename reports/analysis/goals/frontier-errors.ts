import type { Goal } from '../../../algorithms/problem/goal.js';
import type { FrontierPoint } from '../../../datasets/market.js';

/** The return and variance of a task. One that found no portfolio has the market's worst. */
export type FoundPoint = FrontierPoint & { readonly isUnsolved?: boolean };

/** How far one point is from the unconstrained frontier. An error that would divide by 0 is NaN. */
export interface PointErrors {
  readonly distance: number;
  readonly varianceError: number;
  readonly returnError: number;
  /** Chang's error is NaN for a point that the frontier does not bracket. */
  readonly percentageError: number;
  readonly percentageLoss: number;
}

/** The unconstrained frontier, which the paper's indicators and Chang's are measured from. */
export class ReferenceFrontier {
  // All three arrays are in ascending order.
  private readonly returns: Float64Array;
  private readonly variances: Float64Array;
  private readonly deviations: Float64Array;

  constructor(points: readonly FrontierPoint[]) {
    const sorted = points.toSorted((a, b) => a.return - b.return);
    this.returns = Float64Array.from(sorted, (point) => point.return);
    this.variances = Float64Array.from(sorted, (point) => point.variance);
    this.deviations = this.variances.map(Math.sqrt);
  }

  /** Returns the terms of eqs. 44-47 for one point, with Chang's percentage error and the loss at its goal. */
  errorsAt(point: FoundPoint, goal?: Goal): PointErrors {
    const nearest = this.nearestTo(point);
    const varianceGap = this.variances[nearest] - point.variance;
    const returnGap = this.returns[nearest] - point.return;
    return {
      distance: Math.sqrt(varianceGap * varianceGap + returnGap * returnGap),
      varianceError: percentage(varianceGap, point.variance),
      returnError: percentage(returnGap, point.return),
      percentageError: point.isUnsolved ? this.largestError(point) : this.percentageError(point),
      percentageLoss: goal ? this.percentageLoss(point, goal) : NaN,
    };
  }

  /** The loss is measured against the least variance with at least the target's return. It is NaN without a target. */
  private percentageLoss({ variance }: FrontierPoint, { targetReturn = NaN }: Goal): number {
    const { returns, variances } = this;
    const least = interpolate(
      returns,
      variances,
      Math.max(returns[0], Math.min(returns[returns.length - 1], targetReturn)),
    );
    return variance === least ? 0 : (100 * (variance - least)) / least;
  }

  /** Searches outward from the same return, until the difference in return alone is too large. */
  private nearestTo(point: FrontierPoint): number {
    const { returns, variances } = this;
    const start = firstAtLeast(returns, point.return);
    let nearest = 0;
    let least = Infinity;
    for (const step of [1, -1]) {
      for (let index = step > 0 ? start : start - 1; index >= 0 && index < returns.length; index += step) {
        const returnGap = returns[index] - point.return;
        const varianceGap = variances[index] - point.variance;
        if (returnGap * returnGap >= least) break;
        const squared = returnGap * returnGap + varianceGap * varianceGap;
        if (squared < least) {
          least = squared;
          nearest = index;
        }
      }
    }
    return nearest;
  }

  /** Chang's error leaves out a point that the frontier does not bracket, which must not reward finding nothing. */
  private largestError(worst: FrontierPoint): number {
    const { returns, deviations } = this;
    const ends = [returns[0], returns[returns.length - 1]];
    const errors = ends.map((end) => percentage(worst.return - end, end));
    errors.push(percentage(Math.sqrt(worst.variance) - deviations[0], deviations[0]));
    return Math.max(100, ...errors.filter(Number.isFinite));
  }

  /**
   * Chang's error is the smaller of the errors in standard deviation and in return, among those that the frontier
   * brackets.
   */
  private percentageError(point: FrontierPoint): number {
    const deviation = Math.sqrt(point.variance);
    const frontierDeviation = interpolate(this.returns, this.deviations, point.return);
    const frontierReturn = interpolate(this.deviations, this.returns, deviation);
    const across = percentage(deviation - frontierDeviation, frontierDeviation);
    const up = percentage(point.return - frontierReturn, frontierReturn);
    return Number.isNaN(across) || up < across ? up : across;
  }
}

function percentage(difference: number, base: number): number {
  return difference === 0 ? 0 : base === 0 ? NaN : 100 * Math.abs(difference / base);
}

function firstAtLeast(ascending: Float64Array, value: number): number {
  let low = 0;
  for (let high = ascending.length; low < high;) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Interpolates linearly, and gives NaN outside the range of `xs`. */
function interpolate(xs: Float64Array, ys: Float64Array, x: number): number {
  const above = firstAtLeast(xs, x);
  if (xs[above] === x) return ys[above];
  if (above === 0 || above === xs.length) return NaN;
  return ys[above - 1] + ((ys[above] - ys[above - 1]) * (x - xs[above - 1])) / (xs[above] - xs[above - 1]);
}
