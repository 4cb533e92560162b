import { InputError } from '../../../core/errors.js';
import { listed, quoted } from '../../../core/wording.js';
import {
  dataFolder,
  fetchOrLibrary,
  HISTORY_SHA256,
  LARGE_HISTORIES,
  type FetchOptions,
} from '../../../datasets/orlib/catalogue.js';
import { COMMA_OR_SPACE, type Arguments } from '../flags.js';
import { say, warn } from '../output.js';
import { dataDirFlag, fromFlag } from '../shared-flags.js';

/** A large history has megabytes, and OR-Library's server can be very slow. */
const LARGE_FILE_TIMEOUT_MS = 600_000;

export const command = {
  positionals: {
    markets: 'indtrack6 or indtrack7, to fetch these large histories in place of the usual files',
  },
  flags: { ...dataDirFlag, ...fromFlag },
};

export default async function fetchData({
  markets = [],
  from,
  'data-dir': dataDir,
}: Arguments<typeof command, { markets?: string[] }>): Promise<void> {
  const folder = dataFolder(dataDir);
  const onFile: FetchOptions['onFile'] = (file, state) => {
    if (state === 'fetched') say(`Fetched ${file}`);
  };
  const done = `The OR-Library files (MIT licence, © 2010 J E Beasley) are in ${folder}, with their digests checked.`;
  if (markets.length > 0) {
    const digests = Object.fromEntries(
      markets.flatMap((names) => names.split(COMMA_OR_SPACE)).map(pinnedFileOf),
    );
    await fetchOrLibrary({ folder, from, onFile, digests, timeoutMs: LARGE_FILE_TIMEOUT_MS });
    say(done);
    return;
  }
  await fetchOrLibrary({ folder, from, onFile });
  // Most experiments do not need the histories, so one that cannot be had stops nothing else.
  const lacking: string[] = [];
  for (const [file, digest] of Object.entries(HISTORY_SHA256)) {
    await fetchOrLibrary({ folder, from, onFile, digests: { [file]: digest } }).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      warn(error.message);
      lacking.push(file);
    });
  }
  say(done);
  if (lacking.length > 0)
    say(
      `Not fetched: ${listed(lacking)}. Only backtest, --track and --in-sample need them, and these also take a copy of your own by its path.`,
    );
}

function pinnedFileOf(name: string): [file: string, digest: string] {
  const market = LARGE_HISTORIES.find((one) => one.name === name);
  if (market) return [market.historyFile, market.sha256];
  throw new InputError(
    `data fetch takes indtrack6 or indtrack7, not ${quoted(name)}; with no name it fetches the five other markets`,
  );
}
