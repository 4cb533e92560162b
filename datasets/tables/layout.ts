import type { ReadingOptions } from '../dataset.js';
import { InputError, listed, quoted } from '../input-error.js';
import { checkAssetCount } from '../market.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { cellError, widthOf, type Row } from '../text/rows.js';
import { chooseField, namesField, namesTicker, namesTime } from './column-names.js';
import { firstDataRow, headerRows, isCount, most } from './header.js';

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
  /** The names of columns of a wide table that hold only words. */
  readonly remarks?: readonly string[];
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
    ((header && namesTime(nameOf(first)) && (dateColumn === undefined || first < dateColumn)) ||
      isCount(head.slice(start).map(({ cells }) => cells[first])));
  if (isIndex) columns = columns.slice(1);
  const timeColumn = dateColumn ?? (isIndex ? first : undefined);
  const time =
    timeColumn === undefined ? undefined : { column: timeColumn, isDate: dateColumn !== undefined };
  const common = { firstLine: head[start].line, header, width, time };

  const isText = (column: number): boolean =>
    most(cellsIn(column), (cell) => !isNumber(cell) && !isMissing(cell));
  const namesFields = columns.some((column) => namesField(nameOf(column)));
  const tickerColumn =
    time && (columns.length === 2 || namesFields)
      ? (columns.find((column) => namesTicker(nameOf(column))) ?? columns.find(isText))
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
  } else if (columns.length > 1 && most(columns, (column) => namesField(nameOf(column)))) {
    throw new InputError(
      `${source} holds the fields of one asset (${listed(columns.map(nameOf))}); a market needs a column for each asset, or a column of tickers`,
    );
  }
  const isRemark = (column: number): boolean => {
    const filled = head
      .slice(start)
      .map(({ cells }) => cells.at(column) ?? '')
      .filter((cell) => !isMissing(cell));
    return filled.length > 1 && filled.every((cell) => /^\p{L}/u.test(cell) && !/\d/.test(cell));
  };
  const remarks = header && dateColumn !== undefined ? columns.filter(isRemark) : [];
  columns = columns.filter((column) => !remarks.includes(column));
  checkAssetCount(columns.length, source);
  if (header) checkLabels(header, columns, source);
  return {
    ...common,
    valueColumns: columns,
    labels: columns.map((column, k) => (header ? nameOf(column) : String(k + 1))),
    field,
    remarks: remarks.map(nameOf),
  };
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
