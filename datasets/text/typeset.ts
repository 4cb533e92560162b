import { InputError } from '../../core/errors.js';
import { latexRows } from './latex-table.js';
import { linesOf } from './numbers.js';
import { trimCell, widthOf, type Grid, type Row } from './rows.js';

const SYMBOLS = new Map(
  Object.entries({
    pm: '±',
    times: '×',
    cdot: '×',
    textminus: '-',
    textendash: '–',
    textemdash: '–',
    lambda: 'λ',
    Delta: 'Δ',
    sigma: 'σ',
    approx: '≈',
  }),
);
const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺';

/** Removes the emphasis, mathematics and footnote marks of LaTeX, Markdown and HTML. A power of ten becomes 10^-3. */
export function withoutMarkup(cell: string): string {
  if (/^[\w .,+-]*$/.test(cell)) return cell.replace(/^(_+)(.+?)\1$/, '$2').replace(/ +/g, ' ');
  // An author's own macro may be all that names an algorithm.
  const macro = /^\\([a-z]+)(?:\{\})?$/i.exec(cell)?.[1];
  if (macro) return SYMBOLS.get(macro) ?? macro;
  return (
    cell
      .replace(/(?<=IGD)[$}]*(?:\^\{?\+\}?|⁺|<sup>\+<\/sup>|\\textsuperscript\{\+\})/g, '+')
      .replace(
        /(?<=(?<![\d.,])10)[⁻⁺]?[⁰¹²³⁴-⁹]+/g,
        (power) => `^${power.replace(/./g, (sign) => '0123456789-+'[RAISED.indexOf(sign)])}`,
      )
      .replace(
        /(?<![\d.,])10\$?(?:\^|<sup>|\\textsuperscript)[{$]*(?:([-−–+]?\d+)|\(([-−–+]?\d+)\))[}$]*(?:<\/sup>)?/g,
        '10^$1$2',
      )
      // A deviation may be printed as a number's subscript.
      .replace(
        /(?<=\d[.,]\d[\deE+\-^{}$\s]{0,20})(?:_\{[^{}]*\}|<sub>.*?<\/sub>|\\textsubscript\{[^{}]*\})/g,
        '',
      )
      .replace(
        /<sup>.*?<\/sup>|\[\^\w+\]|(?<!(?<![\d.,])10)\^(?:\{[^{}]*\}|\\[a-z]+|.)|[⁰¹²³⁴-⁹ᵃ-ᶻ†‡§¶]/g,
        '',
      )
      .replace(
        /\\(?:textsuperscript|tnote|footnote(?:mark)?|cite[pt]?|(?:text|cell)?color|[hv]?phantom|[hv]space\*?|parbox|raisebox|rotatebox|label|ref)(?:\[[^\]]*\])?(?:\{[^{}]*\})?|\\rule(?:\[[^\]]*\])?(?:\{[^{}]*\}){2}|(?<=\\[a-zA-Z]+)\[[^\]]*\](?=\{)/g,
        '',
      )
      .replace(/\\([a-z]+)/gi, (_, name: string) => SYMBOLS.get(name) ?? '')
      .replace(/<br\s*\/?>|&nbsp;|\\[,;! ]|~/g, ' ')
      .replace(/<\/?(?:b|i|u|em|strong|sub)>|[{}$`\\]/g, '')
      .replace(/^(\*+)(.+?)\1|^(_+)(.+?)\3/, '$2$4')
      .replaceAll('&amp;', '&')
      .replaceAll('&plusmn;', '±')
      .replace(/\s+/g, ' ')
      .trim()
  );
}

/** Reads the tables of a LaTeX or Markdown text, with their captions but no other prose. Any other text gives undefined. */
export function typesetGrid(text: string, source: string): Grid | undefined {
  const rows = (latexRows(text) ?? markdownRows(text))?.filter((row) => widthOf(row) > 0);
  if (rows?.length === 0) throw new InputError(`${source} has no whole table with rows in it`);
  return rows && { source, delimiter: '|', [Symbol.iterator]: () => rows.values() };
}

function markdownRows(text: string): Row[] | undefined {
  const isRule = (content: string): boolean => /^[\s|:-]+$/.test(content) && content.includes('-');
  const isCaption = (content: string): boolean => /^[#*_:\s]*(?:table|notes?)\b/i.test(content);
  const lines = [...linesOf(text)].filter(({ content }) => content.includes('|') || isCaption(content));
  if (!lines.some(({ content }) => isRule(content) || content.startsWith('| '))) return undefined;
  return lines
    .filter(({ content }) => !isRule(content))
    .map(({ line, content }) => ({
      line,
      cells: content
        .trim()
        .replace(/^#+ /, '')
        .replace(/^\||(?<!\\)\|$/g, '')
        .split(/(?<!\\)\|/)
        .map(trimCell),
    }));
}
