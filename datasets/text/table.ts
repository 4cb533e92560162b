import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { Account, spansOf } from '../account.js';
import { columnKey, parseHeading, shiftOfUnit } from './names.js';
import { detectDecimalMark, isMissing, parseNumber, type DecimalMark } from './numbers.js';
import { cellError, headOf, widthOf, type Grid, type Row } from './rows.js';

/**
 * Scores the rows that could be the header, from among the first rows of a table. The first row with the highest score
 * wins, and a score of 0 rules a row out. A scorer may tidy a row's cells, and throws if its table needs a header.
 */
export type HeaderScorer = (head: readonly Row[]) => readonly (readonly [row: Row, score: number])[];

/** Why a row holds no data. */
export interface Skip {
  /** The reason follows a count of rows, as in "3 rows of notes". */
  readonly why: string;
  /** What the account calls the row. The default is "row 7". */
  readonly name?: string;
  /** An expected row is left out without a warning. */
  readonly isExpected?: boolean;
}

/** What the rows around a header may look like. */
export interface RowRules {
  /** Says why a row holds no data, or that it is a further row of the header. Data gives undefined. */
  readonly skip: (row: Row) => Skip | 'header' | undefined;
  /** The rows above the data, for a table whose data need not start right under its header. */
  readonly preamble?: readonly Row[];
  /** The rows of the grid, if making these rules has already read them. */
  readonly rows?: readonly Row[];
  /** The row under the header that gives each column's unit. */
  readonly units?: Row;
  /** The number of columns. The default is the header's width. */
  readonly width?: number;
  /** Whether every row must have all its cells, since padding a short one could put a value in the wrong column. */
  readonly isRectangular?: boolean;
  readonly warnsOfRepeatedHeader?: boolean;
  /** The error message for a row with the wrong number of cells, without the file's name. */
  readonly describeMisfit: (row: Row, width: number) => string;
}

/** What one use of tables tells the reader: prices, rules, portfolios or a study's figures. */
export interface TableFormat {
  readonly scoreHeader: HeaderScorer;
  readonly rowRules: (header: Row) => RowRules;
  /** Whether a cell is a known name. A heading that is one, such as BP.L, has no unit. */
  readonly isName?: (cell: string) => boolean;
  readonly decimal?: DecimalMark;
  /** The mark to take only if the numbers could be read both ways. */
  readonly decimalInDoubt?: DecimalMark;
}

/** The header of a table that has none. Row 0 is before every row of a file. */
const NO_HEADER: Row = { line: 0, cells: [] };

/**
 * The one reader of tables with a header. It finds the header, sets aside what is not data, and accounts for every row.
 * A large table is streamed with `records`. Any other is held in memory by `load`; its user then gives columns their
 * roles with `use`, drops rows with `drop`, and ends with `close`, which accounts for the rest.
 */
export class Table {
  readonly source: string;
  readonly header: Row;
  readonly width: number;
  /** The `columnKey` of each column. */
  readonly keys: readonly string[];
  /** The rows above the header. */
  readonly titles: readonly Row[];
  /** The rows of data, once `load` has read them. */
  rows: readonly Row[] = [];
  private readonly rules: RowRules;
  private readonly lastPreambleLine: number;
  private readonly shifts: readonly number[];
  private readonly settledColumns = new Set<number>();
  private readonly droppedRows = new Set<Row>();
  private mark?: DecimalMark;

  constructor(
    private readonly grid: Grid,
    private readonly format: TableFormat,
    readonly account = new Account(),
    head = headOf(grid),
  ) {
    const [header] = format
      .scoreHeader(head)
      .reduce((best, candidate) => (candidate[1] > best[1] ? candidate : best), [NO_HEADER, 0]);
    this.source = grid.source;
    this.header = header;
    this.rules = format.rowRules(header);
    this.width = this.rules.width ?? widthOf(header);
    this.titles = head.filter(({ line }) => line < header.line);
    this.mark = format.decimal;

    const headings = header.cells.slice(0, widthOf(header)).map(parseHeading);
    this.keys = headings.map(({ key }) => key);
    this.shifts = headings.map(
      ({ shift }, column) =>
        shiftOfUnit(this.rules.units?.cells[column] ?? '') ||
        (format.isName?.(header.cells[column]) ? 0 : shift),
    );

    const { preamble = header.line > 0 ? [header, ...this.titles] : [] } = this.rules;
    this.lastPreambleLine = Math.max(0, ...preamble.map(({ line }) => line));
    for (const row of preamble)
      this.setAside(row, row.line === header.line ? 'header' : this.rules.skip(row));
  }

