import { exact } from '../../algorithms/exact/exact.js';
import {
  describeConstraints,
  hasSideConstraints,
  type Constraints,
} from '../../algorithms/problem/constraints.js';
import { createProblem, type Portfolio } from '../../algorithms/problem/problem.js';
import { MAX_EVALUATIONS, Run } from '../../algorithms/problem/run.js';
import { checkSolvable } from '../../algorithms/problem/solvable.js';
import { InputError } from '../../core/errors.js';
import { finishesWithin } from '../../core/limits.js';
import { Random } from '../../core/random.js';
import type { Market } from '../../datasets/market.js';

const NODE_LIMIT = 2000;

/**
 * The time allowed for all of a plan's checks together. Any contradiction that they miss is found by the tasks
 * themselves.
 */
const SECONDS = { usual: 5, underALimit: 0.5 };

/** Makes a check that refuses constraints which contradict each other: plainly, or by a short search that proves it. */
export function consistencyCheck(hasLimit: boolean): (market: Market, constraints: Constraints) => void {
  let secondsLeft = hasLimit ? SECONDS.underALimit : SECONDS.usual;
  return (market, constraints) => {
    checkSolvable(market, constraints);
    if (!hasSideConstraints(constraints) || secondsLeft <= 0) return;
    const start = performance.now();
    const isContradictory = provesEmpty(market, constraints, secondsLeft);
    secondsLeft -= (performance.now() - start) / 1000;
    if (!isContradictory) return;
    const floor = constraints.minEntropy > 0 ? `, min-entropy ${constraints.minEntropy}` : '';
    throw new InputError(
      `it is proven that no portfolio of ${market.name} has all of these: ${describeConstraints(constraints)}${floor}`,
    );
  };
}

class Found extends Error {}

/** This run stops at its first feasible portfolio, which shows that the constraints can be met. */
class FirstPortfolioRun extends Run {
  override evaluate(portfolio: Portfolio, count: number): number {
    const objective = super.evaluate(portfolio, count);
    if (this.bestCount > 0) throw new Found();
    return objective;
  }
}

function provesEmpty(market: Market, constraints: Constraints, seconds: number): boolean {
  const run = new FirstPortfolioRun(
    createProblem(market, constraints, { lambda: 0 }),
    new Random('consistency'),
    {
      budget: 'equal',
      evaluations: MAX_EVALUATIONS,
      parameters: { restarts: 0, candidates: 1, nodeLimit: NODE_LIMIT },
      elapsed: () => 0,
    },
  );
  try {
    finishesWithin(seconds, () => {
      exact.solve(run);
    });
  } catch (error) {
    if (!(error instanceof Found)) throw error;
  }
  return run.bestCount === 0 && run.certificate?.proven === true;
}
