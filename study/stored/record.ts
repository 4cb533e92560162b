import { isDeepStrictEqual } from 'node:util';
import type { Corner, Cut } from '../../algorithms/problem/enclosure.js';
import { describeGoal, type Goal } from '../../algorithms/problem/goal.js';
import { objectiveAt } from '../../algorithms/problem/measures.js';
import type { Convergence } from '../../algorithms/problem/run.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { describeTags } from '../instances/instance.js';
import type { SeriesName } from '../instances/series.js';

export interface TaskIdentity extends SeriesName, Goal {
  readonly seed: number;
}

export interface OkRecord extends TaskIdentity {
  readonly status: 'ok';
  readonly objective: number;
  readonly return: number;
  readonly variance: number;
  readonly entropy: number;
  /** With `track` and `inSample`, this is the mean square of its excess returns after the sample, at fixed weights. */
  readonly outOfSampleError?: number;
  /** The assets' labels, which are tickers or "1" to "N". */
  readonly assets: readonly string[];
  readonly weights: readonly number[];
  /** Under whole lots, these are the number of lots of each asset and their total cost. */
  readonly lots?: readonly number[];
  readonly invested?: number;
  readonly evaluations: number;
  readonly ms: number;
  /** No feasible portfolio has a lower objective. Only `exact` gives this and `proven`. */
  readonly bound?: number;
  readonly proven?: boolean;
  /** The version of its solver on this problem. It is stored only where an earlier version's result would not do. */
  readonly version?: number;
  /** Marks a reference optimum that the user's limit cut short. The next run tries again. */
  readonly provisional?: boolean;
  /** Marks a reference whose bound or proof is from the package's table of records, and was not computed here. */
  readonly shipped?: boolean;
  /** Who found the portfolio of a reference that is not simply the result of one search by `exact`. */
  readonly foundBy?: string;
  /** The raised limits of the furthest search for a reference. The time limit is given if it may have ended it. */
  readonly limits?: { readonly nodeLimit: number; readonly timeLimit?: number };
  /**
   * The harness did not count the evaluations. For a scored portfolio, they and `ms` may be NaN, which is stored as
   * null.
   */
  readonly selfReported?: boolean;
  /** The solver asked for the means or the covariance, so it could evaluate portfolios that were not counted. */
  readonly readMarket?: boolean;
  readonly convergence?: Readonly<Convergence>;
}

/** One portfolio of a front. It has no assets if it was scored from a file that gave only its figures. */
export type StoredPortfolio = Pick<
  OkRecord,
  'assets' | 'weights' | 'lots' | 'invested' | 'return' | 'variance'
>;

export interface FrontRecord
  extends
    TaskIdentity,
    Pick<
      OkRecord,
      'status' | 'evaluations' | 'ms' | 'version' | 'provisional' | 'selfReported' | 'readMarket'
    > {
  /** The portfolios are in ascending order of return, and none dominates another. */
  readonly portfolios: readonly StoredPortfolio[];
  /** The hypervolume of the portfolios or, where there are corners, of the corners and their blends. */
  readonly hypervolume: number;
  /** No front has a larger hypervolume. Only `exact` gives this, the corners and the cuts. */
  readonly hypervolumeBound?: number;
  readonly corners?: readonly (StoredPortfolio & Corner)[];
  readonly cuts?: readonly Cut[];
  /** This is set when the scored file gave no weights. It says how far rounding may have moved each figure. */
  readonly unverified?: FrontierPoint;
}

/** A search that found nothing feasible. That is a result: it is kept, and not run again. */
export interface UnsolvedRecord
  extends
    TaskIdentity,
    Pick<
      OkRecord,
      'evaluations' | 'ms' | 'bound' | 'version' | 'provisional' | 'selfReported' | 'readMarket' | 'limits'
    > {
  readonly status: 'unsolved';
  readonly error: string;
  /** Whether it is proven that no portfolio is feasible. */
  readonly proven?: boolean;
  /** The market's lowest return and highest variance, at which the task is judged. */
  readonly worst: FrontierPoint;
}

/** A result for one goal. */
export type GoalRecord = OkRecord | UnsolvedRecord;

export type DoneRecord = GoalRecord | FrontRecord;

export function isFrontRecord(record: RunRecord): record is FrontRecord {
  return record.status === 'ok' && record.frontSize !== undefined;
}

export function isDone(record: RunRecord): record is DoneRecord {
  return record.status === 'ok' || record.status === 'unsolved';
}

/** Gives the figures by which a result is judged. An unsolved task counts as the market's worst point. */
export function figuresOf(record: GoalRecord): FrontierPoint & { readonly objective: number } {
  return record.status === 'ok' ? record : { ...record.worst, objective: objectiveAt(record, record.worst) };
}

export const FAILURE_STATUSES = ['error', 'infeasible', 'timeout', 'crashed'] as const;

export interface FailedRecord extends TaskIdentity {
  readonly status: (typeof FAILURE_STATUSES)[number];
  readonly error: string;
}

/** One line of results.jsonl. */
export type RunRecord = DoneRecord | FailedRecord;

export function describeTask(task: TaskIdentity): string {
  return `${task.algorithm} on ${describeTags(task)}, ${describeGoal(task)}, seed ${task.seed}`;
}

/** Names the first of the given fields in which a new record, once stored, would differ from a stored one. */
export function differingField(
  stored: DoneRecord,
  again: DoneRecord,
  fields: readonly string[],
): string | undefined {
  const fresh = JSON.parse(JSON.stringify(again)) as Record<string, unknown>;
  return fields.find((field) => !isDeepStrictEqual(Reflect.get(stored, field), fresh[field]));
}
