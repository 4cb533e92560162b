import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, reasonOf } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import { NOT_SELECTED, type Reading } from '../reading.js';
import { readBytes } from '../text/decode.js';
import { readGridFile } from '../text/grid-file.js';
import { checkNotTriplets } from '../text/matrix.js';
import { cellError, type Grid } from '../text/rows.js';
import { keyOf } from './columns.js';
import { Pivot, ValueReader, type History } from './history.js';
import { openTable, type Layout, type OpenTable } from './layout.js';
import { orderInTime, REPEATED } from './time-order.js';

export function readHistory(grid: Grid, reading: Reading): History {
  if (reading.options.values === undefined) checkNotTriplets(grid, '. If it is a history, give --values');
  const table = openTable(grid, reading);
  const { time, tickers, header, field } = table.layout;
  const values = new ValueReader(reading);
  const { labels, periods } = tickers
    ? readLong(table, values, reading)
    : readWide(table, values, grid.source);
  const part = tickers ? 'date' : 'row';
  const ordered = orderInTime(periods, time?.holds, part, reading);
  const format = [
    tickers ? 'a long table' : 'a wide table',
    header ? `header in row ${header.line}` : 'no header',
    `decimal ${table.mark}`,
    ...(field ? [`values from ${JSON.stringify(field)}`] : []),
  ];
  return {
    labels,
    periods: ordered.periods,
    part,
    field,
    isDated: time !== undefined && time.holds !== 'index',
    isLong: tickers !== undefined,
    isUsersTable: true,
    ...values.finish(),
    facts: [
      ['Format', format.join(', ')],
      ['Dates', ordered.description],
    ],
  };
}

function readWide(
  { layout, mark, rows }: OpenTable,
  reader: ValueReader,
  source: string,
): Pick<History, 'labels' | 'periods'> {
  const column = layout.time?.column.index ?? 0;
  const periods = Array.from(rows, (row) => {
    const name = layout.time ? row.cells[column] : `row ${row.line}`;
    const period = { name, source, line: row.line, column, values: new Float64Array(layout.values.length) };
    layout.values.forEach(({ index, name: label, traded }, k) => {
      period.values[k] = reader.read(source, mark, row, index, label, period);
      reader.noteTraded(mark, row, traded, label, period);
    });
    return period;
  });
  return { labels: layout.values.map(({ name }) => name), periods };
}

/** Adds the rows of a long table to `pivot`. A table with no column of tickers holds one asset. */
function readLong(
  { layout, mark, rows }: OpenTable,
  reader: ValueReader,
  { source, selection, account }: Reading,
  pivot = new Pivot(),
): Pivot {
  const {
    tickers,
    time,
    values: [{ index, name, traded }],
  } = layout;
  const column = time?.column.index ?? 0;
  const isKept = new Map<string, boolean>();
  let count = 0;
  for (const row of rows) {
    const ticker = tickers ? row.cells[tickers.index] : name;
    if (ticker === '') throw cellError(source, row, tickers?.index ?? 0, 'the ticker is missing');
    const isNew = !isKept.has(ticker);
    if (isNew) isKept.set(ticker, selection.keeps(ticker));
    if (isKept.get(ticker)) {
      const isAdded = pivot.add(row.cells[column], { source, line: row.line, column }, ticker, (period) => {
        reader.noteTraded(mark, row, traded, ticker, period);
        return reader.read(source, mark, row, index, ticker, period);
      });
      if (isAdded) count++;
      else account.drop('row', REPEATED, [`row ${row.line} (${ticker}, ${row.cells[column]})`]);
    } else account.leaveOut('row', NOT_SELECTED, isNew ? [ticker] : [], 1);
  }
  account.keep('row', 'used', ['gathered by date'], count);
  return pivot;
}

const TABLE_FILE = /^(?![.~]|readme|licen[cs]e)(.+)\.(?:csv|tsv|txt|dat|xlsx)(?:\.gz)?$/i;

/** Reads a folder that has one file for each ticker, named after it. */
export async function readFolder(reading: Reading): Promise<History> {
  const { source, options, selection, account } = reading;
  const [pivot, values] = [new Pivot(), new ValueReader(reading)];
  const files = new Map<string, string>();
  let first: (Layout & { name: string }) | undefined;
  let spent = 0;
  for (const name of namesIn(source)) {
    const [path, ticker] = [join(source, name), TABLE_FILE.exec(name)?.[1].normalize('NFC')];
    if (ticker === undefined || statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      account.drop('file', 'with no table', [name]);
    } else if (!selection.keeps(ticker)) {
      account.leaveOut('file', NOT_SELECTED, [name]);
    } else {
      if (files.has(ticker))
        throw new InputError(
          `${source} has two files for ${quoted(ticker)}: ${String(files.get(ticker))} and ${name}`,
        );
      const bytes = readBytes(path, spent);
      spent += bytes.length;
      const own = { ...reading, source: path };
      const table = openTable((await readGridFile(path, options, bytes)).grid, own, ticker);
      const { time, field = '' } = table.layout;
      first ??= { ...table.layout, name };
      if (!time || time.holds === 'index')
        throw new InputError(
          `${path} has no dates by which to join it to the other files; see --date-column`,
        );
      if (table.layout.width > 2 && keyOf(field) !== keyOf(first.field ?? '') && first.width > 2)
        throw new InputError(
          `${source}: ${first.name} would give ${quoted(first.field ?? '')} and ${name} ${quoted(field)}; choose one with --column`,
        );
      readLong(table, values, own, pivot);
      files.set(ticker, name);
      account.keep('file', 'asset', [name]);
    }
  }
  if (!first) selection.checkAllMatched(source);
  if (!first) throw new InputError(`${source} is a folder with no CSV, TSV, text or xlsx file to read`);
  const { periods, description } = orderInTime(pivot.periods, first.time?.holds, 'date', reading);
  const format = `a folder of ${counted(files.size, 'file')}, values from ${quoted(first.field ?? '')}`;
  return {
    ...{ labels: pivot.labels, periods, part: 'date', isDated: true, ...values.finish() },
    field: first.field,
    isUsersTable: true,
    facts: [
      ['Format', format],
      ['Dates', description],
    ],
  };
}

/** Lists a folder in an order that no locale changes, since the order decides the market's digest. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .sort();
  } catch (error) {
    throw new InputError(`cannot read ${folder}: ${reasonOf(error)}`);
  }
}
