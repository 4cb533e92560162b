import type { ReadingOptions } from '../dataset.js';
import { InputError, listed, quoted } from '../input-error.js';
import { checkAssetCount } from '../market.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { cellError, widthOf, type Row } from '../text/rows.js';
import { chooseField, namesField, namesTime, splitField } from './column-names.js';
import { findTickers, isCounter, isRemark, type Column } from './column-roles.js';
import { firstDataRow, headerRows, most } from './header.js';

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
  /** The names of columns of a wide table that hold no asset. */
  readonly remarks: readonly string[];
}

/** Works out the layout from the first rows. */
export function detectLayout(head: readonly Row[], source: string, options: ReadingOptions): Layout {
  const withValues = head.filter(({ cells }) => cells.some((cell) => isNumber(cell) || isDate(cell)));
  if (withValues.length < 2) throw new InputError(`${source} has fewer than two rows of numbers`);
  const body = withValues.slice(withValues.length >> 1);
  const bodyWidth = body.map(widthOf).sort((a, b) => a - b)[body.length >> 1];
  const dateIndex = [...Array(bodyWidth).keys()]
    .filter((index) => index < 20 || index === bodyWidth - 1)
    .find((index) => most(body, ({ cells }) => isDate(cells.at(index) ?? '')));

  const start = firstDataRow(head, dateIndex, bodyWidth, source, options);
  const { header, fields } = headerRows(head.slice(0, start), bodyWidth);
  const rows = head.slice(start);
  const width = header ? Math.max(widthOf(header), bodyWidth) : Math.max(...rows.map(widthOf));
  const all = Array.from({ length: width }, (_, index): Column => ({
    index,
    name: header?.cells.at(index) ?? '',
    cells: rows.map(({ cells }) => cells.at(index) ?? ''),
  }));
  const dates = dateIndex === undefined ? undefined : all[dateIndex];
  const used = all.filter((column) => column !== dates && (column.name !== '' || column.cells.some(Boolean)));
  if (used.length === 0) throw new InputError(`${source} has dates but no column of values`);
  if (header && !dates && most(used, ({ name }) => isDate(name))) {
    throw new InputError(
      `${source} has its dates across row ${header.line}; transpose it, so that each asset is a column`,
    );
  }

  const hasCounter = used.length > 1 && isCounter(used[0], header !== undefined, dates);
  const columns = hasCounter ? used.slice(1) : used;
  const time = dates ?? (hasCounter ? used[0] : undefined);
  const common = {
    firstLine: rows[0].line,
    header,
    width,
    time: time && { column: time.index, isDate: time === dates },
  };
  const tickers = time && findTickers(columns, time);
  if (tickers) {
    const others = columns.filter((column) => column !== tickers);
    const names = others.map(({ name }) => name);
    const field = others.length === 1 ? names[0] : chooseField(names, source, options);
    const valueColumns = [others[names.indexOf(field)].index];
    return { ...common, tickerColumn: tickers.index, valueColumns, labels: [field], field, remarks: [] };
  }

  const remarks = header && dates ? columns.filter(isRemark) : [];
  const { field, assets } = assetColumns(
    columns.filter((column) => !remarks.includes(column)),
    fields,
    source,
    options,
  );
  checkAssetCount(assets.length, source);
  if (header) checkLabels(header, assets, source);
  return {
    ...common,
    valueColumns: assets.map(({ index }) => index),
    labels: assets.map(({ name }, k) => (header ? name : String(k + 1))),
    field,
    remarks: [...(hasCounter && !namesTime(used[0].name) ? [used[0]] : []), ...remarks].map(
      ({ name }) => name,
    ),
  };
}

/** Where each asset has several fields, in a row of their own or in names such as Close_AAPL, keeps one. */
function assetColumns(
  columns: readonly Column[],
  fields: Row | undefined,
  source: string,
  options: ReadingOptions,
): { field?: string; assets: readonly Column[] } {
  if (!fields && columns.length > 1 && most(columns, ({ name }) => namesField(name))) {
    throw new InputError(
      `${source} holds the fields of one asset (${listed(columns.map(({ name }) => name))}); a market needs a column for each asset, or a column of tickers`,
    );
  }
  const parted = columns.map((column) => ({
    ...column,
    // A merged cell names its field only once.
    ...(fields
      ? { field: fields.cells.findLast((cell, k) => k <= column.index && cell !== '') ?? '' }
      : splitField(column.name)),
  }));
  if (
    !fields &&
    (!most(parted, ({ field }) => field !== '') || parted.every(({ field }) => field === parted[0].field))
  ) {
    return { assets: columns };
  }
  // For a ticker that it failed to fetch, yfinance writes an empty field that no other has.
  const filled = parted.filter(({ cells }) => !cells.every(isMissing));
  const field = chooseField(
    filled.map((column) => column.field),
    source,
    options,
  );
  return { field, assets: parted.filter((column) => column.field === field) };
}

function checkLabels(header: Row, columns: readonly Column[], source: string): void {
  const seen = new Map<string, number>();
  for (const { index: column, name: label } of columns) {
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
