import { DAY_MS } from '../text/dates.js';
import { runsOneWay } from './columns.js';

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
