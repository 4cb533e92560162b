import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import { NOT_SELECTED, type Reading } from '../reading.js';
import { isDate } from '../text/dates.js';
import { detectDecimalMark, isMissing, isNumber, type DecimalMark } from '../text/numbers.js';
import { cellError, headOf, widthOf, type Grid, type Row } from '../text/rows.js';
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
  type Frame,
} from './columns.js';
import { frameOf } from './frame.js';
import { chooseTable } from './split-tables.js';
import { holdsDates, takeTimeColumn, type TimeColumn } from './time-column.js';
import { namesOf, wideColumns, type ValueColumns } from './wide-columns.js';

/** Where a table keeps what. */
export interface Layout extends Pick<Frame, 'firstLine' | 'header'>, ValueColumns {
  readonly width: number;
  readonly time?: TimeColumn;
  /** Set in a long table, which has one column of values. */
  readonly tickers?: Column;
}

/** Works out the layout from the first rows. `asset` names the one asset of a file in a folder. */
export function detectLayout(head: readonly Row[], reading: Reading, asset?: string): Layout {
  const { source, options, selection } = reading;
  const frame = frameOf(head, reading);
  const { firstLine, header } = frame;
  const columns = new Columns(frame.columns, reading.account);
  const isEmpty = ({ name, cells }: Column): boolean => name === '' && !cells.some(Boolean);
  columns.leaveOut('with nothing in it', isEmpty);
  if (header && frame.dateIndex === undefined && most(columns.open, ({ name }) => isDate(name)))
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
  const time = takeTimeColumn(columns, frame, reading);
  if (tickers && !time)
    throw new InputError(`${source} has tickers but no dates; name their column with --date-column`);
  if (time && tickerColumn === undefined && asset === undefined)
    tickers = findTickers(columns.open, time.column);
  if (tickers) columns.assign('ticker', [tickers]);
  if (columns.open.length === 0) throw new InputError(`${source} has no column of values`);

  const common = { firstLine, header, width: frame.columns.length, time };
  if (!tickers && asset === undefined) return { ...common, ...wideColumns(columns, frame, time, reading) };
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

export interface OpenTable {
  readonly layout: Layout;
  readonly mark: DecimalMark;
  /** The rows of data, once. The account has every other. */
  readonly rows: Iterable<Row>;
}

export function openTable(file: Grid, reading: Reading, asset?: string): OpenTable {
  const grid = chooseTable(file, reading);
  const layout = detectLayout(headOf(grid), reading, asset);
  function* valueCells(): Generator<string, void> {
    for (const { line, cells } of grid)
      if (line >= layout.firstLine) yield* layout.values.map(({ index }) => cells.at(index) ?? '');
  }
  const mark = reading.options.decimal ?? detectDecimalMark(valueCells(), grid.delimiter, grid.source);
  return { layout, mark, rows: dataRows(grid, layout, reading) };
}

function* dataRows(grid: Grid, layout: Layout, { account }: Reading): Generator<Row, void> {
  const { firstLine, header, width, time, copiesOfTime } = layout;
  const headerText = header?.cells.join();
  for (const row of grid) {
    const { line, cells } = row;
    if (line < firstLine) continue;
    const isLoneText =
      width > 1 && widthOf(row) === 1 && /\p{L}{3}|^```/u.test(cells[0]) && !isMissing(cells[0]);
    const date = time && cells[time.column.index];
    if (/^#(?!N\/?A)/i.test(cells[0]) || (isLoneText && !isDate(cells[0]))) {
      account.drop('row', 'of notes', [`row ${line} (${quoted(cells[0])})`]);
    } else if (cells[0] === header?.cells[0] && cells.join() === headerText) {
      account.drop('row', 'with the header again', [`row ${line}`]);
    } else if (widthOf(row) > width || cells.length < width) {
      // Padding it could put a value under the wrong asset.
      throw new InputError(
        `${grid.source}, row ${line}: it has ${counted(Math.max(widthOf(row), Math.min(cells.length, width)), 'cell')}, and the table has ${width} columns`,
      );
    } else if (time && date === '') {
      throw cellError(grid.source, row, time.column.index, 'the date is missing');
    } else {
      const other = copiesOfTime.find(({ index }) => cells[index] !== date && cells[index] !== '');
      if (other)
        throw cellError(
          grid.source,
          row,
          other.index,
          `the date ${cells[other.index]} is not the row's ${String(date)}; put each asset in a file of its own, in one folder`,
        );
      yield row;
    }
  }
}
