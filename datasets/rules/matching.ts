import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import type { Account } from '../account.js';
import type { Dataset } from '../dataset.js';
import { lookalikes, NameIndex, spellingKey } from '../text/names.js';
import type { AssetRow, GroupRow } from './schema.js';

/** All of a dataset that it takes to know its assets by name. */
export type AssetNames = Pick<Dataset, 'account'> & {
  readonly market: Pick<Dataset['market'], 'name' | 'labels'>;
};

/** The names that the first column of a table may have: a market's assets, or their groups. */
export interface KnownNames {
  readonly names: readonly string[];
  /** Whether a cell means one of them, or one that was left out. */
  has(cell: string): boolean;
}

/** Strips a ticker of its exchange, as in NYSE: MMM, VOD.L and AAPL US Equity, or of the zeros before a number. */
function stemOf(ticker: string): string {
  return ticker
    .replace(/^[A-Za-z ]+:\s*|\s+[A-Z]{2}(?:\s+Equity)?$|\s+Equity$|\.[A-Z]{1,2}$/g, '')
    .replace(/^0+(?=\d+$)/, '');
}

/** A market's assets, by any name that a table may give them. */
export class Universe implements KnownNames {
  readonly name: string;
  readonly names: readonly string[];
  private readonly labels: NameIndex;
  private readonly stems?: NameIndex;
  private readonly dropped: NameIndex;
  private readonly droppedAsWritten: ReadonlySet<string>;

  constructor(
    private readonly dataset: AssetNames,
    ignoresExchanges = false,
  ) {
    const { market, account = [] } = dataset;
    const dropped = account
      .flatMap(({ fate, names }) => (fate === 'dropped' ? names : []))
      .map((name) => name.replace(/ \((?:from|until) .*\)$|\.(?:csv|tsv|txt|dat|xlsx)(?:\.gz)?$/, ''));
    this.name = market.name;
    this.names = market.labels;
    this.labels = new NameIndex(market.labels);
    this.stems = ignoresExchanges ? new NameIndex(market.labels.map(stemOf)) : undefined;
    this.dropped = new NameIndex(dropped);
    this.droppedAsWritten = new Set(dropped);
  }

  /**
   * Ignores exchanges if no ticker in the list is the market's own. In any other list, VOD and VOD.L may well be two
   * assets.
   */
  fittedTo(cells: readonly string[]): Universe {
    const fits =
      areCounted(this.names) || cells.some((cell) => /\p{L}|\d{4}/u.test(cell) && this.labels.has(cell));
    return fits ? this : new Universe(this.dataset, true);
  }

  has(cell: string): boolean {
    return this.candidates(cell).length > 0 || this.wasDropped(cell);
  }

  /** Whether the asset was dropped when the market was read, and so has been accounted for already. */
  wasDropped(name: string): boolean {
    return this.candidates(name).length === 0 && this.dropped.has(name);
  }

  /** Finds the market's own spelling of a name. `where` is the flag that gave the name. */
  labelOf(name: string, where: string): string | undefined {
    const labels = this.candidates(name).map((asset) => this.names[asset]);
    if (labels.length > 1)
      throw new InputError(
        `${where} names ${quoted(name)}, which could be any of ${listed(labels)} in ${this.name}`,
      );
    return labels.at(0);
  }

  private candidates(name: string): readonly number[] {
    const found = this.labels.candidates(name);
    if (found.length === 1 && this.names[found[0]] === name) return found;
    if (this.droppedAsWritten.has(name)) return [];
    return found.length > 0 || !this.stems ? found : this.stems.spelledLike(stemOf(name));
  }
}

/** Whether the names are only 1, 2, 3 and so on, which any column of ranks or counts would match too. */
export function areCounted(names: readonly string[]): boolean {
  return names.every((name) => /^\d+$/.test(name) && Number(name) <= 2 * names.length);
}

/** Rules from a file or an experiment, and where their fates are recorded. */
export interface Rules<Rule> {
  readonly rules: readonly Rule[];
  readonly account: Account;
  /** Records a fate, without a warning of its own. */
  readonly setAside: (rule: Rule, why: string, name: string) => void;
}

/** What matching needs to know of assets, or of groups. */
interface Subject<Rule> {
  readonly flag: string;
  readonly noun: string;
  /** This clause follows a name, as in "that dax does not have". */
  readonly lack: string;
  readonly names: readonly string[];
  nameOf(rule: Rule): string;
  find(name: string): string | undefined;
  renamed(rule: Rule, name: string): Rule;
  wasDropped(name: string): boolean;
  mustBeHeld(rule: Rule): boolean;
}

