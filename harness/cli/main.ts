#!/usr/bin/env node
import { HELP_WIDTH, storedHelp } from './stored-help.js';

const words = process.argv.slice(2);
const width = Math.min(HELP_WIDTH, process.stdout.columns || HELP_WIDTH);
const help = width === HELP_WIDTH ? storedHelp(words) : undefined;

if (help === undefined) {
  const [{ withExitCode }, { createParser }] = await Promise.all([
    import('./exit.js'),
    import('./parser.js'),
  ]);
  await withExitCode(() => createParser(width).parseAsync(words));
} else {
  console.log(help);
}
