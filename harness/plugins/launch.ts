import { win32 } from 'node:path';
import { isFile } from '../../core/files.js';
import { quoted } from '../../core/wording.js';

/** What to give to `spawn`. */
export interface Launch {
  readonly program: string;
  readonly words: readonly string[];
  /** The words are then quoted already, and the solver is a child of cmd.exe. */
  readonly isBatch: boolean;
}

interface System {
  readonly platform: string;
  readonly env: NodeJS.ProcessEnv;
  readonly isFile: (path: string) => boolean;
}

export function isBatchFile(program: string): boolean {
  return /\.(?:bat|cmd)$/i.test(program);
}

/** Windows runs a batch file only through cmd.exe. Any other command meets no shell. */
export function launchOf(
  [program, ...words]: readonly string[],
  system: System = { platform: process.platform, env: process.env, isFile },
): Launch {
  const batchFile = system.platform === 'win32' ? batchFileOf(program, system) : undefined;
  if (batchFile === undefined) return { program, words, isBatch: false };
  const line = [win32.normalize(batchFile), ...words].map(quotedForCmd).join(' ');
  // /d skips AutoRun commands, /v:off leaves "!" as it is, and /s takes off the outer quotes and no others.
  return {
    program: system.env.ComSpec ?? 'cmd.exe',
    words: ['/d', '/v:off', '/s', '/c', `"${line}"`],
    isBatch: true,
  };
}

/** A name with no extension, such as `conda` or `npx`, may be a batch file too, where no program has that name. */
function batchFileOf(program: string, system: System): string | undefined {
  const folders = /[/\\]/.test(program) ? [''] : ['', ...(system.env.PATH ?? '').split(';')];
  const find = (...extensions: string[]): string | undefined =>
    folders
      .flatMap((folder) => extensions.map((one) => win32.join(folder.replaceAll('"', ''), program + one)))
      .find(system.isFile);
  if (isBatchFile(program)) return find('') ?? program;
  return find('.com', '.exe') === undefined ? find('.bat', '.cmd') : undefined;
}

/** Within quotes, cmd.exe takes every character as text, except those that are refused here. */
function quotedForCmd(word: string): string {
  if (/["%\r\n]/.test(word)) {
    throw new Error(
      `cmd.exe, which runs a batch file, would change ${quoted(word)}, since it has a double quote, a % or a line break; ` +
        'give that text under "parameters", or name the program that the batch file starts',
    );
  }
  // The program that gets the word would take a backslash before the closing quote for an escape.
  return /^[\w.:/\\-]+$/.test(word) ? word : `"${word.replace(/\\+$/, '$&$&')}"`;
}
