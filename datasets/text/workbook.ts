import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { InputError, messageOf } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { dateReader } from './date-format.js';
import { headOf, trimCell, widthOf, type Grid } from './rows.js';

/** A workbook is unpacked whole, to about twenty times its size. */
const MAX_WORKBOOK_BYTES = 60e6;

const SETTINGS = 'xl/workbook.xml';
const FROM_1904 = /\bdate1904\s*=\s*(["'])\s*true\s*\1/;

interface Sheet {
  readonly sheet: string;
  /** A tab that is a chart has no data. */
  readonly data?: readonly (readonly unknown[])[];
}

export async function workbookGrid(
  bytes: Buffer,
  source: string,
  sheetName?: string,
  dateFormat?: string,
): Promise<Grid> {
  const sheets = await checkedSheets(bytes, source);
  const withRows = (least: number): Sheet[] =>
    sheets.filter(
      ({ data = [] }) => data.filter((row) => row.filter((cell) => cell !== null).length > 1).length >= least,
    );
  // A header and one row count as a table only where no sheet has more.
  const tables = withRows(3).length > 0 ? withRows(3) : withRows(2);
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
  const [{ sheet, data }] = chosen;
  if (!data) throw new InputError(`${source}: the sheet ${quoted(sheet)} is a chart, and has no cells`);
  if (dateFormat !== undefined) checkFormatKeepsDates(data, dateFormat, source);
  return gridOf(data, source);
}

/** Reads every sheet that has anything in it, keyed by its name. */
export async function workbookSheets(bytes: Buffer, source: string): Promise<Map<string, Grid>> {
  const sheets = await checkedSheets(bytes, source);
  const grids = sheets.map(
    ({ sheet, data = [] }) =>
      [sheet, gridOf(data, sheets.length > 1 ? `${source}, sheet ${sheet}` : source)] as const,
  );
  return new Map(grids.filter(([, grid]) => headOf(grid).length > 0));
}

async function checkedSheets(bytes: Buffer, source: string): Promise<Sheet[]> {
  if (bytes.length > MAX_WORKBOOK_BYTES) {
    throw new InputError(
      `${source} is over the ${MAX_WORKBOOK_BYTES / 1e6} MB limit for xlsx; save it as CSV`,
    );
  }
  return sheetsOf(bytes).catch((error: unknown) => {
    const cause = bytes.includes('xl/') ? messageOf(error) : 'it is a zip archive; unpack it first';
    throw new InputError(`${source} is not an xlsx workbook that can be read: ${cause}`);
  });
}

function gridOf(data: NonNullable<Sheet['data']>, source: string): Grid {
  const rows = data
    .map((cells, index) => ({ line: index + 1, cells: cells.map(textOf) }))
    .filter((row) => widthOf(row) > 0);
  return { source, delimiter: '', [Symbol.iterator]: () => rows.values() };
}

async function sheetsOf(bytes: Buffer): Promise<Sheet[]> {
  return await readWorkbook(new Uint8Array(withPlainEpoch(bytes)).buffer);
}

/** Days count from 1904 if date1904 is "1" or, as LibreOffice writes it, "true". The library knows only the first. */
function withPlainEpoch(bytes: Buffer): Uint8Array {
  const found = Object.values(unzipSync(bytes, { filter: ({ name }) => name === SETTINGS })).at(0);
  const settings = found ? strFromU8(found) : '';
  if (!FROM_1904.test(settings)) return bytes;
  const plain = strToU8(settings.replace(FROM_1904, 'date1904="1"'));
  return zipSync({ ...unzipSync(bytes), [SETTINGS]: plain }, { level: 0 });
}

/** Cells that are dates are passed on as year, month and day, which a format could read in another order. */
function checkFormatKeepsDates(data: NonNullable<Sheet['data']>, format: string, source: string): void {
  const read = dateReader(format);
  const isMisread = (cell: unknown): boolean =>
    cell instanceof Date && Math.abs(read(textOf(cell)) - cell.getTime()) >= 1000;
  if (data.some((row) => row.some(isMisread)))
    throw new InputError(`${source} stores its dates as dates, not as text; leave out --date-format`);
}

function textOf(cell: unknown): string {
  // A time is stored as a fraction of a day, which may fall just short of it.
  if (cell instanceof Date)
    return new Date(1000 * Math.round(cell.getTime() / 1000))
      .toISOString()
      .replace(/(T00:00:00)?\.\d+Z$/, '');
  if (typeof cell === 'number' || typeof cell === 'boolean') return String(cell);
  return typeof cell === 'string' ? trimCell(cell) : '';
}
