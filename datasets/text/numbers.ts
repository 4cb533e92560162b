import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';

export type DecimalMark = 'point' | 'comma';

const PLAIN = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$/;
const MISSING = /^(?:|n\/?a|n\.a\.?|#n\/a(?: n\/a)?|#na|<na>|nan|null|nil|none|[-–—.?]|--|\\n)$/i;
const CURRENCY =
  /(?:US|AU|CA|HK|NZ|[ACRS])?\p{Sc}|(?<![A-Z])(?:USD|EUR|GBP|JPY|CHF|CAD|AUD|HKD|CNY|INR|SEK|NOK|DKK|kr\.?|zł)/u;

/** Matches digits in groups of three, or of two as in India, separated by any mark other than the decimal one. */
const GROUPED: Readonly<Record<DecimalMark, RegExp>> = {
  point: /^[1-9]\d{0,2}(?:(?:[,'’\s]\d{3})+|(?:,\d{2})+,\d{3})(?=\.|$)/,
  comma: /^[1-9]\d{0,2}(?:[.'’\s]\d{3})+(?=,|$)/,
};

export function isMissing(cell: string): boolean {
  return cell.length < 9 && MISSING.test(cell);
}

/** Converts full-width digits and a typeset minus to their ASCII forms. */
export function inPlainSigns(cell: string): string {
  return cell.normalize('NFKC').replace(/[−–]/g, '-');
}

/** Parses a number as people write one, with thousands marks, a currency or a percent sign. Anything else gives NaN. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (mark === 'point' && PLAIN.test(cell)) return finite(Number(cell));
  if (cell === '' || cell.length > 60) return NaN;
  const [, opening, leadingSign, digits, trailingSign, percent, closing] =
    /^(\(?)\s*([+-]?)\s*(.*?)\s*(-?)(%?)\s*(\)?)$/s.exec(
      inPlainSigns(cell).replace(/^'/, '').replace(CURRENCY, '').trim(),
    ) ?? [];
  const signs = opening + leadingSign + trailingSign;
  if (opening.length !== closing.length || signs.length > 1 || /^[+-]/.test(digits)) return NaN;
  const ungrouped = digits.replace(GROUPED[mark], (whole) => whole.replace(/\D/g, ''));
  if (mark === 'comma' && ungrouped.includes('.')) return NaN;
  const plain = mark === 'comma' ? ungrouped.replace(',', '.') : ungrouped;
  if (!PLAIN.test(plain)) return NaN;
  // Shifting the exponent reads 1.1% as exactly the number that 0.011 is.
  const [mantissa, exponent = '0'] = plain.split(/e/i);
  const value = finite(Number(`${mantissa}e${Number(exponent) - (percent ? 2 : 0)}`));
  return signs === '' || signs === '+' ? value : -value;
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, 'point')) || !Number.isNaN(parseNumber(cell, 'comma'));
}

/** Detects the decimal mark that the cells use. Where every cell could be read both ways, the user has to say. */
export function detectDecimalMark(cells: Iterable<string>, delimiter: string, source: string): DecimalMark {
  const votes = { point: 0, comma: 0 };
  let ambiguous: string | undefined;
  for (const cell of cells) {
    const point = parseNumber(cell, 'point');
    const comma = parseNumber(cell, 'comma');
    if (Number.isNaN(point) !== Number.isNaN(comma)) votes[Number.isNaN(point) ? 'comma' : 'point']++;
    else if (point !== comma && !Number.isNaN(point) && (cell.includes(',') || delimiter === ';'))
      ambiguous ??= cell;
    if (votes.point + votes.comma === 200) break;
  }
  if (ambiguous !== undefined && votes.point + votes.comma === 0) {
    throw new InputError(
      `${source}: ${quoted(ambiguous)} may have a thousands mark or a decimal one; give --decimal point or comma`,
    );
  }
  return votes.comma > votes.point ? 'comma' : 'point';
}

function finite(value: number): number {
  return Number.isFinite(value) ? value : NaN;
}

const NUMBER = /(?=[.,]?\d)(\d*)[.,]?(\d*)(?:e([+-]?\d+))?/i;
/** Matches a thousands mark: a space or an apostrophe among digits, or a point or comma that another one follows. */
const THOUSANDS = /(?<=\d)(?:['’\s](?=\d)|[.,](?=\d+[.,]\d))/g;

/** How a number was printed: to how many decimals of its value, and with how many significant digits. */
function digitsOf(cell: string): { decimals: number; significant: number } {
  const plain = PLAIN.test(cell) ? cell : inPlainSigns(cell).replace(THOUSANDS, '');
  const [, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(plain) ?? [];
  return {
    decimals: fraction.length - Number(exponent) + (plain.includes('%') ? 2 : 0),
    significant: (whole + fraction).replace(/^0+/, '').length,
  };
}

/** Gives the value of one unit in a number's last printed digit. */
export function lastDigitOf(cell: string): number {
  return Number(`1e${-digitsOf(cell).decimals}`);
}

/** Tracks how finely some numbers were printed. A writer may drop trailing zeros, so the finest number decides. */
export class Precision {
  private decimals = 0;
  private significant = 1;

  notice(cell: string): void {
    const { decimals, significant } = digitsOf(cell);
    if (significant === 0) return;
    this.decimals = Math.max(this.decimals, decimals);
    this.significant = Math.max(this.significant, significant);
  }

  /**
   * Gives half a unit of the last digit, whether the writer kept a fixed number of decimals or of significant digits.
   */
  toleranceOf(value: number): number {
    const magnitude = value === 0 ? -Infinity : Number(value.toExponential().split('e')[1]);
    return Number(`5e${Math.max(-this.decimals - 1, magnitude - this.significant)}`);
  }
}

export interface NumberLine {
  /** The line's number, counting from 1. */
  readonly line: number;
  readonly numbers: readonly number[];
}

export function* linesOf(text: string): Generator<{ line: number; content: string }, void> {
  for (let start = 0, line = 1; start < text.length; line++) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline;
    yield { line, content: text.slice(start, end) };
    start = end + 1;
  }
}

/**
 * Yields the lines of a file of bare numbers. It skips blank lines, # and // comments, and any title above the first
 * number.
 */
export function* numberLines(
  text: string,
  source: string,
  decimal?: DecimalMark,
): Generator<NumberLine, void> {
  const sample = text.slice(0, 20_000).replace(/^.*\p{L}{2}.*$/gmu, '');
  // A comma separates numbers unless something else does.
  const hasOtherSeparator = /\d"?[ \t;|]+"?[-+.,]?\d/.test(sample);
  const cellPattern = hasOtherSeparator ? /"([^"]*)"|([^\s;|"]+)/g : /"([^"]*)"|([^\s;|,"]+)/g;
  const cellsOf = (content: string): string[] =>
    Array.from(content.replace(/(?:#|\/\/).*/, '').matchAll(cellPattern), (match) =>
      (match.at(1) ?? match[2]).replace(/,+$/, '').trim(),
    ).filter((cell) => cell !== '');
  const mark = decimal ?? detectDecimalMark(cellsOf(sample), ' ', source);

  let hasBegun = false;
  for (const { line, content } of linesOf(text)) {
    const cells = cellsOf(content);
    if (cells.length === 0 || (!hasBegun && !isNumber(cells[0]))) continue;
    hasBegun = true;
    const numbers = cells.map((cell) => parseNumber(cell, mark));
    const bad = numbers.findIndex(Number.isNaN);
    if (bad >= 0)
      throw new InputError(
        `${source}, line ${line}, column ${bad + 1}: ${quoted(cells[bad])} is not a number`,
      );
    yield { line, numbers };
  }
}
