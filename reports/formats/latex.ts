import { printable } from '../../core/printable.js';
import {
  numericColumns,
  panelsOf,
  partOf,
  rowsOf,
  type Document,
  type RowGroup,
  type Table,
} from '../tables/model.js';

/** Characters of a table that fit across the page. */
const WIDTH = 125;
/** Lines of a table that fit down it. */
const HEIGHT = 66;

const SYMBOLS: Readonly<Partial<Record<string, string>>> = {
  '\\': '$\\backslash$',
  '~': '$\\sim$',
  '^': '\\^{}',
  '"': "''",
  '`': '\\`{}',
  $: '$\\$$',
  '−': '$-$',
  '–': '--',
  '—': '---',
  '²': '$^2$',
  ß: '\\ss{}',
  ø: '\\o{}',
  ...Object.fromEntries(Array.from('&%#_', (sign) => [sign, `\\${sign}`])),
  ...Object.fromEntries(Array.from('{}', (sign) => [sign, `$\\${sign}$`])),
  ...Object.fromEntries(Array.from('<>|', (sign) => [sign, `$${sign}$`])),
  ...Object.fromEntries(Array.from('[]*', (sign) => [sign, `{${sign}}`])),
  ...Object.fromEntries(
    Object.entries({
      '±': 'pm',
      '≥': 'geq',
      '≤': 'leq',
      '×': 'times',
      '†': 'dagger',
      '·': 'cdot',
      λ: 'lambda',
      ε: 'varepsilon',
      δ: 'delta',
      χ: 'chi',
      α: 'alpha',
      β: 'beta',
      γ: 'gamma',
    }).map(([sign, name]) => [sign, `$\\${name}$`]),
  ),
};

const ACCENTS: Readonly<Partial<Record<string, string>>> = {
  '\u0300': '`',
  '\u0301': "'",
  '\u0302': '^',
  '\u0303': '~',
  '\u0308': '"',
  '\u030A': 'r',
  '\u030C': 'v',
  '\u0327': 'c',
};

/** A whole document that pdflatex compiles. Each table needs only booktabs. */
export function toLatex({ title, blocks }: Document): string {
  const parts = blocks.flatMap((block) => {
    if (typeof block === 'string') return `\\medskip\\noindent ${escape(block)}`;
    const rows = rowsOf(block);
    const widths = block.columns.map(
      (name, column) =>
        2 + rows.reduce((most, { cells }) => Math.max(most, cells[column].text.length), name.length),
    );
    return panelsOf(block, widths, WIDTH).flatMap(pagesOf).map(tableText);
  });
  const preamble =
    '\\documentclass{article}\n\\usepackage[a4paper,margin=15mm]{geometry}\n\\usepackage{booktabs}\n\\begin{document}';
  return `${[preamble, `\\section*{${escape(title)}}`, ...parts, '\\end{document}'].join('\n\n')}\n`;
}

/** Breaks a long table between its groups, or inside one that is longer than a page. */
function pagesOf(table: Table): Table[] {
  const pages: RowGroup[][] = [[]];
  let used = 0;
  for (const group of table.groups) {
    for (let start = 0; start < group.rows.length; start += HEIGHT - 2) {
      const rows = group.rows.slice(start, start + HEIGHT - 2);
      const isFull = used + rows.length + 2 > HEIGHT;
      if (isFull) pages.push([]);
      pages[pages.length - 1].push({ ...group, rows });
      used = (isFull ? 0 : used) + rows.length + 2;
    }
  }
  return pages.map((groups, index) => partOf(table, index, pages.length, { groups }));
}

function tableText(table: Table): string {
  const line = (cells: readonly string[]): string => `${cells.join(' & ')} \\\\`;
  const body = table.groups.flatMap(({ heading, rows }) => [
    '\\midrule',
    ...(heading === undefined
      ? []
      : [`\\multicolumn{${table.columns.length}}{l}{\\textbf{${escape(heading)}}} \\\\`]),
    ...rows.map(({ cells, isPublished }) =>
      line(
        cells.map(({ text, value, isBest }) => {
          const content = value === undefined ? escape(text) : escape(text).replace(/^-/, '$$-$$');
          return isBest ? `\\textbf{${content}}` : isPublished && text ? `\\textit{${content}}` : content;
        }),
      ),
    ),
  ]);
  const alignment = numericColumns(table).map((isNumeric) => (isNumeric ? 'r' : 'l'));
  return [
    '\\begin{center}\\footnotesize\\setlength{\\tabcolsep}{4pt}',
    `\\textbf{${escape(table.title)}}\\par\\nopagebreak\\smallskip`,
    `\\begin{tabular}{${alignment.join('')}}`,
    '\\toprule',
    line(table.columns.map(escape)),
    ...body,
    '\\bottomrule',
    '\\end{tabular}',
    '\\end{center}',
    ...table.notes.map((note) => `{\\footnotesize\\noindent ${escape(note)}\\par}`),
  ].join('\n');
}

/** A character that pdflatex has no glyph for is spelled as its code point. */
function escape(text: string): string {
  const spelled = Array.from(printable(text).replace(/(?<=^|\s)"(?=\S)/g, '“'), (character) => {
    if (character === '“') return '``';
    const [letter, accent = '', ...rest] = Array.from(character.normalize('NFD'));
    const command = ACCENTS[accent];
    if (command !== undefined && rest.length === 0 && /[a-z]/i.test(letter)) return `\\${command}{${letter}}`;
    const code = character.codePointAt(0) ?? 0;
    return (
      SYMBOLS[character] ??
      (code < 127 ? character : `{[U+${code.toString(16).toUpperCase().padStart(4, '0')}]}`)
    );
  });
  // Two formulas side by side would open display mathematics.
  return spelled
    .map((part, index) => (part.startsWith('$') && spelled[index - 1]?.endsWith('$') ? `{}${part}` : part))
    .join('');
}
