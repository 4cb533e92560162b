import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { isDate } from '../text/dates.js';
import { detectDecimalMark, isMissing, type DecimalMark } from '../text/numbers.js';
import { cellError, headOf, widthOf, type Grid, type Row } from '../text/rows.js';
import { detectLayout, type Layout } from './layout.js';
import { chooseTable } from './split-tables.js';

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
