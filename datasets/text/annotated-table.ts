import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import { shiftOfUnit } from './names.js';
import { isNumber } from './numbers.js';
import { widthOf, type Grid, type Row } from './rows.js';
import { Table, type RowRules, type TableFormat } from './table.js';

// People write titles, comments, units and notes around a table. These rules tell such rows from the data.

/** Matches a comment or a Markdown fence. A spreadsheet's error, such as #DIV/0!, is neither, nor is a rank. */
const COMMENT = /^#(?!N\/?A|[A-Z/\d]+[!?]$|\d+$)|^```/i;

/** All the rows are held in memory. A list has a row for each asset, and a long table has one for each holding. */
const MOST_ROWS = { list: 200_000, other: 5_000_000 };

export interface AnnotatedFormat extends Omit<TableFormat, 'rowRules'> {
  /** Whether a cell is a known name. A row with such a cell is never taken for a note. */
  readonly isName: (cell: string) => boolean;
  /** Whether the table is a published list, under whose last known name there may be other and wider tables. */
  readonly isList?: boolean;
}

/** Loads a table that a person wrote or published, such as one of rules or of portfolios. */
export function loadAnnotatedTable(grid: Grid, format: AnnotatedFormat): Table {
  const rowRules = (header: Row): RowRules =>
    annotationRules(header, allRows(grid, format.isList ? MOST_ROWS.list : MOST_ROWS.other), format);
  return new Table(grid, { ...format, rowRules }).load();
}

function allRows(grid: Grid, limit: number): Row[] {
  const rows: Row[] = [];
  for (const row of grid)
    if (rows.push(row) > limit)
      throw new InputError(`${grid.source} has more than ${counted(limit, 'row')}, which is the limit`);
  return rows;
}

const filledCells = ({ cells }: Row): string[] => cells.filter((cell) => cell !== '');
const wordsOf = (row: Row): string[] => filledCells(row).join(' ').split(/\s+/);
const isRuledLine = (row: Row): boolean => filledCells(row).every((cell) => /^:?[-=_]{3,}:?$/.test(cell));

function annotationRules(header: Row, rows: readonly Row[], { isName, isList }: AnnotatedFormat): RowRules {
  const width = widthOf(header);
  const isNote = (row: Row): boolean => {
    const cells = filledCells(row);
    const isLone = cells.length === 1 && width > 1 && /\p{L}/u.test(cells[0]) && /\s|:$/.test(cells[0]);
    // A sentence that was not quoted falls apart at its commas.
    const isProse = widthOf(row) > width && wordsOf(row).length >= 2 * cells.length && !cells.some(isNumber);
    return (isLone || isProse) && !cells.some(isName);
  };
  const units = unitsUnder(header, rows, isName);
  const lastLine = rows.findLast((row) => !COMMENT.test(row.cells[0]) && !isNote(row))?.line ?? 0;
  const listEnd = isList ? rows.findLast(({ cells }) => cells.some(isName))?.line : undefined;
  const skip: RowRules['skip'] = (row) => {
    if (row.line < header.line) return { why: 'above the header', isExpected: true };
    if (row === units) return 'header';
    if (COMMENT.test(row.cells[0]) || isRuledLine(row)) return { why: 'of comment', isExpected: true };
    if (!isNote(row)) {
      const isOtherTable = row.line > (listEnd ?? Infinity) && widthOf(row) > width;
      return isOtherTable ? { why: 'under the table, and wider than it' } : undefined;
    }
    // A few words that end in a number may be a row whose separator was left out.
    const mayBeData = wordsOf(row).length < 5 && isNumber(wordsOf(row).at(-1) ?? '');
    return row.line > lastLine && !mayBeData
      ? { why: 'of notes under the table', isExpected: true }
      : { why: 'with only a note', name: `${quoted(filledCells(row)[0])} in row ${row.line}` };
  };
  const describeMisfit = (row: Row): string =>
    `row ${row.line}: it has ${counted(widthOf(row), 'cell')}, and the header has ${width}`;
  return { rows, units, skip, describeMisfit };
}

/** Finds the row under the header, if it gives units. In capitals, BP and PCT are tickers and not units. */
function unitsUnder(header: Row, all: readonly Row[], isName: (cell: string) => boolean): Row | undefined {
  const next = all.find(({ line }) => line > header.line);
  const cells = next?.cells ?? [];
  const isUnit = (cell: string): boolean => shiftOfUnit(cell) > 0 && !/^[A-Z]+$/.test(cell);
  return cells.some(isUnit) && !cells.some((cell) => isName(cell) || isNumber(cell)) ? next : undefined;
}
