import { malformation, violation } from '../../algorithms/problem/feasibility.js';
import { measure, objectiveScale } from '../../algorithms/problem/measures.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import type { OkRecord, RunRecord } from '../../reports/folder/record.js';
import type { Job } from '../experiment/jobs.js';
import { problemOf, type Outcome } from '../tasks/task.js';

const MAX_ERROR_LENGTH = 1000;

/** Checks an answer against the constraints and the budget, and computes every figure anew from its weights. */
export function verify({ identity, task, dataset }: Job, outcome: Outcome): RunRecord {
  if (outcome.status !== 'ok')
    return { ...identity, status: outcome.status, error: outcome.error.slice(0, MAX_ERROR_LENGTH) };
  const problem = problemOf(task);
  const fault = faultOf(problem, outcome.assets, outcome.weights);
  if (fault !== undefined) return { ...identity, status: 'infeasible', error: fault };
  if (outcome.evaluations > task.evaluations) {
    return {
      ...identity,
      status: 'error',
      error: `it used ${outcome.evaluations} evaluations of a budget of ${task.evaluations}`,
    };
  }

  const slots = [...outcome.assets.keys()]
    .filter((slot) => outcome.weights[slot] !== 0 || problem.minWeight > 0)
    .sort((a, b) => outcome.assets[a] - outcome.assets[b]);
  const assets = slots.map((slot) => outcome.assets[slot]);
  const weights = slots.map((slot) => outcome.weights[slot]);
  const measures = measure(problem, assets, weights);
  const objective = task.lambda * measures.variance - (1 - task.lambda) * measures.return;
  const { certificate, convergence } = outcome;
  return {
    ...identity,
    status: 'ok',
    objective,
    ...measures,
    assets: assets.map((asset) => dataset.market.labels[asset]),
    weights,
    evaluations: outcome.evaluations,
    ms: Math.round(1000 * outcome.ms) / 1000,
    ...(certificate && { bound: Math.min(certificate.bound, objective), proven: certificate.proven }),
    ...(task.solver.kind === 'command' && { selfReported: true }),
    ...(convergence && {
      convergence: convergence.map(([spent, best]): [number, number] => [spent, Number(best.toPrecision(9))]),
    }),
  };
}

/** Why a stored record is not an answer to its problem, or undefined. */
export function storedFault(
  record: OkRecord,
  problem: Problem,
  indices: ReadonlyMap<string, number>,
): string | undefined {
  const assets = record.assets.map((label) => indices.get(label) ?? -1);
  if (assets.includes(-1)) return 'it holds an asset that the market does not have';
  const fault = faultOf(problem, assets, record.weights);
  if (fault !== undefined) return fault;
  const measures = measure(problem, assets, record.weights);
  const drift = Math.abs(measures.return - record.return) + Math.abs(measures.variance - record.variance);
  return drift > 1e-12 * objectiveScale(0.5, measures)
    ? 'its figures do not follow from its weights'
    : undefined;
}

function faultOf(
  problem: Problem,
  assets: readonly number[],
  weights: readonly number[],
): string | undefined {
  return malformation(problem, assets, weights) ?? violation(problem, assets, weights, assets.length);
}
