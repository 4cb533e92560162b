import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { dateReader } from '../text/date-format.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { headOf, widthOf, type Grid, type Row } from '../text/rows.js';
import { Table, type HeaderScorer, type RowRules, type TableFormat } from '../text/table.js';
import {
  bestField,
  fieldScore,
  most,
  namesField,
  namesIndex,
  namesTicker,
  namesTime,
  type Column,
  type TableSample,
} from './columns.js';
import { isCount } from './time-column.js';

/** A header of two rows: one has the tickers, and the other has the fields. */
interface StackedHeader {
  readonly header: Row;
  readonly fields: Row;
}

const isComment = ({ cells }: Row): boolean => /^#(?!N\/?A)/i.test(cells[0]);
const namesIn = (row: Row): string[] => row.cells.slice(1).filter((cell) => cell !== '');
const isTimeHeading = (name: string): boolean => namesTime(name) || namesIndex(name);

/** Opens a table of prices or returns. Its headings are unknown tickers, so the data is found first, and the header above it. */
export function openHistoryTable(grid: Grid, reading: Reading): TableSample & { readonly table: Table } {
  const { source, options, account } = reading;
  const head = headOf(grid);
  const read = options.dateFormat === undefined ? undefined : dateReader(options.dateFormat);
  const isDated = read ? (cell: string) => !Number.isNaN(read(cell)) : isDate;
  const withValues = head.filter(
    (row) => !isComment(row) && row.cells.some((cell) => isNumber(cell) || isDate(cell)),
  );
  if (withValues.length < 2) throw new InputError(`${source} has fewer than two rows of numbers`);
  const body = withValues.slice(withValues.length >> 1);
  const bodyWidth = body.map(widthOf).sort((a, b) => a - b)[body.length >> 1];
  const dateIndex = [...Array(bodyWidth).keys()]
    .filter((index) => index < 20 || index === bodyWidth - 1)
    .find((index) => most(body, ({ cells }) => isDated(cells.at(index) ?? '')));

  const start = firstDataRow(head, dateIndex, isDated, bodyWidth, reading);
  const [above, rows] = [head.slice(0, start), head.slice(start).filter((row) => !isComment(row))];
  if (rows.length === 0) throw new InputError(`${source} has fewer than two rows of numbers`);
  const stacked = stackedHeader(above, options.column);
  const widthUnder = (header: Row): number =>
    header.line > 0
      ? Math.max(widthOf(header), stacked ? widthOf(stacked.fields) : 0, bodyWidth)
      : Math.max(...rows.map(widthOf));
  const format: TableFormat = {
    scoreHeader: () => (stacked ? [[stacked.header, 1]] : scoreHistoryHeader(above, bodyWidth)),
    rowRules: (header) => historyRowRules(above, widthUnder(header), stacked?.fields),
    decimal: options.decimal,
  };
  const table = new Table(grid, format, account, head);
  const columns = Array.from({ length: table.width }, (_, index): Column => ({
    index,
    cells: rows.map((row) => table.text(row, index)),
    ...(stacked ? stackedName(stacked, index) : { name: table.text(table.header, index) }),
  }));
  return { table, header: table.header.line > 0 ? table.header : undefined, columns, dateIndex };
}

