import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import type { Market } from '../market.js';
import { columnKey, NameIndex } from '../text/names.js';
import type { Row } from '../text/rows.js';
import type { Table } from '../text/table.js';

/** How a file that numbers its assets was read. */
export interface Counting {
  /** The number of the market's first asset. */
  readonly first: number;
  readonly basis: 'option' | 'columns' | 'numbers' | 'default';
  /** What to add to every asset's index to count from the other of 0 and 1, where the file allows both. */
  readonly otherShift?: number;
}

export interface Assets<Place> {
  /** The index in the market of each row's or column's asset. */
  readonly indices: ReadonlyMap<Place, number>;
  /** This is undefined where the file names its assets. */
  readonly counting?: Counting;
}

/** Matches a number, alone or with text around it, as in 7, 7.0, w7, x[7] and Asset 7. */
const NUMBERED = /^([^\d-]*|\p{L}\D*)(\d+)(?:[.,]0+)?(\D*)$/u;
const WEIGHT_WORD = /^(?:w|wt|weights?)[\s_.:[(]+|[\s_.]+(?:wt|weight)$|[\])]$/gi;

const numberIn = (text: string): number => Number(NUMBERED.exec(text)?.[2]);
const patternOf = (text: string): string | undefined =>
  NUMBERED.test(text) ? text.replace(NUMBERED, '$1#$3').toLowerCase() : undefined;

/** Removes the apostrophe that keeps a spreadsheet from running a cell as a formula. */
export const unguarded = (cell: string): string => cell.replace(/^'(?=[\s']*[=+\-@])/, '');

/** The forms in which a heading may hold an asset's name. */
const otherForms = (heading: string): string[] => [
  unguarded(heading),
  heading.replace(WEIGHT_WORD, ''),
  columnKey(heading),
];

/** Finds the market's assets in a table, by their names or their numbers. */
export class AssetFinder {
  private readonly names: NameIndex;
  /** Whether the market's own names are only 1 to N. */
  private readonly isNumbered: boolean;

  constructor(
    private readonly market: Market,
    private readonly firstAsset?: number,
  ) {
    this.names = new NameIndex(market.labels);
    this.isNumbered = market.labels.every((label, index) => label === String(index + 1));
  }

  /** Whether all of a text is an asset's name, so that the BP of "BP.L" or "w_BP" is no unit. */
  isName(text: string): boolean {
    return (this.names.has(text) && !/[%％]/.test(text)) || this.exactly(text.replace(WEIGHT_WORD, ''));
  }

  /** Whether a column that has no role yet could be one of weights, by an asset's name or by an eligible number. */
  mayHaveWeights(table: Table, isEligible: (heading: string) => boolean): boolean {
    return table.freeColumns.some((column) => {
      const heading = table.text(table.header, column);
      const isNumbered = patternOf(heading)?.startsWith('unnamed') === false && isEligible(heading);
      return isNumbered || this.isName(heading) || this.named(heading, otherForms(heading)) !== undefined;
    });
  }

  /**
   * Finds the asset of each row of a long table. An asset that the market lacks is an error, unless its row has no
   * weight.
   */
  inRows(
    table: Table,
    rows: readonly Row[],
    column: number,
    hasNoWeight: (row: Row) => boolean,
  ): Assets<Row> {
    const cellOf = (row: Row): string => table.text(row, column);
    const cells = [...new Set(rows.map(cellOf))];
    const byName = new Map(cells.map((cell) => [cell, this.named(cell, [unguarded(cell)])]));
    const patterns = new Set(cells.map(patternOf));
    const isCounted =
      patterns.size === 1 &&
      !patterns.has(undefined) &&
      (this.isNumbered ||
        (patterns.has('#') && this.firstAsset !== undefined) ||
        cells.every((cell) => byName.get(cell) === undefined));
    const counting = isCounted ? this.countingOf(table, cells.map(numberIn)) : undefined;
    if (!counting) this.noteSpellings(table, byName);
    const indices = new Map<Row, number>();
    for (const row of rows) {
      const cell = cellOf(row);
      const index = counting ? numberIn(cell) - counting.first : (byName.get(cell) ?? -1);
      if (index in this.market.labels) indices.set(row, index);
      else if (!counting && hasNoWeight(row))
        table.drop(row, `with no weight, for an asset that ${this.market.name} lacks`, { name: cell });
      else throw table.fault(row, column, this.lacks(cell, counting));
    }
    return { indices, counting };
  }

