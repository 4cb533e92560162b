import { columnsOf } from '../../core/text-width.js';
import { printable } from '../../core/wording.js';
import type { Analysis } from '../analysis/analysis.js';
import { seriesNamer } from '../analysis/observations.js';
import { linesOf } from '../tables/cells.js';

export const FONT_SIZE = 14;

/** Vega uses texts as keys of plain objects, so a name such as "constructor" needs an invisible character added. */
export function labelOf(text: string): string {
  return text in Object.prototype ? `${text}\u2060` : printable(text);
}

/** Wraps a long label. It is never cut, because the labels in a parameter grid differ only at their ends. */
export function labelLines(text: string, width: number): string[] {
  return linesOf(printable(text), width).map(labelOf);
}

/** Estimates the width of a text in pixels, erring a little above what Arial needs. */
export function textWidth(text: string, fontSize = FONT_SIZE): number {
  const wide = text.match(/[\p{Lu}mw@%&]/gu)?.length ?? 0;
  return fontSize * (0.56 * columnsOf(text) + 0.3 * wide);
}

/**
 * The colours come from Okabe and Ito's palette and Paul Tol's muted one. Both stay distinct under colour blindness.
 */
const BUILT_IN_COLOURS = new Map([
  ['mfa', '#d55e00'],
  ['fa', '#e69f00'],
  ['ga', '#0072b2'],
  ['ts', '#56b4e9'],
  ['sa', '#009e73'],
  ['pso', '#cc79a7'],
  ['swap', '#332288'],
  ['exact', '#555555'],
]);
const OTHER_COLOURS = [
  '#882255',
  '#999933',
  '#44aa99',
  '#aa4499',
  '#117733',
  '#cc6677',
  '#6699cc',
  '#661100',
];
const DASHES = [[], [5, 3], [1.5, 2], [8, 2, 2, 2], [10, 5], [3, 5], [8, 2, 2, 2, 2, 2]];
const SHAPES = [
  'circle',
  'square',
  'triangle-up',
  'diamond',
  'cross',
  'triangle-down',
  'triangle-right',
  'triangle-left',
];

/**
 * A palette gives an algorithm the same colour in every chart. Dashes and shapes tell the series apart in greyscale,
 * and no two of the first 56 series share both.
 */
export interface Palette {
  readonly domain: string[];
  readonly colours: string[];
  readonly dashes: number[][];
  readonly shapes: string[];
}

export function paletteOf(
  series: readonly { readonly algorithm: string; readonly label: string }[],
): Palette {
  const labels = new Map(series.map(({ algorithm, label }) => [algorithm, label]));
  const ordered = [...labels.values()];
  const others = [...new Set(ordered)].filter((label) => !BUILT_IN_COLOURS.has(label));
  return {
    domain: [...labels.keys()].map(labelOf),
    colours: ordered.map(
      (label) => BUILT_IN_COLOURS.get(label) ?? OTHER_COLOURS[others.indexOf(label) % OTHER_COLOURS.length],
    ),
    dashes: ordered.map((_, index) => DASHES[index % DASHES.length]),
    shapes: ordered.map((_, index) => SHAPES[index % SHAPES.length]),
  };
}

interface Channel<Value> {
  field: 'series';
  type: 'nominal';
  scale: { domain: string[]; range: Value[] };
}

/** Returns a Vega-Lite channel that gives each series its entry of `range`. */
export function bySeries<Value>({ domain }: Pick<Palette, 'domain'>, range: Value[]): Channel<Value> {
  return { field: 'series', type: 'nominal', scale: { domain, range } };
}

/** Narrows a palette to the series that a chart shows. */
export function paletteFor(all: Palette, points: readonly { readonly series: string }[]): Palette {
  const shown = new Set(points.map(({ series }) => series));
  const isShown = (_: unknown, index: number): boolean => shown.has(all.domain[index]);
  return {
    domain: all.domain.filter(isShown),
    colours: all.colours.filter(isShown),
    dashes: all.dashes.filter(isShown),
    shapes: all.shapes.filter(isShown),
  };
}

/** A logarithmic axis cannot show 0, so smaller gaps are drawn at this value. */
export const LEAST_GAP = 1e-11;
export const LEAST_GAP_KEY = `A gap under ${LEAST_GAP} is drawn at that value.`;

export interface Axis {
  readonly title: string;
  readonly scale?: { type?: 'log'; domain?: number[]; zero?: boolean; nice?: boolean };
  readonly axis?: {
    format?: string;
    tickCount?: number;
    values?: number[];
    labelExpr?: string;
    labelAngle?: number;
    labelFlush?: boolean;
  };
}

const MAX_TICKS = 7;

/**
 * Returns a logarithmic axis of one or more whole decades around positive values. Its ticks are written as powers of
 * ten.
 */
export function logAxis(title: string, values: readonly number[]): Axis {
  const exponents = values.map((value) => Number(value.toExponential().split('e')[1]));
  const power = (exponent: number): number => Number(`1e${exponent}`);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const low = Math.min(...exponents);
  const high = Math.max(low + 1, Math.max(...exponents) + Number(most > power(Math.max(...exponents))));
  const step = Math.ceil((high - low + 1) / MAX_TICKS);
  const ticks = Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, k) => low + k * step);
  const labels = ticks.map((exponent) => {
    const raised = String(exponent).replace(/./g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)] ?? '⁻');
    return `datum.value == ${power(exponent)} ? '${power(exponent) === LEAST_GAP ? '≤' : ''}10${raised}' : `;
  });
  return {
    title,
    // The margin keeps a line at the least value off the axis.
    scale: {
      type: 'log',
      nice: false,
      domain: [Math.min(power(low), least / (1 + (high - low) / 8)), power(high)],
    },
    axis: { values: ticks.map(power), labelExpr: `${labels.join('')}''` },
  };
}

/** Returns an axis for evaluations or seconds, which is logarithmic if the values span at least a decade. */
export function costAxis(title: string, points: readonly { readonly x: number }[]): Axis {
  const counts = points.map(({ x }) => x);
  const decades = logAxis(title, counts);
  const domain = [0.9 * Math.min(...counts), 1.1 * Math.max(...counts)];
  // Within one decade, a logarithmic axis might have no tick at all.
  if (domain[1] < 10 * domain[0]) return { title, scale: { domain: [0, domain[1]] }, axis: { tickCount: 5 } };
  // A reader needs two ticks to see the scale, so the axis is narrowed only if it keeps two.
  const ticks = decades.axis?.values?.filter((tick) => tick >= domain[0] && tick <= domain[1]) ?? [];
  return ticks.length > 1 ? { ...decades, scale: { ...decades.scale, domain } } : decades;
}

export function analysisPalette({ series }: Analysis): Palette {
  const nameOf = seriesNamer(series);
  return paletteOf(
    series.map(({ algorithm: { label }, instance }) => ({ algorithm: nameOf(label, instance.tags), label })),
  );
}
