import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { DAY_MS, isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import {
  most,
  namesField,
  namesIndex,
  namesTicker,
  namesTime,
  runsOneWay,
  type Column,
  type Columns,
  type TableSample,
} from './columns.js';

export interface TimeColumn {
  readonly column: Column;
  /** Dates in words or with marks, numbers that are known to be times, or numbers that may only count the rows. */
  readonly holds: 'dates' | 'numbers' | 'index';
}

const isWhole = (cell: string): boolean => /^\d+$/.test(cell);

/** Without the notes that may follow a table. */
const valuesOf = ({ cells }: Column): string[] =>
  cells.filter((cell) => !isMissing(cell) && !/\p{L}{3}/u.test(cell));

export function holdsDates({ cells }: Column): boolean {
  return most(cells.filter(Boolean).slice(0, 9), isDate);
}

function holdsTimes(column: Column): boolean {
  return !namesField(column.name) && tellingKindOf(valuesOf(column)) !== undefined;
}

/** Whether a column surely holds no asset, but row numbers or times as numbers. */
export function holdsCounts(column: Column): boolean {
  return holdsTimes(column) || (column.cells.length > 5 && isNumbering(valuesOf(column)));
}

/** Gives the time its column, and drops a column that only numbers the rows. */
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
  // A stock index has prices.
  if (/^index$/i.test(column.name)) return cells.every(isWhole) && runsOneWay(cells.map(Number));
  return (
    isCount(cells) ||
    (header !== undefined && namesIndex(column.name) && !holdsDates(column) && !tellingKindOf(cells))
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
      return cells.every(isWhole) && runsOneWay([...new Set(cells)].map(Number));
    return (
      namesTime(column.name) &&
      (column === others[0] || cells.every(isWhole) || timeKindOf(cells) !== undefined)
    );
  };
  // Of a year and a month, the time is the one that tells the rows apart.
  const column = others
    .filter((one) => isNamed(one) || holdsTimes(one))
    .sort((a, b) => new Set(b.cells).size - new Set(a.cells).size)
    .at(0);
  return column && { column, holds: most(column.cells, isNumber) ? 'numbers' : 'dates' };
}

/** A way of writing a time as a number. */
export interface TimeKind {
  readonly name: string;
  /** Milliseconds, or NaN for a cell that is not of this kind. */
  readonly read: (cell: string) => number;
  /** Whether the times are regular enough that no price would look so. */
  readonly isTelling: (times: readonly number[]) => boolean;
}

const YEAR_MS = 365.2425 * DAY_MS;
const YEAR = '(1[789]\\d\\d|20\\d\\d)';

export function stepsOf(values: readonly number[]): number[] {
  return values.slice(1).map((value, k) => Math.abs(value - values[k]));
}

/** Steps that a calendar makes: most are of one size, as on weekdays. In shuffled rows, all must be. */
function isCalendarLike(times: readonly number[], least: number): boolean {
  const steps = stepsOf(times.toSorted((a, b) => a - b)).sort((a, b) => a - b);
  const usual = steps[steps.length >> 1];
  const near = steps.filter((step) => Math.abs(step - usual) <= 0.12 * usual).length / steps.length;
  return runsOneWay(times) ? times.length >= least && near >= 0.6 : times.length >= 2 * least && near === 1;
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
    isTelling: (times) =>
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
    isTelling: (times) =>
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

/** The kind that every cell is of. */
export function timeKindOf(cells: readonly string[]): TimeKind | undefined {
  return TIME_KINDS.find(({ read }) => cells.every((cell) => !Number.isNaN(read(cell))));
}

/** The kind, if the cells are surely times of it and not prices. */
export function tellingKindOf(cells: readonly string[]): TimeKind | undefined {
  const kind = timeKindOf(cells);
  return kind?.isTelling([...new Set(cells)].map(kind.read)) ? kind : undefined;
}

/** Whether the cells are the whole numbers from 0 or 1 up, in any order. */
export function isNumbering(cells: readonly string[]): boolean {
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
