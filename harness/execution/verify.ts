import { mayGoUnsolved } from '../../algorithms/problem/problem.js';
import { isOutdated, todaysVersion } from '../../study/results/versions.js';
import { countsForItself } from '../../study/stored/manifest.js';
import { isDone, type RunRecord } from '../../study/stored/record.js';
import type { Job } from '../experiment/jobs.js';
import { unsolvedRecord } from '../kinds/goal-records.js';
import { kindOfGoal } from '../kinds/table.js';
import { problemOf, type Failure, type Outcome, type Task } from '../tasks/task.js';

const MAX_ERROR_LENGTH = 1000;
/** A solver that goes by the clock must answer within this multiple of its seconds. */
const MOST_OVERRUN = 2;

/** Checks an answer against the constraints and the budget, and computes every figure anew from its weights. */
export function verify(job: Job, outcome: Outcome): RunRecord {
  const plain = recordOf(job, outcome);
  const record =
    isDone(plain) && outcome.status === 'ok' && outcome.readMarket ? { ...plain, readMarket: true } : plain;
  const { task } = job;
  if (!isDone(record) || !isOutdated(record, task.solver, task.constraints)) return record;
  return { ...record, version: todaysVersion(task.solver, problemOf(task)) };
}

function recordOf({ identity, task, instance }: Job, outcome: Outcome): RunRecord {
  const failed = (status: Failure['status'], error: string): RunRecord => ({ ...identity, status, error });
  if (outcome.status !== 'ok') return failed(outcome.status, outcome.error.slice(0, MAX_ERROR_LENGTH));
  const problem = problemOf(task);
  const { answers } = kindOfGoal(task);
  const shapeFault = answers.shapeFault(outcome, task);
  if (shapeFault !== undefined) return failed('error', shapeFault);
  const isUnsolved = answers.isEmpty(outcome) && mayGoUnsolved(problem);
  const infeasibility = isUnsolved ? undefined : answers.infeasibility(problem, outcome);
  if (infeasibility !== undefined) return failed('infeasible', infeasibility);
  const { certificate, evaluations } = outcome;
  if (evaluations > task.evaluations && !keptToItsSeconds(task, outcome.ms))
    return failed('error', `it used ${evaluations} evaluations of a budget of ${task.evaluations}`);

  const ms = Math.round(1000 * outcome.ms) / 1000;
  if (!isUnsolved) return answers.recordOf({ identity, task, instance, problem }, { ...outcome, ms });
  const error = certificate?.proven
    ? 'it is proven that no portfolio is feasible'
    : 'it found no feasible portfolio';
  return { ...unsolvedRecord(identity, problem, error), evaluations, ms, ...certificate };
}

/** An external solver is told its seconds, and may go by them in place of its evaluations. */
function keptToItsSeconds({ solver, seconds }: Task, ms: number): boolean {
  return countsForItself(solver) && seconds !== undefined && ms <= 1000 * seconds * MOST_OVERRUN;
}
