import { log } from '../../core/exp-log.js';
import { entropyOf } from '../problem/evaluation.js';
import { violation } from '../problem/feasibility.js';
import { countFault, heldAmong } from '../problem/held.js';
import { limitsOf, type Limits } from '../problem/limits.js';
import type { Problem } from '../problem/problem.js';
import { LotRounding } from './lot-rounding.js';
import { WeightProgram } from './weight-program.js';

/** Weights as they were printed. Each may be off by its tolerance. */
export interface Rounded {
  readonly assets: readonly number[];
  readonly weights: readonly number[];
  readonly tolerances: readonly number[];
}

const MAX_CUTS = 30;
const MAX_LOT_COUNTS = 100_000;

/** Feasible weights that could have been printed so, as near as it finds; or the constraint that rules them out. */
export function unround(problem: Problem, rounded: Rounded): number[] | string {
  const { assets, weights, tolerances } = rounded;
  const limits = limitsOf(problem);
  const fault = countFault(limits, heldAmong(limits, assets, weights, assets.length));
  if (fault !== undefined) return fault;
  for (const candidate of candidates(problem, limits, rounded)) {
    const isNear = candidate.every((weight, k) => Math.abs(weight - weights[k]) <= tolerances[k] + 1e-15);
    if (isNear && violation(problem, assets, candidate, assets.length) === undefined) return candidate;
  }
  return (
    violation(problem, assets, tidied(limits, rounded), assets.length) ??
    'its constraints cannot all be met within its printed digits'
  );
}

function* candidates(problem: Problem, limits: Limits, rounded: Rounded): Generator<number[], void> {
  const { assets, weights } = rounded;

  if (limits.lotShares) yield* wholeLots(limits.minInvested, limits.lotShares, rounded);
  const program = new WeightProgram(limits);
  if (assets.length > 0 && project(problem, program, rounded)) {
    const portfolio = { assets: Int32Array.from(assets), weights: program.x.slice(0, assets.length) };
    if (limits.lotShares)
      new LotRounding(limits, limits.lotShares, program).round(portfolio, assets.length, program.invested);
    yield [...portfolio.weights];
  }
  // The check forgives a little more than the program does.
  yield [...weights];
}

/** Entropy is concave, so its floor is met by adding tangents until the nearest point is on it. */
function project(
  { minEntropy }: Problem,
  program: WeightProgram,
  { assets, weights, tolerances }: Rounded,
): boolean {
  const count = assets.length;
  const { lower, upper, linear, x } = program;
  program.takeBounds(assets, count);
  program.pose(assets, count);
  for (let k = 0; k < count; k++) {
    lower[k] = Math.max(lower[k], weights[k] - tolerances[k]);
    upper[k] = Math.min(upper[k], weights[k] + tolerances[k]);
    linear[k] = -weights[k];
    if (lower[k] > upper[k] + 1e-15) return false;
  }
  linear[count] = -1;
  for (let cut = 0; cut < MAX_CUTS && program.solve() === 'solved'; cut++) {
    for (let k = 0; k < count; k++) x[k] = Math.max(lower[k], Math.min(upper[k], x[k]));
    if (minEntropy === 0 || entropyOf(x, count) >= minEntropy - 1e-12) return true;
    const start = program.addRow(minEntropy);
    for (let k = 0; k < program.size; k++)
      program.rows[start + k] = k < count ? -log(Math.max(x[k], 1e-300)) : 0;
  }
  return false;
}

/** The amount invested is not printed. Each count of lots of the largest holding gives one guess at it. */
function* wholeLots(
  minInvested: number,
  lotShares: Float64Array,
  { assets, weights, tolerances }: Rounded,
): Generator<number[], void> {
  const largest = weights.indexOf(Math.max(...weights));
  const sizes = assets.map((asset) => lotShares[asset]);
  const most = Math.floor((weights[largest] + tolerances[largest]) / sizes[largest]);
  const fewest = (minInvested * (weights[largest] - tolerances[largest])) / sizes[largest];
  for (let lots = most; lots >= Math.max(1, fewest, most - MAX_LOT_COUNTS); lots--) {
    const guess = (lots * sizes[largest]) / weights[largest];
    const amounts = sizes.map((size, k) => size * Math.round((weights[k] * guess) / size));
    const invested = amounts.reduce((total, amount) => total + amount, 0);
    yield amounts.map((amount) => amount / invested);
  }
}

/** Without the faults that rounding explains, so that the one which is named is real. */
function tidied({ bounds }: Limits, { assets, weights, tolerances }: Rounded): number[] {
  const result = weights.map((weight, k) => {
    const within = Math.max(bounds[assets[k]].minWeight, Math.min(bounds[assets[k]].maxWeight, weight));
    return Math.abs(within - weight) <= tolerances[k] ? within : weight;
  });
  let missing = result.reduce((rest, weight) => rest - weight, 1);
  const moved = result.map((weight, k) => {
    const { minWeight, maxWeight } = bounds[assets[k]];
    const down = Math.min(0, Math.max(minWeight, weights[k] - tolerances[k]) - weight);
    const up = Math.max(0, Math.min(maxWeight, weights[k] + tolerances[k]) - weight);
    const step = Math.max(down, Math.min(up, missing));
    missing -= step;
    return weight + step;
  });
  return Math.abs(missing) < 1e-12 ? moved : result;
}
