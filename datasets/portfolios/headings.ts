import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import { isNumber } from '../text/numbers.js';
import { headOf, widthOf, type Grid, type Row } from '../text/rows.js';
import { isKnownHeading, isRoleHeading } from './layout.js';

/** The header of a file that does not name its columns in the usual way. */
export interface SuppliedHeader {
  readonly grid: Grid;
  readonly header: Row;
  /** The two columns are a return and a risk, and nothing in the file says which is which. */
  readonly isOrderOpen?: boolean;
  readonly doubt?: string;
}

/** Matches what optimisers and data frames call two objectives, as in f1, obj_2, V1, x and y, or plain 0 and 1. */
const OBJECTIVE = /^(?:(?:f|obj|objective|v|var)?[\s_[(]*[012][\])]?|[xy])$/i;
const PAIR = ['return', 'risk'];

const cellsOf = (row: Row): readonly string[] => row.cells.slice(0, widthOf(row));
const isNumeric = (row: Row): boolean => widthOf(row) > 1 && cellsOf(row).every(isNumber);

function sumsToOne(cells: readonly string[]): boolean {
  const sum = cells.reduce((total, cell) => total + Number(cell.replace(',', '.')), 0);
  return Math.abs(sum - 1) <= 0.02;
}

/** Finds the two columns of a header that has only two objectives, beside row numbers or columns such as "run". */
function objectivesIn(header: Row): number[] | undefined {
  const cells = cellsOf(header);
  const columns = [...cells.keys()].filter((column) => OBJECTIVE.test(cells[column]));
  const isRest = (cell: string, column: number): boolean =>
    columns.includes(column) || cell === '' || isRoleHeading(cell);
  return new Set(columns.map((column) => cells[column])).size === 2 &&
    columns.length === 2 &&
    cells.every(isRest)
    ? columns
    : undefined;
}

/** Supplies a header from --headings, from a comment as NumPy writes it, or from the shape of a front's numbers. */
export function suppliedHeader(
  grid: Grid,
  assetCount: number,
  { headings, isFront }: { readonly headings?: readonly string[]; readonly isFront?: boolean },
): SuppliedHeader | undefined {
  const head = headOf(grid);
  const weights = Array.from({ length: assetCount }, (_, asset) => `w${asset + 1}`);
  const start = head.findIndex((row) => !row.cells[0].startsWith('#') && row.cells.some(isNumber));
  if (start < 0) return undefined;
  const first = head[start];
  const above = head.slice(0, start).at(-1);
  const hasHeader =
    above !== undefined && !above.cells[0].startsWith('#') && widthOf(above) >= widthOf(first);
  // pandas numbers its columns from 0, and leaves the heading over its row numbers empty.
  const numbers = cellsOf(first).slice(Number(first.cells[0] === ''));
  const isCount = numbers.every((cell, column) => cell === String(column)) && head.length > start + 1;
  const old = hasHeader ? above : isCount ? first : undefined;
  const under = (own: Row | undefined, cells: readonly string[]): Pick<SuppliedHeader, 'grid' | 'header'> => {
    function* renamed(): Generator<Row, void> {
      for (const row of grid) yield row.cells.join() === own?.cells.join() ? { ...row, cells } : row;
    }
    const { source, delimiter } = grid;
    return {
      grid: { source, delimiter, [Symbol.iterator]: renamed },
      header: { line: own?.line ?? 0, cells },
    };
  };

  if (headings) {
    const cells = headings.flatMap((one) =>
      one === 'weights' && !headings.includes('asset') ? weights : one,
    );
    if (cells.length !== widthOf(old ?? first))
      throw new InputError(
        `--headings names ${counted(cells.length, 'column')}, and ${grid.source} has ${widthOf(old ?? first)}`,
      );
    return under(old, cells);
  }
  if (above?.cells[0].startsWith('#') && !head.slice(0, start).some((row) => !row.cells[0].startsWith('#'))) {
    const cells = cellsOf(above)
      .join('\0')
      .replace(/^#[\s\0]*/, '')
      .split('\0');
    if (cells.length === widthOf(first) && cells.some(isKnownHeading)) return under(above, cells);
  }
  if (!isFront || !(old ?? isNumeric(first))) return undefined;

  const pair = old ? objectivesIn(old) : widthOf(first) === 2 ? [0, 1] : undefined;
  const rows = head
    .filter((row) => row.line > (old?.line ?? 0))
    .map((row) => pair?.map((column) => row.cells.at(column) ?? '') ?? cellsOf(row))
    .filter((cells) => cells.length > 1 && cells.every(isNumber));
  const areWeights = 2 * rows.filter(sumsToOne).length > rows.length;
  if (pair && !areWeights && rows.some((cells) => /\D/.test(cells.join('')))) {
    const cells = old
      ? cellsOf(old).map((cell, column) => (pair.includes(column) ? PAIR[pair.indexOf(column)] : cell))
      : PAIR;
    return { ...under(old, cells), isOrderOpen: true };
  }
  if (!old && areWeights && widthOf(first) === assetCount && sumsToOne(cellsOf(first)))
    return {
      ...under(undefined, weights),
      doubt: "it has no header, and its rows sum to 1, so they are read as weights in the market's order",
    };
  return undefined;
}
