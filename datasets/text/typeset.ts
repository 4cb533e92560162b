import { linesOf } from './numbers.js';
import { trimCell, widthOf, type Grid, type Row } from './rows.js';

const TABULAR =
  /\\begin\{(tabular[*xy]?|longtable)\}(?:\s*\[[^\]]*\])?(?:\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}){1,2}(.*?)\\end\{\1\}/gs;
const RULE =
  /\\(?:(?:top|mid|bottom|cmid|special)rule|[hc]line|hhline|addlinespace|noalign|rowcolor|end(?:first|last)?(?:head|foot))(?:\[[^\]]*\]|\([lr]+\)|\{[^{}]*\})*/g;
const SYMBOLS = new Map(Object.entries({ pm: '±', times: '×', cdot: '×', textminus: '-', lambda: 'λ' }));
const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺';

/** Removes the emphasis, mathematics and footnote marks of LaTeX, Markdown and HTML. A power of ten becomes 10^-3. */
export function withoutMarkup(cell: string): string {
  if (/^[\w .,+-]*$/.test(cell)) return cell.replace(/^(_+)(.+?)\1$/, '$2');
  return cell
    .replace(
      /(?<=(?<![\d.,])10)[⁻⁺]?[⁰¹²³⁴-⁹]+/g,
      (power) => `^${power.replace(/./g, (sign) => '0123456789-+'[RAISED.indexOf(sign)])}`,
    )
    .replace(/(?<![\d.,])10\$?(?:\^|<sup>|\\textsuperscript)[{($]*([-−–+]?\d+)[})$]*(?:<\/sup>)?/g, '10^$1')
    .replace(/<sup>.*?<\/sup>|\[\^\w+\]|(?<!(?<![\d.,])10)\^(?:\{[^{}]*\}|\\[a-z]+|.)|[⁰¹²³⁴-⁹ᵃ-ᶻ†‡§¶]/g, '')
    .replace(
      /\\(?:textsuperscript|tnote|footnote(?:mark)?|cite[pt]?|(?:text|cell)?color|[hv]?phantom)(?:\[[^\]]*\])?(?:\{[^{}]*\})?/g,
      '',
    )
    .replace(/\\([a-z]+)/gi, (_, name: string) => SYMBOLS.get(name) ?? '')
    .replace(/<br\s*\/?>|&nbsp;|\\[,;! ]|~/g, ' ')
    .replace(/<\/?(?:b|i|u|em|strong|sub)>|[{}$`\\]/g, '')
    .replace(/^(\*+)(.+?)\1|^(_+)(.+?)\3/, '$2$4')
    .replaceAll('&amp;', '&')
    .replaceAll('&plusmn;', '±')
    .replace(/\s+/g, ' ')
    .trim();
}

/** Reads the tables of a LaTeX or Markdown text, without the prose around them. Any other text gives undefined. */
export function typesetGrid(text: string, source: string): Grid | undefined {
  const rows = (latexRows(text) ?? markdownRows(text))?.filter((row) => widthOf(row) > 0);
  return rows && { source, delimiter: '|', [Symbol.iterator]: () => rows.values() };
}

function markdownRows(text: string): Row[] | undefined {
  const isRule = (content: string): boolean => /^[\s|:-]+$/.test(content) && content.includes('-');
  const lines = [...linesOf(text)].filter(({ content }) => content.includes('|'));
  if (!lines.some(({ content }) => isRule(content) || content.startsWith('| '))) return undefined;
  return lines
    .filter(({ content }) => !isRule(content))
    .map(({ line, content }) => ({
      line,
      cells: content
        .trim()
        .replace(/^\||(?<!\\)\|$/g, '')
        .split(/(?<!\\)\|/)
        .map(trimCell),
    }));
}

/** A cell that spans columns or rows is repeated in each of them. */
function latexRows(text: string): Row[] | undefined {
  if (!/\\begin\{(?:tabular|longtable)/.test(text)) return undefined;
  const code = text.replace(/(?<!\\)((?:\\\\)*)%.*/g, '$1');
  const rows: { line: number; cells: string[] }[] = [];
  for (const { 0: whole, 2: body, index } of code.matchAll(TABULAR)) {
    let line = code.slice(0, index + whole.lastIndexOf(body)).split('\n').length;
    // A line break inside \makecell or the like does not end the row.
    const unbroken = body.replace(/\\(?:makecell|shortstack|thead)(?:\[\w+\])?\{[^{}]*\}/g, (cell) =>
      cell.replaceAll('\\\\', ' '),
    );
    for (const part of unbroken.split(/\\\\(?:\[[^\]]*\])?|\\tabularnewline/)) {
      const content = part.replace(RULE, '');
      const start = line + content.slice(0, Math.max(0, content.search(/\S/))).split('\n').length - 1;
      line += part.split('\n').length - 1;
      if (content.trim() === '') continue;
      const cells: string[] = [];
      for (const cell of content.split(/(?<!\\)&/)) {
        const across = /\\multicolumn\{(\d{1,2})\}\{(?:[^{}]|\{[^{}]*\})*\}/.exec(cell);
        const down = /\\multirow(?:\[\w\])?\{(-?\d+)\}(?:\[[^\]]*\])?(?:\{[^{}]*\}|\*)/.exec(cell);
        const own = trimCell(
          cell
            .replace(across?.[0] ?? '', '')
            .replace(down?.[0] ?? '', '')
            .replace(/\\rotatebox(?:\[[^\]]*\])?\{\d+\}/, ''),
        );
        // A negative count reaches upward. The reader of the table fills labels downward itself.
        const reach = Number(down?.[1] ?? 0);
        if (reach < -1) for (const above of rows.slice(reach + 1)) above.cells[cells.length] = own;
        cells.push(...Array<string>(Number(across?.[1] ?? 1)).fill(own));
      }
      // Rows are told apart by their lines, so two on one line count as two lines.
      rows.push({ line: Math.max(start, (rows.at(-1)?.line ?? 0) + 1), cells });
    }
  }
  return rows.map(({ line, cells }) => ({ line, cells: Array.from(cells, (cell?: string) => cell ?? '') }));
}
