import { mean, median } from 'simple-statistics';
import type { Goal } from '../../../algorithms/problem/goal.js';
import type { FrontierPoint } from '../../../datasets/market.js';
import type { FrontIndicator, Indicator } from '../indicators.js';
import type { GapIndicators } from './indicators.js';

export type FrontierErrors = Record<
  Exclude<Indicator, keyof GapIndicators | FrontIndicator | 'unsolved' | 'evaluations' | 'seconds'>,
  number
>;

type Point = FrontierPoint & { readonly isUnsolved?: boolean };
type ErrorTerms = Record<
  Exclude<keyof FrontierErrors, 'summedEuclideanDistance' | 'medianPercentageError'>,
  number[]
>;

export function errorsFrom(terms: ErrorTerms): FrontierErrors {
  const total = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
  const { length } = terms.meanEuclideanDistance;
  const distance = total(terms.meanEuclideanDistance);
  const chang = terms.meanPercentageError.filter((error) => !Number.isNaN(error));
  return {
    meanEuclideanDistance: distance / length,
    summedEuclideanDistance: distance,
    varianceOfReturnError: total(terms.varianceOfReturnError) / length,
    meanReturnError: total(terms.meanReturnError) / length,
    meanPercentageError: chang.length > 0 ? mean(chang) : NaN,
    medianPercentageError: chang.length > 0 ? median(chang) : NaN,
    averagePercentageLoss: terms.averagePercentageLoss.length > 0 ? mean(terms.averagePercentageLoss) : NaN,
  };
}

/** The unconstrained frontier, as the yardstick of the paper's indicators and of Chang's. */
export class ReferenceFrontier {
  // All three ascend.
  private readonly returns: Float64Array;
  private readonly variances: Float64Array;
  private readonly deviations: Float64Array;

  constructor(points: readonly FrontierPoint[]) {
    const sorted = points.toSorted((a, b) => a.return - b.return);
    this.returns = Float64Array.from(sorted, (point) => point.return);
    this.variances = Float64Array.from(sorted, (point) => point.variance);
    this.deviations = this.variances.map(Math.sqrt);
  }

  /** Eqs. 44-47, and Chang's percentage error. An indicator that would divide by 0 is NaN. */
  errorsOf(points: readonly Point[], goals: readonly Goal[] = []): FrontierErrors {
    return errorsFrom(this.termsOf(points, goals));
  }

  /** What each point adds to those. */
  termsOf(points: readonly Point[], goals: readonly Goal[]): ErrorTerms {
    const terms: Record<'meanEuclideanDistance' | 'varianceOfReturnError' | 'meanReturnError', number[]> = {
      meanEuclideanDistance: [],
      varianceOfReturnError: [],
      meanReturnError: [],
    };
    for (const point of points) {
      const nearest = this.nearestTo(point);
      const varianceGap = this.variances[nearest] - point.variance;
      const returnGap = this.returns[nearest] - point.return;
      terms.meanEuclideanDistance.push(Math.sqrt(varianceGap * varianceGap + returnGap * returnGap));
      terms.varianceOfReturnError.push(percentage(varianceGap, point.variance));
      terms.meanReturnError.push(percentage(returnGap, point.return));
    }
    return {
      ...terms,
      meanPercentageError: points.map((point) =>
        point.isUnsolved ? this.largestError(point) : this.percentageError(point),
      ),
      averagePercentageLoss: goals.map((goal, k) => this.percentageLoss(points[k], goal)),
    };
  }

  /** Against the least variance with at least the target's return. NaN for a goal with no target. */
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

  /** The smaller of the errors in standard deviation and in return, of those that the frontier brackets. */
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

/** NaN outside the range of `xs`. */
function interpolate(xs: Float64Array, ys: Float64Array, x: number): number {
  const above = firstAtLeast(xs, x);
  if (xs[above] === x) return ys[above];
  if (above === 0 || above === xs.length) return NaN;
  return ys[above - 1] + ((ys[above] - ys[above - 1]) * (x - xs[above - 1])) / (xs[above] - xs[above - 1]);
}
