const folded = (name: string): string =>
  name
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase();

/** Gives one key to names that differ only in case, accents, spaces or punctuation. */
function looseKey(name: string): string {
  return folded(name).replace(/(?<=\S)\s+and\s+(?=\S)|[^\p{L}\p{M}\p{N}]/gu, '') || name;
}

/**
 * Gives one key to two spellings of a name, such as BRK.B and BRK-B. A sign, or a mark between digits, still tells
 * names apart, as in the ratings AA+ and AA-, or the terms 1.5Y and 15Y.
 */
export function spellingKey(name: string): string {
  const text = folded(name)
    .trim()
    .replace(/[−–—]/g, '-')
    .replace(/(?<=^\d+)[.,]0+$/, '');
  const signs = text.match(/[+<>≤≥]|-$|^-(?=\d)/g) ?? [];
  const numbers = text.match(/\d+/g) ?? [];
  return [looseKey(text), signs.join(''), ...numbers].join(' ');
}

/** Finds a name in a list, as it is written or else in another spelling. */
export class NameIndex {
  private readonly exact: ReadonlyMap<string, number>;
  private readonly spellings = new Map<string, number[]>();

  constructor(readonly names: readonly string[]) {
    this.exact = new Map(names.map((name, index) => [name, index]));
    for (const [index, name] of names.entries()) {
      const key = spellingKey(name);
      const alike = this.spellings.get(key);
      if (alike) alike.push(index);
      else this.spellings.set(key, [index]);
    }
  }

  /** Returns the exact match if there is one, and otherwise every name that is spelled alike. */
  candidates(name: string): readonly number[] {
    const index = this.exact.get(name);
    return index === undefined ? this.spelledLike(name) : [index];
  }

  spelledLike(name: string): readonly number[] {
    return this.spellings.get(spellingKey(name)) ?? [];
  }

  /** Returns undefined unless exactly one name fits. */
  find(name: string): number | undefined {
    const found = this.candidates(name);
    return found.length === 1 ? found[0] : undefined;
  }

  has(name: string): boolean {
    return this.candidates(name).length > 0;
  }
}

/** Finds the sets of two or more different names that share a key. Each set is in the order of first use. */
export function lookalikes(names: Iterable<string>, keyOf = looseKey): string[][] {
  const sets = new Map<string, string[]>();
  for (const name of new Set(names)) sets.set(keyOf(name), [...(sets.get(keyOf(name)) ?? []), name]);
  return [...sets.values()].filter((set) => set.length > 1);
}

// A column's heading gives its name, and may give its unit.

const PERCENT = /(?:\bin\s+)?(?:[%％]|(?<![\p{L}\d])(?:pct|perc|per ?cent(?:age)?)(?![\p{L}\d]))/iu;
const PER_MILLE = /(?:\bin\s+)?(?:‰|(?<![\p{L}\d])per ?mille?(?![\p{L}\d]))/iu;
const BASIS_POINTS = /(?:\bin\s+)?(?<![\p{L}\d])(?:bps?|basis points?)(?![\p{L}\d])/iu;
/** Matches a footnote's mark, a currency, or the range of a share. None of these changes a number. */
const REMARK =
  /\[(?:\w|\d+|note \d+)\]|[([]\s*(?:in )?(?:USD|EUR|GBP|JPY|CHF|CAD|AUD|fraction|decimal|0\s*-\s*1|y(?:es)?\/no?)\s*[)\]]/g;

const bare = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** Each unit comes with the number of places by which it moves the decimal point. */
const UNITS = [
  [PERCENT, 2],
  [PER_MILLE, 3],
  [BASIS_POINTS, 4],
] as const;

/** Gives the decimal shift of a text that is a unit and nothing else, and 0 for any other text. */
export const shiftOfUnit = (text: string): number =>
  UNITS.find(([unit]) => unit.test(text) && bare(text.replace(unit, '')) === '')?.[1] ?? 0;

/**
 * Splits a heading into its name and the decimal shift of its unit. A unit that stands alone, such as BP, is taken as a
 * name.
 */
export function parseHeading(heading: string): { key: string; shift: number } {
  const words = heading.replace(REMARK, '').replace(/(?<=\p{Ll})(?=\p{Lu})|_/gu, ' ');
  for (const [unit, shift] of UNITS) {
    const key = bare(words.replace(unit, ''));
    if (unit.test(words) && (key !== '' || words.includes('%'))) return { key, shift };
  }
  return { key: bare(words), shift: 0 };
}

/** Strips a heading of its case, spaces, punctuation and unit, so that "Min Weight (%)" becomes minweight. */
export const columnKey = (heading: string): string => parseHeading(heading).key;

export function isSameHeading(first: string, second: string): boolean {
  const [a, b] = [first, second].map(parseHeading);
  return a.key === b.key && a.shift === b.shift;
}
