import { mean, median } from 'simple-statistics';
import type { Goal } from '../../../algorithms/problem/goal.js';
import { OPTIMUM_TOLERANCE } from '../../../core/portable/tolerances.js';
import type { Instance } from '../../../study/instances/instance.js';
import type { OkRecord } from '../../../study/stored/record.js';
import { average, GAP, QUALITY, total, type IndicatorDefinition } from '../indicator-definition.js';
import { ReferenceFrontier, type FoundPoint, type PointErrors } from './frontier-errors.js';

/** The relative gaps that count as targets, two to a decade. */
export const TARGETS = [1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, OPTIMUM_TOLERANCE];

/** How one task stands to the reference of its goal. */
export interface Gap {
  readonly gap: number;
  /** The scale of the objective at the reference. */
  readonly scale: number;
  readonly isProven: boolean;
}

/** A portfolio's tracking errors. In sample, that is the variance of a market that tracks an index. */
type TrackingErrors = Pick<OkRecord, 'variance' | 'outOfSampleError'>;

/**
 * An indicator takes one number from each goal, and `overGoals` turns a seed's numbers into its value. The number comes
 * from the errors to the unconstrained frontier, from the gap to the reference, or from the portfolio itself.
 */
type GoalIndicator = IndicatorDefinition & {
  readonly overGoals: (values: readonly number[]) => number;
  /** Marks a mean that a report flags when it rests on one goal. */
  readonly isMean?: true;
} & (
    | { readonly ofErrors: (errors: PointErrors) => number }
    | { readonly ofGap: (gap: Gap) => number }
    | { readonly ofTracking: (errors: TrackingErrors) => number }
    // This is called as each record is read, and only its result is kept. A task with no portfolio has NaN.
    | { readonly ofPortfolio: (record: OkRecord) => number }
  );

const DISTANCE = { better: 'lower', measures: 'distance' } as const;
/** These do not judge a search, since the optimum in sample need not do best on the later returns. */
const TRACKING = { better: 'lower', measures: 'tracking', overGoals: average } as const;
const MEAN = { overGoals: average, isMean: true } as const;

/** Applies a statistic to the values that are not NaN, and gives NaN if there are none. */
function ofKnown(statistic: (values: number[]) => number): (values: readonly number[]) => number {
  return (values) => {
    const known = values.filter((value) => !Number.isNaN(value));
    return known.length > 0 ? statistic(known) : NaN;
  };
}

/** What is measured of one seed's portfolios, in the order of the tables. */
export const GOAL_INDICATORS = {
  meanEuclideanDistance: { title: 'distance, mean', ...DISTANCE, ofErrors: (one) => one.distance, ...MEAN },
  summedEuclideanDistance: {
    title: 'distance, sum',
    ...DISTANCE,
    ofErrors: (one) => one.distance,
    overGoals: total,
  },
  varianceOfReturnError: {
    title: 'variance err %',
    ...DISTANCE,
    ofErrors: (one) => one.varianceError,
    ...MEAN,
  },
  meanReturnError: { title: 'return err %', ...DISTANCE, ofErrors: (one) => one.returnError, ...MEAN },
  meanPercentageError: {
    title: 'Chang err %',
    ...DISTANCE,
    ofErrors: (one) => one.percentageError,
    overGoals: ofKnown(mean),
    isMean: true,
  },
  medianPercentageError: {
    title: 'Chang median %',
    ...DISTANCE,
    ofErrors: (one) => one.percentageError,
    overGoals: ofKnown(median),
  },
  averagePercentageLoss: {
    title: 'average loss %',
    ...QUALITY,
    noise: 1e-7,
    ofErrors: (one) => one.percentageLoss,
    overGoals: (losses) => (losses.length > 0 ? mean([...losses]) : NaN),
    isMean: true,
  },
  objectiveGap: { title: 'objective gap', ...GAP, ofGap: ({ gap }) => gap, ...MEAN },
  relativeGap: {
    title: 'relative gap',
    ...GAP,
    ofGap: ({ gap, scale }) => gap / scale,
    overGoals: (gaps) => mean([...gaps]),
    isMean: true,
  },
  medianGap: { title: 'median gap', ...GAP, ofGap: ({ gap }) => gap, overGoals: (gaps) => median([...gaps]) },
  targetsReached: {
    title: 'targets reached',
    ...QUALITY,
    better: 'higher',
    ofGap: ({ gap, scale }) => TARGETS.filter((target) => gap <= target * scale).length,
    overGoals: (counts) => total(counts) / TARGETS.length / counts.length,
  },
  optimaFound: {
    title: 'optima found',
    ...QUALITY,
    better: 'higher',
    ofGap: ({ gap, scale, isProven }) => Number(isProven && gap <= OPTIMUM_TOLERANCE * scale),
    overGoals: total,
  },
  trackingError: { title: 'tracking error', ...TRACKING, ofTracking: ({ variance }) => variance },
  rootTrackingError: {
    title: 'root tracking error',
    ...TRACKING,
    ofTracking: ({ variance }) => Math.sqrt(Math.max(0, variance)),
  },
  outOfSampleError: {
    title: 'out-of-sample error',
    ...TRACKING,
    ofPortfolio: ({ outOfSampleError = NaN }) => outOfSampleError,
    ofTracking: ({ outOfSampleError = NaN }) => outOfSampleError,
  },
  rootOutOfSampleError: {
    title: 'root out of sample',
    ...TRACKING,
    ofTracking: ({ outOfSampleError = NaN }) => Math.sqrt(outOfSampleError),
  },
} as const satisfies Record<string, GoalIndicator>;

