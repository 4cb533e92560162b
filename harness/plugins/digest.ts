import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function shortDigest(parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part).update('\0');
  return hash.digest('hex').slice(0, 16);
}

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
