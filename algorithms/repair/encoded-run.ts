import { objectiveCeiling } from '../problem/measures.js';
import { modelOf } from '../problem/model.js';
import { createProblem, type Portfolio, type Problem } from '../problem/problem.js';
import { Run } from '../problem/run.js';
import { Decoder } from './portable/repair.js';

/** The basic problem that stands for a general one: the maximum number of assets, with one minimum weight for all. */
function encodingOf(problem: Problem): Problem {
  const { bounds, maxCount } = modelOf(problem);
  const least = bounds.reduce((lowest, { minWeight }) => Math.min(lowest, minWeight), 1);
  const minWeight = Math.min(Math.max(least, 0.01 / maxCount), 0.5 / maxCount);
  return createProblem(
    problem,
    { cardinality: maxCount, minWeight, maxWeight: 1, minEntropy: 0 },
    { lambda: problem.lambda },
  );
}

/**
 * Shows a heuristic a basic problem in place of a general one. Each position that it evaluates is repaired and offered
 * to the real run, and scored by Deb's rules: any feasible one beats any other, and those go by their shortfall.
 */
export class EncodedRun extends Run {
  /** Above any portfolio's objective. */
  readonly ceiling: number;
  private decoder?: Decoder;

  constructor(readonly real: Run) {
    super(encodingOf(real.problem), real.random, real.options);
    this.isIncremental = false;
    this.ceiling = objectiveCeiling(real.problem);
  }

  override spend(): void {
    super.spend();
    this.real.spend();
  }

  override adoptRepair(position: Portfolio): Portfolio {
    this.decoder?.encode(position);
    return position;
  }

  override evaluate(position: Portfolio): number {
    const { real, best } = this;
    const decoder = (this.decoder ??= new Decoder(modelOf(real.problem), this.problem.minWeight));
    const shortfall = decoder.decode(position);
    if (shortfall > 0) this.spend();
    else super.spend();
    const { portfolio, count } = decoder.repair;
    const score = shortfall > 0 ? this.ceiling * (1 + shortfall) : real.evaluate(portfolio, count);
    if (score < this.bestObjective) {
      this.bestObjective = score;
      best.assets.set(position.assets.subarray(0, best.assets.length));
      best.weights.set(position.weights.subarray(0, best.assets.length));
    }
    return score;
  }
}
