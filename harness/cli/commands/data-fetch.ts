import { InputError } from '../../../core/errors.js';
import { listed } from '../../../core/wording.js';
import {
  dataFolder,
  fetchOrLibrary,
  HISTORY_SHA256,
  type FetchOptions,
} from '../../../datasets/orlib/catalogue.js';
import type { Arguments } from '../flags.js';
import { say, warn } from '../output.js';
import { dataDirFlag, fromFlag } from '../shared-flags.js';

export const command = {
  flags: { ...dataDirFlag, ...fromFlag },
};

export default async function fetchData({
  from,
  'data-dir': dataDir,
}: Arguments<typeof command>): Promise<void> {
  const folder = dataFolder(dataDir);
  const onFile: FetchOptions['onFile'] = (file, state) => {
    if (state === 'fetched') say(`Fetched ${file}`);
  };
  await fetchOrLibrary({ folder, from, onFile });
  // Only backtests need the histories, so one that cannot be had stops nothing else.
  const lacking: string[] = [];
  for (const [file, digest] of Object.entries(HISTORY_SHA256)) {
    await fetchOrLibrary({ folder, from, onFile, digests: { [file]: digest } }).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      warn(error.message);
      lacking.push(file);
    });
  }
  say(`The OR-Library files (MIT licence, © 2010 J E Beasley) are in ${folder}, with their digests checked.`);
  if (lacking.length > 0)
    say(
      `Not fetched: ${listed(lacking)}. Only backtest needs them, and it also takes a copy of your own by its path.`,
    );
}
