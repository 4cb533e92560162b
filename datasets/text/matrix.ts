import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { checkAssetCount, MAX_ASSETS } from '../market.js';
import { detectDecimalMark, isNumber, parseNumber, type DecimalMark } from './numbers.js';
import { cellError, headOf, widthOf, type Grid, type Row } from './rows.js';

export interface Matrix {
  /** The rows omit the blanks at either end, which a triangular matrix has. */
  readonly rows: number[][];
  readonly rowLabels?: string[];
  readonly columnLabels?: string[];
}

/** Reads rows of numbers, which may have labels above them and to their left. */
export function readMatrix(grid: Grid, decimal?: DecimalMark): Matrix {
  const head = headOf(grid).filter(({ cells }) => !cells[0].startsWith('#'));
  const last = head.at(-1);
  // pandas leaves the corner of a labelled table empty.
  const hasRowLabels =
    last !== undefined && last.cells[0] !== '' && (!isNumber(last.cells[0]) || head[0].cells[0] === '');
  const skip = hasRowLabels ? 1 : 0;
  const start = head.findIndex(({ cells }) => cells[0] !== '' && isNumber(cells.at(skip) ?? ''));
  if (!last || start < 0) throw new InputError(`${grid.source} holds no numbers`);
  const width = Math.max(widthOf(head[start]), widthOf(last)) - skip;
  checkAssetCount(width, grid.source);
  const above = head.slice(0, start);
  // Whatever follows a header of full width is data, even if it starts with a faulty cell.
  const fullHeader = above.find((row) => widthOf(row) >= Math.max(2, width + skip));
  const header = fullHeader ?? above.findLast((row) => widthOf(row) >= width);
  const firstLine = fullHeader ? fullHeader.line + 1 : head[start].line;
  const sample = head.slice(start).flatMap(({ cells }) => cells.slice(skip));
  const mark = decimal ?? detectDecimalMark(sample, grid.delimiter, grid.source);
  const rows: number[][] = [];
  const rowLabels: string[] = [];
  let widest = width;
  for (const row of grid) {
    if (row.line < firstLine || row.cells[0].startsWith('#')) continue;
    const isUpper = width > 1 && row.cells.slice(skip, skip + rows.length).every((cell) => cell === '');
    const from = skip + (isUpper ? rows.length : 0);
    widest = Math.max(widest, widthOf(row) - skip);
    rowLabels.push(row.cells[0]);
    rows.push(
      row.cells.slice(from, Math.max(from + 1, widthOf(row))).map((cell, k) => {
        const value = parseNumber(cell, mark);
        if (Number.isNaN(value))
          throw cellError(grid.source, row, from + k, `${quoted(cell)} is not a number`);
        return value;
      }),
    );
  }
  return {
    rows,
    rowLabels: hasRowLabels ? rowLabels : undefined,
    columnLabels: header?.cells.slice(Math.max(0, widthOf(header) - widest), widthOf(header)),
  };
}

/**
 * Completes a symmetric matrix from one triangle, if the other is absent or all zeros. Otherwise it returns undefined.
 */
export function mirrored(rows: readonly (readonly number[])[]): number[][] | undefined {
  const size = rows.length;
  const isBlank = (row: readonly number[], from: number, to: number, length: number): boolean =>
    row.length === length || (row.length === size && row.slice(from, to).every((value) => value === 0));
  const isLower = rows.every((row, i) => isBlank(row, i + 1, size, i + 1));
  const isUpper = rows.every((row, i) => isBlank(row, 0, i, size - i));
  if (isLower === isUpper) return undefined;
  const at = (i: number, j: number): number => (isLower ? rows[j][i] : rows[i][j - (size - rows[i].length)]);
  return rows.map((_, i) => rows.map((__, j) => at(Math.min(i, j), Math.max(i, j))));
}

/**
 * After this many consistent pairs the file is surely a symmetric matrix, since no history would fit one for so long.
 */
const ENOUGH_PAIRS = 100_000;

const isTriplet = (row: Row): boolean => widthOf(row) === 3 && isNumber(row.cells[2]);

/** Refuses rows of two assets and their correlation or covariance, which would pass for the prices of three assets. */
export function checkNotTriplets(grid: Grid, advice = ''): void {
  if (!listsSymmetricMatrix(grid)) return;
  throw new InputError(
    `${grid.source} looks like rows of i, j and their correlation or covariance; ` +
      `a market takes a file of means with --covariance FILE, which holds a square matrix or one triangle${advice}`,
  );
}

function listsSymmetricMatrix(grid: Grid): boolean {
  const head = headOf(grid).filter(isTriplet);
  const firsts = new Set(head.map(({ cells }) => cells[0]));
  const startsAtCorner = head.at(0)?.cells.every((cell, k) => k > 1 || /^[012]$/.test(cell));
  if (head.length < 3 || !(startsAtCorner || head.some(({ cells }) => firsts.has(cells[1])))) return false;

  const assets = new Set<string>();
  const entries = new Map<string, string>();
  let diagonal = 0;
  for (const row of grid) {
    if (!isTriplet(row)) continue;
    const [i, j, value] = row.cells;
    const pair = JSON.stringify([i, j].sort());
    if (i === j && !entries.has(pair)) diagonal++;
    if ((entries.get(pair) ?? value) !== value || assets.add(i).add(j).size > MAX_ASSETS) return false;
    if (entries.set(pair, value).size === ENOUGH_PAIRS) return true;
  }
  const [size, pairs] = [assets.size, entries.size - diagonal];
  return (diagonal === size && pairs > 0) || (size > 2 && 2 * pairs === size * (size - 1));
}
