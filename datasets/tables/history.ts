import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import { checkAssetCount } from '../market.js';
import type { Reading } from '../reading.js';
import { isMissing, isNumber, parseNumber, type DecimalMark } from '../text/numbers.js';
import { cellError, type Row } from '../text/rows.js';
import type { Column } from './columns.js';

/** Where a date stands in a file. */
export interface Place {
  readonly source: string;
  readonly line: number;
  readonly column: number;
}

/** One point in time of a history, with the first place in the file that has it. */
export interface Period extends Place {
  /** The date as the file writes it, or else a name such as "row 7". */
  readonly name: string;
  /** There is a value for each asset, which is NaN where it is missing. */
  readonly values: Float64Array;
  /** The value of the tracked index, which is NaN where it is missing. */
  readonly index?: number;
  /** The value in the column of --risk-free. */
  readonly riskFree?: number;
  /** The traded prices, where the values are adjusted ones. `History.traded` gives each asset's index in them. */
  traded?: (number | undefined)[];
  /** The error message for the first cell that cannot be read. */
  fault?: string;
  /** Makes the message for the first value of 0 or less, which is an error if the values are prices. */
  notPositive?: () => string;
}

/** A table of prices or returns, oldest first. */
export interface History {
  readonly labels: readonly string[];
  readonly periods: readonly Period[];
  /** The name of the tracked index, once it has been set apart from the assets. */
  readonly index?: string;
  /** The name of the column of --risk-free, once it has been set apart too. */
  readonly riskFree?: string;
  /** In a user's table, unlike a benchmark's history, a column may be something other than an asset. */
  readonly isUsersTable?: boolean;
  /** What the account calls a period: a row of a wide table, or a date of a long one. */
  readonly part: 'row' | 'date';
  readonly isDated: boolean;
  /** A long table's labels are in the order in which its rows first named them. */
  readonly isLong?: boolean;
  /** The field that the values are from, such as "Adj Close". */
  readonly field?: string;
  /** The field of the periods' traded prices, and each asset's place among them. */
  readonly traded?: { readonly field: string; readonly slots: ReadonlyMap<string, number> };
  readonly hasPercentSigns: boolean;
  /**
   * This message is set where only some values have a percent sign. That is an error, unless the user says they are
   * returns.
   */
  readonly mixedPercent?: string;
  readonly facts: readonly (readonly [string, string])[];
}

/** Kenneth French's data library writes these codes for a missing return. */
const MISSING_PERCENT = [-99.99, -999];

/** Reads the cells of values. A fault goes to its period, so that it counts only if that period is used. */
export class ValueReader {
  /** The first entry counts the values without a percent sign, and the second those with one. */
  private readonly styles: { count: number; first?: string }[] = [{ count: 0 }, { count: 0 }];
  private readonly codes: ReadonlySet<string | number>;
  private readonly coded = new Map<string, number>();
  private traded?: { field: string; slots: Map<string, number> };

  constructor(private readonly reading: Reading) {
    const { missing = [], values } = reading.options;
    const byDefault = values === 'percent-returns' && !missing.includes('none') ? MISSING_PERCENT : [];
    const given = missing.flatMap((code) => [String(code).toLowerCase(), parseNumber(String(code), 'point')]);
    this.codes = new Set([...byDefault, ...given.filter((code) => !Number.isNaN(code))]);
  }

