import { shellWord } from '../../../core/shell.js';
import { counted } from '../../../core/wording.js';
import { mergeFolders } from '../../store/merge.js';
import { text } from '../flags.js';
import { EXIT, say, warn } from '../output.js';

export const command = {
  positionals: { folders: 'results folders' },
  flags: {
    out: { ...text('out', 'the folder to join them into (required)').out, demandOption: true as const },
  },
};

export default async function merge({ folders, out }: { folders: string[]; out: string }): Promise<void> {
  const { records, duplicates, missing, firstMissing, warnings } = await mergeFolders(folders, out);
  warnings.forEach(warn);
  say(`Merged ${counted(records, 'record')} into ${out}, dropping ${counted(duplicates, 'duplicate')}.`);
  if (missing === 0) return;
  say(
    `${counted(missing, 'task')} missing or failed. Merge the other shards, or run the experiment with --out ${shellWord(out)}:`,
  );
  for (const task of firstMissing) say(`  ${task}`);
  if (missing > firstMissing.length) say(`  and ${missing - firstMissing.length} more`);
  process.exitCode = EXIT.unfinished;
}
