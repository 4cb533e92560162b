import type { ReadingOptions } from '../dataset.js';
import { counted, InputError, quoted } from '../input-error.js';
import { checkAssetCount } from '../market.js';
import { isDate } from '../text/dates.js';
import { detectDecimalMark, isMissing, isNumber, parseNumber } from '../text/numbers.js';
import { cellError, headOf, widthOf, type Grid, type Row } from '../text/rows.js';
import { detectLayout, type Layout } from './layout.js';
import { orderInTime } from './time-order.js';

/** One moment of a history. */
export interface Period {
  /** Its date as the file writes it, or else "row 7". */
  readonly name: string;
  /** The first row that has it. */
  readonly line: number;
  /** One for each asset; NaN where there is none. */
  readonly values: Float64Array;
}

/** A table of prices or returns, oldest first. */
export interface History {
  readonly labels: readonly string[];
  readonly periods: readonly Period[];
  readonly hasPercentSigns: boolean;
  /** The first value of 0 or less: an error, if these are prices. */
  readonly notPositive?: InputError;
  /** Set where only some values have a percent sign: an error, unless these are said to be returns. */
  readonly mixedPercent?: InputError;
  readonly facts: readonly (readonly [string, string])[];
  readonly warnings: readonly string[];
}

const MAX_CELLS = 200e6;

export function readHistory(grid: Grid, options: ReadingOptions): History {
  const { source } = grid;
  const head = headOf(grid);
  const layout = detectLayout(head, source, options);
  const { time, tickerColumn, valueColumns } = layout;
  function* valueCells(): Generator<string, void> {
    for (const { line, cells } of grid)
      if (line >= layout.firstLine) yield* valueColumns.map((column) => cells.at(column) ?? '');
  }
  const mark = options.decimal ?? detectDecimalMark(valueCells(), grid.delimiter, source);

  const warnings = layout.remarks.map(
    (name) => `dropped the column ${quoted(name)}, which holds no prices or returns`,
  );
  let notPositive: InputError | undefined;
  /** Values without a percent sign, and with one. */
  const styles: { count: number; first?: InputError }[] = [{ count: 0 }, { count: 0 }];
  const valueAt = (row: Row, column: number, label: string): number => {
    const cell = row.cells.at(column) ?? '';
    const value = parseNumber(cell, mark);
    if (Number.isNaN(value) && !isMissing(cell)) {
      const rule = isNumber(cell) ? ` with a decimal ${mark}, as the rest of the file has` : '';
      throw cellError(source, row, column, `${quoted(cell)} under ${quoted(label)} is not a number${rule}`);
    }
    if (value <= 0)
      notPositive ??= cellError(
        source,
        row,
        column,
        `the price of ${quoted(label)} is ${cell}; a price must be above 0`,
      );
    const hasSign = cell.endsWith('%');
    const style = styles[Number(hasSign)];
    if (value && style.count++ === 0) {
      const contrast = hasSign
        ? 'a percent sign, and most values have none'
        : 'no percent sign, and most values have one';
      style.first = cellError(source, row, column, `${quoted(cell)} under ${quoted(label)} has ${contrast}`);
    }
    return value;
  };

  const rows = dataRows(grid, layout, warnings);
  const { labels, periods } =
    time && tickerColumn !== undefined
      ? pivot(rows, source, time.column, tickerColumn, (row, ticker) => valueAt(row, valueColumns[0], ticker))
      : {
          labels: layout.labels,
          periods: Array.from(rows, (row) => ({
            name: time ? row.cells[time.column] : `row ${row.line}`,
            line: row.line,
            values: new Float64Array(valueColumns.length).map((_, k) =>
              valueAt(row, valueColumns[k], layout.labels[k]),
            ),
          })),
        };
  const ordered = orderInTime(periods, time, source, options.dateOrder);
  const shape = tickerColumn === undefined ? 'a wide table' : 'a long table';
  const header = layout.header ? `header in row ${layout.header.line}` : 'no header';
  return {
    notPositive,
    hasPercentSigns: styles[1].count > 0,
    mixedPercent: styles[Number(styles[1].count <= styles[0].count)].first,
    labels,
    periods: ordered.periods,
    warnings,
    facts: [
      [
        'Format',
        `${shape}, ${header}, decimal ${mark}${layout.field ? `, values from ${quoted(layout.field)}` : ''}`,
      ],
      ['Dates', ordered.description],
    ],
  };
}

function* dataRows(
  grid: Grid,
  { firstLine, header, width, time }: Layout,
  warnings: string[],
): Generator<Row, void> {
  const headerText = header?.cells.join();
  for (const row of grid) {
    const { line, cells } = row;
    if (line < firstLine) continue;
    const isLoneText = width > 1 && widthOf(row) === 1 && /\p{L}{3}/u.test(cells[0]) && !isMissing(cells[0]);
    const isNote = /^#(?!N\/?A)/i.test(cells[0]) || (isLoneText && !isDate(cells[0]));
    if (isNote || (cells[0] === header?.cells[0] && cells.join() === headerText)) {
      warnings.push(
        `dropped row ${line}, which is ${isNote ? `a note: ${quoted(cells[0])}` : 'the header again'}`,
      );
    } else if (widthOf(row) > width || cells.length < width) {
      // Padding it could put a value under the wrong asset.
      throw new InputError(
        `${grid.source}, row ${line}: it has ${counted(Math.max(widthOf(row), Math.min(cells.length, width)), 'cell')}, and the table has ${width} columns`,
      );
    } else if (time && cells[time.column] === '') {
      throw cellError(grid.source, row, time.column, 'the date is missing');
    } else yield row;
  }
}

/** Turns rows of date, ticker and value into a period for each date. */
function pivot(
  rows: Iterable<Row>,
  source: string,
  dateColumn: number,
  tickerColumn: number,
  valueOf: (row: Row, ticker: string) => number,
): Pick<History, 'labels' | 'periods'> {
  const assets = new Map<string, number>();
  const dates = new Map<string, { line: number; values: (number | undefined)[] }>();
  for (const row of rows) {
    const [name, ticker] = [row.cells[dateColumn], row.cells[tickerColumn]];
    if (ticker === '') throw cellError(source, row, tickerColumn, 'the ticker is missing');
    const asset = assets.get(ticker) ?? assets.size;
    if (asset === assets.size) checkAssetCount(assets.set(ticker, asset).size, source);
    const period = dates.get(name) ?? { line: row.line, values: [] };
    dates.set(name, period);
    if (assets.size * dates.size > MAX_CELLS) {
      throw new InputError(
        `${source}: ${assets.size} tickers on ${dates.size} dates pass the limit of ${counted(MAX_CELLS, 'cell')}`,
      );
    }
    if (period.values[asset] !== undefined)
      throw cellError(source, row, tickerColumn, `${quoted(ticker)} has a second value for ${name}`);
    period.values[asset] = valueOf(row, ticker);
  }
  return {
    labels: [...assets.keys()],
    periods: Array.from(dates, ([name, { line, values }]) => ({
      name,
      line,
      values: new Float64Array(assets.size).map((_, asset) => values[asset] ?? NaN),
    })),
  };
}
