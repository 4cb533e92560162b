import type { AccountEntry } from './account.js';
import type { FrontierPoint, Market } from './market.js';
import type { Tracking } from './tracking.js';

/** The choices of each option for reading a file. */
export const READING_CHOICES = {
  values: ['prices', 'returns', 'percent-returns', 'log-returns'],
  returns: ['simple', 'log'],
  gaps: ['drop-rows', 'drop-assets', 'fill'],
  lateListings: ['drop-assets', 'drop-rows'],
  shrinkage: ['none', 'ledoit-wolf'],
  dateOrder: ['dmy', 'mdy', 'ymd'],
  decimal: ['point', 'comma'],
  header: ['yes', 'no'],
  zeroPrice: ['error', 'total-loss'],
  sparseRows: ['keep', 'drop'],
} as const;

export type ReadingOptions = {
  readonly [Option in keyof typeof READING_CHOICES]?: (typeof READING_CHOICES)[Option][number];
} & {
  /** The field to use where there are several, such as "Close". */
  readonly column?: string;
  /** A column's name, its number from 1, or "none". */
  readonly dateColumn?: string;
  /** The format of the dates, such as `%d.%m.%Y` or `dd.MM.yyyy`. */
  readonly dateFormat?: string;
  /** A column's name, its number from 1, or "none" for a wide table. */
  readonly tickerColumn?: string;
  /** Names of assets or columns, in which * stands for any text. */
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  /** Codes for a missing value. "none" turns off the ones that percent returns have by default. */
  readonly missing?: readonly (string | number)[];
  /** Picks one of a file's several tables, by its number from 1 or by a part of its title. */
  readonly table?: string | number;
  /** The first and last dates to use: a year, a month or a day, as in 2020-03-31. */
  readonly start?: string | number;
  readonly end?: string | number;
  /** A code page, such as "windows-1251". */
  readonly encoding?: string;
  /** A worksheet's name. */
  readonly sheet?: string;
  /** The file of the covariance matrix, when the dataset's own file holds the means. */
  readonly covariance?: string;
  /** A `portef` file to score against, in place of the computed frontier. */
  readonly frontier?: string;
  /** The column of an index. It is then no asset, and the market is of the returns in excess of it. */
  readonly track?: string;
  /** The market is estimated from this many returns at the start of the history. */
  readonly inSample?: number;
  /** A rate for one period, or the name of a column, which is then no asset. The market is of the returns in excess of it. */
  readonly riskFree?: string | number;
  /** Assets that end at the last change of their price. "none" says that every unchanged price is true. */
  readonly delisted?: readonly string[];
};

/** Where the last prices are from. */
export interface PriceSource {
  /** The field that the prices are from, such as "Close", in a table that names its fields. */
  readonly field?: string;
  /** The date as the file writes it, or else a name such as "row 7". */
  readonly date: string;
  /** The assets whose traded price is not the one that their returns are from. */
  readonly unlikeAdjusted: readonly string[];
  /** Warnings to show when shares are bought at these prices. */
  readonly doubts: readonly string[];
}

/** A market, and what there is to say about where it came from. */
export interface Dataset {
  readonly market: Market;
  /** What was understood, as pairs of a subject and a statement. */
  readonly facts: readonly (readonly [string, string])[];
  /** Every asset and row that was dropped or filled, and every doubt. */
  readonly warnings: readonly string[];
  /** The role of every column of a file, and the fate of every row. */
  readonly account?: readonly AccountEntry[];
  /** A variance under this share of the assets' own is rounding. It is set where the covariance had to be repaired. */
  readonly rounding?: number;
  /** Each asset's last price, from a table of prices: the traded one, where there is an adjusted one too. */
  readonly lastPrices?: readonly number[];
  readonly priceSource?: PriceSource;
  /** How many periods a year has, if the history's dates show that. */
  readonly periodsPerYear?: number;
  /** The goal and the bounds that a Frangioni-Gentile instance brings. */
  readonly instance?: {
    readonly targetReturn: number;
    readonly minWeights: readonly number[];
    readonly maxWeights: readonly number[];
  };
  /** A frontier read from a file, as the five named markets have. */
  readonly publishedFrontier?: readonly FrontierPoint[];
  /** With --track, the means are of excess returns, and the covariance holds their mean products. */
  readonly tracking?: Tracking;
}
