import { isUtf8 } from 'node:buffer';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { shortDigest } from '../../core/digest.js';
import { isFile } from '../../core/files.js';

/** Git may check a text out with either line ending. */
function withUnixLines(bytes: Buffer): Buffer {
  return bytes.includes(0) ? bytes : Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

/** A word that names a file counts by its content, so an edit changes the digest and a move does not. */
export function commandDigest(
  command: readonly string[],
  lineEnds: 'alike' | 'as they are' = 'alike',
): string {
  const hasScript = command.slice(1).some(isFile);
  return shortDigest(
    command.map((word, index) => {
      const isInterpreter = index === 0 && hasScript && isAbsolute(word);
      if (isInterpreter) return basename(word);
      if (!isFile(word)) return word;
      return lineEnds === 'alike' ? withUnixLines(readFileSync(word)) : readFileSync(word);
    }),
  );
}

/** A larger file is data, and no script. */
const MOST_SCRIPT_BYTES = 1 << 20;

/** The text of the scripts that a command names, by path. */
export function commandSources(command: readonly string[]): Map<string, string> {
  const hasScript = command.slice(1).some(isFile);
  const files = command
    .filter((word, index) => isFile(word) && !(index === 0 && hasScript && isAbsolute(word)))
    .filter((word) => statSync(word).size <= MOST_SCRIPT_BYTES)
    .map((word) => [realpathSync(word), withUnixLines(readFileSync(word))] as const);
  return new Map(
    files
      .filter(([, bytes]) => isUtf8(bytes) && !bytes.includes(0))
      .map(([path, bytes]) => [path, bytes.toString()]),
  );
}
