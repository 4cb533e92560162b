import { isDeepStrictEqual } from 'node:util';
import { lotsOf, malformation, violation } from '../../algorithms/problem/feasibility.js';
import { objectiveAt } from '../../algorithms/problem/goal.js';
import { measure, objectiveCeiling, objectiveScale, worstPoint } from '../../algorithms/problem/measures.js';
import { modelOf } from '../../algorithms/problem/model.js';
import { mayGoUnsolved, type Problem } from '../../algorithms/problem/problem.js';
import { PROOF_TOLERANCE } from '../../core/tolerances.js';
import {
  isDone,
  type DoneRecord,
  type OkRecord,
  type RunRecord,
  type TaskIdentity,
  type UnsolvedRecord,
} from '../../reports/folder/record.js';
import { isOutdated, todaysVersion } from '../../reports/folder/versions.js';
import type { Job } from '../experiment/jobs.js';
import { problemOf, type Outcome, type Task } from '../tasks/task.js';
import { checkedConvergence } from './reported-convergence.js';

const MAX_ERROR_LENGTH = 1000;
/** The multiple of its seconds in which a solver that goes by the clock must answer. */
const MOST_OVERRUN = 2;

/** Checks an answer against the constraints and the budget, and computes every figure anew from its weights. */
export function verify(job: Job, outcome: Outcome): RunRecord {
  const record = recordOf(job, outcome);
  const { task } = job;
  if (!isDone(record) || !isOutdated(record, task.solver, task.constraints)) return record;
  return { ...record, version: todaysVersion(task.solver, problemOf(task)) };
}

function recordOf({ identity, task, instance }: Job, outcome: Outcome): RunRecord {
  if (outcome.status !== 'ok')
    return { ...identity, status: outcome.status, error: outcome.error.slice(0, MAX_ERROR_LENGTH) };
  const problem = problemOf(task);
  const isUnsolved = outcome.assets.length === 0 && mayGoUnsolved(problem);
  const fault = isUnsolved ? undefined : faultOf(problem, outcome.assets, outcome.weights);
  if (fault !== undefined) return { ...identity, status: 'infeasible', error: fault };
  if (outcome.evaluations > task.evaluations && !keptToItsSeconds(task, outcome.ms)) {
    return {
      ...identity,
      status: 'error',
      error: `it used ${outcome.evaluations} evaluations of a budget of ${task.evaluations}`,
    };
  }

  const { certificate, evaluations } = outcome;
  const ms = Math.round(1000 * outcome.ms) / 1000;
  if (isUnsolved) {
    const error = certificate?.proven
      ? 'it is proven that no portfolio is feasible'
      : 'it found no feasible portfolio';
    return { ...unsolvedRecord(identity, problem, error), evaluations, ms, ...certificate };
  }

  const record = solvedRecord(
    identity,
    problem,
    instance.dataset.market.labels,
    outcome.assets,
    outcome.weights,
  );
  const selfReported = task.solver.kind === 'command';
  const convergence =
    selfReported && outcome.convergence
      ? checkedConvergence(outcome.convergence, record, evaluations)
      : outcome.convergence;
  if (typeof convergence === 'string') return { ...identity, status: 'error', error: convergence };
  return {
    ...record,
    evaluations,
    ms,
    ...(certificate && { bound: Math.min(certificate.bound, record.objective), proven: certificate.proven }),
    ...(selfReported && { selfReported }),
    ...(convergence && {
      convergence: convergence.map(([spent, best]): [number, number] => [spent, Number(best.toPrecision(9))]),
    }),
  };
}

/** An external solver is told its seconds, and may go by them in place of its evaluations. */
function keptToItsSeconds({ solver, seconds }: Task, ms: number): boolean {
  return solver.kind === 'command' && seconds !== undefined && ms <= 1000 * seconds * MOST_OVERRUN;
}

type Cost = 'evaluations' | 'ms';

export function unsolvedRecord(
  identity: TaskIdentity,
  problem: Problem,
  error: string,
): Omit<UnsolvedRecord, Cost> {
  return { ...identity, status: 'unsolved', error, worst: worstPoint(problem) };
}

/** Of a portfolio that is known to be feasible. */
export function solvedRecord(
  identity: TaskIdentity,
  problem: Problem,
  labels: readonly string[],
  givenAssets: readonly number[],
  givenWeights: readonly number[],
): Omit<OkRecord, Cost> {
  const slots = [...givenAssets.keys()]
    .filter((slot) => givenWeights[slot] !== 0 || modelOf(problem).floors[givenAssets[slot]] > 0)
    .sort((a, b) => givenAssets[a] - givenAssets[b]);
  const assets = slots.map((slot) => givenAssets[slot]);
  const weights = slots.map((slot) => givenWeights[slot]);
  const measures = measure(problem, assets, weights);
  return {
    ...identity,
    status: 'ok',
    objective: objectiveAt(identity, measures),
    ...measures,
    assets: assets.map((asset) => labels[asset]),
    weights,
    ...lotsOf(problem, assets, weights),
  };
}

/** Why a stored record is not an answer to its problem, or undefined. */
export function storedFault(
  record: DoneRecord,
  problem: Problem,
  indices: ReadonlyMap<string, number>,
): string | undefined {
  if (!fitsItsBound(record, problem)) return 'its bound does not fit its result';
  if (record.status === 'unsolved')
    return (record.selfReported === true || mayGoUnsolved(problem)) &&
      isDeepStrictEqual(record.worst, worstPoint(problem))
      ? undefined
      : 'it does not fit its problem';
  const assets = record.assets.map((label) => indices.get(label) ?? -1);
  if (assets.includes(-1)) return 'it holds an asset that the market does not have';
  const fault = faultOf(problem, assets, record.weights);
  if (fault !== undefined) return fault;
  if (!isDeepStrictEqual(record.lots, lotsOf(problem, assets, record.weights)?.lots))
    return 'its lots do not follow from its weights';
  const measures = measure(problem, assets, record.weights);
  const drift = Math.abs(measures.return - record.return) + Math.abs(measures.variance - record.variance);
  return drift > 1e-12 * objectiveScale(0.5, measures)
    ? 'its figures do not follow from its weights'
    : undefined;
}

/** A proof's bound is just below its objective or, where there is no portfolio, above that of any. */
function fitsItsBound(record: DoneRecord, problem: Problem): boolean {
  const { bound, proven } = record;
  if (bound === undefined || typeof proven !== 'boolean') return bound === undefined && proven === undefined;
  if (record.status === 'unsolved')
    return bound <= objectiveCeiling(problem) && proven === (bound === objectiveCeiling(problem));
  const gap = record.objective - bound;
  return gap >= 0 && (!proven || gap <= 2 * PROOF_TOLERANCE * objectiveScale(record.lambda, record));
}

function faultOf(
  problem: Problem,
  assets: readonly number[],
  weights: readonly number[],
): string | undefined {
  return malformation(problem, assets, weights) ?? violation(problem, assets, weights, assets.length);
}
