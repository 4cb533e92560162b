import { printable } from '../../core/wording.js';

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
  '\u00A0': '~',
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
      '≈': 'approx',
      '×': 'times',
      '†': 'dagger',
      '‡': 'ddagger',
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

/** A character that pdflatex has no glyph for is spelled as its code point. */
export function escape(text: string): string {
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
  // Two formulas side by side would open display mathematics, and two hyphens make a dash.
  return spelled
    .map((part, index) => (/^[$-]/.test(part) && spelled[index - 1]?.endsWith(part[0]) ? `{}${part}` : part))
    .join('');
}

export function timesTenTo(exponent: string): string {
  return `{\\times}10^{${Number(exponent)}}`;
}

/** Escapes a sentence, and sets a number such as 2e-6 that stands alone in it as a power of ten. */
export function prose(text: string): string {
  return escape(text).replace(
    /(?<=^|[ (])(-?\d(?:\.\d+)?)e([-+]\d+)(?=$|[ )]|[.,;](?: |$))/g,
    (_, mantissa: string, exponent: string) =>
      `$${mantissa}${timesTenTo(exponent)}$`.replace('$1{\\times}', '$'),
  );
}
