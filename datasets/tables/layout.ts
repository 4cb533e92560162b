import type { ReadingOptions } from '../dataset.js';
import { InputError, listed, quoted } from '../input-error.js';
import { checkAssetCount } from '../market.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { cellError, widthOf, type Row } from '../text/rows.js';

/** Where a table keeps what. Columns count from 0. */
export interface Layout {
  readonly firstLine: number;
  readonly header?: Row;
  readonly width: number;
  /** Dates, or else numbers that order the rows. */
  readonly time?: { readonly column: number; readonly isDate: boolean };
  /** Set in a long table, which has one value column. */
  readonly tickerColumn?: number;
  readonly valueColumns: readonly number[];
  /** One for each value column. */
  readonly labels: readonly string[];
  /** The field chosen, such as "Adj Close". */
  readonly field?: string;
}

/** Best first. */
const VALUE_FIELDS = [
  'adjclose',
  'adjustedclose',
  'adjusted',
  'close',
  'price',
  'last',
  'return',
  'returns',
  'ret',
  'value',
];
const FIELDS = [...VALUE_FIELDS, 'open', 'high', 'low', 'volume', 'dividends', 'stocksplits', 'capitalgains'];
const TICKER_NAME = /^(?:ticker|symbol|asset|stock|security|instrument|code|permno|isin|name|variable|id)s?$/;
const TIME_NAME = /^(?:|dates?|datetime|time|timestamp|datum|day|week|month|year|period|index|unnamed0)$/;

function keyOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

function most<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return 2 * items.filter(test).length > items.length;
}

/** Works out the layout from the first rows. */
export function detectLayout(head: readonly Row[], source: string, options: ReadingOptions): Layout {
  const withValues = head.filter(({ cells }) => cells.some((cell) => isNumber(cell) || isDate(cell)));
  if (withValues.length < 2) throw new InputError(`${source} has fewer than two rows of numbers`);
  const body = withValues.slice(withValues.length >> 1);
  const cellsIn = (column: number): string[] => body.map(({ cells }) => cells.at(column) ?? '');
  const bodyWidth = body.map(widthOf).sort((a, b) => a - b)[body.length >> 1];
  const edges = [...Array(bodyWidth).keys()].filter((column) => column < 20 || column === bodyWidth - 1);
  const dateColumn = edges.find((column) => most(cellsIn(column), isDate));

  const start = firstDataRow(head, dateColumn, bodyWidth, source, options);
  const { header, fields } = headerRows(head.slice(0, start), bodyWidth);
  const width = header ? Math.max(widthOf(header), bodyWidth) : Math.max(...head.slice(start).map(widthOf));
  const nameOf = (column: number): string => header?.cells.at(column) ?? '';
  let columns = [...Array(width).keys()].filter(
    (column) =>
      column !== dateColumn &&
      (nameOf(column) !== '' || head.slice(start).some(({ cells }) => cells.at(column))),
  );
  if (columns.length === 0) throw new InputError(`${source} has dates but no column of values`);
  if (header && most(columns, (column) => isDate(nameOf(column)))) {
    throw new InputError(
      `${source} has its dates across row ${header.line}; transpose it, so that each asset is a column`,
    );
  }

  const [first] = columns;
  const isIndex =
    columns.length > 1 &&
    ((header && TIME_NAME.test(keyOf(nameOf(first))) && (dateColumn === undefined || first < dateColumn)) ||
      isCount(head.slice(start).map(({ cells }) => cells[first])));
  if (isIndex) columns = columns.slice(1);
  const timeColumn = dateColumn ?? (isIndex ? first : undefined);
  const time =
    timeColumn === undefined ? undefined : { column: timeColumn, isDate: dateColumn !== undefined };
  const common = { firstLine: head[start].line, header, width, time };

  const isText = (column: number): boolean =>
    most(cellsIn(column), (cell) => !isNumber(cell) && !isMissing(cell));
  const namesFields = columns.some((column) => FIELDS.includes(keyOf(nameOf(column))));
  const tickerColumn =
    time && (columns.length === 2 || namesFields)
      ? (columns.find((column) => TICKER_NAME.test(keyOf(nameOf(column)))) ?? columns.find(isText))
      : undefined;
  if (tickerColumn !== undefined) {
    const others = columns.filter((column) => column !== tickerColumn);
    const field = others.length === 1 ? nameOf(others[0]) : chooseField(others.map(nameOf), source, options);
    return {
      ...common,
      tickerColumn,
      valueColumns: others.filter((column) => nameOf(column) === field).slice(0, 1),
      labels: [field],
      field,
    };
  }

  let field: string | undefined;
  if (fields) {
    // A merged cell names its field only once.
    const fieldOf = (column: number): string =>
      fields.cells.findLast((cell, k) => k <= column && cell !== '') ?? '';
    field = chooseField(columns.map(fieldOf), source, options);
    columns = columns.filter((column) => fieldOf(column) === field);
  } else if (columns.length > 1 && most(columns, (column) => FIELDS.includes(keyOf(nameOf(column))))) {
    throw new InputError(
      `${source} holds the fields of one asset (${listed(columns.map(nameOf))}); a market needs a column for each asset, or a column of tickers`,
    );
  }
  checkAssetCount(columns.length, source);
  if (header) checkLabels(header, columns, source);
  return {
    ...common,
    valueColumns: columns,
    labels: columns.map((column, k) => (header ? nameOf(column) : String(k + 1))),
    field,
  };
}

