import Papa from 'papaparse';
import { InputError } from '../../core/errors.js';
import { linesOf } from './numbers.js';

export interface Row {
  /** The line or spreadsheet row, counting from 1. */
  readonly line: number;
  /** The cells are trimmed of surrounding space. */
  readonly cells: readonly string[];
}

/** The rows of a file that are not blank. They can be iterated more than once. */
export interface Grid extends Iterable<Row> {
  readonly source: string;
  /** A space stands for any run of white space. A spreadsheet has the empty string. */
  readonly delimiter: string;
}

/** The delimiters are in order of preference. The comma is last, since it may also be a decimal mark. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 200;

export function textGrid(text: string, source: string): Grid {
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = declared ? text.slice(declared[0].length - 1) : text;
  const delimiter = declared?.[1] ?? detectDelimiter(body);
  return { source, delimiter, [Symbol.iterator]: () => splitRows(body, delimiter, source) };
}

export function headOf(grid: Grid): Row[] {
  const rows: Row[] = [];
  for (const row of grid) if (rows.push(row) === SAMPLE_ROWS) break;
  return rows;
}

/** Counts a row's cells, without the empty ones at its end. */
export function widthOf({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

export function cellError(source: string, row: Pick<Row, 'line'>, column: number, cause: string): InputError {
  return new InputError(`${source}, row ${row.line}, column ${column + 1}: ${cause}`);
}

function detectDelimiter(text: string): string {
  const lines: string[] = [];
  for (const { content } of linesOf(text)) {
    if (/^\s*[^#\s]/.test(content) && lines.push(content.replace(/"[^"]*"/g, 'x')) === SAMPLE_ROWS) break;
  }
  const isCommon = (delimiter: string): boolean =>
    2 * lines.filter((line) => line.trim().includes(delimiter)).length >= lines.length;
  const found = DELIMITERS.find(isCommon);
  const hasSpacedDecimals =
    2 * lines.filter((line) => / -?\d+,\d+ +-?\d+,\d/.test(line)).length >= lines.length;
  if (found === ',' && hasSpacedDecimals) return ' ';
  return found ?? (isCommon(' ') ? ' ' : ',');
}

function* splitRows(text: string, delimiter: string, source: string): Generator<Row, void> {
  const lines = linesOf(text);
  const filled = new RegExp(`[^\\s\\u{${delimiter.charCodeAt(0).toString(16)}}]`, 'u');
  for (const { line, content } of lines) {
    // A spreadsheet's export may end in a million rows of empty cells.
    if (!filled.test(content)) continue;
    let cells: string[] | undefined;
    if (delimiter === ' ')
      cells = Array.from(content.matchAll(/"([^"]*)"|\S+/g), (match) => match.at(1) ?? match[0]);
    else if (!content.includes('"')) cells = content.split(delimiter);
    // A quoted cell may run over a few lines.
    for (let joined = content, extra = 0; !cells; extra++) {
      const tidied = joined.replace(/(^|[,;|\t]) *("[^"]*(?:""[^"]*)*"?)/g, '$1$2').replace(/" +$/, '"');
      const { data, errors } = Papa.parse<string[]>(tidied, { delimiter, newline: '\n' });
      if (errors.length === 0) cells = data[0];
      else {
        const next = lines.next();
        if (next.done || extra === 20)
          throw new InputError(`${source}, line ${line}: a quote is not closed where its cell ends`);
        joined += `\n${next.value.content}`;
      }
    }
    const row = { line, cells: cells.map(trimCell) };
    if (widthOf(row) > 0) yield row;
  }
}

/** Zero-width marks come with text pasted from the web, and ="..." from exports that protect leading zeros. */
export function trimCell(cell: string): string {
  if (cell === '') return cell;
  const first = cell.charCodeAt(0);
  const last = cell.charCodeAt(cell.length - 1);
  if (first >= 45 && first <= 57 && last >= 48 && last <= 57) return cell;
  return cell
    .replace(/[\u200B\u200E\u200F\uFEFF]/g, '')
    .trim()
    .replace(/(?<! ) *\n\s*/g, ' ')
    .replace(/^="(.*)"$/, '$1')
    .normalize('NFC');
}
