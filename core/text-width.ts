import stringWidth from 'string-width';

/** Characters of one column each, of which nearly every table is made. Segmenting text is slow. */
const NARROW = /^[ -~±λ─]*$/;

/** The columns that a line takes in a terminal. */
export function columnsOf(line: string): number {
  return NARROW.test(line) ? line.length : stringWidth(line);
}
