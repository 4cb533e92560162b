import { counted, listed } from '../core/wording.js';

export const PARTS = ['file', 'table', 'column', 'asset', 'row', 'date'] as const;

export type Part = (typeof PARTS)[number];

/** What became of some parts of a file. */
export interface AccountEntry {
  readonly part: Part;
  /** A column's role, or a row's fate. */
  readonly fate:
    'asset' | 'index' | 'risk-free' | 'time' | 'ticker' | 'field' | 'header' | 'used' | 'dropped';
  /** The reason follows the count, as in "3 rows with a gap". */
  readonly why: string;
  readonly count: number;
  /** The names of the parts, or spans of them such as "row 2 to row 9". */
  readonly names: readonly string[];
  /** Whether the parts need no warning, because they were empty or the user asked to drop them. */
  readonly isExpected: boolean;
}

/**
 * Records what became of every part of a file. Whatever is dropped goes through here, and every warning comes from
 * here.
 */
export class Account {
  private readonly groups = new Map<string, AccountEntry & { count: number; names: string[] }>();
  private readonly doubts = new Set<string>();
  /** Each doubt that a conclusion would rest on, as a clause for that conclusion's own sentence. */
  readonly caveats = new Set<string>();

  keep(
    part: Part,
    fate: Exclude<AccountEntry['fate'], 'dropped'>,
    names: readonly string[],
    count = names.length,
  ): void {
    this.add({ part, fate, why: '', count, names, isExpected: true });
  }

  drop(part: Part, why: string, names: readonly string[], count = names.length): void {
    this.add({ part, fate: 'dropped', why, count, names, isExpected: false });
  }

  leaveOut(part: Part, why: string, names: readonly string[], count = names.length): void {
    this.add({ part, fate: 'dropped', why, count, names, isExpected: true });
  }

  /** Records parts that are used in an altered form. The caller must also warn of them with `doubt`. */
  alter(part: Part, why: string, names: readonly string[]): void {
    this.add({ part, fate: 'used', why, count: names.length, names, isExpected: true });
  }

  /** Gives the role of the index or of the risk-free rate to a column or a file that was entered as an asset. */
  recast(name: string, role: 'index' | 'risk-free'): void {
    for (const group of this.groups.values()) {
      if (group.fate !== 'asset') continue;
      // A file's name has an extension, and a column's title may have a field, such as "Close".
      const places = [
        group.names.indexOf(name),
        group.names.findIndex(
          (one) => one.startsWith(name) && /^(?:[ _.][a-z]+){1,2}$/i.test(one.slice(name.length)),
        ),
      ];
      const place = places.find((one) => one >= 0);
      if (place === undefined) continue;
      group.count--;
      this.keep(group.part, role, group.names.splice(place, 1));
    }
  }

  doubt(text: string): void {
    this.doubts.add(text);
  }

  /** Warns of something that may make a conclusion false, and keeps a short clause for that conclusion. */
  suspect(caveat: string, warning: string): void {
    this.caveats.add(caveat);
    this.doubt(warning);
  }

  get entries(): AccountEntry[] {
    return Array.from(this.groups.values(), (entry) => ({ ...entry, names: [...new Set(entry.names)] }));
  }

  /** A warning names only the first few parts. The entries have them all. */
  get warnings(): string[] {
    const drops = this.entries
      .filter(({ isExpected }) => !isExpected)
      .map(({ part, why, count, names }) => `dropped ${counted(count, part)} ${why}: ${listed(names)}`);
    return [...drops, ...this.doubts];
  }

  private add(entry: AccountEntry): void {
    if (entry.count === 0) return;
    const key = [entry.part, entry.fate, entry.why].join();
    const group = this.groups.get(key) ?? { ...entry, count: 0, names: [] };
    group.count += entry.count;
    for (const name of entry.names) group.names.push(name);
    this.groups.set(key, group);
  }
}

/** Lists the names of the chosen items, with each run of neighbours as one span. */
export function spansOf(names: readonly string[], isChosen: readonly boolean[]): string[] {
  return names.flatMap((name, index) => {
    if (!isChosen[index] || isChosen[index - 1]) return [];
    const end = isChosen.indexOf(false, index);
    const last = names[(end < 0 ? names.length : end) - 1];
    return last === name ? name : `${name} to ${last}`;
  });
}
