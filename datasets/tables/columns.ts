import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import type { Account, AccountEntry } from '../account.js';
import type { Row } from '../text/rows.js';

/** A column, as far as the first rows of data show it. */
export interface Column {
  /** The column's position, counting from 0. */
  readonly index: number;
  readonly name: string;
  /** The field is set where the header has a row of fields as well as a row of names. */
  readonly field?: string;
  readonly cells: readonly string[];
  /** For a column of adjusted prices, this is the column with the same asset's traded prices. */
  readonly traded?: { readonly index: number; readonly field: string };
}

/** What the first rows of a history show of its columns. */
export interface TableSample {
  readonly header?: Row;
  readonly columns: readonly Column[];
  /** The index of the first column of dates. */
  readonly dateIndex?: number;
}

export function titleOf({ index, name, field }: Column): string {
  return [name, field].filter(Boolean).join(' ') || `column ${index + 1}`;
}

export function most<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return 2 * items.filter(test).length > items.length;
}

export function stepsOf(values: readonly number[]): number[] {
  return values.slice(1).map((value, k) => Math.abs(value - values[k]));
}

export function isStrictlyMonotonic(values: readonly number[]): boolean {
  const direction = Math.sign(values[1] - values[0]);
  return direction !== 0 && values.slice(1).every((value, k) => Math.sign(value - values[k]) === direction);
}

/** Tracks the columns of a history that have no role yet. A column leaves only by getting an entry in the account. */
export class Columns {
  constructor(
    public open: readonly Column[],
    private readonly account: Account,
  ) {}

  assign(
    role: Extract<AccountEntry['fate'], 'asset' | 'time' | 'ticker' | 'field'>,
    chosen: readonly Column[],
  ): void {
    const own = new Set(chosen);
    this.account.keep('column', role, this.take((column) => own.has(column)).map(titleOf));
  }

  drop(why: string, test: (column: Column) => boolean, nameOf = titleOf): void {
    this.account.drop('column', why, this.take(test).map(nameOf));
  }

  leaveOut(why: string, test: (column: Column) => boolean): void {
    this.account.leaveOut('column', why, this.take(test).map(titleOf));
  }

  /** Finds the column that an option names, by its name or else by its number from 1. */
  named(flag: string, wanted: string, source: string): Column {
    const found =
      this.open.find(({ name }) => name === wanted) ??
      this.open.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
      this.open.find(({ index }) => String(index + 1) === wanted);
    if (found) return found;
    const names = this.open.map(({ name, index }) => (name ? quoted(name) : index + 1));
    throw new InputError(
      `${source} has no column ${quoted(wanted)}; ${flag} takes one of ${listed(names, 12)}, or none`,
    );
  }

  private take(test: (column: Column) => boolean): Column[] {
    const taken = new Set(this.open.filter(test));
    this.open = this.open.filter((column) => !taken.has(column));
    return [...taken];
  }
}

/** These patterns match the name of the column that holds an asset's value. The best comes first. */
const VALUE_FIELDS = [
  /^(?:adj|adjusted)(?:close|closing|price|prc|last)+$|^(?:close|closing|price|prc|last)+(?:adj|adjusted)$/,
  /^adjusted$/,
  /^close$/,
  /^price$/,
  /^last$/,
  /^return$/,
  /^returns$/,
  /^ret$/,
  /^value$/,
  /^(?:close|closing|last)(?:price|last)$|^(?:px|tr)(?:last|close|priceclose)$|^prc(?:c[dm])?$|^nav$/,
];
const OTHER_FIELD =
  /^(?:adj|adjusted|px)?(?:open|high|low|volume|vol|bid|ask|vwap)$|^(?:dividends|stocksplits|capitalgains|change|turnover|openint|marketcap)$/;
const TICKER_NAME =
  /^(?:ticker|tic|symbol|asset|stock|security|instrument|code|permno|gvkey|isin|cusip|name|company|variable|id)s?$/;
const TIME_NAME = /^(?:dates?|datetime|time|timestamp|datum|fecha|yyyymm|day|week|month|year|period)$/;
const INDEX_NAME = /^(?:|index|unnamed0)$/;

export function keyOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

/**
 * Ranks a field of values: 0 is the best, and Infinity is for any other name. If --column is given, only that field
 * counts.
 */
export function valueRank(name: string, column?: string): number {
  const key = keyOf(name);
  const rank =
    column === undefined ? VALUE_FIELDS.findIndex((field) => field.test(key)) : [keyOf(column)].indexOf(key);
  return rank < 0 ? Infinity : rank;
}

export const namesField = (name: string): boolean =>
  valueRank(name) < Infinity || OTHER_FIELD.test(keyOf(name));
export const namesTicker = (name: string): boolean => TICKER_NAME.test(keyOf(name));
export const namesTime = (name: string): boolean => TIME_NAME.test(keyOf(name));
export const namesIndex = (name: string): boolean => INDEX_NAME.test(keyOf(name));

export function bestField(names: readonly string[], column?: string): string | undefined {
  const ranks = names.map((name) => valueRank(name, column));
  const best = ranks.reduce((least, rank) => Math.min(least, rank), Infinity);
  return best < Infinity ? names[ranks.indexOf(best)] : undefined;
}

const isAdjusted = (field: string): boolean => valueRank(field) < 2;

/** If the chosen field is an adjusted price, this finds the field with the price at which shares were traded. */
export function tradedField(names: readonly string[], chosen: string): string | undefined {
  const prices = names.filter((name) => !isAdjusted(name) && !/^(?:ret|value)/.test(keyOf(name)));
  return isAdjusted(chosen) ? bestField(prices) : undefined;
}

export function chooseField(names: readonly string[], source: string, column?: string): string {
  const found = bestField(names, column);
  if (found !== undefined) return found;
  const cause =
    column === undefined ? 'does not say which column holds the prices' : `has no column ${quoted(column)}`;
  throw new InputError(
    `${source} ${cause}; --column takes one of ${listed([...new Set(names)].map(quoted))}`,
  );
}

/** Whether a header is one asset's fields. LOW, OPEN and a few more are tickers too, when they are in capitals. */
export function namesOneAsset(names: readonly string[]): boolean {
  const fields = names.filter(namesField);
  const hasValues = bestField(names) !== undefined;
  if (fields.length === names.length) return names.length > (hasValues ? 1 : 2);
  const mayBeTickers = fields.length < 4 && fields.every((name) => name === name.toUpperCase());
  return hasValues && !mayBeTickers && 2 * fields.length > names.length;
}

/**
 * Scores how surely some names are fields and not tickers: by how many are known fields, and then by the rank of the
 * best.
 */
export function fieldScore(names: readonly string[], column?: string): number {
  const rank = valueRank(bestField(names, column) ?? '', column);
  return names.filter((name) => namesField(name) || valueRank(name, column) === 0).length + 1 / (2 + rank);
}
