import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import { detectDecimalMark, isMissing, parseNumber, type DecimalMark } from './numbers.js';
import { cellError, headOf, widthOf, type Grid, type Row } from './rows.js';

export const columnKey = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** A comment or a fence. A spreadsheet's error, such as #DIV/0!, is neither. */
const NOTE = /^#(?!N\/?A|[A-Z/\d]+[!?]$)|^```/i;

/** A table with named columns, in any order and case, below any title. Comments and a repeated header are passed over. */
export class Records {
  readonly header: Row;
  readonly rows: readonly Row[];
  private mark?: DecimalMark;

  /** The header is the first row with one of the names in `key`. */
  constructor(
    private readonly grid: Grid,
    key: readonly string[],
    decimal?: DecimalMark,
  ) {
    const header = headOf(grid).find(({ cells }) => cells.some((cell) => key.includes(columnKey(cell))));
    if (!header) throw new InputError(`${grid.source} needs a header with a column ${quoted(key[0])}`);
    const isNote = (row: Row): boolean =>
      NOTE.test(row.cells[0]) || (row.cells.length === 1 && widthOf(header) > 1 && /\s/.test(row.cells[0]));
    this.header = header;
    this.rows = [...grid].filter(
      (row) => row.line > header.line && !isNote(row) && row.cells.join() !== header.cells.join(),
    );
    this.mark = decimal;
    const wide = this.rows.find((row) => widthOf(row) > widthOf(header));
    if (wide)
      throw new InputError(
        `${grid.source}, row ${wide.line}: it has ${counted(widthOf(wide), 'cell')}, and the header has ${widthOf(header)}`,
      );
    if (this.rows.length === 0) throw new InputError(`${grid.source} has a header but no rows`);
  }

  /** −1 if there is none. */
  columnOf(...names: readonly string[]): number {
    const found = this.header.cells.flatMap((cell, index) => (names.includes(columnKey(cell)) ? index : []));
    const [first] = names.flatMap((name) =>
      found.filter((index) => columnKey(this.header.cells[index]) === name),
    );
    const twice = found.filter(
      (index) => columnKey(this.header.cells[index]) === columnKey(this.header.cells[first]),
    );
    if (twice.length > 1)
      throw new InputError(
        `${this.grid.source} has ${quoted(this.header.cells[first])} in columns ${listed(twice.map((index) => index + 1))}`,
      );
    return found.length > 0 ? first : -1;
  }

  fault(row: Row, column: number, cause: string): InputError {
    return cellError(this.grid.source, row, column, cause);
  }

  text(row: Row, column: number): string {
    return column < 0 ? '' : (row.cells.at(column) ?? '');
  }

  /** Undefined for a blank. */
  number(row: Row, column: number): number | undefined {
    const cell = this.text(row, column);
    if (isMissing(cell)) return undefined;
    this.mark ??= detectDecimalMark(
      this.rows.slice(0, 200).flatMap(({ cells }) => cells),
      this.grid.delimiter,
      this.grid.source,
    );
    const value = parseNumber(cell, this.mark);
    if (Number.isNaN(value))
      throw this.fault(
        row,
        column,
        `${quoted(cell)} under ${quoted(this.header.cells[column])} is not a number`,
      );
    return value;
  }
}