function firstDataRow(
  head: readonly Row[],
  dateColumn: number | undefined,
  width: number,
  source: string,
  options: ReadingOptions,
): number {
  if (dateColumn !== undefined)
    return head.findIndex(({ cells }) => cells.length > 1 && isDate(cells.at(dateColumn) ?? ''));
  const start = head.findIndex(
    (row) =>
      2 * widthOf(row) > width &&
      2 * row.cells.filter(isNumber).length >= row.cells.filter((cell) => !isMissing(cell)).length,
  );
  if (start < 0 || start === head.length - 1)
    throw new InputError(`${source} has fewer than two rows of numbers`);
  if (options.header === 'no' || (start > 0 && 2 * widthOf(head[start - 1]) > width)) return start;
  // Tickers may be numbers.
  const cells = head[start].cells.filter((cell) => cell !== '');
  if (
    options.header === 'yes' ||
    isCount(cells) ||
    (!isNumber(head[start].cells[0]) &&
      TIME_NAME.test(keyOf(head[start].cells[0])) &&
      cells.every((cell) => !/[.,]/.test(cell)))
  ) {
    return start + 1;
  }
  if (
    cells.every((cell) => /^\d+$/.test(cell)) &&
    new Set(cells).size === cells.length &&
    head[start + 1].cells.some((cell) => /[.,]/.test(cell))
  ) {
    throw new InputError(
      `${source}: the whole numbers in row ${head[start].line} may be tickers or values; give --header yes or no`,
    );
  }
  return start;
}

/** Among the rows above the data: the names of the assets and, as yfinance writes it, the field of each column. */
function headerRows(above: readonly Row[], width: number): { header?: Row; fields?: Row } {
  const namesIn = (row: Row): string[] => row.cells.slice(1).filter((cell) => cell !== '');
  const isFields = (row: Row): boolean =>
    namesIn(row).length > 0 && most(namesIn(row), (name) => FIELDS.includes(keyOf(name)));
  const filled = above.filter(
    (row) =>
      2 * row.cells.filter((cell) => cell !== '').length >= width && (namesIn(row).length > 0 || width === 1),
  );
  const fields = above.slice(-3).find(isFields);
  const others = filled.filter((row) => row !== fields);
  if (
    fields &&
    others.length > 0 &&
    above.indexOf(others[others.length - 1]) >= above.length - 3 &&
    widthOf(others[others.length - 1]) >= widthOf(fields)
  ) {
    return { header: others[others.length - 1], fields };
  }
  // A row of units repeats itself, and names do not.
  const header =
    filled.findLast((row) => 2 * new Set(namesIn(row)).size > namesIn(row).length) ?? filled.at(-1);
  if (!header) return {};
  const cells = header.cells.with(0, header.cells[0].replace(/^#\s*/, ''));
  // R leaves out the name of its column of row names.
  return {
    header: {
      line: header.line,
      cells: cells.length === width - 1 && !TIME_NAME.test(keyOf(cells[0])) ? ['', ...cells] : cells,
    },
  };
}

function chooseField(names: readonly string[], source: string, { column }: ReadingOptions): string {
  for (const key of column === undefined ? VALUE_FIELDS : [keyOf(column)]) {
    const found = names.find((name) => keyOf(name) === key);
    if (found !== undefined) return found;
  }
  const cause =
    column === undefined ? 'does not say which column holds the prices' : `has no column ${quoted(column)}`;
  throw new InputError(
    `${source} ${cause}; --column takes one of ${listed([...new Set(names)].map(quoted))}`,
  );
}

function checkLabels(header: Row, columns: readonly number[], source: string): void {
  const seen = new Map<string, number>();
  for (const column of columns) {
    const label = header.cells.at(column) ?? '';
    const earlier = seen.get(label);
    if (label === '') throw cellError(source, header, column, 'this column has values but no name');
    if (earlier !== undefined)
      throw cellError(source, header, column, `the ticker ${quoted(label)} is also in column ${earlier + 1}`);
    if (/^-?\d*[.,]\d+$/.test(label)) {
      throw new InputError(
        `${source}, row ${header.line}: ${quoted(header.cells[0])} starts neither a header nor a row of data`,
      );
    }
    seen.set(label, column);
  }
}

/** Whether the cells count up or down by one, as row numbers do. */
function isCount(cells: readonly string[]): boolean {
  const step = Number(cells[1]) - Number(cells[0]);
  return (
    cells.length > 2 &&
    Math.abs(step) === 1 &&
    Math.min(Number(cells[0]), Number(cells.at(-1))) <= 1 &&
    cells.every((cell, k) => /^\d+$/.test(cell) && Number(cell) === Number(cells[0]) + k * step)
  );
}
