import type { ReadingOptions } from '../dataset.js';
import { InputError } from '../input-error.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { widthOf, type Row } from '../text/rows.js';
import { namesField, namesTime } from './column-names.js';

export function firstDataRow(
  head: readonly Row[],
  dateColumn: number | undefined,
  width: number,
  source: string,
  options: ReadingOptions,
): number {
  if (dateColumn !== undefined) return firstDatedRow(head, dateColumn);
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
      namesTime(head[start].cells[0]) &&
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

/** A title may start with a date, and the first row of data may have a faulty one or no values. */
function firstDatedRow(head: readonly Row[], column: number): number {
  const hasValue = ({ cells }: Row): boolean => cells.some((cell, k) => k !== column && isNumber(cell));
  let start = head.findIndex((row) => isDate(row.cells.at(column) ?? '') && hasValue(row));
  if (start < 0) return head.findIndex(({ cells }) => isDate(cells.at(column) ?? ''));
  while (start > 0 && /^\d+[-/.]\w/.test(head[start - 1].cells.at(column) ?? '')) start--;
  return start;
}

/** Among the rows above the data: the names of the assets and, as yfinance writes it, the field of each column. */
export function headerRows(above: readonly Row[], width: number): { header?: Row; fields?: Row } {
  const namesIn = (row: Row): string[] => row.cells.slice(1).filter((cell) => cell !== '');
  const isFields = (row: Row): boolean =>
    namesIn(row).length > 0 && most(namesIn(row), (name) => namesField(name));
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
  const distinct = filled.filter((row) => 2 * new Set(namesIn(row)).size > namesIn(row).length);
  const header =
    distinct.findLast(({ cells }) => cells[0] !== '' && namesTime(cells[0])) ??
    distinct.at(-1) ??
    filled.at(-1);
  if (!header) return {};
  const cells = header.cells.with(0, header.cells[0].replace(/^#\s*/, ''));
  // R leaves out the name of its column of row names.
  return {
    header: {
      line: header.line,
      cells: cells.length === width - 1 && !namesTime(cells[0]) ? ['', ...cells] : cells,
    },
  };
}

/** Whether the cells count up or down by one, as row numbers do. */
export function isCount(cells: readonly string[]): boolean {
  const step = Number(cells[1]) - Number(cells[0]);
  return (
    cells.length > 2 &&
    Math.abs(step) === 1 &&
    Math.min(Number(cells[0]), Number(cells.at(-1))) <= 1 &&
    cells.every((cell, k) => /^\d+$/.test(cell) && Number(cell) === Number(cells[0]) + k * step)
  );
}

export function most<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return 2 * items.filter(test).length > items.length;
}
