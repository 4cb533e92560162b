import { labelOf } from './label.js';

/** Okabe and Ito's colours, then Paul Tol's muted ones: both sets stay distinct under colour blindness. */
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

/** One colour for an algorithm in every chart. Dashes and shapes tell the series apart in grey, and no two of 56 share both. */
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

/** A Vega-Lite channel that gives each series its entry of `range`. */
export function bySeries<Value>({ domain }: Pick<Palette, 'domain'>, range: Value[]): Channel<Value> {
  return { field: 'series', type: 'nominal', scale: { domain, range } };
}

/** The entries of the series that a chart shows. */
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
