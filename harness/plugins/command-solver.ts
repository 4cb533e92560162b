import { isUtf8 } from 'node:buffer';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { shortDigest } from '../../core/digest.js';
import { InputError, messageOf } from '../../core/errors.js';
import { isFile, noteInput } from '../../core/files.js';
import { quoted } from '../../core/wording.js';
import { awaitGreeting, CommandPool } from './command-pool.js';
import type { LoadedPlugin } from './loaded-plugin.js';
import { ServingPool } from './serving-pool.js';
import { isBatchFile, probe } from './solver-process.js';

export async function loadCommand(command: readonly string[], label?: string): Promise<LoadedPlugin> {
  if (label === undefined) throw new InputError(`the command ${quoted(command.join(' '))} needs a "label"`);
  const words = command.filter(isFile);
  words.forEach(noteInput);
  const protocol = await checkCommand(command);
  const digest = commandDigest(command);
  // The digest may miss the edit that changed the protocol, and counted results must never join self-reported ones.
  const versioned =
    protocol === 2 ? { version: shortDigest([digest, 'protocol 2']), protocol } : { version: digest };
  return {
    identity: { parameters: {}, label, name: 'command', kind: 'command', ...versioned },
    code: {
      openProcesses: () => (protocol === 2 ? new ServingPool({ command }) : new CommandPool({ command })),
      ...(protocol === 1 && { formerVersion: () => commandDigest(command, 'as they are') }),
    },
    sources: { words, texts: commandSources(command) },
  };
}

/** Starts an external solver once, so that a solver that cannot start gives one error before any work. */
async function checkCommand(command: readonly string[]): Promise<1 | 2> {
  try {
    return await probe({ command }, awaitGreeting);
  } catch (error) {
    const hint =
      isBatchFile(command[0]) && process.platform !== 'win32' ? '; a batch file runs only on Windows' : '';
    throw new InputError(`cannot use the command ${quoted(command.join(' '))}: ${messageOf(error)}${hint}`);
  }
}

/** Git may check a text file out with either line ending, and the digest must not depend on that. */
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

/** A larger file is taken to be data rather than a script. */
const MOST_SCRIPT_BYTES = 1 << 20;

/** The text of the scripts that a command names, by path. */
function commandSources(command: readonly string[]): Map<string, string> {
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
