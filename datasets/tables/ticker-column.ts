import { isMissing, isNumber } from '../text/numbers.js';
import { bestField, namesField, namesTicker, namesTime } from './column-names.js';
import { most, type Column } from './columns.js';
import { holdsDates } from './time-column.js';

/** Such as the volume 79.78M. */
const AMOUNT = /^\d[\d.,]*\s?[KMB]$/i;

/** NA is a ticker too, in a column that has no numbers. */
const isText = ({ cells }: Column): boolean =>
  most(cells, (cell) => !isNumber(cell) && !isMissing(cell)) ||
  (!cells.some(isNumber) && cells.every(Boolean) && !cells.every(isMissing));
const hasRepeats = ({ cells }: Column): boolean => 3 * new Set(cells).size <= 2 * cells.length;

/** The tickers of a long table; undefined for a wide one. */
export function findTickers(columns: readonly Column[], time: Column): Column | undefined {
  if (columns.length < 2 || columns.some(({ field }) => field !== undefined)) return undefined;
  const isCode = ({ name, cells }: Column): boolean =>
    !namesTime(name) && cells.every((cell) => !/[.,]/.test(cell));
  const candidates = columns.filter(
    (column) =>
      !namesField(column.name) &&
      !holdsDates(column) &&
      !most(column.cells, (cell) => AMOUNT.test(cell)) &&
      (isText(column) || (isCode(column) && hasRepeats(column))),
  );
  const named = candidates.find(({ name }) => namesTicker(name));
  if (named && (hasRepeats(named) || hasRepeats(time))) return named;
  // The first rows may all be of one ticker.
  const isOneTicker = new Set(time.cells).size === time.cells.length;
  if (isOneTicker && columns.length > 2 && bestField(columns.map(({ name }) => name)) === undefined)
    return undefined;
  const pairsOf = ({ cells }: Column): number =>
    new Set(cells.map((cell, k) => `${cell}\0${time.cells[k]}`)).size;
  const texts = candidates.filter(
    (column) => isText(column) && (!isOneTicker || new Set(column.cells).size === 1),
  );
  const numbered = hasRepeats(time) && candidates[0] === columns[0] ? columns[0] : undefined;
  return named ?? texts.sort((a, b) => pairsOf(b) - pairsOf(a)).at(0) ?? numbered;
}
