import { decodeText, readBytes } from './decode.js';
import { textGrid, type Grid } from './rows.js';

/** A workbook is known by its content, whatever the file is called. Any other file comes with its text. */
export async function readGridFile(path: string, sheet?: string): Promise<{ grid: Grid; text?: string }> {
  const bytes = readBytes(path);
  if (bytes.subarray(0, 4).toString('latin1') === 'PK\x03\x04') {
    const { workbookGrid } = await import('./workbook.js');
    return { grid: await workbookGrid(bytes, path, sheet) };
  }
  const text = decodeText(bytes, path);
  return { grid: textGrid(text, path), text };
}
