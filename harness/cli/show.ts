import { renderDocument, toJson, type DocumentFormat } from '../../reports/formats/document.js';
import type { Document } from '../../reports/tables/model.js';
import { deliver, destinationOf } from './output.js';

export const TABLE_FORMATS = ['table', 'json', 'markdown', 'latex', 'csv', 'html'] as const;

/** Writes a command's result as the flags ask: `data` as JSON, or `document` in any other format. */
export async function show(
  flags: { format?: DocumentFormat | 'json'; output?: string },
  document: Document,
  data: unknown,
): Promise<void> {
  const { format, output, ...medium } = destinationOf(flags, TABLE_FORMATS);
  await deliver(
    { chunks: [format === 'json' ? toJson(data) : renderDocument(document, format, medium)] },
    output,
  );
}
