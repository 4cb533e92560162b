import { columnKey } from '../../datasets/text/names.js';
import { inPlainSigns, isMissing, isNumber } from '../../datasets/text/numbers.js';
import type { Row } from '../../datasets/text/rows.js';
import type { Table } from '../../datasets/text/table.js';
import { nameIn, roleOf, ROLES, SCALE, type Role } from './printed-labels.js';

const HEADINGS = {
  dataset: /^(?:data(?:set)?|problem|(?:stock|market)?index|indices|market|instance|benchmark)s?$/,
  algorithm: /^(?:algorithm|alg|method|(?:meta)?heuristic|approach|solver)s?$/,
  indicator: /^(?:performance)?(?:indicator(?:name)?|measure|metric|criterion|criteria)s?$/,
  value: /^(?:indicator)?value$/,
};

function columnHeaded({ cells }: Row, role: keyof typeof HEADINGS): number {
  return cells.findIndex((cell) => HEADINGS[role].test(columnKey(cell)));
}

/** Returns the number in a cell, without its stars, its footnote's letter, or the deviation that follows it. */
export function figureIn(cell: string): string | undefined {
  const text = inPlainSigns(cell)
    .replace(/\s*[×x*·⋅]\s*10\^?(?=[-+]\d)|\s*[×x*·⋅]\s*10\^/g, 'e')
    .replace(/[*∗]/g, '')
    .replace(/(?<=\d) (?=e[-+]\d)/i, '')
    // A power of ten after the brackets belongs to the figure too.
    .replace(/^\((.*?)\s*±.*\)(e[-+]?\d+)|^([-\d.,]+)\s*\([^()]*\)(e[-+]?\d+)/i, '$1$2$3$4')
    // A negative whole number in brackets may be a power of ten, so such a cell is not read.
    .replace(/(?<=[\d%])\s*(?:(?:±|\+\/?-|[([](?!-\d+\))).*|[a-d]|[+≈=↑↓]|\s-)$/, '')
    .trim();
  // In a paper, a number in brackets is a deviation or a rank, and not a negative amount.
  return !text.startsWith('(') && isNumber(text) ? text : undefined;
}

export const hasFigure = (cell: string): boolean => figureIn(cell) !== undefined;

/** Returns the text of a row that says only one thing, as a title or the heading of a block does. */
export function loneText({ cells }: Row): string | undefined {
  const filled = new Set(cells.filter((cell) => cell !== ''));
  if (/^(?:#\s|(?:table|tab\.)\s*(?:[\dIVX]+\b|:)|notes?\s*:)/i.test(cells[0])) return [...filled].join(' ');
  return filled.size === 1 && !cells.some(hasFigure) ? [...filled][0] : undefined;
}

/** Returns the heading of a block: a text that stands alone, or the corner of a header, which may come again for each market. */
export function headingIn(row: Row, headers: readonly Row[]): string | undefined {
  const isHeader = headers.some(({ cells }) => cells.slice(1).join() === row.cells.slice(1).join());
  return loneText(row) ?? (isHeader ? row.cells[0] : undefined);
}

/** Finds the rows of the header: the one that names a column of values, or else all those above the first figure. */
export function headerRows(head: readonly Row[]): Row[] {
  const tidy = head.find((row) => columnHeaded(row, 'value') >= 0);
  if (tidy) return [tidy];
  // A row of units may have only one, over its own column.
  const isUnit = (row: Row): boolean =>
    row.cells[0] === '' && SCALE.test(row.cells.join('')) && nameIn(loneText(row) ?? '') === '';
  const rows = head.filter((row) => loneText(row) === undefined || isUnit(row));
  const first = rows.findIndex(({ cells }) => cells.some(hasFigure));
  return rows.slice(0, Math.max(1, first));
}

/**
 * Gives each row of a column its label, where a label is printed once for a block. If the first row has none, the labels
 * stand in the middle of their blocks, and a block ends where the other labels, which `rest` holds, begin again.
 */
export function filledDown(labels: readonly string[], rest: readonly string[]): string[] {
  if (labels[0] !== '') {
    let last = '';
    return labels.map((label) => (last = label || last));
  }
  const starts = [...rest.keys()].filter((place) => rest[place] === rest[0]);
  return starts.flatMap((start, k) => {
    const block = labels.slice(start, starts.at(k + 1));
    const named = block.filter((label) => label !== '');
    return named.length === 1 ? block.map(() => named[0]) : block;
  });
}

/** These columns describe a market or number the rows. */
const DESCRIPTIVE = /^(?:n|no|size|(?:n|no|num|number)?(?:of)?(?:assets|stocks)n?|unnamed\d+)$/;
/** These columns hold settings, so their numbers are no results. */
const SETTING = /^(?:k|cardinality|seed|runs|year|lambda|λ)$/;
/** In a table with a row for each figure, this column says whether it is a mean or a deviation. */
const STATISTIC = /^stat(?:istic)?s?$/;

export interface Layout {
  readonly labels: readonly { readonly column: number; readonly role: Role }[];
  readonly values: readonly number[];
  /** The column that gives each row's number of assets to hold, or −1. */
  readonly cardinality: number;
  /** For each row of the header, its role and its label over each column of values. */
  readonly tiers: readonly { readonly role: Role; readonly texts: readonly string[] }[];
}

export function layoutOf(table: Table, headers: readonly Row[], ownMarkets: readonly string[]): Layout {
  const body = table.rows.filter((row) => headingIn(row, headers) === undefined);
  const cellsOf = (column: number): string[] => body.map((row) => table.text(row, column));
  const headed = (role: Role | 'value'): number => Math.max(...headers.map((row) => columnHeaded(row, role)));
  const columns = Array.from({ length: table.width }, (_, column) => column);
  const isTidy = headed('value') >= 0;
  const isHeaded = (column: number, pattern: RegExp): boolean =>
    headers.some((row) => pattern.test(columnKey(table.text(row, column))));
  // PlatEMO prints the numbers of objectives and of variables as M and D.
  const isSize = (column: number): boolean => isHeaded(column, /^m$/) && isHeaded(column + 1, /^d$/);
  const described = columns.filter(
    (column) => isHeaded(column, DESCRIPTIVE) || isSize(column) || isSize(column - 1),
  );
  for (const column of described) table.use(column, 'a description');
  const free = columns.filter((column) => !described.includes(column) && !isHeaded(column, SETTING));
  const cardinality = table.use(
    columns.findIndex((column) => isHeaded(column, /^(?:k|cardinality)$/)),
    'K',
  );
  const isWorded = (column: number): boolean => {
    const filled = cellsOf(column).filter((cell) => !isMissing(cell));
    return 2 * filled.filter(hasFigure).length < filled.length;
  };
  const firstValue = free.find(
    (column) =>
      !isWorded(column) && headers.some((row) => row.cells[column]) && cellsOf(column).some(hasFigure),
  );
  const isLabel = (column: number): boolean =>
    isWorded(column) && roleOf(cellsOf(column), ownMarkets) !== undefined;
  const values = isTidy
    ? [headed('value')]
    : free.filter((column) => column >= (firstValue ?? Infinity) && !isLabel(column));
  const labels = free.flatMap((column) => {
    if (values.includes(column)) return [];
    const named = ROLES.find((role) => headed(role) === column);
    if (isTidy ? !named && !isHeaded(column, STATISTIC) : !isWorded(column)) return [];
    // In a corner of a wide table, a heading such as "Algorithm" may speak of the row and not of the column.
    const role = isTidy ? named : (roleOf(cellsOf(column), ownMarkets) ?? named);
    return { column, role: role ?? 'algorithm' };
  });
  const tiers = (isTidy ? [] : headers).map((row, tier) => {
    const own = values.map((column) => table.text(row, column));
    // A merged cell has its text only in the first of its columns.
    const texts =
      tier < headers.length - 1
        ? filledDown(
            own,
            own.map((_, k) => table.text(table.header, values[k])),
          )
        : own;
    return { role: roleOf(texts, ownMarkets) ?? 'algorithm', texts };
  });
  for (const { column, role } of labels) table.use(column, role);
  for (const column of values) table.use(column, 'figures');
  return { labels, values, cardinality, tiers };
}
