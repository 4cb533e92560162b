import type { FrontRun } from '../problem/front-run.js';
import type { FrontPortfolio } from '../problem/front.js';
import type { Goal } from '../problem/goal.js';
import { measure } from '../problem/measures.js';
import { modelOf } from '../problem/model.js';
import { gainOf } from '../problem/objective.js';
import { createProblem, type Problem } from '../problem/problem.js';
import { MAX_EVALUATIONS, Run, type SearchOptions } from '../problem/run.js';

/**
 * A target is a return on the whole capital, and a front's returns are on what is invested. Where cash may be left,
 * taking the target off every mean and asking for 0 makes the two agree.
 */
function shiftFor(problem: Problem, { targetReturn = 0 }: Goal): number {
  return modelOf(problem).minInvested < 1 ? targetReturn : 0;
}

/** One goal of a front's problem, with a clock of its own. */
export function runAt(
  { problem, random, options }: FrontRun,
  goal: Goal,
  limits: SearchOptions['parameters'] = {},
): Run {
  const shift = shiftFor(problem, goal);
  const market = shift === 0 ? problem : { ...problem, means: problem.means.map((mean) => mean - shift) };
  const start = options.elapsed();
  return new Run(createProblem(market, problem, shift === 0 ? goal : { ...goal, targetReturn: 0 }), random, {
    ...options,
    evaluations: MAX_EVALUATIONS,
    parameters: { ...options.parameters, ...limits },
    elapsed: () => options.elapsed() - start,
  });
}

/** A bound from `runAt`, in the problem's own returns. */
export function unshifted(bound: number, problem: Problem, goal: Goal): number {
  return bound - gainOf(goal.lambda, shiftFor(problem, goal));
}

export function bestOf({ best, bestCount }: Run, problem: Problem): FrontPortfolio | undefined {
  if (bestCount === 0) return undefined;
  const [assets, weights] = [
    [...best.assets.subarray(0, bestCount)],
    [...best.weights.subarray(0, bestCount)],
  ];
  return { assets, weights, ...measure(problem, assets, weights) };
}