/** Keeps the rules that are about a known name, and gives each that name's own spelling. */
function matched<Rule>({ rules, account, setAside }: Rules<Rule>, subject: Subject<Rule>): Rule[] {
  const { flag, noun, lack } = subject;
  const kept = new Map<string, { rule: Rule; written: string }>();
  const [unknownNames, respelled]: string[][] = [[], []];
  const has = `there ${subject.names.length === 1 ? 'is' : 'are'} ${listed(subject.names.map(quoted)) || 'none'}`;
  let nameless = 0;
  for (const given of rules) {
    const written = subject.nameOf(given);
    const name = subject.find(written);
    if (name === undefined) {
      const wasDropped = subject.wasDropped(written);
      if (subject.mustBeHeld(given) && !/^(?:grand )?(?:totals?|sum):?$/i.test(written))
        throw new InputError(
          `${flag} asks to hold the ${noun} ${quoted(written)}, which ${wasDropped ? 'was left out of the market' : lack}; ${has}`,
        );
      const isNamed = /[\p{L}\d]/u.test(written);
      const why = wasDropped ? 'left out of the market' : `that ${lack}`;
      setAside(given, isNamed ? `of ${noun}s ${why}` : `with no ${noun}`, isNamed ? written : '');
      if (!isNamed) nameless++;
      else if (!wasDropped) unknownNames.push(written);
      continue;
    }
    const rule = subject.renamed(given, name);
    const earlier = kept.get(name);
    if (earlier && !isDeepStrictEqual(earlier.rule, rule)) {
      const also = earlier.written === written ? '' : `, once as ${quoted(earlier.written)}`;
      throw new InputError(`${flag} names the ${noun} ${quoted(written)} twice${also}, and the rows differ`);
    }
    if (written !== name) respelled.push(`${quoted(written)} as ${quoted(name)}`);
    if (earlier) setAside(given, 'repeated', written);
    else kept.set(name, { rule, written });
  }
  if (kept.size === 0 && unknownNames.length + nameless === rules.length && rules.length > 0)
    throw new InputError(
      `${flag} names only ${noun}s that ${lack}, as ${listed(unknownNames.map(quoted), 3) || '""'}; ${has}`,
    );
  const distinct = [...new Set(unknownNames)];
  const passed = [
    ...(distinct.length > 0 ? [`${counted(distinct.length, noun)} that ${lack}: ${listed(distinct)}`] : []),
    ...(nameless > 0 ? [`${counted(nameless, 'row')} with no ${noun}`] : []),
  ];
  if (passed.length > 0) account.doubt(`passed over ${passed.join('; and ')}`);
  if (respelled.length > 0) account.doubt(`read ${listed(respelled)}`);
  return Array.from(kept.values(), ({ rule }) => rule);
}

export function matchAssets(given: Rules<AssetRow>, universe: Universe, flag = '--assets'): AssetRow[] {
  const { names, name: market } = universe;
  const written = given.rules.map(({ asset }) => String(asset));
  if (areCounted(names) && written.includes('0') && !universe.has('0'))
    throw new InputError(`${flag} has an asset 0, but those of ${market} are counted from 1`);
  const rows = matched(given, {
    ...{ flag, noun: 'asset', lack: `${market} does not have`, names },
    nameOf: ({ asset }) => String(asset),
    find: (name) => universe.labelOf(name, flag),
    renamed: (rule, asset) => ({ ...rule, asset }),
    wasDropped: (name) => universe.wasDropped(name),
    mustBeHeld: ({ hold }) => hold === true,
  });
  const ruled = new Set(rows.map(({ asset }) => asset));
  for (const alike of lookalikes(names).filter((set) => set.some((name) => ruled.has(name))))
    given.account.doubt(`${alike.map(quoted).join(' and ')} are different assets of ${market}`);
  return rows;
}

/**
 * Gives each group one spelling, that of its first asset. Two that each have a row among the groups stay apart.
 * `merged` has the sets of spellings that became one.
 */
export function unifyGroups(
  assets: readonly AssetRow[],
  stated: readonly string[],
  account: Account,
): { assets: AssetRow[]; merged: string[][] } {
  const names = groupNames(assets);
  const merged = lookalikes(names, spellingKey).filter((set) => !set.every((name) => stated.includes(name)));
  const spellings = new Map(merged.flatMap((set) => set.map((name) => [name, set[0]] as const)));
  const unified = assets.map((row) =>
    row.group === undefined ? row : { ...row, group: spellings.get(String(row.group)) ?? row.group },
  );
  for (const set of merged) account.doubt(`${set.map(quoted).join(' and ')} are taken as one group`);
  for (const set of lookalikes(groupNames(unified)))
    account.doubt(`${set.map(quoted).join(' and ')} are taken as different groups`);
  return { assets: unified, merged };
}

export function groupNames(assets: readonly AssetRow[]): string[] {
  return [...new Set(assets.flatMap(({ group }) => (group === undefined ? [] : String(group))))];
}

export function matchGroups(given: Rules<GroupRow>, names: readonly string[], market: string): GroupRow[] {
  const index = new NameIndex(names);
  return matched(given, {
    ...{ flag: '--groups', noun: 'group', lack: `no asset of ${market} is in`, names },
    nameOf: ({ group }) => String(group),
    find: (name) => {
      const found = index.candidates(name).map((group) => names[group]);
      if (found.length < 2) return found.at(0);
      throw new InputError(
        `--groups names ${quoted(name)}, which could be any of ${listed(found.map(quoted))}`,
      );
    },
    renamed: (rule, group) => ({ ...rule, group }),
    wasDropped: () => false,
    mustBeHeld: ({ minWeight = 0, minAssets = 0 }) => minWeight > 0 || minAssets > 0,
  });
}
