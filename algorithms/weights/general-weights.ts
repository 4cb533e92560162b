import { log } from '../../core/portable/exp-log.js';
import { ROUNDING } from '../../core/portable/tolerances.js';
import { objectiveScale } from '../problem/measures.js';
import { modelOf, type Model } from '../problem/model.js';
import { entropyOf, gainOf, tradeOff } from '../problem/portable/objective.js';
import { coefficientOf } from '../problem/portable/rows.js';
import { forcesEqualWeights, type Problem } from '../problem/problem.js';
import { WeightProgram } from '../repair/weight-program.js';
import { holdingCost } from './holding-cost.js';
import { WorkMeter } from './work.js';

const MOST_ROUNDS = 60;
const MOST_CUTS = 24;

/**
 * The best weights for given assets under any linear constraints and an entropy floor, with lots taken as divisible.
 * Each round is a quadratic program, in which the floor is its tangents and its curvature ties the step to the last.
 */
export class GeneralWeights {
  readonly program: WeightProgram;
  readonly weights: Float64Array;
  /** The objective of `weights`, or Infinity if no feasible weights were found. */
  objective = Infinity;
  /** A lower bound on the objective. It comes from the multipliers, and is valid however inexact they are. */
  bound = -Infinity;
  /** The multiplier of the entropy floor. */
  eta = 0;
  private readonly model: Model;
  private readonly hessian: Float64Array;
  private readonly ties: Float64Array;
  private readonly centre: Float64Array;
  private firstCut = 0;

  constructor(
    private readonly problem: Problem,
    readonly meter = new WorkMeter(),
  ) {
    this.model = modelOf(problem);
    const size = this.model.maxCount + 1;
    this.program = new WeightProgram(this.model);
    this.weights = new Float64Array(size);
    this.hessian = new Float64Array(size * size);
    this.ties = new Float64Array(size);
    this.centre = new Float64Array(size);
  }

  /** Finds the best weights under the bounds that are set in `program`. It may stop once the bound reaches `cutoff`. */
  solve(assets: ArrayLike<number>, count: number, cutoff: number): void {
    const { program, weights, centre, problem } = this;
    program.pose(assets, count);
    const isEqual = forcesEqualWeights({ cardinality: count, minEntropy: problem.minEntropy });
    for (let k = 0; k < count && isEqual; k++) {
      program.lower[k] = Math.max(program.lower[k], 1 / count);
      program.upper[k] = Math.min(program.upper[k], 1 / count);
    }
    const floor = isEqual ? 0 : problem.minEntropy;
    [this.objective, this.bound, this.eta, this.firstCut] = [Infinity, -Infinity, 0, program.rowCount];
    if (problem.minEntropy > log(count) + ROUNDING) this.bound = Infinity;
    centre.fill(1 / count, 0, count)[count] = 1;
    for (let round = 0, ridge = 0; round < MOST_ROUNDS && this.bound < cutoff; round++) {
      const scale = this.load(assets, count, ridge);
      this.meter.step(count);
      const outcome = program.solve(this.hessian);
      if (outcome === 'infeasible' && (ridge > 0 || this.isWellConditioned(scale))) this.bound = Infinity;
      else if (outcome !== 'solved' || (ridge === 0 && !this.isWellConditioned(scale)))
        ridge = Math.max(1e-6, 100 * ridge);
      else {
        const previous = this.objective;
        const { objective, size } = this.certify(assets, count, floor);
        const isFeasible = floor === 0 || entropyOf(program.x, count) >= floor - ROUNDING;
        if (isFeasible && objective < previous) {
          this.objective = objective;
          for (let k = 0; k <= count; k++) weights[k] = Math.max(program.lower[k], program.x[k]);
        }
        if (this.objective - this.bound <= 1e-10 * size) return;
        // No weight of the centre falls by more than a factor in one round, or its logarithm would be lost.
        for (let k = 0; k < program.size; k++)
          centre[k] = Math.max(program.x[k], floor > 0 ? centre[k] / 20 : 0);
        if (floor > 0 && (this.eta > 0 || !isFeasible)) this.addCut(count, floor);
      }
    }
  }

