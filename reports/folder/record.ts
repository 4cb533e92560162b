import { objectiveScale } from '../../algorithms/problem/measures.js';
import type { Convergence } from '../../algorithms/problem/run.js';

export interface TaskIdentity {
  readonly algorithm: string;
  readonly dataset: string;
  readonly minEntropy: number;
  readonly lambda: number;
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
  readonly evaluations: number;
  readonly ms: number;
  /** No feasible portfolio has a lower objective. From `exact` alone, as is `proven`. */
  readonly bound?: number;
  readonly proven?: boolean;
  /** An external solver gave its own count of evaluations. */
  readonly selfReported?: boolean;
  readonly convergence?: Readonly<Convergence>;
}

export const FAILURE_STATUSES = ['error', 'infeasible', 'timeout', 'crashed'] as const;

export interface FailedRecord extends TaskIdentity {
  readonly status: (typeof FAILURE_STATUSES)[number];
  readonly error: string;
}

/** One line of results.jsonl. */
export type RunRecord = OkRecord | FailedRecord;

export function describeTask({ algorithm, dataset, minEntropy, lambda, seed }: TaskIdentity): string {
  const floor = minEntropy > 0 ? `, entropy floor ${Number(minEntropy.toPrecision(4))}` : '';
  return `${algorithm} on ${dataset}${floor}, λ = ${Number(lambda.toPrecision(6))}, seed ${seed}`;
}

/** The record on a line, or what is wrong with it. Written by hand because it runs millions of times. */
export function parseRecord(line: string): RunRecord | string {
  let value: Partial<Record<keyof OkRecord | keyof FailedRecord, unknown>> | null;
  try {
    value = JSON.parse(line) as typeof value;
  } catch {
    return 'it is not JSON';
  }
  if (typeof value?.algorithm !== 'string' || typeof value.dataset !== 'string') return 'it is not a record';
  if (![value.minEntropy, value.lambda, value.seed].every(Number.isFinite)) return 'it names no task';
  if (value.status !== 'ok') {
    const isFailure =
      FAILURE_STATUSES.some((status) => status === value.status) && typeof value.error === 'string';
    return isFailure ? (value as FailedRecord) : 'its status is unknown';
  }
  const { assets, weights, convergence = [], bound = 0 } = value;
  const isComplete =
    [value.objective, value.return, value.variance, value.entropy, value.evaluations, value.ms, bound].every(
      Number.isFinite,
    ) &&
    Array.isArray(assets) &&
    Array.isArray(weights) &&
    assets.length === weights.length &&
    weights.every(Number.isFinite) &&
    Array.isArray(convergence) &&
    convergence.every((pair) => Array.isArray(pair) && pair.length === 2 && pair.every(Number.isFinite));
  if (!isComplete) return 'a field is missing or is not a number';
  const record = value as OkRecord;
  const objective = record.lambda * record.variance - (1 - record.lambda) * record.return;
  const isConsistent = Math.abs(objective - record.objective) <= 1e-9 * objectiveScale(record.lambda, record);
  return isConsistent ? record : 'its objective does not follow from its return and variance';
}
