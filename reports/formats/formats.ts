import { checkChoice } from '../../core/errors.js';
import { csvWriter } from './csv.js';
import { htmlWriter } from './html.js';
import { latexWriter } from './latex.js';
import { markdownWriter } from './markdown.js';
import type { Medium, Rendering, Report, Writer } from './report.js';
import { terminalWriter } from './terminal.js';

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

const jsonWriter: Writer = {
  extension: '.json',
  write: async (report) => ({ chunks: [toJson(await report.data())] }),
};

/** The formats that every command can write. The choices of `--format` and the extensions follow from this table. */
const WRITERS = {
  table: terminalWriter,
  json: jsonWriter,
  markdown: markdownWriter,
  latex: latexWriter,
  csv: csvWriter,
  html: htmlWriter,
} satisfies Record<string, Writer>;

export type Format = keyof typeof WRITERS;

export const FORMATS = Object.keys(WRITERS) as Format[];

/** Where a report exports its own data as `csv`, the cells of its tables go by this name. */
const TABLE_CSV = 'table-csv';

type FormatWith<Own extends string> = Format | Own | ('csv' extends Own ? typeof TABLE_CSV : never);

/** Returns the formats of a study's report that has these exports. Its data comes early, since it is the most wanted. */
export function formatsWith<Own extends string>(exports: readonly Own[]): FormatWith<Own>[] {
  const cells = exports.some((name) => name === 'csv') ? [TABLE_CSV] : [];
  return [...new Set(['table', 'csv', ...FORMATS, ...cells, ...exports])] as FormatWith<Own>[];
}

export function formatWithExtension(extension: string): Format | undefined {
  return FORMATS.find((name) => WRITERS[name].extension === extension.toLowerCase());
}

/** Writes a report in a format, and refuses one that this report does not have. */
export async function render(report: Report, format: string, medium: Medium = {}): Promise<Rendering> {
  const { exports = {}, formatNoun = 'the format' } = report;
  checkChoice(formatNoun, format, formatsWith(Object.keys(exports)));
  const own = exports[format];
  if (own) return { chunks: own() };
  return WRITERS[format === TABLE_CSV ? 'csv' : (format as Format)].write(report, medium);
}
