import { printable } from '../../core/wording.js';
import { numericColumns, type Document, type Table } from '../tables/model.js';
import { documentOf, type Writer } from './report.js';

export const markdownWriter: Writer = {
  extension: '.md',
  write: async (report) => ({ chunks: [toMarkdown(documentOf(await report.contents('document')))] }),
};

export function toMarkdown({ title, blocks }: Document): string {
  const parts = blocks.map((block) =>
    typeof block === 'string' ? paragraph(block) : `## ${escape(block.title)}\n\n${markdownTable(block)}`,
  );
  return `${[`# ${escape(title)}`, ...parts].join('\n\n')}\n`;
}

/** Writes a table and its notes, without the title. */
export function markdownTable(table: Table): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const body = table.groups.flatMap(({ heading, rows }) => [
    ...(heading === undefined
      ? []
      : [line(table.columns.map((_, column) => (column === 0 ? `**${escape(heading)}**` : '')))]),
    ...rows.map(({ cells, isPublished: isPrinted }) =>
      line(
        cells.map(
          ({ text, isBest, mark, isPublished = isPrinted }) =>
            (isBest ? `**${escape(text)}**` : isPublished && text ? `*${escape(text)}*` : escape(text)) +
            (mark ? ` ${mark}` : ''),
        ),
      ),
    ),
  ]);
  const alignment = numericColumns(table).map((isNumeric) => (isNumeric ? '--:' : ':--'));
  return [
    [line(table.columns.map(escape)), line(alignment), ...body].join('\n'),
    ...table.notes.map(paragraph),
  ].join('\n\n');
}

/** Escapes Markdown, and breaks up what GitHub would turn into a link, a mention, an emoji or a formula. */
function escape(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]|~#$@]|:(?=\S)|(?<=www)\./gi, '\\$&')
    .replace(/&(?=\S*;)/g, '&amp;')
    .replace(/</g, '&lt;')
    .replace(/>/g, '&gt;');
}

function paragraph(text: string): string {
  return escape(text).replace(/^[-+=]|(?<=^\d+)[.)](?= )/, '\\$&');
}
