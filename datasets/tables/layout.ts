import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { NOT_SELECTED, type Reading } from '../reading.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber, type DecimalMark } from '../text/numbers.js';
import type { Grid, Row } from '../text/rows.js';
import type { Table } from '../text/table.js';
import {
  bestField,
  chooseField,
  Columns,
  most,
  namesField,
  namesTicker,
  namesTime,
  tradedField,
  type Column,
  type TableSample,
} from './columns.js';
import { openHistoryTable } from './header.js';
import { chooseTable } from './split-tables.js';
import { holdsDates, takeTimeColumn, type TimeColumn } from './time-column.js';
import { namesOf, wideColumns, type ValueColumns } from './wide-columns.js';

/** Which columns of a history hold its times, tickers and values. */
export interface Layout extends ValueColumns {
  readonly header?: Row;
  readonly width: number;
  readonly time?: TimeColumn;
  /** Only a long table has a column of tickers. It then has one column of values. */
  readonly tickers?: Column;
}

/** Works out the layout from the first rows. `asset` names the one asset of a file in a folder. */
function detectLayout(sample: TableSample, reading: Reading, asset?: string): Layout {
  const { source, options, selection } = reading;
  const { header } = sample;
  const columns = new Columns(sample.columns, reading.account);
  const isEmpty = ({ name, cells }: Column): boolean => name === '' && !cells.some(Boolean);
  columns.leaveOut('with nothing in it', isEmpty);
  if (header && sample.dateIndex === undefined && most(columns.open, ({ name }) => isDate(name)))
    throw new InputError(
      `${source} has its dates across row ${header.line}; transpose it, so that each asset is a column`,
    );
  const isNamedByOption = ({ name, index }: Column): boolean =>
    [options.dateColumn, options.tickerColumn].some(
      (wanted) => wanted === name || wanted === String(index + 1),
    );
  columns.leaveOut(
    NOT_SELECTED,
    (column) => !isNamedByOption(column) && selection.excludes(...namesOf(column, header)),
  );

  const { tickerColumn } = options;
  let tickers =
    tickerColumn === undefined || tickerColumn === 'none'
      ? undefined
      : columns.named('--ticker-column', tickerColumn, source);
  if (tickers) columns.assign('ticker', [tickers]);
  const time = takeTimeColumn(columns, sample, reading);
  if (tickers && !time)
    throw new InputError(`${source} has tickers but no dates; name their column with --date-column`);
  if (time && tickerColumn === undefined && asset === undefined)
    tickers = findTickers(columns.open, time.column);
  if (tickers) columns.assign('ticker', [tickers]);
  if (columns.open.length === 0) throw new InputError(`${source} has no column of values`);

  const common = { header, width: sample.columns.length, time };
  if (!tickers && asset === undefined) return { ...common, ...wideColumns(columns, sample, time, reading) };
  const names = columns.open.map((column) => column.field ?? column.name);
  const field = names.length === 1 ? names[0] : chooseField(names, source, options.column);
  const column = columns.open[names.indexOf(field)];
  const other = tradedField(names, field);
  const traded =
    other === undefined ? undefined : { index: columns.open[names.indexOf(other)].index, field: other };
  columns.assign('field', [column]);
  columns.drop(`other than ${quoted(field)} (see --column)`, () => true);
  return {
    ...common,
    tickers,
    values: [{ ...column, name: asset ?? field, traded }],
    field,
    copiesOfTime: [],
  };
}

/** Matches an abbreviated amount, such as the volume 79.78M. */
const AMOUNT = /^\d[\d.,]*\s?[KMB]$/i;

/** NA is a ticker too, in a column that has no numbers. */
const isText = ({ cells }: Column): boolean =>
  most(cells, (cell) => !isNumber(cell) && !isMissing(cell)) ||
  (!cells.some(isNumber) && cells.every(Boolean) && !cells.every(isMissing));
const hasRepeats = ({ cells }: Column): boolean => 3 * new Set(cells).size <= 2 * cells.length;

/** Finds the column of tickers in a long table. A wide table gives undefined. */
function findTickers(columns: readonly Column[], time: Column): Column | undefined {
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

/** A history's table whose layout is known, and whose rows are yet to be read. */
export interface OpenTable {
  readonly layout: Layout;
  readonly mark: DecimalMark;
  /** The rows of data, which can be read only once. The account gets every other row. */
  readonly rows: Iterable<Row>;
}

export function openTable(file: Grid, reading: Reading, asset?: string): OpenTable {
  const { table, ...sample } = openHistoryTable(chooseTable(file, reading), reading);
  const layout = detectLayout(sample, reading, asset);
  const mark = table.decimalMarkIn(layout.values.map(({ index }) => index));
  return { layout, mark, rows: datedRows(table, layout) };
}

/** Refuses a row that lacks its date, or whose assets have different dates. */
function* datedRows(table: Table, { time, copiesOfTime }: Layout): Generator<Row, void> {
  for (const row of table.records()) {
    const { cells } = row;
    const date = time && cells[time.column.index];
    if (time && date === '') throw table.fault(row, time.column.index, 'the date is missing');
    const other = copiesOfTime.find(({ index }) => cells[index] !== date && cells[index] !== '');
    if (other)
      throw table.fault(
        row,
        other.index,
        `the date ${cells[other.index]} is not the row's ${String(date)}; put each asset in a file of its own, in one folder`,
      );
    yield row;
  }
}
