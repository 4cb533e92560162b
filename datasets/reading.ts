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
}

export function startReading(source: string, options: ReadingOptions): Reading {
  return { source, options, selection: new Selection(options), account: new Account() };
}