type Name = keyof typeof GOAL_INDICATORS;
type NameWith<Source extends string> = {
  [One in Name]: Source extends keyof (typeof GOAL_INDICATORS)[One] ? One : never;
}[Name];

export type FrontierErrors = Record<NameWith<'ofErrors'>, number>;

/** The number that each goal contributes to some indicators. */
export type Terms = Partial<Record<Name, readonly number[]>>;

const ENTRIES = Object.entries(GOAL_INDICATORS) as [Name, GoalIndicator][];

/** The indicators that need the weights. An analysis keeps one number for each of them and each task. */
export const PORTFOLIO_INDICATORS = ENTRIES.flatMap(([name, one]) =>
  'ofPortfolio' in one ? { name, ...one } : [],
);

export function errorTerms(
  frontier: ReferenceFrontier,
  points: readonly FoundPoint[],
  goals: readonly Goal[],
): Terms {
  const errors = points.map((point, k) => frontier.errorsAt(point, goals.at(k)));
  return Object.fromEntries(
    ENTRIES.flatMap(([name, one]) => ('ofErrors' in one ? [[name, errors.map(one.ofErrors)]] : [])),
  );
}

/** A market that tracks no index has no such terms. */
export function trackingTerms({ market }: Instance, portfolios: readonly TrackingErrors[]): Terms {
  if (!market.tracking) return {};
  return Object.fromEntries(
    ENTRIES.flatMap(([name, one]) => ('ofTracking' in one ? [[name, portfolios.map(one.ofTracking)]] : [])),
  );
}

/** `scales` has the objective's scale at each reference. There are no terms unless every goal has a gap. */
export function gapTerms(
  gaps: readonly number[],
  scales: readonly number[],
  proven?: readonly boolean[],
): Terms {
  if (gaps.length === 0 || gaps.some(Number.isNaN)) return {};
  const all = gaps.map((gap, k) => ({ gap, scale: scales[k], isProven: proven?.[k] ?? true }));
  return Object.fromEntries(
    ENTRIES.flatMap(([name, one]) => ('ofGap' in one ? [[name, all.map(one.ofGap)]] : [])),
  );
}

export function valuesOf(terms: Terms): Partial<Record<Name, number>> {
  return Object.fromEntries(
    ENTRIES.flatMap(([name, { overGoals }]) => (terms[name] ? [[name, overGoals(terms[name])]] : [])),
  );
}

/** Keeps the terms of the indicators that are means. */
export function termsOfMeans(terms: Terms): Terms {
  return Object.fromEntries(
    ENTRIES.flatMap(([name, { isMean }]) => (isMean && terms[name] ? [[name, terms[name]]] : [])),
  );
}

export function frontierErrors(
  frontier: ReferenceFrontier,
  points: readonly FoundPoint[],
  goals: readonly Goal[] = [],
): FrontierErrors {
  return valuesOf(errorTerms(frontier, points, goals)) as FrontierErrors;
}

export function gapIndicators(...gaps: Parameters<typeof gapTerms>): Partial<Record<Name, number>> {
  return valuesOf(gapTerms(...gaps));
}
