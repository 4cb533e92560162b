import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';

// Folders, baselines and experiment files travel between Windows and other systems, and every system reads "/".

export function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

/** A path of this system as it is stored. Outside Windows a backslash is part of a name. */
export function storedPath(path: string): string {
  return process.platform === 'win32' ? withSlashes(path) : path;
}

/** A path that any system may have stored. Its backslashes are separators, unless a file has that very name. */
export function localPath(path: string, base: string): string {
  return process.platform !== 'win32' && existsSync(resolve(base, path)) ? path : withSlashes(path);
}

/** Whether it is absolute here, or starts with a Windows drive. */
export function isAbsoluteAnywhere(path: string): boolean {
  return isAbsolute(path) || /^[a-z]:[/\\]/i.test(path);
}

/** The file that Windows would open for a path, whatever the case of its letters. Without one, the path itself. */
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
