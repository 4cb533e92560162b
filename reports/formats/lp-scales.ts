import { modelOf } from '../../algorithms/problem/model.js';
import { gainOf } from '../../algorithms/problem/portable/objective.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { FEASIBILITY, ROUNDING } from '../../core/portable/tolerances.js';
import type { FrontierPoint } from '../../datasets/market.js';

// Solvers' tolerances are absolute: they let a row miss by 1e-6, and take a coefficient or a difference between two
// objectives of 1e-9 for zero. So an LP file multiplies its figures by powers of ten, which change no digit.

/** The usual coefficient of a scaled row is at most this large, and at least a tenth of it. */
const SCALED_SIZE = 1000;
/** A row is scaled up by at most this further factor, since huge coefficients make solvers fail too. */
const MOST_LIFT = 1e6;
/** An objective is left unscaled between these sizes. At the first, a solver still resolves four of its digits. */
const PLAIN_OBJECTIVE = { least: 1e-5, most: 1e9 };
/** No smaller coefficient is written, which leaves a margin above those that solvers drop. */
export const LEAST_COEFFICIENT = 5e-9;

/** What the variance, the return and the objective are multiplied by in the file. */
export interface Scales {
  readonly variance: number;
  readonly return: number;
  readonly objective: number;
}

/** Returns the largest power of ten that leaves `size` no larger than `goal`. */
export function scaleFor(size: number, goal = SCALED_SIZE): number {
  return size > 0 && size < Infinity ? Number(`1e${(goal / size).toExponential().split('e')[1]}`) : 1;
}

/**
 * Returns the scale of a row with coefficients of the `usual` size, in which a sum as small as `decisive` must still
 * count.
 */
export function rowScale(usual: number, decisive: number): number {
  if (decisive >= usual || decisive <= ROUNDING * usual) return scaleFor(usual);
  return Math.max(scaleFor(usual), Math.min(scaleFor(decisive, 10), scaleFor(usual / MOST_LIFT)));
}

/**
 * `good` is a portfolio near the optimum, if one is known. Its figures may be far below those of an average asset,
 * as where the market has a deposit or a hedge.
 */
export function scalesOf(problem: Problem, good?: FrontierPoint): Scales {
  const { assetCount, lambda, means, covariance } = problem;
  const usual = {
    return: modelOf(problem).returnUnit,
    variance: means.reduce((sum, _, k) => sum + covariance[k * (assetCount + 1)], 0) / assetCount,
  };
  const gain = gainOf(lambda, 1);
  const sizeAt = (point: FrontierPoint): number => lambda * point.variance + gain * Math.abs(point.return);
  const size = good && sizeAt(good) > ROUNDING * sizeAt(usual) ? sizeAt(good) : sizeAt(usual);
  const variance = rowScale(usual.variance, lambda > 0 ? size / lambda : Infinity);
  const hasReturns = means.some((mean) => mean !== 0);
  const expected = hasReturns ? rowScale(usual.return, gain > 0 ? size / gain : Infinity) : 1;
  // A solver ignores a gain below about 1e-7 for each unit of a variable, and with lots that unit is one lot.
  const finestLot = modelOf(problem).lotShares.reduce((a, b) => Math.min(a, b), 1);
  const isPlain =
    size * finestLot >= PLAIN_OBJECTIVE.least &&
    size <= PLAIN_OBJECTIVE.most &&
    [lambda / variance, gain / expected].every((one) => one === 0 || one >= LEAST_COEFFICIENT);
  const isConstant = lambda * usual.variance === 0 && !(hasReturns && gain > 0);
  return { variance, return: expected, objective: isPlain || isConstant ? 1 : scaleFor(size) };
}

/** Says how to read a solver's answer, in the same words for the file and for the command. */
export function adviceOn({ objective }: Scales): string {
  const factor = objective.toExponential().replace('+', '');
  return (
    (objective === 1
      ? ''
      : `The objective is multiplied by ${factor}, to suit solvers' absolute tolerances, so divide the optimal value by ${factor}. `) +
    "Set the solver's relative and absolute gaps to 0, or it may stop before the optimum."
  );
}

export type Term = readonly [coefficient: number, variable: string];
export type Row = readonly [
  name: string,
  terms: readonly Term[],
  sense: '<=' | '>=' | '=',
  rightSide: number,
];

/** No figure in a row of the capital is larger, so a solver's tolerance there is far less than 1. */
const BASE = 1000;
/** Costs are counted in the largest of these parts of the currency that makes them all whole. */
const PARTS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6];
const WHOLE = 4 * Number.EPSILON;

/**
 * Returns the rows which say that the lots cost the whole capital, and the whole numbers that they add. One row would not do,
 * since a solver lets it miss by a millionth of the capital. So the costs are added as on paper, three digits a row,
 * with a carry from each row to the next.
 */
export function capitalRows(
  { capital, costs }: NonNullable<Problem['lots']>,
  counts: readonly string[],
): { rows: Row[]; integers: string[] } {
  const isWhole = (amount: number): boolean =>
    Number.isSafeInteger(Math.round(amount)) && Math.abs(amount - Math.round(amount)) <= WHOLE * amount;
  const parts = PARTS.find((one) => [capital, ...costs].every((amount) => isWhole(amount * one)));
  if (parts === undefined) {
    const terms = counts.map((count, k): Term => [(BASE * costs[k]) / capital, count]);
    return { rows: [['capital', terms, '=', BASE]], integers: [] };
  }
  const units = [1];
  for (let unit = BASE; unit < capital * parts; unit *= BASE) units.push(unit);
  const rows = units.map((unit, place): Row => {
    const isLast = place === units.length - 1;
    const digitsOf = (amount: number): number =>
      Math.floor(Math.round(amount * parts) / unit) % (isLast ? Infinity : BASE);
    const terms = counts.map((count, k): Term => [digitsOf(costs[k]), count]);
    terms.push([1, place === 0 ? 'unspent' : `carry${place}`]);
    if (!isLast) terms.push([-BASE, `carry${place + 1}`]);
    return [`capital${place + 1}`, terms, '=', digitsOf(capital)];
  });
  return {
    // Our own check forgives this much of a very large capital.
    rows: [...rows, ['most_unspent', [[1, 'unspent']], '<=', Math.floor(FEASIBILITY * capital * parts)]],
    integers: ['unspent', ...rows.slice(1).map((_, place) => `carry${place + 1}`)],
  };
}
