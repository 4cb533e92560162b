import type { ReadingOptions } from '../dataset.js';
import { InputError, listed, quoted } from '../input-error.js';

/** Best first. */
const VALUE_FIELDS = [
  'adjclose',
  'adjustedclose',
  'adjusted',
  'close',
  'price',
  'last',
  'return',
  'returns',
  'ret',
  'value',
];
const FIELDS = [...VALUE_FIELDS, 'open', 'high', 'low', 'volume', 'dividends', 'stocksplits', 'capitalgains'];
const TICKER_NAME =
  /^(?:ticker|tic|symbol|asset|stock|security|instrument|code|permno|gvkey|isin|cusip|name|variable|id)s?$/;
const TIME_NAME =
  /^(?:|dates?|datetime|time|timestamp|datum|fecha|yyyymm|day|week|month|year|period|index|unnamed0)$/;

function keyOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

export const namesField = (name: string): boolean => FIELDS.includes(keyOf(name));
export const namesTicker = (name: string): boolean => TICKER_NAME.test(keyOf(name));
export const namesTime = (name: string): boolean => TIME_NAME.test(keyOf(name));

/** Takes apart Close_AAPL, AAPL.Close and the like. The field is empty where there is none. */
export function splitField(name: string): { field: string; name: string } {
  const cuts = Array.from(name.matchAll(/[_.\s,]+/g), ({ 0: gap, index }) =>
    [name.slice(0, index), name.slice(index + gap.length)].map((part) =>
      part.replace(/^[('"]+|[)'"]+$/g, ''),
    ),
  );
  const found = [...cuts, ...cuts.map((parts) => parts.toReversed())].find(([field]) => namesField(field));
  return found ? { field: found[0], name: found[1] } : { field: '', name };
}

export function chooseField(names: readonly string[], source: string, { column }: ReadingOptions): string {
  for (const key of column === undefined ? VALUE_FIELDS : [keyOf(column)]) {
    const found = names.find((name) => keyOf(name) === key);
    if (found !== undefined) return found;
  }
  const cause =
    column === undefined ? 'does not say which column holds the prices' : `has no column ${quoted(column)}`;
  throw new InputError(
    `${source} ${cause}; --column takes one of ${listed([...new Set(names)].map(quoted))}`,
  );
}
