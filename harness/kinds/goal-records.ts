import { faultOf, lotsOf } from '../../algorithms/problem/feasibility.js';
import type { Holdings } from '../../algorithms/problem/front.js';
import {
  measure,
  objectiveAt,
  objectiveScale,
  worstPoint,
  type Measures,
} from '../../algorithms/problem/measures.js';
import { modelOf } from '../../algorithms/problem/model.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { CHECKPOINTS, type Convergence } from '../../algorithms/problem/run.js';
import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import { withOutOfSampleError } from '../../study/results/out-of-sample.js';
import { countsForItself } from '../../study/stored/manifest.js';
import {
  isFrontRecord,
  type FrontRecord,
  type OkRecord,
  type RunRecord,
  type StoredPortfolio,
  type TaskIdentity,
  type UnsolvedRecord,
} from '../../study/stored/record.js';
import { knownMarket } from '../inputs/instances.js';
import type { Answer } from '../tasks/task.js';
import type { Answered, AnswerRules } from './kind.js';

export const goalAnswers: AnswerRules<Answer> = {
  shapeFault: (answer) => ('portfolios' in answer ? 'it answered with a front' : undefined),
  isEmpty: ({ assets }) => assets.length === 0,
  infeasibility: (problem, answer) => faultOf(problem, answer),
  recordOf,
};

function recordOf({ identity, task, instance, problem }: Answered, answer: Answer): RunRecord {
  const { certificate, evaluations, ms } = answer;
  const selfReported = countsForItself(task.solver);
  const { labels } = instance.dataset.market;
  const record = solvedRecord(identity, problem, labels, answer.assets, answer.weights);
  const convergence =
    selfReported && answer.convergence
      ? checkedConvergence(answer.convergence, record, evaluations)
      : answer.convergence;
  if (typeof convergence === 'string') return { ...identity, status: 'error', error: convergence };
  const solved: OkRecord = {
    ...record,
    evaluations,
    ms,
    ...(certificate && { bound: Math.min(certificate.bound, record.objective), proven: certificate.proven }),
    ...(selfReported && { selfReported }),
    ...(convergence && {
      convergence: convergence.map(([spent, best]): [number, number] => [spent, Number(best.toPrecision(9))]),
    }),
  };
  return withOutOfSampleError(solved, knownMarket(instance));
}

/**
 * Puts a feasible portfolio in its stored form: in the market's order, by label, and with figures computed from its
 * weights.
 */
export function storedPortfolio(
  problem: Problem,
  labels: readonly string[],
  given: Holdings,
): StoredPortfolio & Measures {
  const slots = [...given.assets.keys()]
    .filter((slot) => given.weights[slot] !== 0 || modelOf(problem).floors[given.assets[slot]] > 0)
    .sort((a, b) => given.assets[a] - given.assets[b]);
  const assets = slots.map((slot) => given.assets[slot]);
  const weights = slots.map((slot) => given.weights[slot]);
  return {
    assets: assets.map((asset) => labels[asset]),
    weights,
    ...measure(problem, assets, weights),
    ...lotsOf(problem, assets, weights),
  };
}

/** Thins an external solver's own account of its search, as a run's is thinned, or says why it cannot be true. */
function checkedConvergence(
  reported: Convergence,
  answer: Pick<OkRecord, 'lambda' | 'objective' | 'return' | 'variance'>,
  evaluations: number,
): Convergence | string {
  const slack = OPTIMUM_TOLERANCE * objectiveScale(answer.lambda, answer);
  const kept = new Map<number, Convergence[number]>();
  let [passed, best] = [1, Infinity];
  for (const [spent, objective] of [...reported, [Math.max(1, evaluations), answer.objective]]) {
    if (!Number.isInteger(spent) || spent < passed)
      return `the counts of its convergence must be whole, and rise from 1 to its ${evaluations} evaluations`;
    if (objective < answer.objective - slack)
      return `its convergence has the objective ${objective}, which is below its answer's ${answer.objective}`;
    passed = spent;
    if (objective >= best || best <= answer.objective + slack) continue;
    best = Math.max(objective, answer.objective);
    kept.set(
      CHECKPOINTS.findIndex((checkpoint) => checkpoint >= spent),
      [spent, best],
    );
  }
  return [...kept.values()];
}

type Cost = 'evaluations' | 'ms';

export function unsolvedRecord(
  identity: TaskIdentity,
  problem: Problem,
  error: string,
): Omit<UnsolvedRecord, Cost> {
  return { ...identity, status: 'unsolved', error, worst: worstPoint(problem) };
}

/** Makes the record of a portfolio that is known to be feasible. */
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

/** Narrows the type of a record for `solve`, which runs only the tasks of goals. */
export function asGoalRecord<Own extends RunRecord>(record: Own): Exclude<Own, FrontRecord> {
  if (isFrontRecord(record)) throw new Error('one goal was answered with a front');
  return record as Exclude<Own, FrontRecord>;
}
