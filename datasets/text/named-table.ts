import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import { Account, spansOf } from '../account.js';
import { columnKey, parseHeading, shiftOfUnit } from './names.js';
import { detectDecimalMark, isMissing, isNumber, parseNumber, type DecimalMark } from './numbers.js';
import { cellError, headOf, widthOf, type Grid, type Row } from './rows.js';

/** A comment or a fence. A spreadsheet's error, such as #DIV/0!, is neither, nor is a rank. */
const COMMENT = /^#(?!N\/?A|[A-Z/\d]+[!?]$|\d+$)|^```/i;

/** All the rows are held in memory. A list has one for each asset, and a long table one for each holding. */
const MOST_ROWS = { list: 200_000, other: 5_000_000 };

export interface TableOptions {
  /** The header is the first row with one of these column keys, or the one that a function picks from the first rows. */
  readonly header: readonly string[] | ((head: readonly Row[]) => Row);
  /** A row with such a cell is never taken for a note, and such a heading, as BP.L, has no unit. */
  readonly isName?: (cell: string) => boolean;
  /** Whether it is a published list, under whose last known name there may be other and wider tables. */
  readonly isList?: boolean;
  readonly decimal?: DecimalMark;
  /** The mark to take only if the numbers could be read both ways. */
  readonly decimalInDoubt?: DecimalMark;
}

/**
 * A table with named columns, in any order and case. Titles, comments, notes and a repeated header are set aside. A
 * reader gives columns their roles with `use`, drops rows with `drop`, and ends with `close`, which accounts for the rest.
 */
export class NamedTable {
  readonly source: string;
  readonly header: Row;
  readonly rows: readonly Row[];
  /** The `columnKey` of each column. */
  readonly keys: readonly string[];
  readonly account = new Account();
  /** The rows above the header. */
  readonly titles: readonly Row[];
  private readonly shifts: readonly number[];
  private readonly settledColumns = new Set<number>();
  private readonly droppedRows = new Set<Row>();
  private mark?: DecimalMark;

  constructor(
    private readonly grid: Grid,
    private readonly options: TableOptions,
  ) {
    const { header: wanted, isName = () => false, decimal } = options;
    const { source } = grid;
    const header = typeof wanted === 'function' ? wanted(headOf(grid)) : headerWith(grid, wanted);
    const headings = header.cells.slice(0, widthOf(header)).map(parseHeading);
    this.source = source;
    this.header = header;
    this.keys = headings.map(({ key }) => key);
    const all: Row[] = [];
    const mostRows = options.isList ? MOST_ROWS.list : MOST_ROWS.other;
    for (const row of grid)
      if (all.push(row) > mostRows)
        throw new InputError(`${source} has more than ${counted(mostRows, 'row')}, which is the limit`);
    const units = unitsUnder(header, all, isName);
    this.shifts = headings.map(
      ({ shift }, column) =>
        shiftOfUnit(units?.cells[column] ?? '') || (isName(header.cells[column]) ? 0 : shift),
    );
    this.titles = all.filter(({ line }) => line < header.line);
    this.mark = decimal;
    this.rows = this.recordsOf(all, isName, units);
    const wide = this.rows.find((row) => widthOf(row) > widthOf(header));
    if (wide)
      throw new InputError(
        `${source}, row ${wide.line}: it has ${counted(widthOf(wide), 'cell')}, and the header has ${widthOf(header)}`,
      );
    if (this.rows.length === 0) throw new InputError(`${source} has a header but no rows`);
  }

  get isWorkbook(): boolean {
    return this.grid.delimiter === '';
  }

  /** The column with the first of these keys that any has; −1 if there is none. */
  columnOf(...keys: readonly string[]): number {
    const key = keys.find((one) => this.keys.includes(one));
    const found = this.keys.flatMap((own, column) => (own === key ? column : []));
    if (found.length > 1)
      throw new InputError(
        `${this.source} has ${this.nameOf(found[0])} in columns ${listed(found.map((column) => column + 1))}`,
      );
    return found.at(0) ?? -1;
  }

  /** The column that a user gave to a flag, by its name or its number from 1. */
  chosenColumn(choice: string | number, flag: string): number {
    const text = String(choice);
    const exact = this.header.cells.indexOf(text);
    if (exact >= 0 && exact === this.header.cells.lastIndexOf(text)) return exact;
    const named = columnKey(text) === '' ? -1 : this.columnOf(columnKey(text));
    if (named >= 0) return named;
    if (/^[1-9]\d*$/.test(text) && Number(text) <= this.keys.length) return Number(text) - 1;
    const names = this.keys.map((_, column) => this.nameOf(column));
    throw new InputError(
      `${flag} ${quoted(text)} is no column of ${this.source}; it has ${listed(names, 20)}`,
    );
  }

