import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import { INDICATOR_NAMES, INDICATORS, type Indicator } from '../analysis/indicators.js';

/** What papers call our indicators, besides their names and titles. The patterns match the result of `plain`. */
const ALIASES: readonly (readonly [Indicator, RegExp])[] = [
  ['averagePercentageLoss', /^(?:apl|meanpercentageloss)$/],
  ['meanPercentageError', /^(?:mpe|meape|meanpe|meanpercentagedeviation(?:error)?)$/],
  ['medianPercentageError', /^(?:medpe|mdpe|medianpe|medianpercentagedeviation(?:error)?)$/],
  ['meanEuclideanDistance', /^(?:meud|meucd)$/],
  ['summedEuclideanDistance', /^(?:sum|total)euclideandistance$/],
  ['varianceOfReturnError', /^(?:vre|varianceerror)$/],
  ['meanReturnError', /^mre$/],
  ['hypervolume', /^hv$/],
  ['seconds', /^(?:execution|cpu|run|running|computation(?:al)?)?time$|^cpu$/],
];

/** Normalises a name by removing its case, its punctuation, any unit in brackets, and the usual variants of its words. */
function plain(text: string): string {
  return text
    .toLowerCase()
    .replace(/[([](?:%|s|secs?\.?|seconds)[)\]]|%\s*$|\bof\b|\(mean ?±.*\)/g, '')
    .replace(/%|\b(?:percent|perc|pct)\b/g, 'percentage')
    .replace(/\b(?:average|avg)\b(?!.*loss)/, 'mean')
    .replace(/\bavg\b/, 'average')
    .replace(/\b(error|return|distance)s\b/g, '$1')
    .replace(/\bdist\b/, 'distance')
    .replace(/\bvar\b/, 'variance')
    .replace('euclidian', 'euclidean')
    .replace(/[^\p{L}\d+]/gu, '')
    .replace('varianceof', 'variance');
}

const BY_NAME = new Map(
  INDICATOR_NAMES.flatMap((name) =>
    [name, INDICATORS[name].title].map((known) => [plain(known), name] as const),
  ),
);

export function indicatorNamed(text: string): Indicator | undefined {
  // Only in capitals is MED the distance, and not a median.
  const key = plain(text.replace(/\bMED\b/, 'MEUD'));
  return BY_NAME.get(key) ?? ALIASES.find(([, pattern]) => pattern.test(key))?.[0];
}

const MARKETS = NAMED_MARKETS.map(({ name, title, file, assetCount }) => {
  const names = [name, title, title.replace(/ \d+$/, ''), file.replace('.txt', ''), file].map(plain);
  if (name === 'hang-seng') names.push('hs', 'hsi');
  // A number of assets may follow the name, if it is this market's own.
  const size = `(?:n?${assetCount}(?:assets|stocks)?)?`;
  return { name, pattern: new RegExp(`^(?:${names.join('|')}){1,2}(?:index)?${size}$`) };
});

/** Matches the number of a panel and the name of a country, which may stand beside a market's name. */
const BESIDE_MARKET =
  /^(?:(?:panel|data ?set|problem) \w[.:)]?|\(?\w[.)])\s|\b(?:hong kong|germany?|uk|british|usa?|american|japan(?:ese)?|market|data ?set)\b/gi;

/** Returns our name for a market, so that "S&P 100", "S&P (98)" and "port4.txt" all give sp100. Any other name is unchanged. */
export function marketNamed(text: string): string {
  const key = plain(text.replace(BESIDE_MARKET, ''));
  return MARKETS.find(({ pattern }) => pattern.test(key))?.name ?? text;
}

/** No name of a market or of an indicator has more words than this. */
const LONGEST_NAME = 6;

/** Finds the one thing that a title names, with the text on each side of it. A title that names two gives undefined. */
export function mentionIn(
  title: string,
  named: (text: string) => string | undefined,
): { before: string; name: string; after: string } | undefined {
  const words = title.split(/\s+/);
  const found = [];
  for (let start = 0; start < words.length; start++)
    for (let end = Math.min(words.length, start + LONGEST_NAME); end > start; end--) {
      const [before, name, after] = [words.slice(0, start), words.slice(start, end), words.slice(end)].map(
        (some) => some.join(' '),
      );
      const known = named(name);
      if (known === undefined) continue;
      found.push({ known, before, name, after });
      start = end - 1;
      break;
    }
  return new Set(found.map(({ known }) => known)).size === 1 ? found[0] : undefined;
}
