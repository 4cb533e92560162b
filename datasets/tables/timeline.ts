import { InputError } from '../../core/errors.js';
import { exp } from '../../core/portable/exp-log.js';
import { counted, quoted } from '../../core/wording.js';
import type { Dataset } from '../dataset.js';
import { startReading, type Reading } from '../reading.js';
import { describeSparseRows, withTrueEnds } from './endings.js';
import { checkIndexMoves, questionColumns } from './estimate.js';
import { closeGaps, lastPricesOf } from './gaps.js';
import type { History } from './history.js';
import { marketFrom } from './moments.js';
import {
  returnsOf,
  returnsOverRate,
  riskFreeReturnsOf,
  trackedReturnsOf,
  valueKindOf,
  type ValueKind,
} from './returns.js';
import { riskFreeText, withRiskFreeApart } from './risk-free.js';
import { inOrderOfLabels, sampleLength, whereIndexIsKnown, withAssets, withIndexApart } from './sample.js';

/** The market that was known at one date. */
export interface Window extends Pick<Dataset, 'market' | 'lastPrices' | 'priceSource'> {
  /** The indices of the window's assets among those of the whole history. */
  readonly assets: readonly number[];
  /** Whether the window has too few returns for its assets, and its covariance was not shrunk. */
  readonly isSingular: boolean;
  readonly hasGaps: boolean;
}

/**
 * A history that serves each date its past and nothing else. A date is a count of the returns that have passed.
 * Gaps and listings are settled within each window, so nothing after its date has a say.
 */
export class Timeline {
  readonly labels: readonly string[];
  /** The name of each period that has a return. */
  readonly periods: readonly string[];
  readonly warnings: readonly string[];
  /** The tracked index, with its simple return in each period. */
  readonly index?: { readonly name: string; readonly returns: number[] };
  /** What --risk-free takes off, in words and as a simple return in each period. */
  readonly riskFree?: { readonly name: string; readonly returns: number[] };
  /** The doubts about the data that a verdict must mention. */
  readonly caveats: readonly string[];
  readonly sparseRows: ReturnType<typeof describeSparseRows>;
  private readonly history: History;
  private readonly values: ValueKind;

  constructor(
    readonly name: string,
    given: History,
    private readonly reading: Reading,
  ) {
    const { account } = reading;
    const assets = inOrderOfLabels(withRiskFreeApart(withIndexApart(given, reading), reading));
    this.values = valueKindOf(assets, reading);
    const whole = withTrueEnds(assets, this.values.arePrices, reading);
    const isEmpty = ({ values }: History['periods'][number]): boolean => values.every(Number.isNaN);
    account.drop(
      whole.part,
      'with no value',
      whole.periods.filter(isEmpty).map((period) => period.name),
    );
    const filled = { ...whole, periods: whole.periods.filter((period) => !isEmpty(period)) };
    const length = sampleLength(filled, this.values.arePrices, reading);
    if (length < filled.periods.length)
      account.doubt(
        `the backtest ends after the ${String(reading.options.inSample)} returns of --in-sample; it is --window that sets how many each portfolio is chosen from`,
      );
    const used = { ...filled, periods: filled.periods.slice(0, length) };
    checkIndexMoves(used, reading.source);
    this.history = whereIndexIsKnown(used, reading);
    this.labels = whole.labels;
    this.periods = this.history.periods.slice(Number(this.values.arePrices)).map((period) => period.name);
    // This only gathers the doubts about the values, which the windows would repeat.
    returnsOf(this.history, this.values, account);
    if (whole.index !== undefined) {
      const { index } = trackedReturnsOf(this.history, { ...this.values, method: 'simple' }, account);
      this.index = { name: whole.index, returns: [...index] };
    }
    questionColumns(this.history, this.values, reading);
    const rates = riskFreeReturnsOf(this.history.periods, { ...this.values, method: 'simple' }, reading);
    if (rates) this.riskFree = { name: riskFreeText(whole, reading) ?? '', returns: [...rates] };
    this.sparseRows = describeSparseRows(this.history);
    this.caveats = [...account.caveats];
    this.warnings = account.warnings;
  }

  /**
   * Computes what holding each asset earned in each period. That is NaN without a price, and after a gap it is the
   * whole change across it.
   */
  simpleReturns(): Float64Array {
    const { labels, history } = this;
    const { arePrices, areLogs, divisor } = this.values;
    const returns = new Float64Array(this.periods.length * labels.length);
    labels.forEach((label, asset) => {
      let last = NaN;
      history.periods.forEach(({ name, values }, row) => {
        const given = arePrices ? values[asset] / last - 1 : values[asset] / divisor;
        const value = areLogs && !Number.isNaN(given) ? exp(given) - 1 : given;
        if (value < -1 || value === Infinity)
          throw new InputError(
            `${this.reading.source}: the return of ${quoted(label)} in ${name} is ${value}, which no holding can earn`,
          );
        // Every NaN is stored as the same bytes.
        if (row >= Number(arePrices))
          returns[(row - Number(arePrices)) * labels.length + asset] = Number.isNaN(value) ? NaN : value;
        if (!Number.isNaN(values[asset])) last = values[asset];
      });
    });
    return returns;
  }

  /** Estimates the market from the `length` returns up to a date. It throws if they are not enough to make one. */
  windowAt(date: number, length: number): Window {
    const { history, values } = this;
    if (length > date || date > this.periods.length)
      throw new InputError(`${this.name} has no window of ${counted(length, 'return')} that ends at ${date}`);
    const rows = history.periods.slice(date - length, date + Number(values.arePrices));
    const last = rows[rows.length - 1];
    // An asset with no price today, or a price of 0, cannot be bought, whatever the policy on gaps.
    const priced = [...history.labels.keys()].filter((asset) =>
      values.arePrices ? last.values[asset] > 0 : !Number.isNaN(last.values[asset]),
    );
    const past = withAssets({ ...history, periods: rows }, priced);
    const reading = startReading(`${this.name} up to ${last.name}`, this.reading.options);
    const closed = closeGaps(past, values.arePrices, reading);
    const returns = this.index
      ? trackedReturnsOf(closed, values, reading.account).excess
      : returnsOverRate(closed, values, reading);
    const { market, intensity } = marketFrom(this.name, closed.labels, returns, reading);
    const kept = new Set(closed.labels);
    return {
      market,
      ...(values.arePrices && lastPricesOf(past, closed.labels, closed.periods[closed.periods.length - 1])),
      assets: priced.filter((asset) => kept.has(history.labels[asset])),
      isSingular: intensity === undefined && returns.length / kept.size <= kept.size,
      hasGaps:
        closed.periods.length < rows.length || reading.account.entries.some(({ fate }) => fate === 'used'),
    };
  }

  /** Lists the dates of trading. Each has a whole window before it, and at least one period after it. */
  datesOf({ window, step }: { readonly window: number; readonly step: number }): number[] {
    const { length } = this.periods;
    if (window >= length)
      throw new InputError(
        `${this.name} has ${counted(length, 'return')}, and a --window of ${window} leaves none to test on`,
      );
    return Array.from({ length: Math.ceil((length - window) / step) }, (_, k) => window + k * step);
  }
}