  /** As messages name it. */
  nameOf(column: number): string {
    const heading = this.text(this.header, column);
    return heading === '' ? `column ${column + 1}` : quoted(heading);
  }

  /** Gives a column its role, unless it is −1, and returns it. */
  use(column: number, role: string): number {
    if (column < 0) return column;
    const unit = ['', '', ' in percent', ' in thousandths', ' in basis points'][this.shifts[column]];
    this.settledColumns.add(column);
    this.account.keep('column', 'field', [`${this.nameOf(column)} as ${role}${unit}`]);
    return column;
  }

  /** Columns that are each an asset's. */
  useAsAssets(columns: readonly number[]): void {
    for (const column of columns) this.settledColumns.add(column);
    this.account.keep(
      'column',
      'asset',
      columns.map((column) => this.text(this.header, column)),
    );
  }

  /** Columns that are known to be of no use, and need no warning. */
  passOver(columns: readonly number[], why: string): void {
    for (const column of columns) this.settledColumns.add(column);
    this.account.leaveOut(
      'column',
      why,
      columns.map((column) => this.nameOf(column)),
    );
  }

  /** Those that have no role yet. */
  get freeColumns(): number[] {
    return [...this.keys.keys()].filter((column) => !this.settledColumns.has(column));
  }

  /** `why` follows a count of rows. The warning calls the row by `name`; an expected one gets none. */
  drop(row: Row, why: string, { name = `row ${row.line}`, isExpected = false } = {}): void {
    this.droppedRows.add(row);
    this.account[isExpected ? 'leaveOut' : 'drop']('row', why, [name]);
  }

  /** Ends the reading, and gives its warnings. Every other row was used, and every other column was not. */
  close(advice = ''): string[] {
    const isEmpty = (column: number): boolean => this.rows.every((row) => this.text(row, column) === '');
    this.passOver(this.freeColumns.filter(isEmpty), 'with nothing in it');
    // pandas and R write the row numbers under no heading.
    const isCount = (column: number): boolean =>
      /^(?:unnamed\d+)?$/.test(this.keys[column]) &&
      this.rows.every((row) => /^\d+$/.test(this.text(row, column)));
    this.passOver(this.freeColumns.filter(isCount), 'of row numbers');
    const unused = this.freeColumns;
    this.passOver(unused, 'not used');
    if (unused.length > 0)
      this.account.doubt(`${listed(unused.map((column) => this.nameOf(column)))} not used${advice}`);
    const isUsed = this.rows.map((row) => !this.droppedRows.has(row));
    const lines = this.rows.map(({ line }) => `row ${line}`);
    this.account.keep('row', 'used', spansOf(lines, isUsed), this.rows.length - this.droppedRows.size);
    return this.account.warnings.map((warning) => `${this.source}: ${warning}`);
  }

  fault(row: Row, column: number, cause: string): InputError {
    return cellError(this.source, row, column, cause);
  }

  /** As it is written. NA and None are names like any other. */
  text(row: Row, column: number): string {
    return column < 0 ? '' : (row.cells.at(column) ?? '');
  }

  /** The places by which the heading's unit moves this cell's decimal point. A cell's own percent sign comes first. */
  shiftOf(row: Row, column: number): number {
    return /[%％]/.test(this.text(row, column)) ? 0 : (this.shifts[column] ?? 0);
  }

  /** The cell with its heading's unit, for `Precision`. */
  printed(row: Row, column: number): string {
    const shift = this.shiftOf(row, column);
    return this.text(row, column) + (shift === 0 ? '' : shift === 2 ? '%' : `e-${shift}`);
  }

  /** In the unit of its heading, so that 40 under "Weight (%)" is 0.4. Undefined for a blank. */
  number(row: Row, column: number): number | undefined {
    const cell = this.text(row, column);
    if (isMissing(cell)) return undefined;
    const value = parseNumber(cell, /[.,]/.test(cell) ? this.decimalMark() : 'point');
    if (Number.isNaN(value))
      throw this.fault(row, column, `${quoted(cell)} under ${this.nameOf(column)} is not a number`);
    const shift = this.shiftOf(row, column);
    if (shift === 0) return value;
    // Moving the exponent reads 1.1 as exactly the number that 0.011 is.
    const [mantissa, exponent] = value.toExponential().split('e');
    return Number(`${mantissa}e${Number(exponent) - shift}`);
  }

