import type { TopLevelSpec } from 'vega-lite';
import type { FrontierPoint } from '../../datasets/market.js';
import type { Instance } from '../../study/instances/instance.js';
import { figureNamesOf } from '../tables/settings-text.js';
import { CHART_HEIGHT, CHART_WIDTH, type Point, type Position } from './chart.js';
import {
  bySeries,
  FONT_SIZE,
  labelLines,
  logAxis,
  paletteFor,
  textWidth,
  type Axis,
  type Palette,
} from './style.js';

export type Layer = Extract<TopLevelSpec, { layer: unknown }>['layer'][number];

const FREE_AXIS = { scale: { zero: false }, axis: { tickCount: 5 } };

/** The x and y axes of a chart of portfolios. */
export function riskAndReturnAxes(market: Instance): [x: Axis, y: Axis] {
  const [risk, reward] = figureNamesOf(market);
  return [
    { title: risk, ...FREE_AXIS },
    { title: reward, ...FREE_AXIS },
  ];
}

export function riskAndReturn(point: FrontierPoint): Position {
  return { x: Math.sqrt(point.variance), y: point.return };
}

const MARKERS_A_LINE = 5;
/** The area of a marker, in square pixels. */
const MARKER_SIZE = 60;
const MOST_NESTED = 12;
const SAMPLE_WIDTH = 40;
const LINE_HEIGHT = FONT_SIZE + 4;

function lines(values: readonly object[], palette: Palette): Layer {
  return {
    data: { values },
    mark: { type: 'line', strokeWidth: 1.6 },
    encoding: { color: bySeries(palette, palette.colours), strokeDash: bySeries(palette, palette.dashes) },
  };
}

export function markers(values: readonly object[], palette: Palette): Layer {
  return {
    data: { values: values.map((value) => ({ size: MARKER_SIZE, ...value })) },
    mark: { type: 'point', strokeWidth: 1.4, fill: '#ffffff', opacity: 1 },
    encoding: {
      stroke: bySeries(palette, palette.colours),
      shape: bySeries(palette, palette.shapes),
      size: { field: 'size', type: 'quantitative', scale: null },
    },
  };
}

/** A marker that would be hidden by that of another series is drawn larger, and behind it. */
export function nested(points: readonly Point[], overlap: (point: Point, other: Point) => boolean): object[] {
  return points
    .map((point, k) => {
      const above = points
        .slice(0, k)
        .filter((other) => other.series !== point.series && overlap(point, other));
      const side = 1 + 0.7 * Math.min(MOST_NESTED, new Set(above.map(({ series }) => series)).size);
      return { ...point, size: MARKER_SIZE * side * side };
    })
    .sort((a, b) => b.size - a.size);
}

function swatches(values: readonly object[], palette: Palette): Layer {
  return {
    data: { values },
    mark: { type: 'square', size: 140, opacity: 1 },
    encoding: { color: bySeries(palette, palette.colours) },
  };
}

/** Draws a line for each series. Their markers are staggered, so that lines that coincide can all be seen. */
export function lineChart(
  points: readonly Point[],
  all: Palette,
  x: Axis,
  y: Axis,
  more: Layer[] = [],
): TopLevelSpec {
  const palette = paletteFor(all, points);
  const marked = palette.domain.flatMap((name, order) => {
    const own = points.filter(({ series }) => series === name);
    const offset = (order + 0.5) / palette.domain.length;
    const places = Array.from({ length: MARKERS_A_LINE }, (_, k) =>
      Math.floor(((k + offset) * own.length) / MARKERS_A_LINE),
    );
    return [...new Set(places)].map((place) => own[place]);
  });
  const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= 0.002 * Math.abs(a);
  const visible = nested(marked, (point, other) => isNear(point.x, other.x) && isNear(point.y, other.y));
  return withLegend([lines(points, palette), markers(visible, palette), ...more], x, y, palette, 'lines');
}

/** Draws a line for each series, with the y axis logarithmic. */
export function logLineChart(
  points: readonly Point[],
  palette: Palette,
  x: Axis,
  yTitle: string,
): TopLevelSpec {
  const values = points.map(({ y }) => y);
  return lineChart(points, palette, x, logAxis(yTitle, values));
}

/** Draws the layers above a legend of our own, because Vega's cannot show a dash with a marker, and cuts long names. */
export function withLegend(
  layer: Layer[],
  x: Axis,
  y: Axis,
  palette: Palette,
  marks: 'lines' | 'markers' | 'areas',
): TopLevelSpec {
  const hasLines = marks === 'lines';
  let [left, top, bottom] = [0, 0, 0];
  const entries = palette.domain.map((series) => {
    const text = labelLines(series, 48);
    const width = SAMPLE_WIDTH + 20 + Math.max(...text.map((line) => textWidth(line)));
    if (left + width > CHART_WIDTH + 15) [left, top] = [0, bottom];
    const entry = { series, text, x: left, y: top + LINE_HEIGHT / 2 };
    [left, bottom] = [left + width, Math.max(bottom, top + LINE_HEIGHT * text.length)];
    return entry;
  });
  const shifted = (by: number): object[] => entries.map((entry) => ({ ...entry, x: entry.x + by }));
  const pixels = { type: 'quantitative', scale: null, axis: null } as const;
  return {
    vconcat: [
      {
        width: CHART_WIDTH,
        height: CHART_HEIGHT,
        encoding: {
          x: { field: 'x', type: 'quantitative', ...x },
          y: { field: 'y', type: 'quantitative', ...y },
        },
        layer,
      },
      {
        width: CHART_WIDTH,
        height: bottom,
        encoding: { x: { field: 'x', ...pixels }, y: { field: 'y', ...pixels } },
        layer: [
          ...(hasLines ? [lines([...shifted(0), ...shifted(SAMPLE_WIDTH)], palette)] : []),
          (marks === 'areas' ? swatches : markers)(
            shifted(hasLines ? SAMPLE_WIDTH / 2 : SAMPLE_WIDTH - 6),
            palette,
          ),
          {
            data: { values: shifted(SAMPLE_WIDTH + 5) },
            mark: { type: 'text', align: 'left', lineHeight: LINE_HEIGHT },
            encoding: { text: { field: 'text' } },
          },
        ],
      },
    ],
  };
}
