import { objectiveScale } from '../../algorithms/problem/measures.js';
import { CHECKPOINTS, type Convergence } from '../../algorithms/problem/run.js';
import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import type { OkRecord } from '../../study/folder/record.js';

/** An external solver's own account of its search, thinned as a run's is; or why it cannot be true. */
export function checkedConvergence(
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
