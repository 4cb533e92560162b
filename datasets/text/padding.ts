import { InputError } from '../../core/errors.js';

// Padding is lines with no letter or digit, and comments. Readers go over it several times, a line at a time, so a
// file that is little else would keep them for minutes.

interface Amount {
  lines: number;
  bytes: number;
}

/** Over twice the rows of a spreadsheet, whose export may have every empty one. */
const FREE_BLANKS = { lines: 2_500_000, bytes: 100e6 };
/** Fewer, since a reader splits each into cells and gives an account of it. */
const FREE_COMMENTS = { lines: 200_000, bytes: 10e6 };
/** Each line or byte of data allows so many more, for a file with wide spacing. */
const PADDING_PER_DATA = 4;
/** A hundred characters for each empty cell of the widest table. */
const LONGEST_GAP = 1e6;

const [LF, CR, HASH, SLASH] = Buffer.from('\n\r#/');
const IS_ALPHANUMERIC = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[a-z\d]/i.test(String.fromCharCode(byte))),
);

function isOver({ lines, bytes }: Amount, free: Amount, data: Amount): boolean {
  return (
    lines > free.lines + PADDING_PER_DATA * data.lines || bytes > free.bytes + PADDING_PER_DATA * data.bytes
  );
}

/** Refuses text, or the start of one, with far more padding than data. It reads bytes, since decoding is slow too. */
export function checkPadding(bytes: Uint8Array, source: string): void {
  let [line, start, previous, gap] = [1, 0, 0, 0];
  const [blanks, comments, data] = Array.from({ length: 3 }, (): Amount => ({ lines: 0, bytes: 0 }));
  let kind: 'blank' | 'comment' | 'data' = 'blank';
  for (let at = 0; at <= bytes.length; at++) {
    const byte = at < bytes.length ? bytes[at] : CR;
    // In UTF-16 every other byte is 0.
    if (byte === 0) continue;
    if (IS_ALPHANUMERIC[byte]) {
      if (kind === 'blank') kind = 'data';
      gap = 0;
    } else if (byte !== LF && byte !== CR) {
      if (kind === 'blank' && (byte === HASH || (byte === SLASH && previous === SLASH))) kind = 'comment';
      if (++gap > LONGEST_GAP)
        throw new InputError(
          `${source}, line ${line}: over ${LONGEST_GAP / 1e6} MB of spaces or separators in a row; remove them`,
        );
    } else if (byte === CR || previous !== CR) {
      const own = kind === 'data' ? data : kind === 'blank' ? blanks : comments;
      own.lines++;
      own.bytes += at - start;
      if (own !== data && isOver(own, own === blanks ? FREE_BLANKS : FREE_COMMENTS, data))
        throw new InputError(
          `${source} is mostly blank lines, bare separators or comments up to line ${line}; remove them`,
        );
      line++;
      start = at;
      gap = 0;
      kind = 'blank';
    }
    previous = byte;
  }
}
