import type { Int } from '../../../../core/float-bits.js';
import { FEASIBILITY } from '../../../../core/portable/tolerances.js';
import type { Settings } from '../../../problem/algorithm.js';
import { entropyShortfall } from '../../../problem/portable/objective.js';
import type { Run } from '../../../problem/run.js';
import { arrange, drawAssets, fitWeights, raiseEntropy } from '../../../repair/portable/arrange.js';
import { Population } from '../population.js';
import { Flight } from './flight.js';

/** This factor lifts any violation above every objective, so that one `<` applies all three of Deb's rules. */
const INFEASIBLE = 1e200;

/** How many random picks are tried before the brighter fireflies are listed. */
const QUICK_PICKS = 64;

/** The fireflies, and what one of them can do. A lower score is brighter. */
export class Swarm {
  readonly fireflies: Population;
  readonly flight: Flight;
  /** The paper's ν: how far the sum of the weights may be from 1. */
  violationLimit: number;
  /** The last iteration in which each firefly improved. */
  readonly improvedAt: Int32Array;
  iteration: Int = 0;
  private brightestScore: number = Infinity;
  private readonly brighter: Int32Array;

  constructor(
    private readonly run: Run,
    settings: Settings,
  ) {
    const size = settings.whole('populationSize');
    const fireflies = new Population(size, run.problem.cardinality);
    this.fireflies = fireflies;
    this.flight = new Flight(
      run.problem,
      run.random,
      fireflies,
      settings.real('beta0'),
      settings.real('gamma'),
    );
    this.violationLimit = settings.real('violationLimit');
    this.improvedAt = new Int32Array(size);
    this.brighter = new Int32Array(size);
  }

  /** The last evaluation is held back for as long as no firefly has met the entropy floor. */
  get canEvaluate(): boolean {
    return this.run.remaining > 1 || (this.run.remaining === 1 && this.run.bestObjective < Infinity);
  }

  /** Eqs. 33-35: puts a firefly at a random position. */
  scatter(firefly: Int): void {
    const { problem, random } = this.run;
    const { position } = this.flight;
    drawAssets(problem, random, position);
    for (let k = 0; k < problem.cardinality; k++) {
      position.weights[k] = problem.minWeight + position.weights[k] * (problem.maxWeight - problem.minWeight);
    }
    fitWeights(problem, position.weights);
    this.fireflies.scores[firefly] = Infinity;
    this.keepIfBrighter(firefly);
  }

  /**
   * Moves, arranges and evaluates a firefly. It stays where it was unless the new position is brighter.
   * @inline
   */
  attract(firefly: Int, target: Int): void {
    const { run, flight } = this;
    arrange(run.problem, run.random, flight.position, flight.move(firefly, target));
    this.keepIfBrighter(firefly);
  }

  /** Picks one of the brighter fireflies uniformly at random, or returns the firefly itself if none is brighter. */
  pickBrighter(firefly: Int): Int {
    const { brighter } = this;
    const { scores, size } = this.fireflies;
    const { random } = this.run;
    const own = scores[firefly];
    if (own <= this.brightestScore) return firefly;
    for (let pick = 0; pick < QUICK_PICKS; pick++) {
      const other = random.below(size);
      if (scores[other] < own) return other;
    }
    let count = 0;
    for (let other = 0; other < size; other++) {
      brighter[count] = other;
      count += +(scores[other] < own);
    }
    return count === 0 ? firefly : brighter[random.below(count)];
  }

  /**
   * Deb's rules approach an entropy floor near ln K without reaching it. If no firefly is feasible, the nearest is
   * repaired.
   */
  secureFeasibleAnswer(): void {
    const { run, fireflies } = this;
    const { position } = this.flight;
    if (run.bestObjective < Infinity) return;
    if (fireflies.scores[0] < Infinity) fireflies.load(fireflies.bestMember(), position);
    else arrange(run.problem, run.random, position, 0);
    raiseEntropy(run.problem, position.weights, run.safeSquares);
    run.evaluate(position);
  }

  /** @inline */
  private keepIfBrighter(firefly: Int): void {
    const { run, fireflies } = this;
    const { position } = this.flight;
    const objective = run.evaluate(position);
    const current = fireflies.scores[firefly];
    if (objective >= current) return;
    const violation = this.violationOf(position.weights);
    const score = violation > 0 ? INFEASIBLE * violation : objective;
    if (score < current) {
      fireflies.storeSorted(firefly, position, score);
      if (score < this.brightestScore) this.brightestScore = score;
      this.improvedAt[firefly] = this.iteration;
    }
  }

  /** The total violation of the constraints (eq. 36). */
  private violationOf(weights: Float64Array): number {
    const { problem, safeSquares } = this.run;
    let total = 0.0;
    for (let k = 0; k < problem.cardinality; k++) total += weights[k];
    const imbalance = Math.abs(total - 1);
    return (
      (imbalance > this.violationLimit + FEASIBILITY ? imbalance : 0) +
      entropyShortfall(problem, weights, safeSquares)
    );
  }
}
