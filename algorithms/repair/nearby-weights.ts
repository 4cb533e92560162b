import { log } from '../../core/portable/exp-log.js';
import { violation } from '../problem/feasibility.js';
import { modelOf, type Model } from '../problem/model.js';
import { entropyOf } from '../problem/portable/objective.js';
import type { Problem } from '../problem/problem.js';
import { WeightProgram } from './weight-program.js';

/** The weights of held assets as they were printed. Each may be off by its tolerance. */
export interface Rounded {
  readonly assets: readonly number[];
  readonly weights: readonly number[];
  readonly tolerances: readonly number[];
  readonly lots?: readonly number[];
}

const MAX_CUTS = 60;
const MAX_LOT_COUNTS = 100_000;
/** A search for lots that may only have been rounded decides a verdict, and gets more nodes than one further afield. */
const MAX_NODES = { rounding: 20_000, afield: 500 };

/** Finds feasible weights for given assets, within a box around printed ones. */
export class NearbyWeights {
  private readonly model: Model;
  private readonly program: WeightProgram;
  private nodesLeft = 0;

  constructor(private readonly problem: Problem) {
    this.model = modelOf(problem);
    this.program = new WeightProgram(this.model);
  }

  find(rounded: Rounded, isRounding: boolean): number[] | undefined {
    const { assets, weights, tolerances } = rounded;
    const sumAt = (side: number): number =>
      weights.reduce((total, weight, k) => total + Math.max(0, weight + side * tolerances[k]), 0);
    // Most boxes that fail miss the sum of 1, and that needs no program.
    if (sumAt(-1) > 1 + 1e-8 || sumAt(1) < 1 - 1e-8) return undefined;
    for (const candidate of this.candidates(rounded, isRounding)) {
      const isNear = candidate.every((weight, k) => Math.abs(weight - weights[k]) <= tolerances[k] + 1e-15);
      if (isNear && violation(this.problem, assets, candidate, assets.length) === undefined) return candidate;
    }
    return undefined;
  }

  private *candidates(rounded: Rounded, isRounding: boolean): Generator<number[], void> {
    const { program } = this;
    const { hasLots, lotShares, minInvested } = this.model;
    const { assets, weights, lots } = rounded;
    program.takeBounds(assets, assets.length);
    if (hasLots) {
      const sizes = assets.map((asset) => lotShares[asset]);
      if (lots) yield weightsOf(sizes, lots);
      if (isRounding) yield* roundedLots(minInvested, sizes, rounded);
      this.nodesLeft = isRounding ? MAX_NODES.rounding : MAX_NODES.afield;
      yield* this.branchOnLots(sizes, rounded);
    } else if (this.project(rounded, 1e-12)) yield [...program.x.subarray(0, assets.length)];
    // The check forgives a little more than the program does.
    if (weights.every((weight) => weight >= 0)) yield [...weights];
    // Tangents never reach a floor of ln n, which only equal weights meet.
    if (this.problem.minEntropy > 0) yield assets.map(() => 1 / assets.length);
  }

  /**
   * Branches depth first on the most expensive lot whose count is fractional, since it has the fewest counts to try.
   */
  private *branchOnLots(sizes: readonly number[], rounded: Rounded): Generator<number[], void> {
    const { program } = this;
    if (this.nodesLeft-- <= 0 || !this.project(rounded, 1e-7)) return;
    const lots = sizes.map((size, k) => (program.x[k] * program.invested) / size);
    let slot = -1;
    for (const [k, count] of lots.entries())
      if (Math.abs(count - Math.round(count)) * sizes[k] > 1e-11 && (slot < 0 || sizes[k] > sizes[slot]))
        slot = k;
    if (slot < 0) {
      yield weightsOf(sizes, lots.map(Math.round));
      return;
    }
    const fewer = Math.floor(lots[slot]);
    const sides = [
      [program.caps, fewer],
      [program.floors, fewer + 1],
    ] as const;
    for (const [bounds, count] of lots[slot] - fewer < 0.5 ? sides : sides.toReversed()) {
      const before = bounds[slot];
      bounds[slot] = count * sizes[slot];
      yield* this.branchOnLots(sizes, rounded);
      bounds[slot] = before;
    }
  }

  /** Entropy is concave, so its floor is met by adding tangents until the nearest point is within `slack` of it. */
  private project({ assets, weights, tolerances }: Rounded, slack: number): boolean {
    const { program } = this;
    const { minEntropy } = this.problem;
    const count = assets.length;
    const { lower, upper, linear, x } = program;
    program.pose(assets, count);
    for (let k = 0; k < count; k++) {
      lower[k] = Math.max(lower[k], weights[k] - tolerances[k]);
      upper[k] = Math.min(upper[k], weights[k] + tolerances[k]);
      linear[k] = -weights[k];
      if (lower[k] > upper[k] + 1e-15) return false;
    }
    linear[count] = -1;
    for (let cut = 0; cut < MAX_CUTS; cut++) {
      if (program.solve() !== 'solved') return false;
      for (let k = 0; k < count; k++) x[k] = Math.max(lower[k], Math.min(upper[k], x[k]));
      if (minEntropy === 0 || entropyOf(x, count) >= minEntropy - slack) break;
      const start = program.addRow(minEntropy);
      for (let k = 0; k < program.size; k++)
        program.rows[start + k] = k < count ? -log(Math.max(x[k], 1e-300)) : 0;
    }
    return true;
  }
}

function weightsOf(sizes: readonly number[], lots: readonly number[]): number[] {
  const amounts = sizes.map((size, k) => size * lots[k]);
  const invested = amounts.reduce((total, amount) => total + amount, 0);
  return amounts.map((amount) => amount / invested);
}

/** The amount invested is not printed. Each count of lots of the largest holding gives one guess at it. */
function* roundedLots(
  minInvested: number,
  sizes: readonly number[],
  { weights, tolerances }: Rounded,
): Generator<number[], void> {
  const largest = weights.indexOf(Math.max(...weights));
  const most = Math.floor(Math.min(2, weights[largest] + tolerances[largest]) / sizes[largest]);
  const fewest = (minInvested * (weights[largest] - tolerances[largest])) / sizes[largest];
  for (let lots = most; lots >= Math.max(1, fewest, most - MAX_LOT_COUNTS); lots--) {
    const invested = (lots * sizes[largest]) / weights[largest];
    yield weightsOf(
      sizes,
      sizes.map((size, k) => Math.round((weights[k] * invested) / size)),
    );
  }
}
