import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import type { IndicatorDefinition } from '../analysis/indicator-definition.js';
import type { FigureVerdict } from '../analysis/optimum-figures.js';
import { meanAndSd, type Description } from '../statistics/describe.js';
import type { Cell } from './model.js';

export const NO_VALUE = '-';

/** A p-value below this is printed as "<0.001", as journals print it. JSON and CSV keep its exact value. */
const LEAST_P = 0.001;

/** Formats a number with four significant digits, or three if it needs an exponent. Whole numbers stay whole. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return NO_VALUE;
  // Negative zero would otherwise keep its sign.
  if (size === 0) return '0';
  if (size >= 1e9 || (size < 0.01 && size > 0)) return value.toExponential(Math.max(0, digits - 2));
  if (Number.isInteger(value) || size >= 1000) return Math.round(value).toLocaleString('en-US');
  return value.toFixed(Math.max(0, digits - 1 - Math.max(size < 0.1 ? -1 : 0, Math.floor(Math.log10(size)))));
}

export function numberCell(value: number, digits?: number): Cell {
  return Number.isFinite(value) ? { text: formatNumber(value, digits), value } : { text: NO_VALUE };
}

export function fixedCell(value: number, decimals: number): Cell {
  return Number.isFinite(value) ? { text: value.toFixed(decimals), value } : { text: NO_VALUE };
}

export function pCell(p: number): Cell {
  return { text: p < LEAST_P ? `<${LEAST_P}` : p.toFixed(3), value: p };
}

/** Writes a p-value for a sentence. */
export function pText(p: number): string {
  return p < LEAST_P ? `p < ${LEAST_P}` : `p = ${p.toFixed(3)}`;
}

/** The sd has as many decimals as the mean, or one digit and an exponent when the mean has one. */
export function meanSdCell(values: readonly number[], digits?: number): Cell {
  const { mean, sd } = meanAndSd(values);
  const cell = numberCell(mean, digits);
  if (cell.value === undefined || Number.isNaN(sd)) return cell;
  const isCount = values.every(Number.isInteger) && mean < 1000 && sd > 0;
  const isRounding = sd <= SAME_FIGURE * Math.abs(mean);
  const text = isCount ? mean.toFixed(1) : cell.text;
  const decimals = /\.(\d+)$/.exec(text)?.[1].length ?? 0;
  const spread = isRounding ? '0' : text.includes('e') ? sd.toExponential(0) : sd.toFixed(decimals);
  return { text: `${text} ± ${spread}`, value: mean, sd };
}

/** The facts about a sample that decide whether its figure may be marked as the best. */
export interface Contender extends Pick<Description, 'median' | 'isDrivenByOutliers'> {
  /** The optimum's own figure, where that is known. */
  readonly optimum?: number;
  readonly isWithheld?: boolean;
  readonly judgement?: FigureVerdict;
}

/**
 * Marks the best of several cells, and any that tie with it. If all tie, none is marked. Once a distance is below the
 * optimum's, a smaller one is no longer better, so only a figure that equals the optimum's is marked.
 */
function markBest(
  cells: readonly Cell[],
  contenders: readonly (Contender | undefined)[],
  { better, measures }: Ranked,
): Cell[] {
  const isSame = (a: number, b = NaN): boolean => Math.abs(a - b) <= SAME_FIGURE * Math.abs(b);
  const sign = better === 'lower' ? 1 : -1;
  const isAnyBelow =
    measures === 'distance' &&
    cells.some(({ value = NaN }, k) => {
      const { judgement, optimum = NaN } = contenders[k] ?? {};
      return (
        judgement === 'below the optimum' ||
        judgement === 'below the best known' ||
        (value < optimum && !isSame(value, optimum))
      );
    });
  const eligible = cells.map(({ value = NaN }, k) => {
    const { isWithheld, judgement = 'possible', optimum } = contenders[k] ?? {};
    return isWithheld || judgement !== 'possible' || (isAnyBelow && !isSame(value, optimum)) ? NaN : value;
  });
  const best = sign * Math.min(...eligible.filter(Number.isFinite).map((value) => sign * value));
  const isBest = eligible.map((value) => Number.isFinite(best) && isSame(value, best));
  return cells.every(({ value }, k) => value === undefined || isBest[k])
    ? [...cells]
    : cells.map((cell, k) => (isBest[k] ? { ...cell, isBest: true } : cell));
}

type Ranked = Pick<IndicatorDefinition, 'better'> & Partial<Pick<IndicatorDefinition, 'measures' | 'digits'>>;

export const OUTLIER_KEY =
  '† Outlying seeds make over a quarter of this mean. The best is then the one with the best median.';

export const MEDIAN_ROW = '† its median';

export interface Centres {
  readonly means: readonly Cell[];
  readonly medians: readonly Cell[];
  readonly hasOutliers: boolean;
}

/** Marks the best mean of several samples, or the best median if outliers dominate any of the means. */
export function markCentres(
  means: readonly Cell[],
  descriptions: readonly (Contender | undefined)[],
  indicator: Ranked,
): Centres {
  const medians = descriptions.map((one) => numberCell(one?.median ?? NaN, indicator.digits));
  const hasOutliers = descriptions.some((one) => one?.isDrivenByOutliers);
  if (!hasOutliers) return { means: markBest(means, descriptions, indicator), medians, hasOutliers };
  const flagged = means.map((cell, k) =>
    descriptions[k]?.isDrivenByOutliers ? { ...cell, text: `†${cell.text}` } : cell,
  );
  return { means: flagged, medians: markBest(medians, descriptions, indicator), hasOutliers };
}

/**
 * Wraps text into lines of at most `width` characters. Nothing is cut off: a long word breaks before a bracket or
 * after punctuation.
 */
export function linesOf(text: string, width: number): string[] {
  const pieces = text
    .split(/(?<= )/)
    .flatMap((word) => (word.trimEnd().length > width ? word.split(/(?=\[)/) : word))
    .flatMap((part) => (part.trimEnd().length > width ? part.split(/(?<=[-_/,=])/) : part))
    .flatMap((part) => part.match(new RegExp(`[^]{1,${width}} ?`, 'gu')) ?? []);
  const lines = [''];
  for (const piece of pieces) {
    const joined = lines[lines.length - 1] + piece;
    if (joined === piece || joined.trimEnd().length <= width) lines[lines.length - 1] = joined;
    else lines.push(piece);
  }
  return lines.map((line) => line.trimEnd());
}
