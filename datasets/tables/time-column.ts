import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { DAY_MS, isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import {
  isStrictlyMonotonic,
  most,
  namesField,
  namesIndex,
  namesTicker,
  namesTime,
  stepsOf,
  type Column,
  type Columns,
  type TableSample,
} from './columns.js';

export interface TimeColumn {
  readonly column: Column;
  /** The column holds written dates, numbers that are known to be times, or numbers that may only count the rows. */
  readonly holds: 'dates' | 'numbers' | 'index';
}

const isWhole = (cell: string): boolean => /^\d+$/.test(cell);

/** Returns a column's cells, without blanks and the notes that may follow a table. */
const valuesOf = ({ cells }: Column): string[] =>
  cells.filter((cell) => !isMissing(cell) && !/\p{L}{3}/u.test(cell));

export function holdsDates({ cells }: Column): boolean {
  return most(cells.filter(Boolean).slice(0, 9), isDate);
}

function holdsTimes(column: Column): boolean {
  return !namesField(column.name) && unmistakableKindOf(valuesOf(column)) !== undefined;
}

/** Whether a column surely holds no asset, but row numbers or times as numbers. */
export function holdsCounts(column: Column): boolean {
  return holdsTimes(column) || (column.cells.length > 5 && isNumbering(valuesOf(column)));
}

/** Chooses the column of times, and drops a column that only numbers the rows. */
export function takeTimeColumn(
  columns: Columns,
  sample: TableSample,
  reading: Reading,
): TimeColumn | undefined {
  const { dateColumn, dateFormat } = reading.options;
  const free = columns.open.filter(({ name }) => !reading.selection.spellsOut(name));
  const first = columns.open.length > 1 && free[0] === columns.open[0] ? free[0] : undefined;
  const index = first && numbersRows(first, sample) ? first : undefined;
  let time: TimeColumn | undefined;
  if (dateColumn === undefined) {
    time = findTime(free, sample, index) ?? (index && { column: index, holds: 'index' });
    if (dateFormat !== undefined && time?.holds !== 'dates')
      throw new InputError(
        `${reading.source} has no column of dates in the --date-format ${quoted(dateFormat)}`,
      );
  } else if (dateColumn !== 'none') {
    const column = columns.named('--date-column', dateColumn, reading.source);
    const isNumeric = dateFormat === undefined && !holdsDates(column) && most(column.cells, isNumber);
    time = { column, holds: isNumeric ? 'numbers' : 'dates' };
  }
  if (time) columns.assign('time', [time.column]);
  columns.drop('of row numbers', (column) => column === index);
  return time;
}

function numbersRows(column: Column, { header }: TableSample): boolean {
  const cells = valuesOf(column);
  if (namesTicker(column.name) && !isCount(cells)) return false;
  // A column named "index" may be a stock index, which has prices and not row numbers.
  if (/^index$/i.test(column.name)) return cells.every(isWhole) && isStrictlyMonotonic(cells.map(Number));
  return (
    isCount(cells) ||
    (header !== undefined && namesIndex(column.name) && !holdsDates(column) && !unmistakableKindOf(cells))
  );
}

function findTime(
  columns: readonly Column[],
  { dateIndex }: TableSample,
  index?: Column,
): TimeColumn | undefined {
  const dates = columns.find((column) => column.index === dateIndex);
  if (dates) return { column: dates, holds: 'dates' };
  if (columns.length < 2) return undefined;
  const others = columns.filter((column) => column !== index || namesTime(column.name));
  const isNamed = (column: Column): boolean => {
    const cells = valuesOf(column);
    // DAY is a ticker too.
    if (/^day$/i.test(column.name))
      return cells.every(isWhole) && isStrictlyMonotonic([...new Set(cells)].map(Number));
    return (
      namesTime(column.name) &&
      (column === others[0] || cells.every(isWhole) || timeKindOf(cells) !== undefined)
    );
  };
  // Where there are columns for both a year and a month, the time is the one that tells the rows apart.
  const column = others
    .filter((one) => isNamed(one) || holdsTimes(one))
    .sort((a, b) => new Set(b.cells).size - new Set(a.cells).size)
    .at(0);
  return column && { column, holds: most(column.cells, isNumber) ? 'numbers' : 'dates' };
}

/** A way of writing a time as a number. */
export interface TimeKind {
  readonly name: string;
  /** Reads a cell to milliseconds, or to NaN if it is not of this kind. */
  readonly read: (cell: string) => number;
  /** Whether the times are regular enough that no price would look so. */
  readonly isUnmistakable: (times: readonly number[]) => boolean;
}

const YEAR_MS = 365.2425 * DAY_MS;
const YEAR = '(1[789]\\d\\d|20\\d\\d)';

/**
 * Whether the steps are like a calendar's, in which most are of one size, as on weekdays. In shuffled rows, all must
 * be.
 */
function isCalendarLike(times: readonly number[], least: number): boolean {
  const steps = stepsOf(times.toSorted((a, b) => a - b)).sort((a, b) => a - b);
  const usual = steps[steps.length >> 1];
  const near = steps.filter((step) => Math.abs(step - usual) <= 0.12 * usual).length / steps.length;
  return isStrictlyMonotonic(times)
    ? times.length >= least && near >= 0.6
    : times.length >= 2 * least && near === 1;
}

function months(name: string, pattern: string, isMonthFirst = false): TimeKind {
  const expression = new RegExp(`^${pattern}$`);
  const read = (cell: string): number => {
    const parts = expression.exec(cell)?.slice(1) ?? [];
    const [year, month = ''] = isMonthFirst ? parts.reverse() : parts;
    // A spreadsheet turns October's .10 into .1.
    const number = month === '1' && !isMonthFirst ? 10 : Number(month);
    return number >= 1 && number <= 12 ? Date.UTC(Number(year), number - 1) : NaN;
  };
  return {
    name,
    read,
    isUnmistakable: (times) =>
      isCalendarLike(
        times.toSorted((a, b) => a - b),
        3,
      ),
  };
}

function counts(
  name: string,
  from: number,
  to: number,
  read: (value: number) => number,
  least: number,
): TimeKind {
  return {
    name,
    read: (cell) =>
      /^\d+(\.\d+)?$/.test(cell) && Number(cell) >= from && Number(cell) < to ? read(Number(cell)) : NaN,
    isUnmistakable: (times) =>
      isCalendarLike(times, least) ||
      (from >= 1e8 && times.length >= least && times.every((time) => time % 1_800_000 === 0)),
  };
}

const TIME_KINDS: readonly TimeKind[] = [
  months('yyyymm', `${YEAR}(\\d\\d)`),
  months('mm.yyyy', `(\\d\\d?)\\.${YEAR}`, true),
  months('yyyy.mm', `${YEAR}\\.(\\d\\d|1)`),
  counts('years', 1700, 2100, (year) => Date.UTC(Math.floor(year), 0) + (year % 1) * YEAR_MS, 4),
  counts("a spreadsheet's day numbers", 20_000, 70_000, (day) => (day - 25_569) * DAY_MS, 8),
  counts('epoch seconds', 1e8, 4e9, (seconds) => 1000 * seconds, 4),
  counts('epoch milliseconds', 1e11, 4e12, (ms) => ms, 4),
];

/** Finds the kind of time that can read every cell. */
export function timeKindOf(cells: readonly string[]): TimeKind | undefined {
  return TIME_KINDS.find(({ read }) => cells.every((cell) => !Number.isNaN(read(cell))));
}

/** Finds the kind of time, but only if the cells are too regular to be prices. */
function unmistakableKindOf(cells: readonly string[]): TimeKind | undefined {
  const kind = timeKindOf(cells);
  return kind?.isUnmistakable([...new Set(cells)].map(kind.read)) ? kind : undefined;
}

/** Whether the cells are the whole numbers from 0 or 1 up, in any order. */
function isNumbering(cells: readonly string[]): boolean {
  return isCount(cells) || (cells.length > 7 && isCount(cells.toSorted((a, b) => Number(a) - Number(b))));
}

/** Whether the cells count up or down by one, as row numbers do. */
export function isCount(cells: readonly string[]): boolean {
  const step = Number(cells[1]) - Number(cells[0]);
  return (
    cells.length > 2 &&
    Math.abs(step) === 1 &&
    (step < 0 ? cells.length > 20 || Number(cells.at(-1)) <= 1 : Number(cells[0]) <= 1) &&
    cells.every((cell, k) => /^\d+$/.test(cell) && Number(cell) === Number(cells[0]) + k * step)
  );
}
