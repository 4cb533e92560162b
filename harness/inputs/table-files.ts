import { InputError } from '../../core/errors.js';
import type { ReadingOptions } from '../../datasets/dataset.js';
import type { TableFile } from '../../datasets/rules/market-rules.js';
import { decodeText, readBytes } from '../../datasets/text/decode.js';
import { isWorkbook, readGridFile } from '../../datasets/text/grid-file.js';
import { textGrid } from '../../datasets/text/rows.js';

/** From a workbook, this takes the sheet that is named after the table, or else all the sheets. */
export async function readTableFile(
  path: string,
  table: 'assets' | 'groups',
  { encoding }: ReadingOptions,
): Promise<TableFile> {
  const bytes = readBytes(path);
  if (!isWorkbook(bytes)) return { sheets: [(await readGridFile(path, { encoding }, bytes)).grid] };
  const { workbookSheets } = await import('../../datasets/text/workbook.js');
  const all = [...(await workbookSheets(bytes, path))];
  if (all.length === 0) throw new InputError(`${path} is empty`);
  const named = all.filter(([name]) => name.trim().toLowerCase() === table);
  return {
    sheets: (named.length > 0 ? named : all).map(([, grid]) => grid),
  };
}

/** Reads a table for the library's synchronous functions, which cannot wait for a workbook to be unpacked. */
export function readTextTable(path: string): TableFile {
  const bytes = readBytes(path);
  if (isWorkbook(bytes))
    throw new InputError(
      `${path} is a workbook, which only runExperiment and the commands read; save it as CSV`,
    );
  return { sheets: [textGrid(decodeText(bytes, path), path)] };
}
