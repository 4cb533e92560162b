import { linesOf } from '../tables/cells.js';
import { numericColumns, rowsOf, type Cell, type Table } from '../tables/model.js';
import { escape, prose, timesTenTo } from './latex-text.js';

const LONGEST_HEADER = 14;
const LONGEST_TEXT = 48;

/** A number takes three columns: the digits before the decimal point, those from it on, and whatever follows. */
const NUMBER_COLUMNS = 'r@{}l@{}l';
const NUMBER = /^([†‡]*)([<>]?-?[\d,]+)(\.\d+)?(?:e([-+]\d+))?(?: ± ([^\s%]+))?([ %].*)?$/;

/**
 * Writes a tabular that needs only booktabs. Numbers align on their decimal points, and a mean and its sd share one
 * power of ten.
 */
export function tabular(table: Table): string {
  const isNumeric = numericColumns(table);
  const span = isNumeric.reduce((total, one) => total + (one ? 3 : 1), 0);
  const line = (cells: readonly string[]): string => `${cells.join(' & ')} \\\\`;
  const header = table.columns.map((name, column) =>
    isNumeric[column]
      ? across(stacked(name, LONGEST_HEADER, 'b', 'c'))
      : stacked(name, LONGEST_TEXT, 'b', 'l'),
  );
  const body = table.groups.flatMap(({ heading, rows }) => [
    '\\midrule',
    ...(heading === undefined ? [] : [line([`\\multicolumn{${span}}{l}{\\textbf{${escape(heading)}}}`])]),
    ...rows.map(({ cells, isPublished: isPrinted }) =>
      line(
        cells.map((cell, column) => {
          const { isPublished = isPrinted } = cell;
          const style = (text: string): string =>
            text && cell.isBest
              ? `{\\bfseries\\boldmath ${text}}`
              : text && isPublished
                ? `\\textit{${text}}`
                : text;
          const parts = isNumeric[column] ? numberParts(cell, isPublished) : undefined;
          if (parts?.length === 2)
            return `${style(parts[0])}&\\multicolumn{2}{@{}l}{${style(parts[1])}${markText(cell)}}`;
          if (parts) return `${parts.map(style).join('&')}${markText(cell)}`;
          if (isNumeric[column]) return across(style(prose(cell.text)));
          return style(
            stacked(cell.text, LONGEST_TEXT, 't', 'l', column < (table.keys ?? 1) ? escape : prose),
          );
        }),
      ),
    ),
  ]);
  const columns = isNumeric.map((one) => (one ? NUMBER_COLUMNS : 'l')).join(' ');
  return [
    `\\begin{tabular}{${columns}}`,
    '\\toprule',
    line(header),
    ...body,
    '\\bottomrule',
    '\\end{tabular}',
  ].join('\n');
}

/** Estimates how many characters each column takes. */
export function columnWidths(table: Table): number[] {
  const widest = (text: string, limit: number): number => Math.min(limit, text.length);
  return table.columns.map(
    (name, column) =>
      2 +
      rowsOf(table).reduce(
        (most, { cells }) => Math.max(most, widest(cells[column].text, LONGEST_TEXT)),
        widest(name, LONGEST_HEADER),
      ),
  );
}

function across(text: string): string {
  return `\\multicolumn{3}{c}{${text}}`;
}

function stacked(text: string, width: number, anchor: 't' | 'b', align: 'l' | 'c', set = escape): string {
  const lines = linesOf(text, width).map((line) => set(line));
  return lines.length > 1
    ? `\\begin{tabular}[${anchor}]{@{}${align}@{}}${lines.join('\\\\')}\\end{tabular}`
    : lines[0];
}

function markText({ mark }: Cell): string {
  return mark === undefined ? '' : `\\,\\hfill${mark === '+' ? '$+$' : escape(mark)}`;
}

/**
 * Splits a number into a part for each of `NUMBER_COLUMNS`, or into two where a power of ten must follow its digits at
 * once.
 */
function numberParts({ text, value, sd }: Cell, isItalic = false): string[] | undefined {
  const match: (string | undefined)[] | null = value === undefined ? null : NUMBER.exec(text);
  if (!match) return undefined;
  const [, flags = '', whole = '', fraction = '', exponent, spread, rest = ''] = match;
  const isShared = exponent !== undefined && spread !== undefined && spread !== '0';
  const deviation = isShared ? ((sd ?? 0) / Number(`1e${exponent}`)).toFixed(2) : spread;
  const tail = [
    deviation === undefined || (exponent !== undefined && !isShared) ? '' : `{}\\pm${deviation}`,
    isShared ? ')' : '',
    exponent === undefined ? '' : timesTenTo(exponent),
    exponent !== undefined && spread === '0' ? '\\pm0' : '',
  ].join('');
  const math = (part: string): string => (part && isItalic ? `$\\mathit{${part}}$` : part && `$${part}$`);
  const digits = whole.replaceAll(',', '{,}').replace(/[-<>]/g, '{$&}');
  // TeX drops a space at the start of a column, which would join the words to the number.
  const words = escape(rest).replace(/^ /, '~');
  const daggers = flags.replace('†', '\\dagger').replace('‡', '\\ddagger');
  const head = math(`${daggers && `{}^{${daggers}}`}${isShared ? '(' : ''}${digits}`);
  return exponent !== undefined && !isShared
    ? [head, math(fraction + tail) + words]
    : [head, math(fraction), math(tail) + words];
}
