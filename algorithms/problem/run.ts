import type { Random } from '../../core/random.js';
import type { DnnKernels, KernelSizes } from './dnn-kernels.js';
import type { Cut } from './enclosure.js';
import { violation } from './feasibility.js';
import type { FrontBox, Holdings } from './front.js';
import { modelOf, type Model } from './model.js';
import { objectiveOf, safeSquareSum } from './portable/objective.js';
import { emptyPortfolio, type Portfolio, type Problem } from './problem.js';

export const BUDGETS = ['equal', 'truncated', 'paper'] as const;

export type Budget = (typeof BUDGETS)[number];

/** Pairs of an evaluation count and the best objective by then. */
export type Convergence = [evaluations: number, objective: number][];

export interface SearchOptions {
  readonly budget: Budget;
  readonly evaluations: number;
  /** Under equal time, the steps allowed to a search that counts its own work. */
  readonly work?: number;
  readonly parameters: Readonly<Partial<Record<string, number>>>;
  /** Seconds since the run began. The caller owns the clock. */
  readonly elapsed: () => number;
  /**
   * A proof may call this at every node, with its bound, its best objective and that objective's scale. The caller
   * decides how often to show them.
   */
  readonly onBound?: (bound: number, objective: number, scale: number) => void;
  /** Gives `exact` its kernels in WebAssembly, or undefined where that cannot run. */
  readonly compiledKernels?: (sizes: KernelSizes) => DnnKernels | undefined;
}

/** This limit keeps evaluation counts within V8's small integers. */
export const MAX_EVALUATIONS = 2_000_000_000;

/** Convergence is sampled at these multiples of each power of ten. */
const CHECKPOINT_DIGITS = [1, 1.5, 2, 3, 4, 5, 7];
export const CHECKPOINTS: readonly number[] = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
  .flatMap((power) => CHECKPOINT_DIGITS.map((digit) => digit * power))
  .filter(Number.isInteger);

/** This is thrown to stop a solver that asks for an evaluation it does not have. */
export class BudgetSpent extends Error {}

/** One solver on one problem. It counts the evaluations and keeps the best feasible portfolio among them. */
export class Run {
  remaining: number;
  bestObjective = Infinity;
  /** The best feasible portfolio so far is in the first `bestCount` slots. */
  best: Portfolio;
  bestCount = 0;
  readonly convergence: Convergence = [];
  safeSquares: number;
  /** False if `evaluate` repairs a position first, so that a search cannot update the score incrementally. */
  isIncremental = true;
  /** A solver that has a lower bound on the optimum sets this. */
  certificate: { readonly bound: number; readonly proven: boolean } | undefined = undefined;
  private spare: Portfolio;
  private checkpoint = 0;
  private readonly model: Model;

  constructor(
    readonly problem: Problem,
    readonly random: Random,
    readonly options: SearchOptions,
  ) {
    this.remaining = options.evaluations;
    this.best = emptyPortfolio(problem.cardinality);
    this.spare = emptyPortfolio(problem.cardinality);
    this.safeSquares = safeSquareSum(problem);
    this.model = modelOf(problem);
  }

  get spent(): number {
    return this.options.evaluations - this.remaining;
  }

  /** Returns the objective of the first `count` slots, at the cost of one evaluation. */
  evaluate({ assets, weights }: Portfolio, count = this.problem.cardinality): number {
    this.spend();
    const objective = objectiveOf(this.problem, assets, weights, count);
    if (objective < this.bestObjective) this.keepIfFeasible(assets, weights, count, objective);
    return objective;
  }

  /** Overwrites the position that was last evaluated with its repair. Only an encoded run has one. */
  adoptRepair(position: Portfolio): Portfolio {
    return position;
  }

  /** Counts an evaluation that was made incrementally and did not beat the best. */
  spend(): void {
    if (this.remaining === 0) throw new BudgetSpent();
    this.remaining--;
  }

  private keepIfFeasible(assets: Int32Array, weights: Float64Array, count: number, objective: number): void {
    const { problem, spare, convergence, spent } = this;
    if (violation(problem, assets, weights, count, this.model) !== undefined) return;
    let kept = 0;
    for (let k = 0; k < count; k++) {
      if (count > problem.cardinality && weights[k] <= 0) continue;
      spare.assets[kept] = assets[k];
      spare.weights[kept++] = weights[k];
    }
    // A time limit may stop the solver within any loop, so the best is replaced only once it is whole.
    this.spare = this.best;
    this.best = spare;
    this.bestCount = kept;
    this.bestObjective = objective;
    // Only the last improvement before each checkpoint is kept.
    if (convergence.length > 0 && spent <= CHECKPOINTS[this.checkpoint]) {
      const latest = convergence[convergence.length - 1];
      latest[0] = spent;
      latest[1] = objective;
    } else {
      while (CHECKPOINTS[this.checkpoint] < spent) this.checkpoint++;
      convergence.push([spent, objective]);
    }
  }
}

/** What a search for a whole front returns. */
export interface FoundFront {
  readonly portfolios: readonly Holdings[];
  /**
   * Only `exact` gives the two sides of the true front. A corner is joined if its blends with the previous one are
   * feasible.
   */
  readonly corners?: readonly (Holdings & { readonly isJoined: boolean })[];
  readonly cuts?: readonly Cut[];
  /** `exact` sets this when it has found no portfolio. */
  readonly certificate?: Run['certificate'];
}

/** One solver on the whole front of one problem, which is posed at λ = 1. It counts the evaluations. */
export class FrontRun {
  remaining: number;
  /** The return and the variance of the last portfolio evaluated. */
  return = NaN;
  variance = NaN;
  /** The harness calls this for the answer once the search has ended, or has been stopped at any point. */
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

  /** Computes both objectives of the first `count` slots, at the cost of one evaluation. */
  evaluate({ assets, weights }: Portfolio, count: number): void {
    const { means } = this.problem;
    this.spend();
    let expected = 0;
    for (let k = 0; k < count; k++) expected += weights[k] * means[assets[k]];
    this.return = expected;
    this.variance = objectiveOf(this.problem, assets, weights, count);
  }
}
