import type { Problem } from '../../algorithms/problem/problem.js';
import { FEASIBILITY } from '../../core/tolerances.js';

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
 * The rows which say that the lots cost the whole capital, and the whole numbers that they add. One row would not do,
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
