import { dataFolder } from '../../../datasets/orlib/catalogue.js';
import { fetchOrLibrary } from '../../../datasets/orlib/fetch.js';
import type { Arguments } from '../command.js';
import { say } from '../output.js';
import { dataDirFlag, fromFlag } from '../shared-flags.js';

export const command = {
  flags: { ...dataDirFlag, ...fromFlag },
};

export default async function fetchData({
  from,
  'data-dir': dataDir,
}: Arguments<typeof command>): Promise<void> {
  const folder = dataFolder(dataDir);
  await fetchOrLibrary({
    folder,
    from,
    onFile: (file, state) => {
      if (state === 'fetched') say(`Fetched ${file}`);
    },
  });
  say(`The OR-Library files (MIT licence, © 2010 J E Beasley) are in ${folder}, with their digests checked.`);
}
