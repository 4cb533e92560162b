import { isDeepStrictEqual } from 'node:util';
import { Account } from './account.js';
import type { ReadingOptions } from './dataset.js';
import { Selection } from './selection.js';

/** What the steps of reading one dataset share. */
export interface Reading {
  /** The file or folder, as errors name it. */
  readonly source: string;
  readonly options: ReadingOptions;
  readonly selection: Selection;
  readonly account: Account;
  /** The cells that --missing has matched, in lower case. */
  readonly codesMet: Set<string>;
}

export function startReading(source: string, options: ReadingOptions): Reading {
  return { source, options, selection: new Selection(options), account: new Account(), codesMet: new Set() };
}

/**
 * PowerShell can turn the commas of --include, --exclude and --missing into spaces. Only the file can tell such a list
 * from a name with a space, so it is read with the items whole, and again if they turn out to be lists.
 */
export async function readWithLists<T>(
  source: string,
  options: ReadingOptions,
  read: (reading: Reading) => Promise<T>,
): Promise<T> {
  const reading = startReading(source, options);
  const attempt = read(reading);
  await attempt.catch(() => undefined);
  const { include, exclude, missing } = options;
  const again = (lists: ReadingOptions): Promise<T> => readWithLists(source, { ...options, ...lists }, read);
  const names = {
    include: include && reading.selection.split(include),
    exclude: exclude && reading.selection.split(exclude),
  };
  if (!isDeepStrictEqual(names, { include, exclude })) return again(names);
  const codes = new Set(
    missing?.flatMap((code) =>
      typeof code === 'string' && !reading.codesMet.has(code.toLowerCase())
        ? [code, ...code.trim().split(/\s+/)]
        : [code],
    ),
  );
  return codes.size > new Set(missing).size ? again({ missing: [...codes] }) : attempt;
}
