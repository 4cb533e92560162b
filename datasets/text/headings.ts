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
