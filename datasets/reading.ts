import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../core/errors.js';
import { listed, quoted, splitAtSpaces } from '../core/wording.js';
import { Account } from './account.js';
import type { ReadingOptions } from './dataset.js';

/** What the steps of reading one dataset share. */
export interface Reading {
  /** The file or folder, as errors name it. */
  readonly source: string;
  readonly options: ReadingOptions;
  readonly selection: Selection;
  readonly account: Account;
  /** The cells that --missing has matched, in lower case. */
  readonly matchedCodes: Set<string>;
}

export function startReading(source: string, options: ReadingOptions): Reading {
  return {
    source,
    options,
    selection: new Selection(options),
    account: new Account(),
    matchedCodes: new Set(),
  };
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
      typeof code === 'string' && !reading.matchedCodes.has(code.toLowerCase())
        ? [code, ...code.trim().split(/\s+/)]
        : [code],
    ),
  );
  return codes.size > new Set(missing).size ? again({ missing: [...codes] }) : attempt;
}

export const NOT_SELECTED = 'by --include or --exclude';

function fits(pattern: string, name: string): boolean {
  const [first, ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined) return name === pattern;
  let at = name.startsWith(first) ? first.length : Infinity;
  for (const part of parts) at = name.includes(part, at) ? name.indexOf(part, at) + part.length : Infinity;
  return at <= name.length - last.length && name.endsWith(last);
}

/**
 * Applies --include and --exclude. A column or an asset may have several names, and * in a pattern stands for any text.
 */
export class Selection {
  private readonly include?: readonly string[];
  private readonly exclude: readonly string[];
  private readonly apart: readonly string[];
  private readonly matched = new Set<string>();
  private readonly seen = new Set<string>();
  private readonly everyName = new Set<string>();

  constructor({ include, exclude = [], track, riskFree }: ReadingOptions) {
    [this.include, this.exclude] = [include, exclude];
    this.apart = [track, riskFree].flatMap((name) => (typeof name === 'string' ? name.toLowerCase() : []));
  }

  /** Whether --track or --risk-free has one of these names. Such a column is read whatever --include and --exclude say. */
  tracks(...names: string[]): boolean {
    return names.some((name) => this.apart.includes(name.toLowerCase()));
  }

  excludes(...names: string[]): boolean {
    return this.matches(this.exclude, names) && !this.tracks(...names);
  }

  /** Whether a pattern of --include matches one of these names, which ends any doubt that they are an asset's. */
  asksFor(...names: string[]): boolean {
    return this.matches(this.include ?? [], names);
  }

  /** Whether --include has this exact name, which makes its column an asset whatever it looks like. */
  spellsOut(name: string): boolean {
    return this.include?.includes(name) ?? false;
  }

  keeps(...names: string[]): boolean {
    const isWanted = this.asksFor(...names) || this.include === undefined;
    return !this.excludes(...names) && (isWanted || this.tracks(...names));
  }

  /** Refuses a pattern that matched nothing. A misspelt name would otherwise keep or drop an asset in silence. */
  checkAllMatched(source: string): void {
    for (const [flag, patterns] of Object.entries({ include: this.include ?? [], exclude: this.exclude })) {
      const stray = patterns.find((pattern) => !this.matched.has(pattern));
      if (stray !== undefined)
        throw new InputError(
          `${source} has no ${quoted(stray)} to --${flag}; it has ${listed([...this.seen].map(quoted), 12)}`,
        );
    }
  }

  /** Splits any pattern that is really a list with spaces for commas, judging by the names that were met so far. */
  split(patterns: readonly string[]): string[] {
    const isKnown = (pattern: string): boolean => [...this.everyName].some((name) => fits(pattern, name));
    return patterns.flatMap((pattern) => splitAtSpaces(pattern, isKnown));
  }

  private matches(patterns: readonly string[], names: readonly string[]): boolean {
    if (names[0] !== '') this.seen.add(names[0]);
    for (const name of names) this.everyName.add(name);
    const found = patterns.filter((pattern) => names.some((name) => fits(pattern, name)));
    for (const pattern of found) this.matched.add(pattern);
    return found.length > 0;
  }
}

export function checkUndated({ source, options }: Reading): void {
  if ((options.start ?? options.end) !== undefined)
    throw new InputError(`${source} has no dates for --start or --end`);
}

/** Refuses the options that only a history can serve, for a market that is given by its moments. */
export function checkNeedsNoHistory(source: string, { riskFree, delisted }: ReadingOptions): void {
  if (riskFree !== undefined)
    throw new InputError(
      `${source} has only means and a covariance, so --risk-free must be a number, and serves only solve --sharpe`,
    );
  if (delisted?.some((name) => name !== 'none'))
    throw new InputError(
      `${source} has only means and a covariance, and --delisted needs the prices behind them`,
    );
}
