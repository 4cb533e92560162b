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
/** These are Fama and French's factors, which are differences of returns already. */
const FACTOR = /^(?:mktrf|rmrf|smb|hml|rmw|cma|mom|umd|wml)$/;

/** Reads --risk-free as a rate, such as 0.002 or 0.2%. It gives undefined for a column's name. */
export function rateOf(riskFree: ReadingOptions['riskFree']): number | undefined {
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(%?)$/i.exec(String(riskFree).trim());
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
  if (arePrices && levels.some((level, row) => level < (1 - LARGEST_FALL) * levels[row - 1]))
    throw new InputError(
      `${source}: among prices, the risk-free column must be the value of a cash account, but ${quoted(name)} falls as a yield or a stock does; --exclude it, and give --risk-free a rate for one period`,
    );
}

/** Names what --risk-free takes off, for the facts of a market and the report of a backtest. */
export function riskFreeText({ riskFree: column }: History, { options }: Reading): string | undefined {
  const rate = rateOf(options.riskFree);
  if (column !== undefined) return `the risk-free column ${quoted(column)}`;
  return rate === undefined ? undefined : `a risk-free rate of ${rate} a period`;
}
