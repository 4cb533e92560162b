import { isBuiltInDataset } from '../../datasets/load.js';
import { columnKey } from '../../datasets/text/names.js';
import { inPlainSigns, isNumber } from '../../datasets/text/numbers.js';
import type { Row } from '../../datasets/text/rows.js';
import { indicatorNamed, marketNamed } from './printed-names.js';

/** A figure has three labels. Each may stand in a column, in a row of the header, or in a heading over a block. */
export const ROLES = ['dataset', 'algorithm', 'indicator'] as const;

export type Role = (typeof ROLES)[number];

const HEADINGS = {
  dataset: /^(?:data(?:set)?|problem|(?:stock|market)?index|indices|market|instance|benchmark)s?$/,
  algorithm: /^(?:algorithm|alg|method|(?:meta)?heuristic|approach|solver)s?$/,
  indicator: /^(?:performance)?(?:indicator(?:name)?|measure|metric|criterion|criteria)s?$/,
  value: /^(?:indicator)?value$/,
};

export function columnHeaded({ cells }: Row, role: keyof typeof HEADINGS): number {
  return cells.findIndex((cell) => HEADINGS[role].test(columnKey(cell)));
}

/** Matches a label's own power of ten, as in "Distance (×10^-3)". A positive power could be meant either way. */
export const SCALE = /\s*[([]\s*[×x*]?\s*(?:10\^|1?e)[-−–](\d+)\s*[)\]]/i;

/** Returns the number in a cell, without its stars, its footnote's letter, or the deviation that follows it. */
export function figureIn(cell: string): string | undefined {
  const text = inPlainSigns(cell)
    .replace(/\s*[×x*·⋅]\s*10\^?(?=[-+]\d)|\s*[×x*·⋅]\s*10\^/g, 'e')
    .replace(/[*∗]/g, '')
    .replace(/^\((.*?)\s*±.*\)(e[-+]?\d+)$/, '$1$2')
    .replace(/(?<=[\d%])\s*(?:(?:±|\+\/?-|[([]).*|[a-d]|[+≈=↑↓]|\s-)$/, '')
    .trim();
  // In a paper, a number in brackets is a deviation or a rank, and not a negative amount.
  return !text.startsWith('(') && isNumber(text) ? text : undefined;
}

export const hasFigure = (cell: string): boolean => figureIn(cell) !== undefined;

/** Returns the text of a row that says only one thing, as a title or the heading of a block does. */
export function loneText({ cells }: Row): string | undefined {
  const filled = new Set(cells.filter((cell) => cell !== ''));
  if (/^(?:#\s|(?:table|tab\.)\s*[\dIVX]+\b|notes?\s*:)/i.test(cells[0])) return [...filled].join(' ');
  return filled.size === 1 && !cells.some(hasFigure) ? [...filled][0] : undefined;
}

/** Tells the role of some labels by any market or indicator that is among them. */
export function roleOf(labels: readonly string[], ownMarkets: readonly string[]): Role | undefined {
  if (labels.some((one) => ownMarkets.includes(one) || isBuiltInDataset(marketNamed(one)))) return 'dataset';
  return labels.some((one) => indicatorNamed(one.replace(SCALE, ''))) ? 'indicator' : undefined;
}

/** Finds the rows of the header: the one that names a column of values, or else all those above the first figure. */
export function headerRows(head: readonly Row[]): Row[] {
  const tidy = head.find((row) => columnHeaded(row, 'value') >= 0);
  if (tidy) return [tidy];
  const rows = head.filter((row) => loneText(row) === undefined);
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
