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

/** Escapes a text for LaTeX. A character that pdflatex has no glyph for is spelled as its code point. */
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

// A float goes into a paper, whose reader has neither the folder nor the program.

/** Matches a warning about one line of a file. The count of what is left out has a sentence of its own. */
const LOG_LINE = /^(?:\w+\.jsonl?,? |First failure: |\d+ more lines are damaged)/;
/** Matches a clause or a sentence that tells a user what to do. */
const ADVICE = /(?:^|\s|\()--[a-z]|frontier-bench |^(?:add|compare|give|run) /i;

/** Removes the flags and commands from a note. */
export function withoutAdvice(text: string): string {
  const sentences = text
    .replace(/ \((?:(?:see )?--[^)]*|family "\w+")\)/g, '')
    .split(/(?<=\.) (?=\p{Lu})/u)
    .map((sentence) => sentence.split('; ').filter((clause) => !ADVICE.test(clause)))
    .filter((clauses) => clauses.length > 0)
    .map((clauses) => clauses.join('; ').replace(/\.?$/, '.'));
  return sentences.join(' ');
}

/** Rewrites a line of settings or a warning as whole sentences, and drops one that only the program's user needs. */
export function asSentences(notice: string): string[] {
  const text = notice.replace(/^Warning: /, '');
  if (LOG_LINE.test(text)) return [];
  const plain = text
    .replace(
      /(^|: )(?:NOT COMPARABLE|UNVERIFIED)\. (\w)/,
      (_, start: string, letter: string) => start + (start ? letter.toLowerCase() : letter),
    )
    .replace(/^SYNTHETIC MARKETS: t/, 'T')
    .replace(
      /^(?=(?:At most )?K = |\d+ to \d+ assets|Scenarios? )(.*?)(?:\.$|\. Budget(?: "\w+")?: (.*))/,
      (_, runs: string, budget?: string) =>
        `The runs have ${runs.replace(/^[AS]/, (letter) => letter.toLowerCase()).replace(/, (?=[^,]*$)/, ' and ')}.${budget ? ` The budget is ${budget}` : ''}`,
    )
    .replace(/^(?!The |\d[\d,]* \w+ )([^:]+): (?:deterministic, so)?/, (whole, subject: string) =>
      whole.endsWith('so') ? `${subject} is deterministic, so` : `For ${subject}, `,
    )
    .replace(
      /^([\d,]+) tasks? failed and ([\d,]+) missing: (.*) left out/,
      'Of the tasks, $1 failed and $2 had no sound result, which leaves $3 out',
    )
    .replace(/^(For [^:]+?, )(?=(?:dropped|filled|left out) )/, '$1we ')
    .replace(
      /\b(?:equal|truncated) (\d+) for /g,
      (_, count: string) => `${Number(count).toLocaleString('en-US')} evaluations for `,
    );
  // A warning that is all advice still says that something is amiss.
  return [withoutAdvice(plain) || plain.replace(/\.?$/, '.')];
}
