import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { detectDecimalMark, isNumber, parseNumber, type DecimalMark } from './numbers.js';

export interface NumberLine {
  /** Counts from 1. */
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

/** The lines of a file of bare numbers, without blank lines, # and // comments, and any title above the first number. */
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
