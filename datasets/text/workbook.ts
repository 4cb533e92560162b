import readWorkbook from 'read-excel-file/universal';
import { InputError, messageOf } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { trimCell, widthOf, type Grid } from './rows.js';

/** A workbook is unpacked whole, to about twenty times its size. */
const MAX_WORKBOOK_BYTES = 60e6;

export async function workbookGrid(bytes: Buffer, source: string, sheetName?: string): Promise<Grid> {
  if (bytes.length > MAX_WORKBOOK_BYTES) {
    throw new InputError(
      `${source} is over the ${MAX_WORKBOOK_BYTES / 1e6} MB limit for xlsx; save it as CSV`,
    );
  }
  const sheets = await readWorkbook(new Uint8Array(bytes).buffer).catch((error: unknown) => {
    const cause = bytes.includes('xl/') ? messageOf(error) : 'it is a zip archive; unpack it first';
    throw new InputError(`${source} is not an xlsx workbook that can be read: ${cause}`);
  });
  const tables = sheets.filter(
    ({ data }) => data.filter((row) => row.filter((cell) => cell !== null).length > 1).length > 2,
  );
  const chosen = sheetName === undefined ? tables : sheets.filter(({ sheet }) => sheet === sheetName);
  if (chosen.length !== 1) {
    const cause =
      sheetName === undefined
        ? `has ${tables.length} sheets with a table`
        : `has no sheet ${quoted(sheetName)}`;
    throw new InputError(
      `${source} ${cause}; --sheet takes one of ${listed(sheets.map(({ sheet }) => quoted(sheet)))}`,
    );
  }
  const rows = chosen[0].data
    .map((cells, index) => ({ line: index + 1, cells: cells.map(textOf) }))
    .filter((row) => widthOf(row) > 0);
  return { source, delimiter: '', [Symbol.iterator]: () => rows.values() };
}

function textOf(cell: unknown): string {
  if (cell instanceof Date) return cell.toISOString().replace(/(T00:00:00)?\.\d+Z$/, '');
  if (typeof cell === 'number' || typeof cell === 'boolean') return String(cell);
  return typeof cell === 'string' ? trimCell(cell) : '';
}
