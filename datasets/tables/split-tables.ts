import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { isDate } from '../text/dates.js';
import { isMissing, isNumber } from '../text/numbers.js';
import type { Grid, Row } from '../text/rows.js';

/** Rows of text, and the rows of data beneath them. */
interface Block {
  /** The block's first line, which may be a title or its header. */
  readonly start: number;
  readonly firstData: Row;
  readonly header?: Row;
  readonly title: string;
}

const filledOf = ({ cells }: Row): string[] => cells.filter((cell) => !isMissing(cell));

/** Picks the table that --table names, or else the first. The account lists the others. */
export function chooseTable(grid: Grid, { options: { table }, account }: Reading): Grid {
  const tables = tablesOf(grid);
  const names = tables.map(
    ({ title, start }, k) => `${k + 1} (${title ? quoted(title) : `from row ${start}`})`,
  );
  const wanted = String(table ?? 1).toLowerCase();
  const found = [...tables.keys()].filter((k) =>
    /^\d+$/.test(wanted) ? k + 1 === Number(wanted) : tables[k].title.toLowerCase().includes(wanted),
  );
  if (table !== undefined && found.length !== 1)
    throw new InputError(
      `${grid.source} has ${counted(found.length, 'table')} for --table ${quoted(String(table))}; it takes ${listed(names, 20)}`,
    );
  if (tables.length < 2) return grid;
  const [index] = found;
  if (table === undefined) account.drop('table', 'after the first (see --table)', names.slice(1));
  else account.leaveOut('table', 'by --table', names.toSpliced(index, 1));
  const [start, end] = [index === 0 ? 0 : tables[index].start, tables.at(index + 1)?.start ?? Infinity];
  return {
    source: grid.source,
    delimiter: grid.delimiter,
    *[Symbol.iterator]() {
      for (const row of grid) {
        if (row.line >= end) return;
        if (row.line >= start) yield row;
      }
    },
  };
}

/**
 * Finds the tables of a file. A repeated header only starts a new page, if the rows beneath it continue the earlier
 * ones.
 */
function tablesOf(grid: Grid): Block[] {
  const blocks = blocksOf(grid);
  if (blocks.length < 2) return blocks;
  const tables = [blocks[0]];
  const keys = new Set<string>();
  // A row is identified by its dates, tickers and counts.
  const keyOf = (row: Row): string =>
    row.cells
      .filter((cell, k) => k === 0 || !(isNumber(cell) || isMissing(cell)) || /^\d+$/.test(cell))
      .join();
  const digitsOf = ({ firstData }: Block): number => /^\d{4,}$/.exec(firstData.cells[0])?.[0].length ?? 0;
  let next = 1;
  for (const row of grid) {
    const block = blocks.at(next);
    if (row.line === block?.firstData.line) {
      const table = tables[tables.length - 1];
      const isUndated = isNumber(row.cells[0]) && /[.,]/.test(row.cells[0]) && !row.cells.some(isDate);
      const isNew =
        block.header?.cells.join() !== table.header?.cells.join() ||
        digitsOf(block) * digitsOf(table) * (digitsOf(block) - digitsOf(table)) !== 0 ||
        (isUndated ? block.title !== '' : keys.has(keyOf(row)));
      if (isNew && tables.push(block)) keys.clear();
      next++;
    }
    keys.add(keyOf(row));
  }
  return tables;
}

function blocksOf(grid: Grid): Block[] {
  const blocks: Block[] = [];
  let [texts, lastData, dataRows]: [Row[], number, number] = [[], 0, 0];
  for (const row of grid) {
    const first = blocks.at(0)?.header;
    const isAgain = row.cells[0] === first?.cells[0] && row.cells.join() === first.cells.join();
    if (isAgain || !isData(row)) {
      texts.push(row);
      continue;
    }
    const header = texts.findLast((one) => filledOf(one).length > 1 && !one.cells[0].startsWith('# '));
    const above = texts.filter(({ line }) => line < (header?.line ?? 0));
    const isSetApart =
      header !== undefined && (header.line > lastData + 1 || header.cells.join() === first?.cells.join());
    // Where spaces separate the cells, each word is a cell, so a note could pass for a header.
    const isWide =
      header !== undefined && filledOf(header).length >= Math.min(filledOf(row).length, row.cells.length) - 1;
    // A single row is not a table, but a title with a date or a number in it.
    if (dataRows === 1 && blocks.length === 1 && header && header.cells.join() !== first?.cells.join())
      blocks.pop();
    if (blocks.length === 0 || (isSetApart && isWide)) {
      const title = above.at(-1)?.cells.filter(Boolean).join(' ') ?? '';
      blocks.push({ start: (above.at(-1) ?? header ?? row).line, firstData: row, header, title });
    }
    [texts, lastData, dataRows] = [[], row.line, dataRows + 1];
  }
  return blocks;
}

function isData(row: Row): boolean {
  const { cells } = row;
  if (cells.length > 1 && /^-?\d*\.\d+$/.test(cells[cells.length - 1])) return true;
  const numbers = cells.filter(isNumber).length;
  return !cells[0].startsWith('# ') && (cells.some(isDate) || 3 * numbers > filledOf(row).length);
}
