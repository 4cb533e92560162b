import { mean, median } from 'simple-statistics';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { lastDigitOf } from '../../datasets/text/numbers.js';
import { problemConditions, type Conditions } from '../../study/experiment/description.js';
import type { Tags } from '../../study/instances/instance.js';
import type { ExactFront, OptimumResult } from './analysis.js';
import { gapIndicators } from './goals/indicators.js';
import type { IndicatorDefinition } from './indicator-definition.js';
import { INDICATORS, type Indicator } from './indicators.js';

/** What the optimum of one problem scores on one indicator. */
export interface OptimumFigure extends Tags, Conditions {
  readonly indicator: Indicator;
  /** Where the optimum is not proven, this is the score of the best portfolios known. */
  readonly value: number;
  /** No feasible portfolios score better than this. It is NaN where nothing is proven. */
  readonly bound: number;
  /** This is set where `value` is the score of the best known portfolios. */
  readonly unproven?: true;
}

type Figures = Partial<Record<Indicator, readonly [value: number, bound: number]>>;

function figuresOfOptimum(optimum: OptimumResult): OptimumFigure[] {
  const { references, leftOut, errors, leastLoss, instance } = optimum;
  if (references.length === 0) return [];
  const scales = references.map((one) => objectiveScale(one.lambda, one));
  const atOptimum = gapIndicators(
    scales.map(() => 0),
    scales,
    references.map(({ proven }) => proven),
  );
  const room = references.map(({ bound, objective }) => bound - objective);
  // A goal with no known portfolio might have one, which would change every mean.
  const isWhole = leftOut.every(({ proven }) => proven);
  const ifWhole = (bound: number): number => (isWhole && Number.isFinite(bound) ? bound : NaN);
  const figures: Figures = {
    // A distance is never below 0, and the optimum bounds it no further.
    ...Object.fromEntries(Object.entries(errors).map(([name, value]) => [name, [value, 0]])),
    averagePercentageLoss: [errors.averagePercentageLoss, ifWhole(leastLoss)],
    objectiveGap: [0, ifWhole(mean(room))],
    relativeGap: [0, ifWhole(mean(room.map((gap, k) => gap / scales[k])))],
    medianGap: [0, ifWhole(median(room))],
    targetsReached: [atOptimum.targetsReached ?? NaN, 1],
    optimaFound: [atOptimum.optimaFound ?? NaN, instance.goals.length],
  };
  return tagged(
    optimum,
    references.every(({ proven }) => proven),
    figures,
  );
}

function figuresOfFront(front: ExactFront): OptimumFigure[] {
  const { hypervolume, hypervolumeBound } = front;
  return tagged(front, front.isClosed, {
    hypervolume: [hypervolume, hypervolumeBound],
    hypervolumeGap: [0, hypervolume - hypervolumeBound],
    igd: [0, 0],
    igdPlus: [0, 0],
    epsilon: [0, NaN],
  });
}

function tagged(
  { instance }: Pick<OptimumResult, 'instance'>,
  isProven: boolean,
  figures: Figures,
): OptimumFigure[] {
  return Object.entries(figures)
    .filter(([, [value]]) => Number.isFinite(value))
    .map(([indicator, [value, bound]]) => ({
      ...instance.tags,
      ...problemConditions(instance),
      indicator: indicator as Indicator,
      value,
      bound,
      ...(!isProven && { unproven: true }),
    }));
}

export function optimumFigures(found: {
  readonly optima: readonly OptimumResult[];
  readonly exactFronts: readonly ExactFront[];
}): OptimumFigure[] {
  return [...found.optima.flatMap(figuresOfOptimum), ...found.exactFronts.flatMap(figuresOfFront)];
}

export type FigureVerdict = 'impossible' | 'below the optimum' | 'below the best known' | 'possible';

/** A figure, and how it was written if it was read from a file. */
export interface Stated {
  readonly value: number;
  readonly printed?: string;
}

/** Whether a figure is better than `limit`, even if its last digit was rounded or cut off. */
export function isPast({ value, printed }: Stated, limit: number, indicator: Indicator): boolean {
  const { better, noise = 0 }: IndicatorDefinition = INDICATORS[indicator];
  const sign = better === 'lower' ? 1 : -1;
  const unit = printed === undefined ? 0 : lastDigitOf(printed);
  // Cutting digits off only ever moves a figure toward 0.
  const slack = sign * value >= 0 ? unit : unit / 2;
  return sign * (limit - value) > slack + noise + SAME_FIGURE * Math.abs(limit);
}

/** Only a proven bound makes a figure impossible. A distance can be below the optimum's with a worse portfolio. */
export function judgeFigure(
  stated: Stated,
  { indicator, value, bound, unproven }: OptimumFigure,
): FigureVerdict {
  if (isPast(stated, bound, indicator)) return 'impossible';
  const isUnbounded = INDICATORS[indicator].measures === 'distance';
  if (!isUnbounded || !isPast(stated, value, indicator)) return 'possible';
  return unproven ? 'below the best known' : 'below the optimum';
}

/** Whether a figure is outside the range, even if its last digit was rounded or cut off. */
export function isOutside({ value, printed }: Stated, [least, most]: readonly [number, number]): boolean {
  const unit = printed === undefined ? 0 : lastDigitOf(printed);
  // Neither rounding nor cutting off makes a figure negative.
  const [below, above] = value >= 0 ? [unit, unit / 2] : [least < 0 ? unit / 2 : 0, unit];
  return (
    least - value > below + SAME_FIGURE * Math.abs(least) ||
    value - most > above + SAME_FIGURE * Math.abs(most)
  );
}
