import { log } from '../../core/portable/exp-log.js';
import { FEASIBILITY } from '../../core/portable/tolerances.js';
import { gainOf } from '../problem/portable/objective.js';
import { RowDuals, type DualEstimates } from './row-duals.js';
import type { Submarket } from './submarket.js';

export const UNDECIDED = 0;
export const HELD = 1;
export const EXCLUDED = 2;

/**
 * The perspective relaxation of one node (Frangioni and Gentile, Mathematical Programming 106, 2006): d·x² becomes
 * d·x²/z, with z in [0, 1]. Σz = K has the multiplier κ and the entropy floor η. It is solved by moving
 * weight between two assets at a time. An undecided asset costs a straight line up to its `knee`, where z reaches
 * 1, and λ·d·x² + η·x·ln x + κ beyond. The solution may be rough: it only chooses where a valid bound is taken.
 */
export class PerspectiveRelaxation {
  weights: Float64Array;
  /** The gradient 2λQx − (1 − λ)μ, less each row's coefficients times its dual. */
  readonly gradient: Float64Array;
  /** Each asset's own curvature, λ·d. */
  readonly curvatures: Float64Array;
  /** The assets that are not excluded. */
  live: Int32Array = new Int32Array(0);
  /** Working space for the holding cost of each live asset. */
  readonly costs: Float64Array;
  /** The multiplier of Σx = 1. */
  nu = 0;
  private states: Uint8Array = new Uint8Array(0);
  private eta = 0;
  /** The Hessian 2λQ, where Q = C − diag(d). */
  private readonly hessian: Float64Array;
  private readonly knees: Float64Array;
  private readonly lineSlopes: Float64Array;
  /** The slope of an asset's own cost as its weight rises or falls; infinite at a bound. */
  private readonly risingSlopes: Float64Array;
  private readonly fallingSlopes: Float64Array;
  private readonly floors: Float64Array;
  private readonly caps: Float64Array;
  readonly duals: RowDuals;

  constructor(
    readonly problem: Submarket,
    split: Float64Array,
  ) {
    const { assetCount, lambda, covariance, bounds } = problem;
    this.hessian = covariance.map((entry) => 2 * lambda * entry);
    split.forEach((value, asset) => (this.hessian[asset * assetCount + asset] -= 2 * lambda * value));
    this.curvatures = split.map((value) => lambda * value);
    this.floors = Float64Array.from(bounds, ({ minWeight }) => Math.max(minWeight, FEASIBILITY));
    this.caps = Float64Array.from(bounds, ({ maxWeight }) => maxWeight);
    this.weights = new Float64Array(assetCount);
    this.gradient = new Float64Array(assetCount);
    this.duals = new RowDuals(problem, this.gradient);
    this.costs = new Float64Array(assetCount);
    this.knees = new Float64Array(assetCount);
    this.lineSlopes = new Float64Array(assetCount);
    this.risingSlopes = new Float64Array(assetCount);
    this.fallingSlopes = new Float64Array(assetCount);
  }

  /**
   * Starts from a parent's weights, adjusted to the node's decisions. Returns false if no weights within the bounds
   * sum to 1.
   */
  enter(states: Uint8Array, start: Float64Array, estimates: DualEstimates): boolean {
    const { assetCount, lambda, means } = this.problem;
    const { gradient, hessian } = this;
    const weights = (this.weights = new Float64Array(assetCount));
    const assets: number[] = [];
    for (let asset = 0; asset < assetCount; asset++) if (states[asset] !== EXCLUDED) assets.push(asset);
    const live = (this.live = Int32Array.from(assets));
    this.states = states;

    let missing = 1;
    for (const asset of live) missing -= weights[asset] = Math.max(start[asset], this.lowestOf(asset));
    // Assets already in use take up the difference first, which keeps the solution sparse.
    for (const takesAll of [false, true]) {
      const roomOf = (asset: number): number =>
        takesAll || weights[asset] > 0
          ? (missing > 0 ? this.caps[asset] : this.lowestOf(asset)) - weights[asset]
          : 0;
      let room = 0;
      for (const asset of live) room += roomOf(asset);
      const share = room === 0 ? 0 : Math.min(1, missing / room);
      for (const asset of live) weights[asset] += share * roomOf(asset);
      missing -= share * room;
      if (Math.abs(missing) < 1e-14) break;
    }

    for (const asset of live) gradient[asset] = -gainOf(lambda, means[asset]);
    for (const source of live) {
      const weight = weights[source];
      if (weight === 0) continue;
      for (let k = 0; k < live.length; k++)
        gradient[live[k]] += weight * hessian[source * assetCount + live[k]];
    }
    if (this.problem.rows.length > 0 || this.problem.orderRow)
      this.duals.enter(
        live,
        assets.filter((asset) => states[asset] === HELD),
        weights,
        estimates,
      );
    return Math.abs(missing) < 1e-7;
  }

  /** The relaxed indicator z, from 0 for an asset that is left out to 1 for one that is held. */
  holdingOf(asset: number): number {
    return this.states[asset] === HELD ? 1 : Math.min(1, this.weights[asset] / this.knees[asset]);
  }

  /** The asset's risk as the branching rule weighs it: its diagonal entry of 2λQ, to the power 3/4. */
  riskOf(asset: number): number {
    const deviation = Math.sqrt(Math.max(0, this.hessian[asset * (this.problem.assetCount + 1)])) || 1;
    return deviation * Math.sqrt(deviation);
  }