  private decimalMark(): DecimalMark {
    const { rows, grid } = this;
    function* marked(): Generator<string, void> {
      for (const { cells } of rows) yield* cells.filter((cell) => /[.,]/.test(cell));
    }
    try {
      return (this.mark ??= detectDecimalMark(marked(), grid.delimiter, grid.source));
    } catch (error) {
      if (!this.options.decimalInDoubt) throw error;
      return (this.mark = this.options.decimalInDoubt);
    }
  }

  private recordsOf(all: readonly Row[], isName: (cell: string) => boolean, units?: Row): Row[] {
    const { header, account } = this;
    const width = widthOf(header);
    const filled = ({ cells }: Row): string[] => cells.filter((cell) => cell !== '');
    const wordsOf = (row: Row): string[] => filled(row).join(' ').split(/\s+/);
    const isNote = (row: Row): boolean => {
      const cells = filled(row);
      const isLone = cells.length === 1 && width > 1 && /\p{L}/u.test(cells[0]) && /\s|:$/.test(cells[0]);
      // A sentence that was not quoted falls apart at its commas.
      const isProse =
        widthOf(row) > width && wordsOf(row).length >= 2 * cells.length && !cells.some(isNumber);
      return (isLone || isProse) && !cells.some(isName);
    };
    const isRule = (row: Row): boolean => filled(row).every((cell) => /^:?[-=_]{3,}:?$/.test(cell));
    const lastLine = all.findLast((row) => !COMMENT.test(row.cells[0]) && !isNote(row))?.line ?? 0;
    const headings = header.cells.slice(0, width).join();
    const listEnd = this.options.isList ? all.findLast(({ cells }) => cells.some(isName))?.line : undefined;
    // A table with no header is given one in row 0.
    if (header.line > 0) account.keep('row', 'header', [`row ${header.line}`]);
    return all.filter((row) => {
      const place = [`row ${row.line}`];
      if (row.line === header.line) return false;
      if (row.line < header.line) account.leaveOut('row', 'above the header', place);
      else if (row === units) account.keep('row', 'header', place);
      else if (COMMENT.test(row.cells[0]) || isRule(row)) account.leaveOut('row', 'of comment', place);
      else if (row.cells.slice(0, widthOf(row)).join() === headings)
        account.leaveOut('row', 'with the header again', place);
      else if (row.line > (listEnd ?? Infinity) && widthOf(row) > width && !isNote(row))
        account.drop('row', 'under the table, and wider than it', place);
      else if (!isNote(row)) return true;
      // A few words that end in a number may be a row whose separator was left out.
      else if (row.line > lastLine && !(wordsOf(row).length < 5 && isNumber(wordsOf(row).at(-1) ?? '')))
        account.leaveOut('row', 'of notes under the table', place);
      else account.drop('row', 'with only a note', [`${quoted(filled(row)[0])} in ${place[0]}`]);
      return false;
    });
  }
}

/** The header's second row, if that gives units. In capitals, BP and PCT are tickers. */
function unitsUnder(header: Row, all: readonly Row[], isName: (cell: string) => boolean): Row | undefined {
  const next = all.find(({ line }) => line > header.line);
  const cells = next?.cells ?? [];
  const isUnit = (cell: string): boolean => shiftOfUnit(cell) > 0 && !/^[A-Z]+$/.test(cell);
  return cells.some(isUnit) && !cells.some((cell) => isName(cell) || isNumber(cell)) ? next : undefined;
}

/** A title may have one of the keys too, so a later and wider row that has as many is the header. */
function headerWith(grid: Grid, keys: readonly string[]): Row {
  const hasKey = ({ cells }: Row): boolean => cells.some((cell) => keys.includes(columnKey(cell)));
  const head = headOf(grid);
  const first = head.findIndex(hasKey);
  if (first < 0) throw new InputError(`${grid.source} needs a header with a column ${quoted(keys[0])}`);
  const countOf = ({ cells }: Row): number => cells.filter((cell) => keys.includes(columnKey(cell))).length;
  const isBetter = (row: Row): boolean =>
    widthOf(row) > widthOf(head[first]) && countOf(row) >= countOf(head[first]);
  return head.slice(first + 1).find(isBetter) ?? head[first];
}
