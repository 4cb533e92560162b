import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import { isNumber } from '../text/numbers.js';
import { headOf, widthOf, type Grid, type Row } from '../text/rows.js';
import { isKnownHeading } from './layout.js';

/** The header of a file that does not name its columns in the usual way. */
export interface SuppliedHeader {
  readonly grid: Grid;
  readonly header: Row;
  /** The two columns are a return and a risk, and nothing in the file says which is which. */
  readonly isOrderOpen?: boolean;
  readonly doubt?: string;
}

/** Matches what optimisers and data frames call two objectives, as in f1, obj_2, V1 or plain 0 and 1. */
const OBJECTIVE = /^(?:f|obj|objective|v|var)?[\s_[(]*[012][\])]?$/i;
const PAIR = ['return', 'risk'];

const cellsOf = (row: Row): readonly string[] => row.cells.slice(0, widthOf(row));
const isNumeric = (row: Row): boolean => widthOf(row) > 1 && cellsOf(row).every(isNumber);

function sumsToOne(row: Row): boolean {
  const sum = cellsOf(row).reduce((total, cell) => total + Number(cell.replace(',', '.')), 0);
  return Math.abs(sum - 1) <= 0.02;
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
  const isCount = cellsOf(first).every((cell, column) => cell === String(column)) && head.length > start + 1;
  const under = (old: Row | undefined, cells: readonly string[]): Pick<SuppliedHeader, 'grid' | 'header'> => {
    function* renamed(): Generator<Row, void> {
      for (const row of grid) yield row.cells.join() === old?.cells.join() ? { ...row, cells } : row;
    }
    const { source, delimiter } = grid;
    return {
      grid: { source, delimiter, [Symbol.iterator]: renamed },
      header: { line: old?.line ?? 0, cells },
    };
  };

  if (headings) {
    const cells = headings.flatMap((one) =>
      one === 'weights' && !headings.includes('asset') ? weights : one,
    );
    const old = hasHeader ? above : isCount ? first : undefined;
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
  if (!isFront || !isNumeric(first)) return undefined;

  const old = hasHeader ? above : isCount ? first : undefined;
  const rows = head.filter((row) => row.line > (old?.line ?? 0) && isNumeric(row));
  const areWeights = 2 * rows.filter(sumsToOne).length > rows.length;
  const isUnnamed = old === undefined || cellsOf(old).every((cell) => OBJECTIVE.test(cell));
  if (
    widthOf(old ?? first) === 2 &&
    isUnnamed &&
    !areWeights &&
    rows.some(({ cells }) => /\D/.test(cells.join('')))
  )
    return { ...under(old, PAIR), isOrderOpen: true };
  if (!old && areWeights && widthOf(first) === assetCount && sumsToOne(first))
    return {
      ...under(undefined, weights),
      doubt: "it has no header, and its rows sum to 1, so they are read as weights in the market's order",
    };
  return undefined;
}
