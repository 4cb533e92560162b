import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';
import { codeOf, InputError, reasonOf } from '../../core/errors.js';
import { noteInput } from '../../core/files.js';

/** The limit is a little under the most that a JavaScript string can hold. */
const MAX_FILE_BYTES = 500e6;

/** Deflate packs at most 1032 to 1, so this much unpacks to under 17 MB. */
const GZIP_HEAD_BYTES = 16_000;

/** Windows-1252 differs from Latin-1 in these 32 places, and Node 20's decoder does not know them. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/**
 * Reads a file, and unpacks it if it is gzip. `spent` is how much of the limit other files of the same dataset have
 * used.
 */
export function readBytes(path: string, spent = 0): Buffer {
  const limit = `the limit is ${MAX_FILE_BYTES / 1e6} MB${spent > 0 ? ' for the whole folder' : ''}`;
  noteInput(path);
  try {
    const file = statSync(path);
    if (file.isCharacterDevice() && path !== '/dev/stdin') throw new Error('it is a device');
    if (spent + file.size > MAX_FILE_BYTES)
      throw new Error(`it has ${Math.round(file.size / 1e6)} MB, and ${limit}`);
    const bytes = readFileSync(path);
    const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
    if (!isGzip) return bytes;
    // A file that is mostly padding shows it at its start, so it can be refused before it is all unpacked.
    const head = gunzipSync(bytes.subarray(0, GZIP_HEAD_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
    checkPadding(head, path);
    return gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES - spent });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const code = codeOf(error) ?? '';
    const unpacking =
      code === 'ERR_BUFFER_TOO_LARGE'
        ? `it unpacks to too much; ${limit}`
        : `its gzip is damaged (${reasonOf(error)})`;
    throw new InputError(
      `cannot read ${path}: ${/^Z_|^ERR_BUFFER/.test(code) ? unpacking : reasonOf(error)}`,
    );
  }
}

/** Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. Every line of the result ends in \n. */
export function decodeText(bytes: Buffer, source: string, decoder = decode): string {
  checkPadding(bytes, source);
  const text = decoder(bytes)
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
    // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
    .replace(/\x1a\n?$/, '');
  if (text.includes('\0')) throw new InputError(`${source} is not a text file; save it as CSV or xlsx`);
  if (!/\S/.test(text)) throw new InputError(`${source} is empty`);
  return text;
}

export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}

function decode(bytes: Buffer): string {
  const zerosAt = (parity: number): number =>
    bytes.subarray(0, 200).filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const manyZeros = Math.min(bytes.length, 200) / 4;
  const whole = bytes.subarray(0, bytes.length - (bytes.length % 2));
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || zerosAt(1) > manyZeros) return whole.toString('utf16le');
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || zerosAt(0) > manyZeros) {
    return Buffer.from(whole).swap16().toString('utf16le');
  }
  if (isUtf8(bytes)) return bytes.toString('utf8');
  // Files that were joined or patched mix UTF-8 with Windows-1252, so each run of non-ASCII bytes is decoded on its
  // own.
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const own = Buffer.from(run, 'latin1');
    if (isUtf8(own)) return own.toString('utf8');
    return run.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
  });
}

// Padding is lines with no letter or digit, and comments. Readers go over it several times, a line at a time, so a
// file that is little else would keep them for minutes.

interface Amount {
  lines: number;
  bytes: number;
}

/** This allows over twice the rows of a spreadsheet, whose export may include every empty row. */
const FREE_BLANKS = { lines: 2_500_000, bytes: 100e6 };
/** Fewer comments than blanks are allowed, since a reader splits each comment into cells and accounts for it. */
const FREE_COMMENTS = { lines: 200_000, bytes: 10e6 };
/** Each line or byte of data allows this many more of padding, so that a file with wide spacing passes. */
const PADDING_PER_DATA = 4;
/** This allows a hundred characters for each empty cell of the widest table. */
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
