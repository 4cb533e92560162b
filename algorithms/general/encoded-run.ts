import { limitsOf } from '../problem/limits.js';
import { objectiveCeiling } from '../problem/measures.js';
import { createProblem, type Portfolio, type Problem } from '../problem/problem.js';
import { Run } from '../problem/run.js';
import { Mender } from './mender.js';

/** The most slots, each with one least weight: what every heuristic knows how to search. */
function encodingOf(problem: Problem): Problem {
  const { bounds, maxCount } = limitsOf(problem);
  const least = bounds.reduce((lowest, { minWeight }) => Math.min(lowest, minWeight), 1);
  const minWeight = Math.min(Math.max(least, 0.01 / maxCount), 0.5 / maxCount);
  return createProblem(
    problem,
    { cardinality: maxCount, minWeight, maxWeight: 1, minEntropy: 0 },
    { lambda: problem.lambda },
  );
}

/**
 * Shows a heuristic a basic problem in place of a general one. Each position that it evaluates is mended and offered
 * to the real run, and scored by Deb's rules: any feasible one beats any other, and those go by their shortfall.
 */
export class EncodedRun extends Run {
  private readonly mender: Mender;
  private readonly ceiling: number;
  private readonly wishes: Float64Array;
  /** Where K is a range, a slot at its least weight stands for no asset. */
  private readonly offset: number;

  constructor(private readonly real: Run) {
    super(encodingOf(real.problem), real.random, real.options);
    const { minCount, maxCount } = limitsOf(real.problem);
    this.isIncremental = false;
    this.mender = new Mender(real.problem);
    this.ceiling = objectiveCeiling(real.problem);
    this.wishes = new Float64Array(maxCount);
    this.offset = minCount < maxCount ? this.problem.minWeight : 0;
  }

  override evaluate({ assets, weights }: Portfolio): number {
    const { mender, real, wishes, best } = this;
    this.spend();
    for (let k = 0; k < wishes.length; k++) wishes[k] = Math.max(0, weights[k] - this.offset);
    const shortfall = mender.mend(assets, wishes, wishes.length);
    if (shortfall > 0) real.spend();
    const score =
      shortfall > 0 ? this.ceiling * (1 + shortfall) : real.evaluateFirst(mender.portfolio, mender.count);
    if (score < this.bestObjective) {
      this.bestObjective = score;
      best.assets.set(assets.subarray(0, wishes.length));
      best.weights.set(weights.subarray(0, wishes.length));
    }
    return score;
  }
}
