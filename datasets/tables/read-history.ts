import type { Reading } from '../reading.js';
import { NOT_SELECTED } from '../selection.js';
import { cellError, type Grid } from '../text/rows.js';
import { checkNotTriplets } from '../text/triplets.js';
import type { History } from './history.js';
import { Pivot } from './pivot.js';
import { openTable, type OpenTable } from './table-rows.js';
import { orderInTime, REPEATED } from './time-order.js';
import { ValueReader } from './values.js';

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
export function readLong(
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
