import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { ReadingOptions } from '../dataset.js';
import { decodeText, readBytes } from './decode.js';
import { textGrid, type Grid } from './rows.js';
import { typesetGrid, withoutMarkup } from './typeset.js';

/**
 * Reads a file as a grid. A workbook is recognised by its content, whatever its name. Any other file also returns its
 * text.
 */
export async function readGridFile(
  path: string,
  { sheet, encoding, dateFormat }: Pick<ReadingOptions, 'sheet' | 'encoding' | 'dateFormat'> = {},
  bytes = readBytes(path),
): Promise<{ grid: Grid; text?: string }> {
  if (isWorkbook(bytes)) {
    const { workbookGrid } = await import('./workbook.js');
    return { grid: await workbookGrid(bytes, path, sheet, dateFormat) };
  }
  const text = decodeText(bytes, path, encoding === undefined ? undefined : await decoderOf(encoding));
  return { grid: textGrid(text, path), text };
}

/** Reads a table as a paper prints it, which may also be in Markdown or LaTeX. Its cells lose their markup. */
export async function readPrintedGrid(
  path: string,
  options: Pick<ReadingOptions, 'sheet' | 'encoding'>,
): Promise<Grid> {
  const { grid: plain, text = '' } = await readGridFile(path, options);
  const grid = typesetGrid(text, path) ?? plain;
  const rows = Array.from(grid, ({ line, cells }) => ({ line, cells: cells.map(withoutMarkup) }));
  return { source: grid.source, delimiter: grid.delimiter, [Symbol.iterator]: () => rows.values() };
}

export function isWorkbook(bytes: Buffer): boolean {
  return bytes.subarray(0, 4).toString('latin1') === 'PK\x03\x04';
}

async function decoderOf(encoding: string): Promise<(bytes: Buffer) => string> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return (bytes) => iconv.decode(bytes, encoding);
  throw new InputError(
    `--encoding ${quoted(encoding)} is unknown; try one such as windows-1251, shift_jis or gbk`,
  );
}
