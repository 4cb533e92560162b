import stringWidth from 'string-width';

/**
 * Matches text whose characters each take one column, as in nearly every table. This avoids segmenting it, which is
 * slow.
 */
const NARROW = /^[ -~±λ─]*$/;

/** Counts the columns that a line takes in a terminal. */
export function columnsOf(line: string): number {
  return NARROW.test(line) ? line.length : stringWidth(line);
}
