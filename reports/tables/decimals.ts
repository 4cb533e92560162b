import { definitionOf } from '../analysis/indicators.js';
import type { Centres } from './cells.js';
import type { Cell } from './model.js';

/** These indicators are stored as shares, and shown in percent. */
const SHARES = ['relativeGap', 'hypervolumeGap'];

/** A gap of 0.0001% counts as the optimum, so a percentage needs no more decimals than this. */
const PERCENT_DECIMALS = 4;
const MOST_DECIMALS = 12;
/** Beside a figure of 0.01 or more, a smaller one needs no more decimals than this. */
const PLAIN_DECIMALS = 6;
const EXPONENT = /\de[-+]\d/;

export function isShare(indicator: string): boolean {
  return SHARES.includes(indicator);
}

interface Notation {
  /** The cell holds the figure times this. */
  readonly factor?: number;
  /** The significant digits that the smallest figure should keep. */
  readonly digits?: number;
  readonly leastDecimals?: number;
  readonly mostDecimals?: number;
  /** A value of at most this size is a rounding error, and is shown as 0. */
  readonly noise?: number;
}

export const PERCENT = {
  factor: 100,
  leastDecimals: 2,
  mostDecimals: PERCENT_DECIMALS,
  noise: 1e-12,
} as const;

export function notationOf(indicator: string): Notation {
  const { digits = 3, noise } = definitionOf(indicator) ?? {};
  return isShare(indicator) ? PERCENT : { digits, noise };
}

/**
 * Returns the way to write the figures of one column. All get the same decimals and no exponent, so that they line up
 * on the point. A figure that is too small for those decimals reads as "<0.0001", and never as 0.
 */
export function decimalCells(
  values: readonly (number | undefined)[],
  { factor = 1, digits = 2, leastDecimals = 0, mostDecimals = MOST_DECIMALS, noise = 0 }: Notation = {},
): (value?: number) => Cell {
  const decimals = values.reduce((most: number, value = NaN) => {
    if (!Number.isFinite(value) || Math.abs(value) <= noise) return most;
    const needed = digits - 1 - Math.floor(Math.log10(Math.abs(factor * value)));
    return Math.max(most, Math.min(mostDecimals, needed));
  }, leastDecimals);
  const format = new Intl.NumberFormat('en-US', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  const step = 10 ** -decimals;
  return (value = NaN) => {
    if (!Number.isFinite(value)) return { text: '-' };
    const shown = Math.abs(value) <= noise ? 0 : factor * value;
    if (shown === 0 || Math.abs(shown) >= step / 2)
      return { text: format.format(shown), value: factor * value };
    return { text: `${shown > 0 ? '<' : '>-'}${format.format(step)}`, value: shown };
  };
}

/** Writes a figure with no exponent, as a paper prints it, so that it can be read beside a printed one. */
export function plainCell(value: number, digits = 4): Cell {
  return decimalCells([value], { digits })(value);
}

/** Writes one figure of an indicator for a sentence. */
export function figureText(indicator: string, value: number): string {
  const { text } = decimalCells([value], notationOf(indicator))(value);
  return text.replace(/^0\.0+$/, '0') + (isShare(indicator) ? '%' : '');
}

/** Rewrites the text of a share in percent, with its flags and its spread. The cell's `value` stays the share. */
export function inPercent(indicator: string, cell: Cell): Cell {
  return isShare(indicator) ? inDecimals(cell, { ...PERCENT, digits: 3 }, '%') : cell;
}

function inDecimals(cell: Cell, notation: Notation, unit = ''): Cell {
  const { text, value, sd } = cell;
  if (value === undefined) return cell;
  const spread = sd === undefined ? '' : ` ± ${decimalCells([value || sd], notation)(sd).text}`;
  const flags = /^[†‡]*/.exec(text)?.[0] ?? '';
  return { ...cell, text: flags + decimalCells([value], notation)(value).text + spread + unit };
}

/**
 * Gives the figures of one indicator a single notation. A share is in percent. Any other figure loses its exponent if
 * one beside it is large enough to need none.
 */
export function inOneNotation(indicator: string, { means, medians, hasOutliers }: Centres): Centres {
  const hasPlainFigure = means.some(({ text, value }) => value && !EXPONENT.test(text));
  const rewritten = (cell: Cell): Cell =>
    !isShare(indicator) && hasPlainFigure && EXPONENT.test(cell.text)
      ? inDecimals(cell, { mostDecimals: PLAIN_DECIMALS })
      : inPercent(indicator, cell);
  return { means: means.map(rewritten), medians: medians.map(rewritten), hasOutliers };
}

/** A count of optima is rounded down, so that a miss never looks as if all were found. */
export function foundCell(value?: number): Cell {
  return value === undefined
    ? { text: '-' }
    : { text: (Math.floor(10 * value + 1e-9) / 10).toFixed(1), value };
}
