import { printable } from '../../core/wording.js';
import type { Document } from '../tables/model.js';
import { documentOf, type Writer } from './report.js';

export const csvWriter: Writer = {
  extension: '.csv',
  write: async (report) => ({ chunks: tablesCsv(documentOf(await report.contents('document'))) }),
};

export type Field = string | number | undefined;

/**
 * Writes one line. Text that a spreadsheet would run as a formula gets an apostrophe before it, and numbers are left
 * alone.
 */
export function csvLine(fields: readonly Field[]): string {
  const texts = fields.map((field) => {
    if (typeof field !== 'string') return field !== undefined && Number.isFinite(field) ? String(field) : '';
    const text = printable(field).replace(/^(?=[\s']*[=+\-@])/, "'");
    return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${texts.join(',')}\n`;
}

/** Writes every table in long form, with a line for each cell. Published figures are marked in `source`. */
function* tablesCsv({ blocks }: Document): Generator<string, void> {
  yield csvLine(['table', 'group', 'row', 'column', 'source', 'value', 'sd', 'best']);
  for (const table of blocks.filter((block) => typeof block !== 'string')) {
    for (const { heading, rows } of table.groups) {
      for (const { cells, isPublished, subject = cells[0].text } of rows) {
        for (const [column, { text, value, sd, isBest }] of cells.entries()) {
          if (column === 0 || text === '' || text === '-') continue;
          const source = isPublished ? 'published' : 'measured';
          yield csvLine([
            table.title,
            heading,
            subject,
            table.columns[column],
            source,
            value ?? text,
            sd,
            isBest ? 1 : undefined,
          ]);
        }
      }
    }
  }
}
