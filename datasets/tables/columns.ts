import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import type { Account, AccountEntry } from '../account.js';

/** A column, as far as the first rows of data show it. */
export interface Column {
  /** Counts from 0. */
  readonly index: number;
  readonly name: string;
  /** From a row of fields beside the row of names. */
  readonly field?: string;
  readonly cells: readonly string[];
  /** Of a column of adjusted prices: the one with the same asset's traded prices. */
  readonly traded?: { readonly index: number; readonly field: string };
}

export function titleOf({ index, name, field }: Column): string {
  return [name, field].filter(Boolean).join(' ') || `column ${index + 1}`;
}

export function most<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return 2 * items.filter(test).length > items.length;
}

export function runsOneWay(values: readonly number[]): boolean {
  const direction = Math.sign(values[1] - values[0]);
  return direction !== 0 && values.slice(1).every((value, k) => Math.sign(value - values[k]) === direction);
}

/** The columns that have no role yet. One leaves only by getting a role in the account. */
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

  /** The column that an option names, by its name or else its number from 1. */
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
