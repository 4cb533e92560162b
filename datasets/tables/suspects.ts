// A column may be no stock that can be bought: cash, an index, or a price that has stopped. An optimiser favours all
// three for their low risk. This file only warns, and changes no number.
import { exp, log } from '../../core/portable/exp-log.js';
import { joined, listed, quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { keyOf } from './columns.js';
import type { History } from './history.js';

/** Fewer returns than this show nothing of how a column behaves. */
const LEAST_RETURNS = 10;

/** No stock has one of these names, so the name is enough. */
const RATE_NAME =
  /riskfree|riskless|risikolos|sansrisque|^(?:us)?(?:\d+[mwy])?t(?:reasury)?bills?(?:\d+[mwy]|rate|yield)*$|^(?:rf|interest|cash)rate$|libor|euribor|^(?:sofr|eonia|sonia|saron|effr)(?:rate)?$|^fedfunds|^(?:dgs|dtb|tb)\d+(?:mo|ms)?$|^us\d+[my]$|\d[my](?:treasury)?yield$|^yield\d+[my]$/;
/** These are Yahoo's names for the yields of Treasury bills and bonds. */
const YIELD_SYMBOL = /^\^(?:IRX|FVX|TNX|TYX)$/;
const INDEX_NAME =
  /(?:^|[^a-z])(?:index|indice|índice|benchmark)(?![a-z]| electronics)|^\^|^(?:total )?(?:bench|bmk|market|mkt|markt)(?:[ _.]?(?:ret|returns?|portfolio))?$/i;
/** Matches the start of a well-known index's name, which may go on, as in "MSCI World NR". */
const INDEX_KEY =
  /^(?:s(?:and|n)?p(?:[1-6]00|tsx|asx)|gspc|djia|dowjones|nasdaq(?:100|composite)|ftse(?:\d{3}|all|mib)|dax[34]0|cac40|ibex35|omx[a-z]?\d\d|asx[23]00|csi[358]00|nikkei|n225|topix|kospi|ibovespa|hangseng$|(?:euro)?stoxx(?:europe)?\d|russell\d|wilshire\d|msci(?:world|acwi|eafe|em|europe|usa|japan)|nifty(?:\d|$)|sensex|[ve]wret[dx]|sprtrn|vix$)/;
/** Stocks and funds have these names too, as RF is Regions Financial's, so the column must also behave like its name. */
const CASH_TICKER = /^(?:rfr?|cash|moneymarket|deposit|usd|eur|gbp)$/;
const INDEX_TICKER =
  /^(?:spx|spy|voo|ivv|vti|ndx|qqq|dji|dia|iwm|acwi|dax|ftse|hsi|smi|ibov|nasdaq|idx|bm|rm|[ev]w|portfolio)$|index|benchmark/;
const FUND = /\b(?:fund|etf|trust)\b/i;

/** A column is cash if its standard deviation is below this share of the median column's. */
const CASH_DEVIATION = { byName: 1 / 4, withoutLosses: 1 / 5, alone: 1 / 50 };

/** A price must stand still for this many periods to be doubted: fewer at an end, where a listing or a delisting leaves it. */
const LEAST_STILL = { atEnd: 4, elsewhere: 10 };
/** A price may be filled in before a listing, during a halt and after a delisting. More stretches show an illiquid asset. */
const MOST_STRETCHES = 3;
/** A stretch is doubted only if the asset's own share of still periods would give it with a lower chance than this. */
const STILL_CHANCE = 1e-4;
/** A price that is this many times above or below both its neighbours is taken for a typing error. */
const SPIKE_FACTOR = 8;

/** Warns by name of each suspect column. `returns` has a row for each asset, with NaN where there is no return. */
export function warnOfSuspects(
  history: History,
  returns: Float64Array,
  arePrices: boolean,
  reading: Reading,
): void {
  if (!history.isUsersTable) return;
  const { labels } = history;
  const { account, selection, options } = reading;
  const length = returns.length / labels.length;
  const rows = labels.map((_, asset) => returns.subarray(asset * length, (asset + 1) * length));
  const namesOf = (isChosen: boolean[]): string[] =>
    labels.filter((label, asset) => isChosen[asset] && !selection.asksFor(label)).map(quoted);
  const isCash = findCash(labels, rows);
  const [cash, indices] = [isCash, findIndices(labels, rows, isCash)].map(namesOf);
  const looks = (names: string[]): string => `${joined(names)} ${names.length > 1 ? 'each look' : 'looks'}`;
  const keep = "--include '*' keeps it as an asset without this warning";
  if (cash.length > 0)
    account.suspect(
      `${joined(cash)} may be cash or a risk-free rate`,
      `${looks(cash)} like cash or a risk-free rate, but can be bought as an asset. Give it to --risk-free to take it off the other returns, or to --exclude if they are excess returns already; ${keep}`,
    );
  if (indices.length > 0)
    account.suspect(
      `${joined(indices)} may be an index`,
      `${looks(indices)} like an index, but can be bought as an asset. Follow it with --track, or leave it out with --exclude; ${keep}`,
    );
  if (!options.delisted?.includes('none')) warnOfStillPrices(history, rows, isCash, arePrices, reading);
  if (arePrices) warnOfSpikes(history, reading);
}

const known = (row: Float64Array): Float64Array => row.filter((value) => !Number.isNaN(value));
const meanOf = (row: Float64Array): number => row.reduce((total, value) => total + value, 0) / row.length;

/** The upper median of the finite values. */
function medianOf(values: readonly number[]): number {
  const finite = values.filter(Number.isFinite).sort((a, b) => a - b);
  return finite.at(finite.length >> 1) ?? NaN;
}

function deviationOf(row: Float64Array): number {
  const mean = meanOf(row);
  return Math.sqrt(meanOf(row.map((value) => (value - mean) * (value - mean))));
}

/** Cash varies far less than the other columns do, and hardly ever loses unless rates are negative. */
function findCash(labels: readonly string[], rows: readonly Float64Array[]): boolean[] {
  const returns = rows.map(known);
  const usual = medianOf(returns.map(deviationOf));
  const isInCapitals = (label: string): boolean => label === label.toUpperCase();
  const hasTickers = 2 * labels.filter(isInCapitals).length > labels.length;
  return returns.map((row, asset) => {
    const [label, key] = [labels[asset], keyOf(labels[asset])];
    if (RATE_NAME.test(key) || YIELD_SYMBOL.test(label)) return true;
    // Only the periods with a change count, or a stock whose price stopped early would pass for cash.
    const moves = row.filter((value) => value !== 0);
    const deviation = moves.length < LEAST_RETURNS ? Math.max(0, ...moves.map(Math.abs)) : deviationOf(moves);
    const losses = moves.filter((value) => value < 0).length / Math.max(1, moves.length);
    const isLong = row.length >= LEAST_RETURNS;
    if (CASH_TICKER.test(key))
      return (
        (hasTickers && !isInCapitals(label)) ||
        deviation < CASH_DEVIATION.byName * usual ||
        (isLong && losses === 0)
      );
    return isLong && deviation < CASH_DEVIATION[losses <= 0.02 ? 'withoutLosses' : 'alone'] * usual;
  });
}

/** An index is known by its name, or by having little risk of its own beside the average of the other columns. */
function findIndices(labels: readonly string[], rows: readonly Float64Array[], isCash: boolean[]): boolean[] {
  const soundsLikeIndex = (label: string): boolean =>
    INDEX_NAME.test(label.replace(/(?<=[a-z])(?=[A-Z])/g, ' ')) || INDEX_KEY.test(keyOf(label));
  const isNamed = labels.map((label) => soundsLikeIndex(label) && !FUND.test(label));
  // In a table of indices, they are the assets.
  if (2 * isNamed.filter(Boolean).length > labels.length) return labels.map(() => false);
  const [totals, counts] = [0, 1].map(() => new Float64Array(rows[0].length));
  for (const row of rows)
    row.forEach((value, t) => {
      if (Number.isNaN(value)) return;
      totals[t] += value;
      counts[t]++;
    });
  const ownShares = rows.map((row) => {
    const others = row.map((value, t) => (totals[t] - value) / (counts[t] - 1));
    const [x, y] = [row, others].map((one) => {
      const kept = one.filter((_, t) => Number.isFinite(others[t]));
      const mean = meanOf(kept);
      return kept.map((value) => value - mean);
    });
    const product = (a: Float64Array, b: Float64Array): number => meanOf(a.map((value, t) => value * b[t]));
    const shared = Math.max(0, product(x, y));
    return x.length < 2 * LEAST_RETURNS ? NaN : 1 - (shared * shared) / (product(x, x) * product(y, y));
  });
  const usual = medianOf(ownShares);
  const [, secondShare] = ownShares.filter(Number.isFinite).sort((a, b) => a - b);
  const deviations = rows.map((row, asset) => (isCash[asset] ? Infinity : deviationOf(known(row))));
  const [leastDeviation] = deviations.filter(Number.isFinite).sort((a, b) => a - b);
  return labels.map((label, asset) => {
    if (isCash[asset] || keyOf(label) === 'mktrf') return false;
    if (isNamed[asset]) return true;
    const share = ownShares[asset];
    if (INDEX_TICKER.test(keyOf(label)) || soundsLikeIndex(label)) return share < usual / 2;
    if (labels.length >= 5 && share < 0.03 && share < usual / 10) return true;
    // The index of a wider market has some risk of its own, but is both the calmest column and clearly the most typical.
    const standsOut = share < secondShare / 1.5 && share < usual / 2 && deviations[asset] === leastDeviation;
    return standsOut && labels.length > 6 && known(rows[asset]).length >= 5 * LEAST_RETURNS;
  });
}

function warnOfStillPrices(
  { labels, periods }: History,
  rows: readonly Float64Array[],
  isCash: readonly boolean[],
  arePrices: boolean,
  { account }: Reading,
): void {
  // A period in which nothing moves is a holiday, and says nothing of one asset.
  const open = [...rows[0].keys()].filter((t) => rows.some((row, k) => !isCash[k] && Math.abs(row[t]) > 0));
  const nameOf = (t: number): string => periods[t + Number(arePrices)].name;
  const [dead, paused]: { label: string; span: string }[][] = [[], []];
  labels.forEach((label, asset) => {
    if (isCash[asset]) return;
    const row = rows[asset];
    const times = open.filter((t) => !Number.isNaN(row[t]));
    const stretches: { first: number; length: number }[] = [];
    times.forEach((t, k) => {
      if (row[t] !== 0) return;
      if (row[times[k - 1]] === 0) stretches[stretches.length - 1].length++;
      else stretches.push({ first: k, length: 1 });
    });
    // An illiquid asset stands still again and again, so only stretches that are far longer than the rest are a sign.
    const lengths = stretches.map(({ length }) => length).sort((a, b) => b - a);
    const count =
      1 +
      lengths.slice(0, MOST_STRETCHES).findLastIndex((length, k) => length > 2 * (lengths.at(k + 1) ?? 0));
    const [long, rest] = [lengths.slice(0, count), lengths.slice(count)].map((some) =>
      some.reduce((total, length) => total + length, 0),
    );
    const share = (rest + 1) / (times.length - long + 2);
    for (const { first, length } of count > 0 ? stretches : []) {
      const isAtEnd = first + length === times.length;
      const isOuter = isAtEnd || first === 0;
      const chance = exp(length * log(share)) * (isOuter ? 1 : times.length);
      const least = Math.max(lengths[count - 1], LEAST_STILL[isOuter ? 'atEnd' : 'elsewhere']);
      if (chance >= STILL_CHANCE || length < least) continue;
      const start = arePrices ? periods[times[first]].name : nameOf(times[first]);
      if (isAtEnd) dead.push({ label, span: `since ${start}` });
      else paused.push({ label, span: `${start} to ${nameOf(times[first + length - 1])}` });
    }
  });
  const warn = (found: typeof dead, cause: string, advice: string): void => {
    if (found.length === 0) return;
    account.suspect(
      `the price of ${joined(found.map(({ label }) => quoted(label)))} stands still`,
      `a price that stands still looks riskless, and ${cause}: ${listed(found.map(({ label, span }) => `${label} (${span})`))}. ${advice}, or give --delisted none if the prices are true`,
    );
  };
  const names = dead.length <= 8 ? dead.map(({ label }) => label).join() : 'NAME,NAME';
  warn(
    dead,
    'may have been filled forward after a delisting',
    `End it there with --delisted ${/[^\w.,-]/.test(names) ? JSON.stringify(names) : names}`,
  );
  warn(
    paused,
    'may have been filled in before a listing or during a halt',
    'Empty those cells, --exclude the asset',
  );
}

function warnOfSpikes({ labels, periods }: History, { account }: Reading): void {
  const spikes: string[] = [];
  for (let row = 1; row < periods.length - 1; row++)
    periods[row].values.forEach((price, asset) => {
      const [before, after] = [periods[row - 1].values[asset], periods[row + 1].values[asset]];
      if (price > SPIKE_FACTOR * Math.max(before, after) || SPIKE_FACTOR * price < Math.min(before, after))
        spikes.push(`${labels[asset]} (${price} in ${periods[row].name})`);
    });
  if (spikes.length > 0)
    account.suspect(
      `a price may be mistyped in ${listed(spikes, 3)}`,
      `one price is far from both its neighbours in ${listed(spikes)}. The huge variance that follows distorts the market, and can make exact very slow. Correct the price, give it to --missing, or --exclude the asset`,
    );
}