  /** Exchanges weight until no pair's slopes differ by more than `tolerance`. */
  solve(kappa: number, eta: number, tolerance: number): void {
    const { live, gradient, risingSlopes, fallingSlopes } = this;
    this.setMultipliers(kappa, eta);
    for (let exchanges = 0; ; exchanges++) {
      let giver = -1;
      let highest = -Infinity;
      let lowest = Infinity;
      for (let k = 0; k < live.length; k++) {
        const asset = live[k];
        const falling = gradient[asset] + fallingSlopes[asset];
        const rising = gradient[asset] + risingSlopes[asset];
        if (falling > highest) {
          highest = falling;
          giver = asset;
        }
        if (rising < lowest) lowest = rising;
      }
      if (!(highest - lowest > tolerance) || exchanges === 2000) {
        const ends = [highest, lowest].filter(Number.isFinite);
        this.nu = ends.length === 0 ? 0 : (ends[0] + ends[ends.length - 1]) / 2;
        return;
      }
      this.exchange(giver, highest);
    }
  }

  private setMultipliers(kappa: number, eta: number): void {
    const { live } = this;
    this.eta = eta;
    for (let k = 0; k < live.length; k++) {
      const asset = live[k];
      const curvature = this.curvatures[asset];
      const floor = this.floors[asset];
      // The weight at which the cost per unit of weight is least.
      const cheapest = kappa > 0 ? (2 * kappa) / (eta + Math.sqrt(eta * eta + 4 * curvature * kappa)) : 0;
      const knee =
        this.states[asset] === HELD ? floor : Math.min(this.caps[asset], Math.max(floor, cheapest));
      this.knees[asset] = knee;
      this.lineSlopes[asset] = curvature * knee + kappa / knee + (eta > 0 ? eta * log(knee) : 0);
      this.updateSlopes(asset);
    }
  }

  /**
   * Picks the asset that gains most by taking weight from `giver`, and takes a Newton step, at most to the next knee
   * or bound.
   */
  private exchange(giver: number, giverSlope: number): void {
    const { live, weights, gradient, hessian, knees, risingSlopes } = this;
    const { duals } = this;
    const { assetCount } = this.problem;
    const hasRows = duals.rows.length > 0;
    const giverRow = giver * assetCount;
    const giverIsCurved = weights[giver] > knees[giver];
    const giverCurvature = hessian[giverRow + giver] + (giverIsCurved ? this.ownCurvature(giver) : 0);
    const penalties = duals.curvaturesFrom(giver, live);
    let taker = giver;
    let bestGain = -1;
    let amount = 0;
    for (let k = 0; k < live.length; k++) {
      const asset = live[k];
      const difference = giverSlope - gradient[asset] - risingSlopes[asset];
      // Rounding can make the giver's slope differ from itself, and an exchange with itself would create weight.
      if (!(difference > 0) || asset === giver) continue;
      const own =
        hessian[asset * assetCount + asset] +
        (weights[asset] < knees[asset] ? 0 : this.ownCurvature(asset)) +
        penalties[k];
      const step =
        difference / Math.max(giverCurvature + own - 2 * hessian[giverRow + asset], 1e-6 * difference);
      if (step * difference > bestGain) {
        bestGain = step * difference;
        taker = asset;
        amount = step;
      }
    }
    const giverStop = giverIsCurved ? Math.max(knees[giver], this.eta > 0 ? weights[giver] / 2 : 0) : 0;
    const takerStop = weights[taker] < knees[taker] ? knees[taker] : this.caps[taker];
    const giverRoom = weights[giver] - giverStop;
    const takerRoom = takerStop - weights[taker];
    if (hasRows) {
      // A row that the step would violate adds curvature, and so shortens the step.
      const further =
        duals.curvature(giver, taker, Math.min(amount, giverRoom, takerRoom)) -
        duals.curvature(giver, taker, 0);
      amount /= 1 + (further * amount * amount) / bestGain;
    }
    amount = Math.min(amount, giverRoom, takerRoom);
    if (hasRows) duals.move(live, giver, taker, amount);
    weights[giver] = amount === giverRoom ? giverStop : weights[giver] - amount;
    weights[taker] = amount === takerRoom ? takerStop : weights[taker] + amount;
    this.updateSlopes(giver);
    this.updateSlopes(taker);
    const takerRow = taker * assetCount;
    for (let k = 0; k < live.length; k++) {
      const asset = live[k];
      gradient[asset] += amount * (hessian[takerRow + asset] - hessian[giverRow + asset]);
    }
  }

  private updateSlopes(asset: number): void {
    const weight = this.weights[asset];
    const knee = this.knees[asset];
    const line = this.lineSlopes[asset];
    const entropySlope = this.eta > 0 && weight >= knee ? this.eta * (1 + log(weight)) : 0;
    const curve = 2 * this.curvatures[asset] * weight + entropySlope;
    this.risingSlopes[asset] = weight >= this.caps[asset] ? Infinity : weight < knee ? line : curve;
    this.fallingSlopes[asset] = weight <= this.lowestOf(asset) ? -Infinity : weight <= knee ? line : curve;
  }

  private ownCurvature(asset: number): number {
    return 2 * this.curvatures[asset] + this.eta / this.weights[asset];
  }

  private lowestOf(asset: number): number {
    return this.states[asset] === HELD ? this.floors[asset] : 0;
  }
}
