import { writeFileSync } from 'node:fs';
import { createParser } from '../dist/harness/cli/parser.js';
import { HELP_FILE, HELP_WIDTH } from '../dist/harness/cli/stored-help.js';

/** The help of a command, then that of each command which it lists. */
async function helpFrom(words) {
  let text;
  await createParser(HELP_WIDTH).parseAsync(
    [...words, '--help'],
    (_error, _values, output) => (text = output),
  );
  const texts = [[words.join(' '), text]];
  for (const [, name] of text.matchAll(
    new RegExp(`^  ${['frontier-bench', ...words].join(' ')} (\\w+)`, 'gm'),
  )) {
    texts.push(...(await helpFrom([...words, name])));
  }
  return texts;
}

writeFileSync(HELP_FILE, JSON.stringify(await helpFrom([])));
