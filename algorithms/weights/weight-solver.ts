import { factorise, solveFactorised } from '../../core/cholesky.js';
import { exp, log } from '../../core/portable/exp-log.js';
import { ROUNDING } from '../../core/portable/tolerances.js';
import { entropyOf, gainOf, objectiveOf } from '../problem/portable/objective.js';
import { forcesEqualWeights, type Portfolio, type Problem } from '../problem/problem.js';
import { raiseEntropy } from '../repair/portable/arrange.js';
import { WorkMeter } from './work.js';

const FREE = 0;
const AT_FLOOR = 1;
const AT_CAP = -1;

/** This lower limit keeps ln w finite when ε is 0. */
const TINY_WEIGHT = 1e-15;

/** A floor of ln K has no finite multiplier, and the problem's bounds already enforce it. */
export function withFiniteMultiplier(problem: Problem): Problem {
  return forcesEqualWeights(problem) ? { ...problem, minEntropy: 0 } : problem;
}

/** The best weights for given assets: an active-set Newton method inside a search for the entropy multiplier. */
export class WeightSolver {
  /** ν and η, the multipliers of Σw = 1 and of the entropy floor at the last solution. */
  nu = 0;
  eta = 0;
  /** A lower bound on the objective of the last assets, which is valid whether or not the method converged. */
  bound = -Infinity;
  private readonly states: Int8Array;
  private readonly free: Int32Array;
  private readonly gradient: Float64Array;
  private readonly direction: Float64Array;
  private readonly hessian: Float64Array;
  private scale = 0;

  constructor(
    private readonly problem: Problem,
    readonly meter = new WorkMeter(),
  ) {
    const size = problem.cardinality;
    this.states = new Int8Array(size);
    this.free = new Int32Array(size);
    this.gradient = new Float64Array(size);
    this.direction = new Float64Array(size);
    this.hessian = new Float64Array(size * size);
  }

  /**
   * Improves weights that are within bounds and sum to 1 to the optimum, in place, and returns its objective.
   * It may return Infinity as soon as that is sure to be `cutoff` or more.
   */
  solve(portfolio: Portfolio, cutoff = Infinity, etaGuess = 0): number {
    const { problem } = this;
    const { cardinality, minEntropy } = problem;
    const { assets, weights } = portfolio;
    const ceiling = log(cardinality);
    // ln K − entropy falls like 1/η², so this miss is nearly linear in ln η.
    const missOf = (entropy: number): number =>
      log(Math.max(ceiling - entropy, 1e-300) / (ceiling - minEntropy));
    const low = { eta: 0, miss: NaN };
    const high = { eta: Infinity, miss: NaN };
    let lastMoved = low;
    this.eta = etaGuess;
    this.bound = -Infinity;
    for (let round = 0; round < 200; round++) {
      this.minimise(portfolio);
      const objective = objectiveOf(problem, assets, weights, cardinality);
      if (minEntropy === 0) return (this.bound = objective);
      const entropy = entropyOf(weights, cardinality);
      const dualityGap = this.eta * (entropy - minEntropy);
      this.bound = Math.max(this.bound, objective - dualityGap);
      if (objective - dualityGap >= cutoff) return Infinity;
      if (entropy >= minEntropy - ROUNDING / 10 && dualityGap <= 1e-13 * this.scale) return objective;

      // Regula falsi on ln η, in the Illinois variant.
      const [moved, kept] = entropy < minEntropy ? [low, high] : [high, low];
      moved.eta = this.eta;
      moved.miss = missOf(entropy);
      if (moved === lastMoved) kept.miss /= 2;
      lastMoved = moved;
      if (high.eta === Infinity) this.eta = low.eta > 0 ? 3 * low.eta : 0.01 * this.scale;
      else if (Number.isNaN(low.miss) && round > 1) this.eta = 0;
      else if (low.eta === 0) this.eta = high.eta / 3;
      else if (high.eta - low.eta < 1e-15 * high.eta) break;
      else this.eta = low.eta * exp((log(high.eta / low.eta) * low.miss) / (low.miss - high.miss));
    }
    raiseEntropy(problem, weights, 0);
    return objectiveOf(problem, assets, weights, cardinality);
  }

  /** Minimises the objective plus η·Σ w·ln w. */
  private minimise(portfolio: Portfolio): void {
    const { states, free } = this;
    const { cardinality, minWeight, maxWeight } = this.problem;
    const { weights } = portfolio;
    const floor = this.eta > 0 ? Math.max(minWeight, TINY_WEIGHT) : minWeight;
    for (let k = 0; k < cardinality; k++) {
      weights[k] = Math.min(maxWeight, Math.max(floor, weights[k]));
      states[k] = weights[k] === floor ? AT_FLOOR : weights[k] === maxWeight ? AT_CAP : FREE;
    }
    let isStationary = false;
    for (let round = 0; round < 200 + 40 * cardinality; round++) {
      this.updateGradient(portfolio);
      let freeCount = 0;
      for (let k = 0; k < cardinality; k++) if (states[k] === FREE) free[freeCount++] = k;
      if (freeCount > 1 && !isStationary) isStationary = this.newtonStep(portfolio, freeCount, floor);
      else if (this.releaseWorst(freeCount) && floor < maxWeight) isStationary = false;
      else return;
    }
    throw new Error('the weights did not converge');
  }

