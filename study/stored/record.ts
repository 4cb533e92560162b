import { sidesMeet, type Corner, type Cut } from '../../algorithms/problem/enclosure.js';
import { describeGoal, objectiveAt, type Goal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import type { Convergence } from '../../algorithms/problem/run.js';
import { CLOSED_FRONT, SAME_FIGURE } from '../../core/portable/tolerances.js';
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
  /** Labels: tickers, or "1" to "N". */
  readonly assets: readonly string[];
  readonly weights: readonly number[];
  /** Where there are lots: how many of each asset, and what they cost together. */
  readonly lots?: readonly number[];
  readonly invested?: number;
  readonly evaluations: number;
  readonly ms: number;
  /** No feasible portfolio has a lower objective. From `exact` alone, as is `proven`. */
  readonly bound?: number;
  readonly proven?: boolean;
  /** Of its solver on this problem, where an earlier version's result would not do. */
  readonly version?: number;
  /** A reference optimum that a limit of the user's cut short. It is not cached, and the next run tries again. */
  readonly provisional?: boolean;
  /** The harness did not count the evaluations. Of a scored portfolio they and `ms` may be NaN, which is stored as null. */
  readonly selfReported?: boolean;
  readonly convergence?: Readonly<Convergence>;
}

/** One portfolio of a front. One whose file gave only its figures has no assets. */
export type StoredPortfolio = Pick<
  OkRecord,
  'assets' | 'weights' | 'lots' | 'invested' | 'return' | 'variance'
>;

export interface FrontRecord
  extends
    TaskIdentity,
    Pick<OkRecord, 'status' | 'evaluations' | 'ms' | 'version' | 'provisional' | 'selfReported'> {
  /** In ascending order of return. None dominates another. */
  readonly portfolios: readonly StoredPortfolio[];
  /** Of the portfolios, or where there are corners, of those and their blends. */
  readonly hypervolume: number;
  /** From `exact` alone, as are the next two. No front has a larger hypervolume. */
  readonly hypervolumeBound?: number;
  readonly corners?: readonly (StoredPortfolio & Corner)[];
  readonly cuts?: readonly Cut[];
  /** Its file gave no weights. This is how far rounding may have moved each figure. */
  readonly unverified?: FrontierPoint;
}

