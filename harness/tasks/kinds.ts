import { constraintsIdentity } from '../../algorithms/problem/constraints.js';
import { faultOf } from '../../algorithms/problem/feasibility.js';
import { thinnedFront } from '../../algorithms/problem/front.js';
import { goalOf } from '../../algorithms/problem/goal.js';
import { measure } from '../../algorithms/problem/measures.js';
import { mayGoUnsolved } from '../../algorithms/problem/problem.js';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { kindNameOf, type KindName } from '../../study/kind.js';
import { countsForItself } from '../../study/stored/manifest.js';
import { problemOf, type FrontTask, type Outcome, type Searcher, type Task } from './task.js';

// Worker threads load this table, so it is kept apart from harness/kinds/, which brings in the readers of data.

interface TaskKind {
  /** The part of a task's identity that says what it asks for. */
  goalIdentity(task: Task): (string | number)[];
  perform(task: Task, searcher: Searcher): Outcome | Promise<Outcome>;
}

const goalTasks: TaskKind = {
  goalIdentity: (task) => Object.values<number>({ ...goalOf(task) }),
  perform: (task, { solveGoal }) => solveGoal(task),
};

const frontTasks: TaskKind = {
  goalIdentity: ({ frontSize }: FrontTask) => ['front', frontSize],
  perform: (task: FrontTask, { solveFront, solveGoal }) => solveFront?.(task) ?? sweep(task, solveGoal),
};

const TASK_KINDS: Readonly<Record<KindName, TaskKind>> = {
  goals: goalTasks,
  fronts: frontTasks,
  backtest: goalTasks,
};

export function perform(task: Task, searcher: Searcher): Outcome | Promise<Outcome> {
  return TASK_KINDS[kindNameOf(task)].perform(task, searcher);
}

/** Seeds the task's random stream. Labels, file names, budgets, threads and the order of tasks are not part of it. */
export function streamIdentity(task: Task): string {
  const { solver, market, constraints, seed } = task;
  return JSON.stringify([
    solver.name,
    solver.parameters,
    market.digest,
    ...constraintsIdentity(constraints),
    ...TASK_KINDS[kindNameOf(task)].goalIdentity(task),
    seed,
  ]);
}

/** A sweep uses as many values of λ as it can while giving each at least this many evaluations, or steps of `swap`. */
const LEAST_SHARE = { evaluations: 2000, work: 100 };
/** Under equal time a small allowance means slow steps, or a solver that goes by the clock, and not a short search. */
const LEAST_LAMBDAS = { counted: 2, timed: 10 };

/** The tasks among which a front's budget is divided. Their λ weigh the two scaled objectives in even steps. */
export function sweptTasks({ frontSize, box, ...task }: FrontTask): Task[] {
  const { evaluations, work, seconds, solver } = task;
  const affordable = Math.min(evaluations / LEAST_SHARE.evaluations, (work ?? Infinity) / LEAST_SHARE.work);
  const wanted = Math.max(LEAST_LAMBDAS[seconds === undefined ? 'counted' : 'timed'], Math.floor(affordable));
  const mayGoByClock = seconds !== undefined && countsForItself(solver);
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

/** Builds a front with a solver that takes one goal at a time. A failure at any λ fails the whole task. */
async function sweep(task: FrontTask, solve: Searcher['solveGoal']): Promise<Outcome> {
  const problem = problemOf(task);
  const found = [];
  let [evaluations, ms] = [0, 0];
  let neverAdds: boolean | undefined;
  let readMarket: boolean | undefined;
  for (const part of sweptTasks(task)) {
    const outcome = await solve(part, ms / 1000);
    if (outcome.status !== 'ok') return outcome;
    const { assets, weights } = outcome;
    evaluations += outcome.evaluations;
    ms += outcome.ms;
    readMarket ??= outcome.readMarket;
    if (neverAdds !== false) neverAdds = outcome.neverAdds ?? neverAdds;
    if (assets.length === 0 && mayGoUnsolved(problem)) continue;
    const fault = faultOf(problem, outcome);
    if (fault !== undefined)
      return { status: 'infeasible', error: `at λ = ${Number(part.lambda.toPrecision(6))}, ${fault}` };
    found.push({ assets, weights, ...measure(problem, assets, weights) });
  }
  return {
    status: 'ok',
    portfolios: thinnedFront(found, task.frontSize),
    evaluations,
    ms,
    neverAdds,
    readMarket,
  };
}
