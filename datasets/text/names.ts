const folded = (name: string): string =>
  name
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase();

/** The same for names that differ only in case, accents, spaces or punctuation. */
function looseKey(name: string): string {
  return folded(name).replace(/(?<=\S)\s+and\s+(?=\S)|[^\p{L}\p{M}\p{N}]/gu, '') || name;
}

/**
 * The same for two spellings of one name, as BRK.B and BRK-B. A sign, or a mark between digits, has a meaning of its
 * own: the ratings AA+ and AA-, or the terms 1.5Y and 15Y.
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

/** Finds a name among some, as it is written or else in another spelling. */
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

  /** Several where the name is none of them as written, and could be any. */
  candidates(name: string): readonly number[] {
    const index = this.exact.get(name);
    return index === undefined ? this.spelledLike(name) : [index];
  }

  spelledLike(name: string): readonly number[] {
    return this.spellings.get(spellingKey(name)) ?? [];
  }

  /** Undefined unless exactly one fits. */
  find(name: string): number | undefined {
    const found = this.candidates(name);
    return found.length === 1 ? found[0] : undefined;
  }

  has(name: string): boolean {
    return this.candidates(name).length > 0;
  }
}

/** The sets of two or more different names that have one key, each in the order of first use. */
export function lookalikes(names: Iterable<string>, keyOf = looseKey): string[][] {
  const sets = new Map<string, string[]>();
  for (const name of new Set(names)) sets.set(keyOf(name), [...(sets.get(keyOf(name)) ?? []), name]);
  return [...sets.values()].filter((set) => set.length > 1);
}

// What a column's heading says: its name, and its unit.

const PERCENT = /(?:\bin\s+)?(?:[%％]|(?<![\p{L}\d])(?:pct|perc|per ?cent(?:age)?)(?![\p{L}\d]))/iu;
const PER_MILLE = /(?:\bin\s+)?(?:‰|(?<![\p{L}\d])per ?mille?(?![\p{L}\d]))/iu;
const BASIS_POINTS = /(?:\bin\s+)?(?<![\p{L}\d])(?:bps?|basis points?)(?![\p{L}\d])/iu;
/** A footnote's mark, a currency, or the range of a share. None changes a number. */
const REMARK =
  /\[(?:\w|\d+|note \d+)\]|[([]\s*(?:in )?(?:USD|EUR|GBP|JPY|CHF|CAD|AUD|fraction|decimal|0\s*-\s*1|y(?:es)?\/no?)\s*[)\]]/g;

const bare = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** Each with the places by which it moves the decimal point. */
const UNITS = [
  [PERCENT, 2],
  [PER_MILLE, 3],
  [BASIS_POINTS, 4],
] as const;

/** The shift of a text that is a unit and nothing else; otherwise 0. */
export const shiftOfUnit = (text: string): number =>
  UNITS.find(([unit]) => unit.test(text) && bare(text.replace(unit, '')) === '')?.[1] ?? 0;

/** A heading's name, and the places by which its unit moves the decimal point. A unit alone, as BP, is a name. */
export function parseHeading(heading: string): { key: string; shift: number } {
  const words = heading.replace(REMARK, '').replace(/(?<=\p{Ll})(?=\p{Lu})|_/gu, ' ');
  for (const [unit, shift] of UNITS) {
    const key = bare(words.replace(unit, ''));
    if (unit.test(words) && (key !== '' || words.includes('%'))) return { key, shift };
  }
  return { key: bare(words), shift: 0 };
}

/** A heading without its case, spaces, punctuation and unit: "Min Weight (%)" is minweight. */
export const columnKey = (heading: string): string => parseHeading(heading).key;

export function isSameHeading(first: string, second: string): boolean {
  const [a, b] = [first, second].map(parseHeading);
  return a.key === b.key && a.shift === b.shift;
}