  private updateGradient({ assets, weights }: Portfolio): void {
    const { assetCount, cardinality, lambda, means, covariance } = this.problem;
    let scale = 1e-100;
    for (let a = 0; a < cardinality; a++) {
      const row = assets[a] * assetCount;
      let risk = 0;
      for (let b = 0; b < cardinality; b++) risk += covariance[row + assets[b]] * weights[b];
      const gain = gainOf(lambda, means[assets[a]]);
      this.gradient[a] = 2 * lambda * risk - gain + (this.eta > 0 ? this.eta * (1 + log(weights[a])) : 0);
      scale = Math.max(scale, lambda * covariance[row + assets[a]] + Math.abs(gain));
    }
    this.scale = scale + this.eta;
  }

  /**
   * Takes one Newton step in the free weights, the largest of which keeps their sum fixed. Returns true once they are
   * optimal.
   */
  private newtonStep({ assets, weights }: Portfolio, freeCount: number, floor: number): boolean {
    const { free, gradient, direction, hessian, eta, scale } = this;
    const { assetCount, lambda, covariance, maxWeight } = this.problem;
    // Balancing with the largest weight keeps the system well conditioned.
    const size = freeCount - 1;
    this.meter.step(freeCount);
    for (let a = 0; a < size; a++) {
      if (weights[free[a]] > weights[free[size]]) [free[a], free[size]] = [free[size], free[a]];
    }
    const pivot = free[size];
    const pivotRow = assets[pivot] * assetCount;
    // The ridge turns a flat direction (λ = 0, a singular covariance) into a long step that a bound cuts short.
    for (let ridge = 1e-13 * scale, isFactorised = false; !isFactorised; ridge *= 100) {
      for (let a = 0; a < size; a++) {
        const row = assets[free[a]] * assetCount;
        const common = covariance[pivotRow + assets[pivot]] - covariance[row + assets[pivot]];
        for (let b = 0; b <= a; b++) {
          const asset = assets[free[b]];
          hessian[a * size + b] =
            2 * lambda * (covariance[row + asset] - covariance[pivotRow + asset] + common) +
            (eta > 0 ? eta / weights[pivot] : 0);
        }
        hessian[a * size + a] += ridge + (eta > 0 ? eta / weights[free[a]] : 0);
        direction[a] = gradient[pivot] - gradient[free[a]];
      }
      isFactorised = factorise(hessian, size);
    }
    solveFactorised(hessian, size, direction);

    let decrement = 0;
    direction[size] = 0;
    for (let a = 0; a < size; a++) {
      direction[size] -= direction[a];
      decrement += direction[a] * (gradient[pivot] - gradient[free[a]]);
    }
    let length = 1;
    let blocker = -1;
    for (let a = 0; a < freeCount; a++) {
      if (direction[a] === 0) continue;
      const weight = weights[free[a]];
      // w·ln w curves ever more sharply toward 0, so no step may take more than half of a weight.
      const lowest = eta > 0 ? Math.max(floor, weight / 2) : floor;
      const limit = ((direction[a] > 0 ? maxWeight : lowest) - weight) / direction[a];
      if (limit < length) {
        length = limit;
        blocker = direction[a] > 0 || lowest === floor ? a : -1;
      }
    }
    for (let a = 0; a < freeCount; a++) {
      weights[free[a]] = Math.min(maxWeight, Math.max(floor, weights[free[a]] + length * direction[a]));
    }
    if (blocker < 0) return decrement < (eta > 0 ? 1e-20 : 1e-15) * scale;
    weights[free[blocker]] = direction[blocker] > 0 ? maxWeight : floor;
    this.states[free[blocker]] = direction[blocker] > 0 ? AT_CAP : AT_FLOOR;
    return false;
  }

  /**
   * Sets ν, and frees the weight whose bound has the most wrongly signed multiplier. Returns false if there is none.
   */
  private releaseWorst(freeCount: number): boolean {
    const { states, gradient } = this;
    if (freeCount > 0) this.nu = gradient[this.free[0]];
    else {
      // Any ν between the capped and the floored gradients will do. Take an end of that range.
      const capped = gradient.filter((_, k) => states[k] === AT_CAP);
      this.nu = capped.length > 0 ? Math.max(...capped) : Math.min(...gradient);
    }
    let worst = -1;
    let worstPull = 1e-11 * this.scale;
    for (let k = 0; k < states.length; k++) {
      const pull = states[k] * (this.nu - gradient[k]);
      if (pull > worstPull) {
        worst = k;
        worstPull = pull;
      }
    }
    if (worst >= 0) states[worst] = FREE;
    return worst >= 0;
  }
}
