import { isMissing, isNumber } from '../text/numbers.js';
import { namesField, namesTicker, namesTime } from './column-names.js';
import { isCount, most } from './header.js';

/** A column, as far as the first rows of data show it. */
export interface Column {
  /** Counts from 0. */
  readonly index: number;
  readonly name: string;
  readonly cells: readonly string[];
}

const isWhole = (cell: string): boolean => /^\d+$/.test(cell);
const isText = ({ cells }: Column): boolean => most(cells, (cell) => !isNumber(cell) && !isMissing(cell));
const hasRepeats = ({ cells }: Column): boolean => 3 * new Set(cells).size <= 2 * cells.length;

export function runsOneWay(values: readonly number[]): boolean {
  const direction = Math.sign(values[1] - values[0]);
  return direction !== 0 && values.slice(1).every((value, k) => Math.sign(value - values[k]) === direction);
}

/** Whether a first column numbers the rows. A name is not enough, since DAY is a ticker and Index has prices. */
export function isCounter({ index, name, cells }: Column, hasHeader: boolean, dates?: Column): boolean {
  if (isCount(cells)) return true;
  const isNamed = hasHeader && namesTime(name) && (!dates || index < dates.index);
  if (isNamed && /^(?:index|day)$/i.test(name)) return cells.every(isWhole) && runsOneWay(cells.map(Number));
  return isNamed || (!dates && isTimeStamp(cells));
}

/** Years, yyyymm, a spreadsheet's day numbers or epoch times: large whole numbers that never turn back. */
function isTimeStamp(cells: readonly string[]): boolean {
  return (
    cells.length > 7 &&
    cells.every((cell) => isWhole(cell) && Number(cell) >= 1900) &&
    runsOneWay(cells.map(Number))
  );
}

/** The tickers of a long table; undefined for a wide one. */
export function findTickers(columns: readonly Column[], time: Column): Column | undefined {
  if (columns.length < 2) return undefined;
  const isCode = ({ name, cells }: Column): boolean =>
    (name === '' || !namesTime(name)) && cells.every((cell) => !/[.,]/.test(cell));
  const couldName = (column: Column): boolean => isText(column) || (isCode(column) && hasRepeats(column));
  const candidates = columns.filter(couldName);
  const named = candidates.find(({ name }) => namesTicker(name));
  if (named && hasRepeats(named)) return named;
  if (columns.length > 2 && !hasRepeats(time) && !columns.some(({ name }) => namesField(name)))
    return undefined;
  const texts = candidates.filter(isText);
  const numbered = hasRepeats(time) && candidates[0] === columns[0] ? columns[0] : undefined;
  return named ?? texts.find(({ cells }) => new Set(cells).size > 1) ?? texts.at(0) ?? numbered;
}

/** Beside a column of dates: words, or the date's own year, month or time of day. */
export function isRemark({ name, cells }: Column): boolean {
  const filled = cells.filter((cell) => !isMissing(cell));
  const isCalendar = /^(?:year|quarter|month|week|weekday|day|time)$/i.test(name);
  const pattern = isCalendar ? /^(?:\d{1,4}|\d\d?:\d\d.*|\p{L}\D*)$/u : /^\p{L}\D*$/u;
  return filled.length > 1 && filled.every((cell) => pattern.test(cell));
}