/** A search that found nothing feasible. That is a result: it is kept, and not run again. */
export interface UnsolvedRecord
  extends
    TaskIdentity,
    Pick<OkRecord, 'evaluations' | 'ms' | 'bound' | 'version' | 'provisional' | 'selfReported'> {
  readonly status: 'unsolved';
  readonly error: string;
  /** That no portfolio is feasible. */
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

/** Whether `exact` has left no doubt: it has a proof, or the two sides of its front have met. */
export function isSettled(record: DoneRecord): boolean {
  return isFrontRecord(record)
    ? hasSettledHypervolume(record) && sidesMeet(record.corners ?? [], record.cuts ?? [])
    : record.proven === true;
}

/** This says nothing of the part of a front that lies outside the hypervolume's box. */
export function hasSettledHypervolume({ hypervolume, hypervolumeBound = Infinity }: FrontRecord): boolean {
  return hypervolumeBound - hypervolume <= CLOSED_FRONT;
}

/** All of a result that another run of its task must repeat. */
export function answerIn(record: DoneRecord): unknown[] {
  if (isFrontRecord(record)) return [record.portfolios];
  return record.status === 'ok' ? [record.assets, record.weights] : [[], []];
}

export function isDone(record: RunRecord): record is DoneRecord {
  return record.status === 'ok' || record.status === 'unsolved';
}

/** What a result counts as. */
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

/** The record on a line, or what is wrong with it. Written by hand because it runs millions of times. */
export function parseRecord(line: string): RunRecord | string {
  let value: Partial<Record<keyof OkRecord | keyof UnsolvedRecord | keyof FrontRecord, unknown>> | null;
  try {
    value = JSON.parse(line) as typeof value;
  } catch {
    return 'it is not JSON';
  }
  if (typeof value?.algorithm !== 'string' || typeof value.dataset !== 'string') return 'it is not a record';
  if (
    typeof (value.scenario ?? '') !== 'string' ||
    ![
      value.minEntropy,
      value.lambda,
      value.targetReturn ?? 0,
      value.frontSize ?? 1,
      value.window ?? 0,
      value.seed,
      value.version === undefined ? 1 : value.version,
    ].every(Number.isFinite)
  )
    return 'it names no task';
  const hasCost =
    (Number.isFinite(value.evaluations) && Number.isFinite(value.ms)) || restoreUnknownCost(value);
  if (value.status === 'unsolved') {
    const worst = value.worst as Partial<FrontierPoint> | null | undefined;
    const isComplete = hasCost && [worst?.return, worst?.variance, value.bound ?? 0].every(Number.isFinite);
    return isComplete ? (value as UnsolvedRecord) : 'a field is missing or is not a number';
  }
  if (value.status !== 'ok') {
    const isFailure =
      FAILURE_STATUSES.some((status) => status === value.status) && typeof value.error === 'string';
    return isFailure ? (value as FailedRecord) : 'its status is unknown';
  }
  if (value.frontSize !== undefined)
    return hasCost && isWholeFront(value) ? (value as FrontRecord) : 'a field is missing or is not a number';
  const { convergence = [], bound = 0 } = value;
  const isComplete =
    hasCost &&
    [value.objective, value.entropy, bound].every(Number.isFinite) &&
    isWholePortfolio(value) &&
    Array.isArray(convergence) &&
    convergence.every((pair) => Array.isArray(pair) && pair.length === 2 && pair.every(Number.isFinite));
  if (!isComplete) return 'a field is missing or is not a number';
  const record = value as OkRecord;
  const objective = objectiveAt(record, record);
  const isConsistent =
    Math.abs(objective - record.objective) <= SAME_FIGURE * objectiveScale(record.lambda, record);
  return isConsistent ? record : 'its objective does not follow from its return and variance';
}

type Unchecked<Shape> = Partial<Record<keyof Shape, unknown>> | null;

function isWholePortfolio(value: Unchecked<StoredPortfolio>): boolean {
  const { assets, weights } = value ?? {};
  return (
    Number.isFinite(value?.return) &&
    Number.isFinite(value?.variance) &&
    Array.isArray(assets) &&
    Array.isArray(weights) &&
    assets.length === weights.length &&
    weights.every(Number.isFinite)
  );
}

function isWholeFront(value: NonNullable<Unchecked<FrontRecord>>): boolean {
  const { portfolios, hypervolume, hypervolumeBound, corners, cuts } = value;
  const rounding = (value.unverified ?? { return: 0, variance: 0 }) as Partial<FrontierPoint>;
  const isListOf = <Shape>(list: unknown, isWhole: (item: Unchecked<Shape>) => boolean): boolean =>
    Array.isArray(list) && list.length > 0 && list.every(isWhole);
  return (
    [hypervolume, rounding.return, rounding.variance].every(Number.isFinite) &&
    isListOf(portfolios, isWholePortfolio) &&
    ([hypervolumeBound, corners, cuts].every((field) => field === undefined) ||
      (Number.isFinite(hypervolumeBound) &&
        isListOf<Corner>(
          corners,
          (one) => isWholePortfolio(one) && Number.isFinite(one?.middleVariance ?? 0),
        ) &&
        isListOf<Cut>(cuts, (cut) =>
          [cut?.lambda, cut?.targetReturn ?? 0, cut?.bound].every(Number.isFinite),
        )))
  );
}

function restoreUnknownCost(value: Partial<Record<'evaluations' | 'ms' | 'selfReported', unknown>>): boolean {
  const costs = [value.evaluations, value.ms];
  if (value.selfReported !== true || !costs.every((cost) => cost === null || Number.isFinite(cost)))
    return false;
  value.evaluations ??= NaN;
  value.ms ??= NaN;
  return true;
}
