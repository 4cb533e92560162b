import { goalOf } from '../../algorithms/problem/goal.js';
import type { Instance } from '../../study/instances/instance.js';
import type { Allowance, SeriesName } from '../../study/instances/series.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import type { ExactFront } from './fronts/summary.js';
import { lopsidedMeans, type LopsidedMeans } from './goals/dominant-goals.js';
import { errorsFrom, type FrontierErrors, type ReferenceFrontier } from './goals/frontier-errors.js';
import type { Frontier } from './goals/references.js';
import type { Summary } from './goals/summary.js';

export interface OptimumResult extends Frontier {
  readonly instance: Instance;
  readonly errors: FrontierErrors;
  readonly lopsided: LopsidedMeans;
  /** The average percentage loss at the bounds. */
  readonly leastLoss: number;
}

export function optimumResult(
  instance: Instance,
  frontier: Frontier,
  yardstick: ReferenceFrontier,
): OptimumResult {
  const { references } = frontier;
  const terms = yardstick.termsOf(references, references);
  // At a target return the objective is the variance.
  const atBounds = references.map((one) => ({ return: one.return, variance: Math.max(0, one.bound) }));
  return {
    instance,
    ...frontier,
    errors: errorsFrom(terms),
    lopsided: lopsidedMeans(terms, references.map(goalOf)),
    leastLoss: yardstick.errorsOf(atBounds, references).averagePercentageLoss,
  };
}

/** One algorithm on one instance. */
export interface SeriesResult extends Summary {
  readonly algorithm: AlgorithmEntry;
  readonly instance: Instance;
  readonly optimum?: OptimumResult;
  readonly exactFront?: ExactFront;
  /** Under equal time. */
  readonly allowance?: Allowance;
  /** False for a front, and for an external solver that does not always send its convergence. */
  readonly isTraced: boolean;
}

/** In the order of the exports. */
export function nameOfResult({ algorithm, instance }: SeriesResult): SeriesName {
  const { dataset, ...tags } = instance.tags;
  return { dataset, algorithm: algorithm.label, ...tags };
}
