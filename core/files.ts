import { randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, reasonOf } from './errors.js';

/** Whatever happens meanwhile, the file holds either its old content or all of the new. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${randomBytes(4).toString('hex')}.tmp`;
  let hasFolder = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    hasFolder = true;
    writeFileSync(draft, content, { flush: true });
    renameSync(draft, path);
  } catch (error) {
    if (hasFolder) rmSync(draft, { force: true });
    throw new InputError(`cannot write ${path}: ${reasonOf(error)}`, { cause: error });
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
