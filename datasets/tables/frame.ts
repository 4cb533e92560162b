import { InputError } from '../../core/errors.js';
import type { Reading } from '../reading.js';
import { dateReader } from '../text/date-format.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { widthOf, type Row } from '../text/rows.js';
import {
  bestField,
  fieldScore,
  most,
  namesField,
  namesIndex,
  namesTicker,
  namesTime,
  type Column,
  type Frame,
} from './columns.js';
import { isCount } from './time-column.js';

interface Stacked {
  readonly header: Row;
  readonly fields: Row;
}

const isComment = ({ cells }: Row): boolean => /^#(?!N\/?A)/i.test(cells[0]);
const namesIn = (row: Row): string[] => row.cells.slice(1).filter((cell) => cell !== '');
const headsTimes = (name: string): boolean => namesTime(name) || namesIndex(name);

export function frameOf(head: readonly Row[], reading: Reading): Frame {
  const { source, options, account } = reading;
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
  const header = stacked?.header ?? plainHeader(above, bodyWidth);
  const headerLines = [header?.line, stacked?.fields.line];
  for (const row of above) {
    const name = [`row ${row.line}`];
    if (headerLines.includes(row.line)) account.keep('row', 'header', name);
    else if (isComment(row) || !row.cells.slice(1).some(isNumber)) account.leaveOut('row', 'of titles', name);
    else account.drop('row', 'with numbers, above the table', name);
  }

  const width = header
    ? Math.max(widthOf(header), stacked ? widthOf(stacked.fields) : 0, bodyWidth)
    : Math.max(...rows.map(widthOf));
  const columns = Array.from({ length: width }, (_, index): Column => {
    const cells = rows.map((row) => row.cells.at(index) ?? '');
    return {
      index,
      cells,
      ...(stacked ? stackedName(stacked, index) : { name: header?.cells.at(index) ?? '' }),
    };
  });
  return { firstLine: head[start].line, header, columns, dateIndex };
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
    (!isNumber(corner) && headsTimes(corner) && cells.every((cell) => !/[.,]/.test(cell)))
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

/** A row of tickers and a row of fields, in either order, as yfinance and Bloomberg write them. */
function stackedHeader(above: readonly Row[], column?: string): Stacked | undefined {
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

/** A merged cell says its text only once. A row is merged if it has gaps between its texts, or only one. */
function stackedName({ header, fields }: Stacked, index: number): Pick<Column, 'name' | 'field'> {
  const own = [header, fields].map(({ cells }) => cells.at(index) ?? '');
  if (own[1] !== '' && headsTimes(own[1])) return { name: own[1] };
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
  return name && field && !headsTimes(field) ? { name, field } : { name: name || field };
}

function plainHeader(above: readonly Row[], width: number): Row | undefined {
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
  // A row of units repeats itself, and names do not.
  const distinct = filled.filter((row) => 2 * new Set(namesIn(row)).size > namesIn(row).length);
  const header =
    distinct.findLast(({ cells }) => cells[0] !== '' && headsTimes(cells[0])) ??
    distinct.at(-1) ??
    filled.at(-1);
  // R leaves out the name of its column of row names.
  const isShifted = header?.cells.length === width - 1 && !headsTimes(header.cells[0]);
  return isShifted ? { ...header, cells: ['', ...header.cells] } : header;
}
