import { faultOf } from '../../algorithms/problem/feasibility.js';
import { objectiveAt, worstPoint } from '../../algorithms/problem/measures.js';
import { mayGoUnsolved, type Problem } from '../../algorithms/problem/problem.js';
import { isOutdated, todaysVersion } from '../../study/results/versions.js';
import {
  isDone,
  type OkRecord,
  type RunRecord,
  type TaskIdentity,
  type UnsolvedRecord,
} from '../../study/stored/record.js';
import type { Job } from '../experiment/jobs.js';
import { frontFault, frontRecord } from '../kinds/fronts.js';
import { checkedConvergence, storedPortfolio } from '../kinds/goal-records.js';
import { isFrontTask, problemOf, type Outcome, type Task } from '../tasks/task.js';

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
  const isFront = 'portfolios' in outcome;
  if (isFront !== isFrontTask(task))
    return {
      ...identity,
      status: 'error',
      error: `it answered with ${isFront ? 'a front' : 'one portfolio'}`,
    };
  const answered = isFront ? outcome.portfolios : outcome.assets;
  // Picking the best of a longer list would be evaluations for free.
  if (isFrontTask(task) && answered.length > task.frontSize)
    return {
      ...identity,
      status: 'error',
      error: `it returned ${answered.length} portfolios, and --front-size is ${task.frontSize}`,
    };
  const isUnsolved = answered.length === 0 && mayGoUnsolved(problem);
  const fault = isUnsolved ? undefined : isFront ? frontFault(problem, outcome) : faultOf(problem, outcome);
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

  const { labels } = instance.dataset.market;
  const selfReported = task.solver.kind === 'command';
  if (isFront) {
    const front = frontRecord(identity, problem, instance, outcome);
    return { ...front, evaluations, ms, ...(selfReported && { selfReported }) };
  }
  const record = solvedRecord(identity, problem, labels, outcome.assets, outcome.weights);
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
  const { entropy, assets, weights, lots, invested, ...point } = storedPortfolio(problem, labels, {
    assets: givenAssets,
    weights: givenWeights,
  });
  return {
    ...identity,
    status: 'ok',
    objective: objectiveAt(identity, point),
    ...{ ...point, entropy, assets, weights },
    ...(lots && { lots, invested }),
  };
}
