import type { DnnKernels } from '../../problem/dnn-kernels.js';
import { gainOf } from '../../problem/portable/objective.js';
import { HELD } from '../perspective-relaxation.js';
import type { Submarket } from '../submarket.js';
import type { Iterate } from './iterate.js';
import { paddedSize } from './portable/householder.js';
import type { SeparableTerms } from './separable-bound.js';

/** This is t_0, the scale of the constant coordinate. */
const CONSTANT_SCALE = 0.15;
/** The penalty ρ is this times the square of the starting portfolio's mean deviation. */
const PENALTY = 30;

/** The dual that ADMM reached, with all that a split needs of it. */
export interface DualPoint extends SeparableTerms {
  /** W, in ADMM's own layout and units. */
  readonly dual: Float32Array;
  /** This is s, the multiple of diag(t²) that P lacks to be semidefinite. */
  readonly shift: number;
  /** The rows' multipliers π. */
  readonly prices: Float64Array;
}

/** The doubly non-negative relaxation of a submarket. It turns nodes into ADMM's scaled matrices, and those into splits. */
export class DnnRelaxation {
  /** These are the t_i: each asset's deviation, relative to that of the starting portfolio's assets. */
  readonly scales: Float64Array;
  private readonly penalty: number;
  /** Each row a·w ≥ b as (a − b·e)·w ≥ 0, which is the same on the simplex. */
  private readonly rows: Float64Array[];
  private core: readonly number[] = [];

  /** `scale` is the size of the objective, and `weights` is a solution of a weaker relaxation. */
  constructor(
    readonly problem: Submarket,
    readonly scale: number,
    weights: Float64Array,
    private readonly admm: DnnKernels['admm'],
  ) {
    const { assetCount, lambda, covariance } = problem;
    const deviations = weights.map((_, asset) => Math.sqrt(lambda * covariance[asset * (assetCount + 1)]));
    // An asset with almost no risk would otherwise dominate the scaled problem.
    const least = 0.1 * Math.max(Math.sqrt(scale), deviations.toSorted()[assetCount >> 1] / 10);
    const typical = weights.reduce(
      (sum, weight, asset) => sum + weight * Math.max(least, deviations[asset]),
      0,
    );
    this.scales = deviations.map((deviation) => Math.max(least, deviation) / typical);
    this.penalty = PENALTY * typical * typical;
    this.rows = problem.rows.map(({ coefficients, rightSide }) =>
      coefficients.map((value) => value - rightSide),
    );
  }

  /** This is C_ij. */
  objectiveAt(i: number, j: number): number {
    const { assetCount, lambda, means, covariance } = this.problem;
    return lambda * covariance[i * assetCount + j] - gainOf(lambda, (means[i] + means[j]) / 2);
  }

  /** What the rows pay for a unit of an asset's weight, at the multipliers `prices`. */
  paymentTo(asset: number, prices: Float64Array): number {
    return this.rows.reduce((sum, row, k) => sum + prices[k] * row[asset], 0);
  }

  /** Gives ADMM a node to work on. */
  load({ core, primal, dual, multipliers }: Iterate, states: Uint8Array): void {
    const { admm, penalty, scale, problem } = this;
    const size = core.length + 1;
    const stride = paddedSize(size);
    this.core = core;
    admm.scales[0] = CONSTANT_SCALE;
    admm.isHeld[0] = 1;
    core.forEach((asset, place) => {
      admm.scales[place + 1] = this.scales[asset];
      admm.floors[place + 1] = problem.bounds[asset].minWeight;
      admm.caps[place + 1] = problem.bounds[asset].maxWeight;
      admm.isHeld[place + 1] = Number(states[asset] === HELD);
      this.rows.forEach((row, k) => (admm.rows[k * size + place + 1] = row[asset] / this.scales[asset]));
    });
    for (const matrix of [admm.primal, admm.dual, admm.objective]) matrix.fill(0, 0, stride * stride);
    for (let i = 0; i < size; i++) {
      for (let j = 0, end = Math.min(size, paddedSize(i + 1)); j < end; j++) {
        const both = admm.scales[i] * admm.scales[j];
        const unit = 1 / (both * penalty);
        admm.primal[i * stride + j] = primal[i * size + j] * both;
        admm.dual[i * stride + j] = dual[i * size + j] * scale * unit;
        if (i > 0 && j > 0)
          admm.objective[i * stride + j] = this.objectiveAt(core[i - 1], core[j - 1]) * unit;
      }
    }
    admm.multipliers.set(multipliers);
    const held = core.filter((asset) => states[asset] === HELD).length;
    admm.begin(size, this.rows.length, problem.maxCount - held);
  }

  /** Takes steps of ADMM, and returns its estimate of the relaxation's value. */
  iterate(steps: number): number {
    return this.penalty * this.admm.iterate(steps);
  }

  /** Where ADMM now stands. */
  save(): Iterate {
    const { admm, core } = this;
    const size = core.length + 1;
    const stride = paddedSize(size);
    const unit = this.penalty / this.scale;
    const [primal, dual] = [new Float32Array(size * size), new Float32Array(size * size)];
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        const both = admm.scales[i] * admm.scales[j];
        primal[i * size + j] = primal[j * size + i] = admm.primal[i * stride + j] / both;
        dual[i * size + j] = dual[j * size + i] = admm.dual[i * stride + j] * both * unit;
      }
    }
    return { core, primal, dual, multipliers: admm.multipliers.slice(0, 1 + this.rows.length) };
  }

  /** With G = ρ·W∘ttᵀ, this has d_i = G_ii − s·t_i² and g_i = 2·G_0i + G_00 − s·t_0². */
  dualPoint(): DualPoint {
    const { admm, core, penalty, scales } = this;
    const stride = paddedSize(core.length + 1);
    const shift = penalty * admm.shortfall();
    const dual = admm.dual.slice(0, stride * stride);
    const prices = Float64Array.from(
      this.rows,
      (_, k) => 2 * penalty * CONSTANT_SCALE * admm.multipliers[1 + k],
    );
    const common = (penalty * dual[0] - shift) * CONSTANT_SCALE * CONSTANT_SCALE;
    const [curvatures, slopes] = [new Float64Array(core.length), new Float64Array(core.length)];
    core.forEach((asset, place) => {
      const start = (place + 1) * stride;
      curvatures[place] = (penalty * dual[start + place + 1] - shift) * scales[asset] * scales[asset];
      slopes[place] =
        2 * penalty * dual[start] * CONSTANT_SCALE * scales[asset] + common - this.paymentTo(asset, prices);
    });
    return { live: Int32Array.from(core), curvatures, slopes, dual, shift, prices };
  }

  /** Writes the P that a dual point gives on the core. N is the rest of G's block of assets, and P is what remains of C. */
  writeSemidefinite(point: DualPoint, into: Float32Array, stride: number): void {
    const { penalty, scales } = this;
    const { live: core, curvatures, dual, prices } = point;
    const dualStride = paddedSize(core.length + 1);
    const slopes = point.slopes.map((slope, k) => slope + this.paymentTo(core[k], prices));
    for (let i = 0; i < core.length; i++) {
      for (let j = 0; j <= i; j++) {
        const remainder = penalty * dual[(i + 1) * dualStride + j + 1] * scales[core[i]] * scales[core[j]];
        into[i * stride + j] = into[j * stride + i] =
          this.objectiveAt(core[i], core[j]) -
          (i === j ? curvatures[i] : remainder) -
          (slopes[i] + slopes[j]) / 2;
      }
    }
  }
}
