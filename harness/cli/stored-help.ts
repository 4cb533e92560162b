import { existsSync, readFileSync } from 'node:fs';

// Loading yargs takes longer than starting Node, so the build stores the help that yargs would print.

export const HELP_WIDTH = 100;
export const HELP_FILE = new URL('help.json', import.meta.url);

/** The text for `--help` or `COMMAND --help`; undefined for any other command line. */
export function storedHelp(words: readonly string[]): string | undefined {
  if (!['--help', '-h'].includes(words.at(-1) ?? '') || !existsSync(HELP_FILE)) return undefined;
  const texts = new Map(JSON.parse(readFileSync(HELP_FILE, 'utf8')) as [string, string][]);
  return texts.get(words.slice(0, -1).join(' '));
}
