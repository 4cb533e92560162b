import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { codeOf, InputError, reasonOf, UnfinishedError } from './errors.js';

/** Windows gives any of these for a file that another program has open, such as Excel or a virus scanner. */
const BUSY_CODES = ['EPERM', 'EBUSY', 'EACCES'];
const PAUSES_MS = [10, 20, 40, 80, 150, 300, 400];

/** Retries for about a second while a file is busy, and then throws an error whose message explains the cause. */
export function retryWhileBusy<T>(action: () => T): T {
  for (let attempt = 0; ; attempt++) {
    try {
      return action();
    } catch (error) {
      const code = codeOf(error) ?? '';
      if (!BUSY_CODES.includes(code)) throw error;
      if (attempt === PAUSES_MS.length) {
        throw new Error(
          `another program has it open, or permission is denied (${code}); close that program and try again`,
          { cause: error },
        );
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSES_MS[attempt]);
    }
  }
}

/** Puts a finished draft in the place of a file. */
export function replaceFile(draft: string, path: string): void {
  try {
    retryWhileBusy(() => {
      renameSync(draft, path);
    });
  } catch (error) {
    throw new UnfinishedError(`cannot replace ${path}: ${reasonOf(error)}`, { cause: error });
  }
}

/**
 * Removes a draft, a claim or a scratch folder. A failure to remove it does not undo the work, so it is only a warning.
 */
export function discard(path: string, onWarning?: (message: string) => void): void {
  try {
    retryWhileBusy(() => {
      rmSync(path, { force: true, recursive: true });
    });
  } catch (error) {
    onWarning?.(`cannot remove ${path}: ${reasonOf(error)}`);
  }
}

/** Writes a file so that, even after a crash, it holds either its old content or all of the new. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${randomBytes(4).toString('hex')}.tmp`;
  let hasFolder = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    hasFolder = true;
    writeFileSync(draft, content, { flush: true });
    retryWhileBusy(() => {
      renameSync(draft, path);
    });
  } catch (error) {
    if (hasFolder) discard(draft);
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

/**
 * Gives a key that is equal for all the names of one file or folder, such as links, or other cases where case is
 * ignored.
 */
export function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network drives give every file the inode 0.
    return ino === 0n ? realpathSync.native(path) : `${dev}:${ino}`;
  } catch {
    // A file that is yet to be made has only its name.
    return process.platform === 'win32' ? resolve(path).toLowerCase() : resolve(path);
  }
}

let inputWatcher: ((path: string) => void) | undefined;

/** The command line watches what is read, since files name other files that no output may replace. */
export function watchInputs(watcher: typeof inputWatcher): void {
  inputWatcher = watcher;
}

/** Every reader of a user's file calls this first. */
export function noteInput(path: string): void {
  inputWatcher?.(path);
}

// Folders, baselines and experiment files travel between Windows and other systems, and every system reads "/".

export function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

/** Converts a path of this system to the form that is stored. Outside Windows a backslash is part of a name. */
export function storedPath(path: string): string {
  return process.platform === 'win32' ? withSlashes(path) : path;
}

/**
 * Converts a path that any system may have stored. Its backslashes are separators, unless a file has that very name.
 */
export function localPath(path: string, base: string): string {
  return process.platform !== 'win32' && existsSync(resolve(base, path)) ? path : withSlashes(path);
}

/** Whether a path is absolute on this system, or starts with a Windows drive. */
export function isAbsoluteAnywhere(path: string): boolean {
  return isAbsolute(path) || /^[a-z]:[/\\]/i.test(path);
}

/** Finds the file that Windows would open for a path, ignoring case. If there is none, it returns the path itself. */
export function inAnyCase(path: string): string {
  if (existsSync(path) || dirname(path) === path) return path;
  const folder = inAnyCase(dirname(path));
  try {
    const name = readdirSync(folder).find((one) => one.toLowerCase() === basename(path).toLowerCase());
    return name === undefined ? path : join(folder, name);
  } catch {
    return path;
  }
}

export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('frontier-bench/package.json')), path);
}
