import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import { INDICATOR_NAMES, INDICATORS, type Indicator } from '../analysis/indicators.js';

/** What papers call our indicators, besides their names and titles. The patterns match the result of `plain`. */
const ALIASES: readonly (readonly [Indicator, RegExp])[] = [
  ['averagePercentageLoss', /^(?:apl|meanpercentageloss)$/],
  ['meanPercentageError', /^(?:mpe|meanpe|meanpercentagedeviation(?:error)?)$/],
  ['medianPercentageError', /^(?:medpe|mdpe|medianpe|medianpercentagedeviation(?:error)?)$/],
  ['meanEuclideanDistance', /^(?:meud|meucd)$/],
  ['summedEuclideanDistance', /^(?:sum|total)euclideandistance$/],
  ['varianceOfReturnError', /^(?:vre|varianceerror)$/],
  ['meanReturnError', /^mre$/],
  ['hypervolume', /^hv$/],
  ['seconds', /^(?:execution|cpu|run|running|computation(?:al)?)?time$/],
];

/** Normalises a name by removing its case, its punctuation, any unit in brackets, and the usual variants of its words. */
function plain(text: string): string {
  return text
    .toLowerCase()
    .replace(/[([](?:%|s|secs?\.?|seconds)[)\]]|%\s*$|\bof\b/g, '')
    .replace(/%|\b(?:percent|pct)\b/g, 'percentage')
    .replace(/\b(?:average|avg)\b(?!.*loss)/, 'mean')
    .replace(/\bavg\b/, 'average')
    .replace(/\b(error|return|distance)s\b/g, '$1')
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
  const key = plain(text);
  return BY_NAME.get(key) ?? ALIASES.find(([, pattern]) => pattern.test(key))?.[0];
}

const MARKETS = NAMED_MARKETS.map(({ name, title, file, assetCount }) => {
  const names = [name, title, title.replace(/ \d+$/, ''), file.replace('.txt', ''), file].map(plain);
  if (name === 'hang-seng') names.push('hs', 'hsi');
  // A number of assets may follow the name, if it is this market's own.
  const size = `(?:n?${assetCount}(?:assets|stocks)?)?`;
  return { name, pattern: new RegExp(`^(?:${names.join('|')}){1,2}(?:index)?${size}$`) };
});

/** Returns our name for a market, so that "S&P 100", "S&P (98)" and "port4.txt" all give sp100. Any other name is unchanged. */
export function marketNamed(text: string): string {
  const key = plain(text);
  return MARKETS.find(({ pattern }) => pattern.test(key))?.name ?? text;
}