  /** Streams the rows of data, and accounts for the others as it passes them. It may be run only once. */
  *records(): Generator<Row, void> {
    const { skip, isRectangular, warnsOfRepeatedHeader, describeMisfit } = this.rules;
    const textOf = (row: Row): string =>
      (isRectangular ? row.cells : row.cells.slice(0, widthOf(row))).join();
    const headerText = textOf(this.header);
    const repeat = { why: 'with the header again', isExpected: !warnsOfRepeatedHeader };
    for (const row of this.rules.rows ?? this.grid) {
      if (row.line <= this.lastPreambleLine) continue;
      // The first cell rules out nearly every row, which spares joining the rest.
      const isRepeat = headerText.startsWith(row.cells[0]) && textOf(row) === headerText;
      const reason = skip(row) ?? (isRepeat ? repeat : undefined);
      if (reason) this.setAside(row, reason);
      else if (widthOf(row) > this.width || (isRectangular && row.cells.length < this.width))
        throw new InputError(`${this.source}, ${describeMisfit(row, this.width)}`);
      else yield row;
    }
  }

  /** Reads all the rows of data into `rows`. */
  load(): this {
    this.rows = [...this.records()];
    if (this.rows.length === 0) throw this.noRows();
    return this;
  }

  noRows(): InputError {
    return new InputError(`${this.source} has a header but no rows`);
  }

  /** Detects the decimal mark from some columns, for a table that is streamed. */
  decimalMarkIn(columns: readonly number[]): DecimalMark {
    const { grid, lastPreambleLine } = this;
    function* cells(): Generator<string, void> {
      for (const row of grid)
        if (row.line > lastPreambleLine) yield* columns.map((column) => row.cells[column] ?? '');
    }
    return this.format.decimal ?? detectDecimalMark(cells(), grid.delimiter, grid.source);
  }

  get isWorkbook(): boolean {
    return this.grid.delimiter === '';
  }

  /** Finds the column with the first of these keys that the table has. It returns −1 if there is none. */
  columnOf(...keys: readonly string[]): number {
    return this.onlyColumn(this.columnsWith(keys));
  }

  /** Finds all the eligible columns with the first of these keys that any of them has. */
  columnsWith(keys: readonly string[], isEligible: (column: number) => boolean = () => true): number[] {
    const matches = keys.map((key) =>
      this.keys.flatMap((own, column) => (own === key && isEligible(column) ? column : [])),
    );
    return matches.find((found) => found.length > 0) ?? [];
  }

  /** Refuses a heading that stands over several columns. With no column, it returns −1. */
  onlyColumn(found: readonly number[]): number {
    if (found.length > 1)
      throw new InputError(
        `${this.source} has ${this.nameOf(found[0])} in columns ${listed(found.map((column) => column + 1))}`,
      );
    return found.at(0) ?? -1;
  }

  /** Finds the column that a user gave to a flag, by its name or by its number from 1. */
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

  /** Names a column for a message, by its heading or else its number. */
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

  /** Records that each of these columns belongs to an asset. */
  useAsAssets(columns: readonly number[]): void {
    for (const column of columns) this.settledColumns.add(column);
    this.account.keep(
      'column',
      'asset',
      columns.map((column) => this.text(this.header, column)),
    );
  }

  /** Leaves out columns without a warning of their own. */
  private passOver(columns: readonly number[], why: string): void {
    for (const column of columns) this.settledColumns.add(column);
    this.account.leaveOut(
      'column',
      why,
      columns.map((column) => this.nameOf(column)),
    );
  }

  /** The columns that have no role yet. */
  get freeColumns(): number[] {
    return [...this.keys.keys()].filter((column) => !this.settledColumns.has(column));
  }

  /** Drops a row of data that the table's user has no use for. */
  drop(row: Row, why: string, details: Omit<Skip, 'why'> = {}): void {
    this.droppedRows.add(row);
    this.setAside(row, { why, ...details });
  }

  /**
   * Ends the reading, and returns its warnings. Every row that was not dropped counts as used, and every free column as
   * unused.
   */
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

  /** Returns a cell as it is written. NA and None are names like any other. */
  text(row: Row, column: number): string {
    return column < 0 ? '' : (row.cells.at(column) ?? '');
  }

  /**
   * The places by which the heading's unit moves this cell's decimal point. A cell's own percent sign overrides the
   * heading.
   */
  shiftOf(row: Row, column: number): number {
    return /[%％]/.test(this.text(row, column)) ? 0 : (this.shifts[column] ?? 0);
  }

  /** Returns a cell with its heading's unit attached, so that `Precision` can tell how finely it was printed. */
  printed(row: Row, column: number): string {
    const shift = this.shiftOf(row, column);
    return this.text(row, column) + (shift === 0 ? '' : shift === 2 ? '%' : `e-${shift}`);
  }

  /** Reads a number in the unit of its heading, so that 40 under "Weight (%)" is 0.4. A blank gives undefined. */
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
      if (!this.format.decimalInDoubt) throw error;
      return (this.mark = this.format.decimalInDoubt);
    }
  }

  private setAside(row: Row, reason: Skip | 'header' | undefined): void {
    if (reason === 'header') this.account.keep('row', 'header', [`row ${row.line}`]);
    else if (reason)
      this.account[reason.isExpected ? 'leaveOut' : 'drop']('row', reason.why, [
        reason.name ?? `row ${row.line}`,
      ]);
  }
}