function historyRowRules(preamble: readonly Row[], width: number, fields?: Row): RowRules {
  const lastAbove = preamble.at(-1)?.line ?? 0;
  const skip: RowRules['skip'] = (row) => {
    const { line, cells } = row;
    if (line === fields?.line) return 'header';
    if (line <= lastAbove)
      return isComment(row) || !cells.slice(1).some(isNumber)
        ? { why: 'of titles', isExpected: true }
        : { why: 'with numbers, above the table' };
    const isLoneText =
      width > 1 && widthOf(row) === 1 && /\p{L}{3}|^```/u.test(cells[0]) && !isMissing(cells[0]);
    const isNote = isComment(row) || (isLoneText && !isDate(cells[0]));
    return isNote ? { why: 'of notes', name: `row ${line} (${quoted(cells[0])})` } : undefined;
  };
  const describeMisfit = (row: Row): string =>
    `row ${row.line}: it has ${counted(Math.max(widthOf(row), Math.min(row.cells.length, width)), 'cell')}, and the table has ${width} columns`;
  return { preamble, width, skip, describeMisfit, isRectangular: true, warnsOfRepeatedHeader: true };
}

function firstDataRow(
  head: readonly Row[],
  dateIndex: number | undefined,
  isDated: (cell: string) => boolean,
  width: number,
  { source, options }: Reading,
): number {
  if (dateIndex !== undefined) {
    // A title may start with a date, and the first row of data may have a faulty one or no values.
    const dateOf = ({ cells }: Row): string => cells.at(dateIndex) ?? '';
    const hasValue = ({ cells }: Row): boolean => cells.some((cell, k) => k !== dateIndex && isNumber(cell));
    let start = head.findIndex((row) => isDated(dateOf(row)) && hasValue(row));
    if (start < 0) return head.findIndex((row) => isDated(dateOf(row)));
    const isBlankOrFaulty = (row: Row): boolean =>
      /^\d+[-/.]\w/.test(dateOf(row)) || (isDated(dateOf(row)) && row.cells.length >= width);
    while (start > 0 && isBlankOrFaulty(head[start - 1])) start--;
    return start;
  }
  const isData = (row: Row): boolean => {
    const [numbers, filled] = [row.cells.filter(isNumber), row.cells.filter((cell) => !isMissing(cell))];
    const isAmongWords = row.cells.length === width && numbers.some((cell) => /[.,]|^\d{6}$/.test(cell));
    return (
      !isComment(row) && (isAmongWords || (2 * widthOf(row) > width && 2 * numbers.length >= filled.length))
    );
  };
  const start = head.findIndex(isData);
  if (start < 0 || start === head.length - 1)
    throw new InputError(`${source} has fewer than two rows of numbers`);
  if (options.header === 'no' || (start > 0 && 2 * widthOf(head[start - 1]) > width)) return start;
  // Tickers may be numbers.
  const cells = head[start].cells.filter((cell) => cell !== '');
  const [corner] = head[start].cells;
  if (
    options.header === 'yes' ||
    isCount(cells) ||
    (!isNumber(corner) && isTimeHeading(corner) && cells.every((cell) => !/[.,]/.test(cell)))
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

/** Finds a row of tickers and a row of fields, in either order, as yfinance and Bloomberg write them. */
function stackedHeader(above: readonly Row[], column?: string): StackedHeader | undefined {
  const rows = above.slice(-3).filter((row) => namesIn(row).length > 0);
  const share = (row: Row): number => {
    const names = namesIn(row).filter((name) => !namesTime(name));
    if (bestField(names, column) !== undefined) return 1 + fieldScore(names, column) / (names.length + 1);
    return most(names, namesField) && new Set(names).size < names.length ? 1 : 0;
  };
  const fields = rows.toSorted((a, b) => share(b) - share(a)).at(0);
  const header = rows.findLast((row) => row !== fields);
  if (!fields || !header || share(fields) === 0) return undefined;
  // Each field comes once for each ticker. A ticker named like a field does not, nor does a title.
  const names = namesIn(fields);
  const isRepeated = new Set(names).size < names.length;
  return isRepeated || (most(names, namesField) && widthOf(header) >= widthOf(fields))
    ? { header, fields }
    : undefined;
}

/**
 * Names a column from both rows. A merged cell has its text only once, so a row with gaps or a single text is filled to
 * the right.
 */
function stackedName({ header, fields }: StackedHeader, index: number): Pick<Column, 'name' | 'field'> {
  const own = [header, fields].map(({ cells }) => cells.at(index) ?? '');
  if (own[1] !== '' && isTimeHeading(own[1])) return { name: own[1] };
  if (!own.some(Boolean) || (index === 0 && namesTicker(own[0]))) return { name: '' };
  const isMerged = (row: Row): boolean => {
    const span = row.cells.slice(
      row.cells.findIndex((cell, at) => at > 0 && cell !== ''),
      widthOf(row),
    );
    return span.length === 1 || span.includes('');
  };
  const [name, field] = [header, fields].map((row, k) =>
    isMerged(row) ? (row.cells.findLast((cell, at) => at <= index && cell !== '') ?? '') : own[k],
  );
  return name && field && !isTimeHeading(field) ? { name, field } : { name: name || field };
}

/** Prefers a row of distinct names that starts with a heading for times. Among equals, the row nearest the data wins. */
function scoreHistoryHeader(above: readonly Row[], width: number): ReturnType<HeaderScorer> {
  const filled = above
    .flatMap((row) => {
      if (!isComment(row)) return row;
      // NumPy puts its header in a comment, and Octave its notes.
      const cells = row.cells
        .with(0, row.cells[0].replace(/^#\s*/, ''))
        .slice(row.cells[0] === '#' && widthOf(row) > width ? 1 : 0);
      return widthOf({ ...row, cells }) === width && !cells.some((cell) => cell.endsWith(':'))
        ? { ...row, cells }
        : [];
    })
    .filter(
      (row) => 2 * row.cells.filter(Boolean).length >= width && (namesIn(row).length > 0 || width === 1),
    );
  return filled.toReversed().map((row) => {
    const { cells } = row;
    // A row of units repeats itself, and names do not.
    const isDistinct = 2 * new Set(namesIn(row)).size > namesIn(row).length;
    const score = isDistinct ? 2 + Number(cells[0] !== '' && isTimeHeading(cells[0])) : 1;
    // R leaves out the name of its column of row names.
    const isShifted = cells.length === width - 1 && !isTimeHeading(cells[0]);
    return [isShifted ? { ...row, cells: ['', ...cells] } : row, score];
  });
}
