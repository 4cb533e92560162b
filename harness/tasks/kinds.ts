import { faultOf } from '../../algorithms/problem/feasibility.js';
import { thinnedFront } from '../../algorithms/problem/front.js';
import { measure } from '../../algorithms/problem/measures.js';
import { mayGoUnsolved } from '../../algorithms/problem/problem.js';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { problemOf, type Answer, type Failure, type FrontTask, type Outcome, type Task } from './task.js';

/** A sweep has as many λ as leaves each this much: evaluations, or the steps of `swap`. */
const LEAST_SHARE = { evaluations: 2000, work: 100 };
/** Under equal time a small allowance means slow steps, or a solver that goes by the clock, and not a short search. */
const LEAST_LAMBDAS = { counted: 2, timed: 10 };

/** The tasks among which a front's budget is divided. Their λ weigh the two scaled objectives in even steps. */
export function sweptTasks({ frontSize, box, ...task }: FrontTask): Task[] {
  const { evaluations, work, seconds, solver } = task;
  const affordable = Math.min(evaluations / LEAST_SHARE.evaluations, (work ?? Infinity) / LEAST_SHARE.work);
  const wanted = Math.max(LEAST_LAMBDAS[seconds === undefined ? 'counted' : 'timed'], Math.floor(affordable));
  const mayGoByClock = seconds !== undefined && solver.kind === 'command';
  const count = Math.min(frontSize, wanted, mayGoByClock ? Infinity : evaluations);
  const partOf = (total: number, k: number): number => Math.max(1, Math.floor((total + k) / count));
  return Array.from({ length: count }, (_, k) => {
    const weight = count === 1 ? 0.5 : k / (count - 1);
    const onRisk = weight * box.returnRange;
    return {
      ...task,
      lambda: onRisk / (onRisk + (1 - weight) * box.varianceRange),
      evaluations: evaluations === MAX_EVALUATIONS ? evaluations : partOf(evaluations, k),
      ...(work !== undefined && { work: partOf(work, k) }),
      ...(seconds !== undefined && { seconds: seconds / count }),
    };
  });
}

/** The front of a solver that takes one goal at a time. A failure at any λ is the task's. */
export async function sweep(
  task: FrontTask,
  solve: (goal: Task, secondsUsed: number) => Answer | Failure | Promise<Answer | Failure>,
): Promise<Outcome> {
  const problem = problemOf(task);
  const found = [];
  let [evaluations, ms] = [0, 0];
  let neverAdds: boolean | undefined;
  for (const part of sweptTasks(task)) {
    const outcome = await solve(part, ms / 1000);
    if (outcome.status !== 'ok') return outcome;
    const { assets, weights } = outcome;
    evaluations += outcome.evaluations;
    ms += outcome.ms;
    if (neverAdds !== false) neverAdds = outcome.neverAdds ?? neverAdds;
    if (assets.length === 0 && mayGoUnsolved(problem)) continue;
    const fault = faultOf(problem, outcome);
    if (fault !== undefined)
      return { status: 'infeasible', error: `at λ = ${Number(part.lambda.toPrecision(6))}, ${fault}` };
    found.push({ assets, weights, ...measure(problem, assets, weights) });
  }
  return { status: 'ok', portfolios: thinnedFront(found, task.frontSize), evaluations, ms, neverAdds };
}
