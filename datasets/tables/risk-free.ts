// --risk-free names a rate for each period, or a column of the table. The market is then of the returns in excess of it.
import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import type { ReadingOptions } from '../dataset.js';
import type { Reading } from '../reading.js';
import { keyOf } from './columns.js';
import type { History } from './history.js';
import { withAssets } from './sample.js';

/** A cash account's price falls by less than this share in a period, even when rates are negative. */
const LARGEST_FALL = 0.01;
/** A column that stays below this level could be a yield in percent. */
const HIGHEST_YIELD = 25;
/** A risk-free rate above this in a year was more likely meant for a year than for a period, or is in percent. */
const SUSPECT_YEARLY_RATE = 0.2;
/** These are Fama and French's factors, which are differences of returns already. */
const FACTOR = /^(?:mktrf|rmrf|smb|hml|rmw|cma|mom|umd|wml)$/;

/** Reads --risk-free as a rate, such as 0.002 or 0.2%. It gives undefined for a column's name. */
export function rateOf(riskFree: ReadingOptions['riskFree']): number | undefined {
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(%?)$/i.exec(
    String(riskFree).trim().replace(',', '.'),
  );
  const rate = match ? Number(match[1]) / (match[2] ? 100 : 1) : NaN;
  return Number.isFinite(rate) ? rate : undefined;
}

/** Moves the column that --risk-free names out of the assets, and into each period's `riskFree`. */
export function withRiskFreeApart(history: History, { source, options, account }: Reading): History {
  const { labels, periods } = history;
  if (options.riskFree === undefined) return history;
  const factors = labels.filter((label) => FACTOR.test(keyOf(label)));
  if (factors.length > 1)
    account.suspect(
      'the risk-free rate may have been taken off twice',
      `${listed(factors)} look like factors, which are excess returns already, and --risk-free takes the rate off them again; leave it out, and --exclude the column of the rate`,
    );
  if (rateOf(options.riskFree) !== undefined) return history;
  const wanted = String(options.riskFree);
  const name =
    labels.find((label) => label === wanted) ??
    labels.find((label) => label.toLowerCase() === wanted.toLowerCase());
  if (name === undefined)
    throw new InputError(
      `--risk-free must be a number or a column, and ${source} has no ${quoted(wanted)}; it has ${listed(labels.map(quoted), 12)}`,
    );
  if (labels.length === 1) throw new InputError(`${source} has no asset beside the rate ${quoted(name)}`);
  const column = labels.indexOf(name);
  account.recast(name, 'risk-free');
  return withAssets(
    { ...history, riskFree: name, periods: periods.map((one) => ({ ...one, riskFree: one.values[column] })) },
    [...labels.keys()].filter((asset) => asset !== column),
  );
}

/** Refuses a column of the rate that has a gap, or that holds yields where the assets have prices. */
export function checkRiskFree(
  { riskFree: name, periods }: History,
  arePrices: boolean,
  source: string,
): void {
  if (name === undefined) return;
  const used = periods.filter(({ values }) => !values.every(Number.isNaN));
  const levels = used.map(({ riskFree = NaN }) => riskFree);
  const gap = levels.findIndex(Number.isNaN);
  if (gap >= 0)
    throw new InputError(
      `${source}: the risk-free column ${quoted(name)} has no value in ${used[gap].name}; fill it in, or choose other dates with --start or --end`,
    );
  if (arePrices && !isCashAccount(levels))
    throw new InputError(
      `${source}: among prices, the risk-free column must be the value of a cash account, but ${quoted(name)} does not grow as one does, and may be a yield; --exclude it, and give --risk-free a rate for one period`,
    );
}

/** An account starts at 1 or more and moves steadily. A yield is a small number that stands still or goes up and down. */
function isCashAccount(levels: readonly number[]): boolean {
  const changes = levels.slice(1).map((level, row) => level / levels[row] - 1);
  if (changes.some((change) => change < -LARGEST_FALL)) return false;
  if (levels.some((level) => level > HIGHEST_YIELD)) return true;
  if (changes.every((change) => change === 0)) return levels[0] === 1;
  const moves = changes.filter((change) => change !== 0);
  const turns = moves.filter((change, k) => change * moves[k - 1] < 0);
  return levels[0] > 0.9 && 10 * turns.length <= moves.length;
}

/** Gives a warning if a rate is too high to be that of one period. An undated history is taken as monthly. */
export function rateWarnings(rate: number, periodsPerYear = 12): string[] {
  if (!(rate * periodsPerYear > SUSPECT_YEARLY_RATE)) return [];
  return [
    `--risk-free takes ${Number((100 * rate).toPrecision(3))}% off every period; if that is a yearly rate, divide it by the periods in a year`,
  ];
}

/** Names what --risk-free takes off, for the facts of a market and the report of a backtest. */
export function riskFreeText({ riskFree: column }: History, { options }: Reading): string | undefined {
  const rate = rateOf(options.riskFree);
  if (column !== undefined) return `the risk-free column ${quoted(column)}`;
  return rate === undefined ? undefined : `a risk-free rate of ${rate} a period`;
}