  read(source: string, mark: DecimalMark, row: Row, column: number, label: string, period: Period): number {
    const cell = row.cells.at(column) ?? '';
    const value = parseNumber(cell, mark);
    const at = (cause: string): string => cellError(source, row, column, cause).message;
    if (Number.isNaN(value) && isMissing(cell)) return NaN;
    if (this.codes.size > 0 && (this.codes.has(value) || this.codes.has(cell.toLowerCase()))) {
      this.reading.matchedCodes.add(cell.toLowerCase());
      this.coded.set(cell, (this.coded.get(cell) ?? 0) + 1);
      return NaN;
    }
    if (Number.isNaN(value)) {
      const rule = isNumber(cell)
        ? ` with a decimal ${mark}, as the rest of the file has`
        : '; if it is a code for no value, give it to --missing, or else --exclude the column';
      period.fault ??= at(`${quoted(cell)} under ${quoted(label)} is not a number${rule}`);
    }
    // Most rows of returns have a value of 0 or less, so the message is made only when it is needed.
    if (value < 0 || (value === 0 && this.reading.options.zeroPrice !== 'total-loss'))
      period.notPositive ??= () =>
        at(
          `the price of ${quoted(label)} is ${cell}; a price must be above 0. ${value === 0 ? 'If the asset became worthless, give --zero-price total-loss, which counts the loss. ' : ''}If it stands for no price, give --missing ${cell}`,
        );
    const hasSign = cell.endsWith('%');
    const style = this.styles[Number(hasSign)];
    if (value && style.count++ === 0) {
      const contrast = hasSign
        ? 'a percent sign, and most values have none'
        : 'no percent sign, and most values have one';
      style.first = at(`${quoted(cell)} under ${quoted(label)} has ${contrast}`);
    }
    return value;
  }

  /** Keeps the traded price that stands beside an adjusted one. It is no fault to have none. */
  noteTraded(mark: DecimalMark, row: Row, column: Column['traded'], label: string, period: Period): void {
    if (!column) return;
    const { slots } = (this.traded ??= { field: column.field, slots: new Map<string, number>() });
    const price = parseNumber(row.cells.at(column.index) ?? '', mark);
    if (!(price > 0) || this.codes.has(price)) return;
    const slot = slots.get(label) ?? slots.size;
    slots.set(label, slot);
    (period.traded ??= [])[slot] = price;
  }

  /** `mixedPercent` is set where only some values have a percent sign. */
  finish(): Pick<History, 'hasPercentSigns' | 'mixedPercent' | 'traded'> {
    const counts = Array.from(this.coded, ([code, count]) => `${code} (${count})`);
    if (counts.length > 0)
      this.reading.account.doubt(`taken as missing values (see --missing): ${listed(counts)}`);
    const [plain, percent] = this.styles;
    return {
      traded: this.traded,
      hasPercentSigns: percent.count > 0,
      mixedPercent: (percent.count <= plain.count ? percent : plain).first,
    };
  }
}

const MAX_CELLS = 200e6;

/** Gathers values by date and ticker into a period for each date. */
export class Pivot {
  private readonly assets = new Map<string, number>();
  private readonly dates = new Map<string, { period: Period; values: (number | undefined)[] }>();

  /** Adds a value. It returns false if the ticker already has that very value for the date. */
  add(date: string, place: Place, ticker: string, valueOf: (period: Period) => number): boolean {
    const { assets, dates } = this;
    const asset = assets.get(ticker) ?? assets.size;
    if (asset === assets.size) checkAssetCount(assets.set(ticker, asset).size, place.source);
    const entry = dates.get(date) ?? {
      period: { name: date, ...place, values: new Float64Array() },
      values: [],
    };
    dates.set(date, entry);
    if (assets.size * dates.size > MAX_CELLS) {
      throw new InputError(
        `${place.source}: ${assets.size} tickers on ${dates.size} dates pass the limit of ${counted(MAX_CELLS, 'cell')}`,
      );
    }
    const [earlier, value] = [entry.values[asset], valueOf(entry.period)];
    if (earlier === value || Object.is(earlier, value)) return false;
    if (earlier !== undefined)
      entry.period.fault ??= cellError(
        place.source,
        place,
        place.column,
        `${quoted(ticker)} has a second value for ${date}`,
      ).message;
    entry.values[asset] = value;
    return true;
  }

  get labels(): string[] {
    return [...this.assets.keys()];
  }

  get periods(): Period[] {
    return Array.from(this.dates.values(), ({ period, values }) => ({
      ...period,
      values: new Float64Array(this.assets.size).map((_, asset) => values[asset] ?? NaN),
    }));
  }
}
