import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import type { Analysis } from '../analysis/analysis.js';
import { seriesNamer } from '../analysis/observations.js';
import type { Line } from './chart.js';
import type { Axis, Look, Trace } from './plot.js';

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
const DASHES = ['', '6 3', '1.5 2.5', '8 2 2 2', '11 4', '3 4', '8 2 2 2 2 2'];

/**
 * A palette gives an algorithm the same look in every chart. Dashes and shapes tell the series apart in greyscale,
 * and no two of the first 63 series share both.
 */
export type Palette = (series: string) => Look;

export function paletteOf(
  series: readonly { readonly algorithm: string; readonly label: string }[],
): Palette {
  const labels = new Map(series.map(({ algorithm, label }) => [algorithm, label]));
  const others = [...new Set(labels.values())].filter((label) => !BUILT_IN_COLOURS.has(label));
  const looks = new Map(
    Array.from(labels, ([algorithm, label], shape): [string, Look] => {
      const colour =
        BUILT_IN_COLOURS.get(label) ?? OTHER_COLOURS[others.indexOf(label) % OTHER_COLOURS.length];
      return [algorithm, { colour, dash: DASHES[shape % DASHES.length], shape }];
    }),
  );
  return (name) => looks.get(name) ?? { colour: '#555555', shape: 0 };
}

export function analysisPalette({ series }: Analysis): Palette {
  const nameOf = seriesNamer(series);
  return paletteOf(
    series.map(({ algorithm: { label }, instance }) => ({ algorithm: nameOf(label, instance.tags), label })),
  );
}

export function tracesOf(lines: readonly Line[], palette: Palette, mark: Trace['mark'] = 'line'): Trace[] {
  return lines.map((line) => ({ ...line, ...palette(line.series), name: line.series, mark }));
}

/** A logarithmic axis cannot show 0, so smaller objective gaps are drawn at this value. */
export const LEAST_GAP = 1e-11;

/** Returns an axis for gaps that are shares of a scale. */
export function gapAxis(title: string): Axis {
  return { title, isLog: true, isShare: true, floor: OPTIMUM_TOLERANCE };
}

export const GAP_KEY = 'A logarithmic axis draws a gap under 0.0001% at that value.';

/** Returns an axis for evaluations or seconds, which is logarithmic if the values span at least a decade. */
export function costAxis(title: string, lines: readonly Line[]): Axis {
  const costs = lines.flatMap(({ points }) => points.map(([x]) => x));
  return { title, isLog: Math.max(...costs) >= 10 * Math.min(...costs) };
}
