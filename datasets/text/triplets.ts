import { InputError } from '../../core/errors.js';
import { MAX_ASSETS } from '../market.js';
import { isNumber } from './numbers.js';
import { headOf, widthOf, type Grid, type Row } from './rows.js';

/** No history goes on for so many pairs without contradicting a symmetric matrix. */
const ENOUGH_PAIRS = 100_000;

const isTriplet = (row: Row): boolean => widthOf(row) === 3 && isNumber(row.cells[2]);

/** Rows of two assets and their correlation or covariance would pass for the prices of three. */
export function checkNotTriplets(grid: Grid, advice = ''): void {
  if (!listsSymmetricMatrix(grid)) return;
  throw new InputError(
    `${grid.source} looks like rows of i, j and their correlation or covariance; ` +
      `a market takes a file of means with --covariance FILE, which holds a square matrix or one triangle${advice}`,
  );
}

function listsSymmetricMatrix(grid: Grid): boolean {
  const head = headOf(grid).filter(isTriplet);
  const firsts = new Set(head.map(({ cells }) => cells[0]));
  const startsAtCorner = head.at(0)?.cells.every((cell, k) => k > 1 || /^[012]$/.test(cell));
  if (head.length < 3 || !(startsAtCorner || head.some(({ cells }) => firsts.has(cells[1])))) return false;

  const assets = new Set<string>();
  const entries = new Map<string, string>();
  let diagonal = 0;
  for (const row of grid) {
    if (!isTriplet(row)) continue;
    const [i, j, value] = row.cells;
    const pair = JSON.stringify([i, j].sort());
    if (i === j && !entries.has(pair)) diagonal++;
    if ((entries.get(pair) ?? value) !== value || assets.add(i).add(j).size > MAX_ASSETS) return false;
    if (entries.set(pair, value).size === ENOUGH_PAIRS) return true;
  }
  const [size, pairs] = [assets.size, entries.size - diagonal];
  return (diagonal === size && pairs > 0) || (size > 2 && 2 * pairs === size * (size - 1));
}