  /** For each asset, the sum of its coefficients in the rows times their last multipliers. */
  duals(): Float64Array {
    const { program } = this;
    const duals = new Float64Array(this.problem.assetCount).fill(program.multiplierOf(0) + this.eta);
    const { plus, minus, count } = program.held;
    for (let row = 0; row < count; row++) {
      const dual = program.multiplierOf(row + 1);
      for (let asset = 0; asset < duals.length && dual !== 0; asset++)
        duals[asset] += dual * coefficientOf(this.model, plus[row], minus[row], asset);
    }
    return duals;
  }

  /** Sets the program's objective, and returns the size of its terms. */
  private load(assets: ArrayLike<number>, count: number, ridge: number): number {
    const { program, hessian, ties, centre, eta } = this;
    const { assetCount, lambda, means, covariance } = this.problem;
    const { size, linear } = program;
    let scale = 1e-100;
    for (let a = 0; a < count; a++)
      scale = Math.max(
        scale,
        2 * lambda * covariance[assets[a] * (assetCount + 1)] + gainOf(lambda, Math.abs(means[assets[a]])),
      );
    for (let a = 0; a < size; a++) {
      const isWeight = a < count;
      ties[a] = isWeight ? ridge * scale + (eta > 0 ? eta / centre[a] : 0) : Math.max(ridge, 1e-6) * scale;
      for (let b = 0; b <= a; b++)
        hessian[a * size + b] = isWeight ? 2 * lambda * covariance[assets[a] * assetCount + assets[b]] : 0;
      hessian[a * size + a] += ties[a];
      linear[a] = (isWeight ? -gainOf(lambda, means[assets[a]]) : 0) - ties[a] * centre[a];
    }
    return scale;
  }

  /** Judges the conditioning by the pivots of the Cholesky factor, which the program has left in `hessian`. */
  private isWellConditioned(scale: number): boolean {
    const { hessian, program } = this;
    for (let k = 0; k < program.size; k++) {
      const pivot = hessian[k * program.size + k];
      if (!(pivot * pivot > 5e-7 * scale)) return false;
    }
    return true;
  }

  /** Raises the bound by the tangent at the program's answer. Returns that answer's objective and its scale. */
  private certify(
    assets: ArrayLike<number>,
    count: number,
    floor: number,
  ): { objective: number; size: number } {
    const { program, ties: slopes } = this;
    const { assetCount, lambda, means, covariance } = this.problem;
    const { x, rows, size, lower, upper } = program;
    let [variance, expected] = [0, 0];
    for (let a = 0; a < count; a++) {
      let risk = 0;
      for (let b = 0; b < count; b++) risk += covariance[assets[a] * assetCount + assets[b]] * x[b];
      slopes[a] = 2 * lambda * risk - gainOf(lambda, means[assets[a]]);
      variance += x[a] * risk;
      expected += x[a] * means[assets[a]];
    }
    slopes[count] = this.eta = 0;
    for (let row = this.firstCut; row < program.rowCount; row++)
      this.eta += Math.max(0, program.multiplierOf(row));
    let bound = this.eta * floor - lambda * variance;
    for (let row = 0; row < this.firstCut; row++) {
      const dual = row === 0 ? program.multiplierOf(0) + this.eta : Math.max(0, program.multiplierOf(row));
      bound += dual * program.rightSides[row];
      for (let k = 0; k < size && dual !== 0; k++) slopes[k] -= dual * rows[row * size + k];
    }
    for (let k = 0; k < size; k++)
      bound += holdingCost(
        { minWeight: lower[k], maxWeight: upper[k] },
        0,
        slopes[k],
        k < count ? this.eta : 0,
      );
    this.bound = Math.max(this.bound, bound);
    return {
      objective: tradeOff(lambda, variance, expected),
      size: objectiveScale(lambda, { variance, return: expected }),
    };
  }

  /** Adds a tangent of the entropy floor as a row. For any y that sums to 1, −Σ w·ln y is at least the entropy of w. */
  private addCut(count: number, floor: number): void {
    const { program, centre } = this;
    if (program.rowCount === this.firstCut + MOST_CUTS) program.rowCount = this.firstCut;
    const total = centre.subarray(0, count).reduce((sum, weight) => sum + weight);
    const start = program.addScaledRow(count, 0);
    program.rightSides[program.rowCount - 1] = floor;
    for (let k = 0; k < count; k++) program.rows[start + k] = -log(centre[k] / total);
  }
}
