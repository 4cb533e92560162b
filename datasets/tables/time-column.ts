import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { namesField, namesIndex, namesTicker, namesTime } from './column-names.js';
import { most, runsOneWay, type Column, type Columns } from './columns.js';
import type { Frame } from './frame.js';
import { isCount, isNumbering, tellingKindOf, timeKindOf } from './time-kinds.js';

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
export function takeTimeColumn(columns: Columns, frame: Frame, reading: Reading): TimeColumn | undefined {
  const { dateColumn, dateFormat } = reading.options;
  const free = columns.open.filter(({ name }) => !reading.selection.spellsOut(name));
  const first = columns.open.length > 1 && free[0] === columns.open[0] ? free[0] : undefined;
  const index = first && numbersRows(first, frame) ? first : undefined;
  let time: TimeColumn | undefined;
  if (dateColumn === undefined) {
    time = findTime(free, frame, index) ?? (index && { column: index, holds: 'index' });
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

function numbersRows(column: Column, { header }: Frame): boolean {
  const cells = valuesOf(column);
  if (namesTicker(column.name) && !isCount(cells)) return false;
  // A stock index has prices.
  if (/^index$/i.test(column.name)) return cells.every(isWhole) && runsOneWay(cells.map(Number));
  return (
    isCount(cells) ||
    (header !== undefined && namesIndex(column.name) && !holdsDates(column) && !tellingKindOf(cells))
  );
}

function findTime(columns: readonly Column[], { dateIndex }: Frame, index?: Column): TimeColumn | undefined {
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
