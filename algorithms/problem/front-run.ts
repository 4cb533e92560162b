import type { Random } from '../../core/random.js';
import type { Cut } from './enclosure.js';
import { objectiveOf } from './evaluation.js';
import type { FrontBox, Holdings } from './front.js';
import type { Portfolio, Problem } from './problem.js';
import { BudgetSpent, type Run, type SearchOptions } from './run.js';

/** What a search for a whole front returns. */
export interface FoundFront {
  readonly portfolios: readonly Holdings[];
  /** From `exact` alone: the two sides of the true front. A corner is joined to the one before by their blends. */
  readonly corners?: readonly (Holdings & { readonly isJoined: boolean })[];
  readonly cuts?: readonly Cut[];
  /** From `exact`, where it found no portfolio. */
  readonly certificate?: Run['certificate'];
}

/** One solver on the whole front of one problem, which is posed at λ = 1. It counts the evaluations. */
export class FrontRun {
  remaining: number;
  /** Of the last portfolio evaluated. */
  return = NaN;
  variance = NaN;
  /** Asked once the search has ended, or has been stopped wherever it was. */
  found: () => FoundFront = () => ({ portfolios: [] });

  constructor(
    readonly problem: Problem,
    readonly random: Random,
    readonly options: SearchOptions,
    /** The most portfolios that an answer may have. */
    readonly size: number,
    readonly box: FrontBox,
  ) {
    this.remaining = options.evaluations;
  }

  get spent(): number {
    return this.options.evaluations - this.remaining;
  }

  spend(): void {
    if (this.remaining === 0) throw new BudgetSpent();
    this.remaining--;
  }

  /** Both objectives of the first `count` slots, at the cost of one evaluation. */
  evaluate({ assets, weights }: Portfolio, count: number): void {
    const { means } = this.problem;
    this.spend();
    let expected = 0;
    for (let k = 0; k < count; k++) expected += weights[k] * means[assets[k]];
    this.return = expected;
    this.variance = objectiveOf(this.problem, assets, weights, count);
  }
}