  /** Finds the asset of each column of weights in a wide table, among the columns that have no role yet. */
  inHeader(table: Table): Assets<number> {
    const headingOf = (column: number): string => table.text(table.header, column);
    const columns = table.freeColumns.filter((column) => headingOf(column) !== '');
    const byName = new Map<number, number>();
    const families = new Map<string, number[]>();
    for (const column of columns) {
      const [heading, pattern] = [headingOf(column), patternOf(headingOf(column))];
      const index = this.isNumbered ? undefined : this.named(heading, otherForms(heading));
      if (index !== undefined) byName.set(column, index);
      if (pattern === undefined || pattern.startsWith('unnamed')) continue;
      if (families.has(pattern)) families.get(pattern)?.push(column);
      else families.set(pattern, [column]);
    }
    const numbersOf = (family: readonly number[]): number[] =>
      family.map((column) => numberIn(headingOf(column)));
    const whole = [...families].filter(
      ([, family]) =>
        family.length === this.market.labels.length &&
        numbersOf(family).every((number, k, all) => number === all[0] + k) &&
        // Some of a market's names may happen to be among the numbers 1 to N.
        [...byName.keys()].every((column) => family.includes(column)) &&
        byName.size < family.length,
    );
    const likely =
      whole.length > 1 ? whole.filter(([pattern]) => /^(?:w|wt|weights?)\P{L}/u.test(pattern)) : whole;
    if (likely.length === 1) {
      const [[, family]] = likely;
      const [first] = numbersOf(family);
      if (first !== (this.firstAsset ?? first))
        throw new InputError(
          `${table.source} numbers its ${family.length} columns of weights from ${first}, and --first-asset is ${this.firstAsset}`,
        );
      const indices = new Map(family.map((column, index) => [column, index]));
      return { indices, counting: { first, basis: 'columns' } };
    }

    const hasFirstAsset = this.firstAsset !== undefined;
    const part =
      families.get('#') ??
      (hasFirstAsset && byName.size === 0 && families.size === 1 ? [...families.values()][0] : []);
    const isCounted = part.length > 0 && (this.isNumbered || hasFirstAsset);
    const counting = isCounted ? this.countingOf(table, numbersOf(part)) : undefined;
    const indices = counting
      ? new Map(part.map((column) => [column, numberIn(headingOf(column)) - counting.first]))
      : byName;
    if (indices.size === 0) throw this.noWeights(table, columns);
    const columnsOf = new Map<number, number>();
    for (const [column, index] of indices) {
      const twin = columnsOf.get(index);
      if (!(index in this.market.labels))
        throw table.fault(table.header, column, this.lacks(headingOf(column), counting));
      if (twin !== undefined)
        throw table.fault(table.header, column, `${this.market.labels[index]} also has column ${twin + 1}`);
      columnsOf.set(index, column);
    }
    if (!counting)
      this.noteSpellings(
        table,
        new Map(Array.from(indices, ([column, index]) => [headingOf(column), index])),
      );
    return { indices, counting };
  }

  private exactly(text: string): boolean {
    return this.market.labels[this.names.find(text) ?? -1] === text;
  }

  private named(cell: string, forms: readonly string[]): number | undefined {
    return [cell, ...forms].map((form) => this.names.find(form)).find((index) => index !== undefined);
  }

  private noteSpellings(table: Table, byName: ReadonlyMap<string, number | undefined>): void {
    const { labels } = this.market;
    const pairs = [...byName].flatMap(([cell, index]) =>
      index === undefined || cell.includes(labels[index]) ? [] : `${quoted(cell)} as ${labels[index]}`,
    );
    if (pairs.length > 0) table.account.doubt(`read ${listed(pairs)}`);
  }

  private countingOf({ source }: Table, numbers: readonly number[]): Counting | undefined {
    const { name, labels } = this.market;
    const [hasZero, hasLast] = [numbers.includes(0), numbers.includes(labels.length)];
    if (this.firstAsset !== undefined) {
      const otherShift = hasZero || hasLast ? undefined : 2 * this.firstAsset - 1;
      return { first: this.firstAsset, basis: 'option', otherShift };
    }
    if (!this.isNumbered) {
      // The numbers may be codes of other assets, or positions in another list of them.
      if (numbers.some((number) => number > labels.length)) return undefined;
      throw new InputError(
        `${source} numbers its assets, and ${name} names them (${listed(labels, 3)}). If the numbers are places in that order, give --first-asset 0 or 1`,
      );
    }
    if (hasZero && hasLast)
      throw new InputError(
        `${source} has the assets 0 and ${labels.length}, and ${name} has only ${labels.length}, so it counts neither from 0 nor from 1`,
      );
    if (hasZero || hasLast) return { first: Number(hasLast), basis: 'numbers' };
    return { first: 1, basis: 'default', otherShift: 1 };
  }

  private lacks(cell: string, counting?: Counting): string {
    const { name, labels } = this.market;
    const alike = this.names.candidates(cell).map((index) => labels[index]);
    if (!counting && alike.length > 1) return `${quoted(cell)} could be any of ${listed(alike)}`;
    const known = counting
      ? `${counting.first} to ${counting.first + labels.length - 1}${counting.basis === 'option' ? ', by --first-asset' : ''}`
      : listed(labels);
    return `${name} has no asset ${quoted(cell)}; it has ${known}`;
  }

  private noWeights(table: Table, columns: readonly number[]): InputError {
    const { name, labels } = this.market;
    const unknownNames = columns.map((column) => table.nameOf(column));
    return new InputError(
      `${table.source} has ${counted(columns.length, 'column')} for weights${unknownNames.length > 0 ? `, with ${listed(unknownNames, 3)}` : ''}. ` +
        `Name each once after an asset of ${name} (${listed(labels, 3)}), number all ${labels.length} in order (w1, w2, …), or give the columns "asset" and "weight"`,
    );
  }
}
