import { entropyOf } from '../problem/evaluation.js';
import { countFault, heldAmong } from '../problem/held.js';
import { limitsOf, type Limits } from '../problem/limits.js';
import type { Portfolio, Problem } from '../problem/problem.js';
import { ROUNDING } from '../problem/rounding.js';
import { Holdings } from './holdings.js';
import { LotRounding } from './lot-rounding.js';
import { WeightProgram } from './weight-program.js';

/** The one repair of the general model: it settles the assets, projects the weights, and rounds them to lots. */
export class Mender {
  private readonly limits: Limits;
  private readonly holdings: Holdings;
  private readonly program: WeightProgram;
  private readonly rounding?: LotRounding;
  private readonly wishes: Float64Array;
  private invested = 1;

  constructor(private readonly problem: Problem) {
    const limits = (this.limits = limitsOf(problem));
    this.holdings = new Holdings(problem);
    this.program = new WeightProgram(limits);
    this.rounding = limits.lotShares && new LotRounding(limits, limits.lotShares, this.program);
    this.wishes = new Float64Array(limits.maxCount);
  }

  /** The result is the first `count` slots of this. */
  get portfolio(): Portfolio {
    return this.holdings.portfolio;
  }

  get count(): number {
    return this.holdings.count;
  }

  /** Takes any assets and weights. Returns how far the result is from feasible, which is 0 if it is. */
  mend(assets: ArrayLike<number>, weights: ArrayLike<number>, count: number): number {
    const { holdings, limits, portfolio, problem } = this;
    holdings.choose(assets, weights, count);
    if (holdings.count === 0) return 10;
    const isSettled = holdings.count > limits.minCount && this.shedSmall();
    let shortfall = 0;
    if (!isSettled) {
      holdings.reachTarget(true);
      shortfall = this.project(portfolio.weights, true);
    }
    if (shortfall === 0 && problem.minEntropy > 0) this.raiseEntropy();
    if (this.rounding) shortfall += this.rounding.round(portfolio, this.count, this.invested);
    if (problem.minEntropy > 0)
      shortfall += Math.max(0, problem.minEntropy - ROUNDING - entropyOf(portfolio.weights, this.count));
    const isMiscounted =
      !holdings.hasItsCounts() &&
      countFault(limits, heldAmong(limits, portfolio.assets, portfolio.weights, this.count)) !== undefined;
    return shortfall + Number(isMiscounted);
  }

  /** Where K is a range, drops each asset that would get under half its least weight. True if the weights are then final. */
  private shedSmall(): boolean {
    const { holdings, program } = this;
    const { assets, weights } = this.portfolio;
    holdings.reachTarget(false);
    let isFinal = this.project(weights, false) === 0 && !this.rounding && this.limits.groups.length === 0;
    for (let slot = holdings.count - 1; slot >= 0; slot--) {
      const weight = weights[slot];
      const { minWeight } = this.limits.bounds[assets[slot]];
      const isDropped = weight < minWeight / 2 && holdings.dropIfSpare(slot);
      isFinal &&= isDropped ? weight < 1e-14 : weight >= minWeight;
    }
    this.invested = program.invested;
    return isFinal;
  }

  /** Sets the weights to the nearest to `wishes` that meet the linear constraints, or returns by how much it could not. */
  private project(wishes: Float64Array, withLeastWeights: boolean): number {
    const { program, count } = this;
    const { assets, weights } = this.portfolio;
    program.takeBounds(assets, count);
    if (!withLeastWeights) for (let k = 0; k < count; k++) program.floors[k] = 0;
    program.pose(assets, count);
    let total = 0;
    for (let k = 0; k < count; k++) total += wishes[k];
    for (let k = 0; k < count; k++) program.linear[k] = total > 1e-200 ? -wishes[k] / total : 0;
    program.linear[count] = -1;
    const shortfall = program.project() ? 0 : 1e-9 + program.shortfall();
    for (let k = 0; k < count; k++)
      weights[k] = Math.max(program.lower[k], Math.min(program.upper[k], program.x[k]));
    this.invested = Math.max(this.limits.minInvested, Math.min(1, program.invested));
    return shortfall;
  }

  /** Blends the weights with the feasible ones that are nearest to equal, about as little as meets the floor. */
  private raiseEntropy(): void {
    const { count, wishes: own } = this;
    const { weights } = this.portfolio;
    const floor = this.problem.minEntropy;
    const entropy = entropyOf(weights, count);
    if (entropy >= floor) return;
    const scale = 1 / this.invested;
    for (let k = 0; k < count; k++) [own[k], weights[k]] = [weights[k], 1];
    this.project(weights, true);
    // Entropy is concave, so the chord between the two ends always lands on the feasible side.
    for (let round = 0; round < 4; round++) {
      const reached = entropyOf(weights, count);
      if (reached <= floor + 1e-9) return;
      const share = (floor - entropy) / (reached - entropy);
      for (let k = 0; k < count; k++) weights[k] = own[k] + share * (weights[k] - own[k]);
      this.invested = 1 / (scale + share * (1 / this.invested - scale));
    }
  }
}
