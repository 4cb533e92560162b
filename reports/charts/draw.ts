import type { Axis, Pair, Plot, Row, Trace, View } from './plot.js';
import { canBeLog, scaleOf, valueText, type Scale } from './scale.js';
import {
  FONT_SIZE,
  LINE_HEIGHT,
  pathOf,
  pixels,
  SAMPLE_WIDTH,
  sampleSvg,
  strokeSvg,
  textSvg,
  textWidth,
  traceSvg,
  wrapped,
} from './svg.js';

export interface Drawing {
  readonly svg: string;
  readonly height: number;
  /** The traces that are shown, each with the pixel of every point. */
  readonly placed: readonly { readonly trace: Trace; readonly places: readonly Pair[] }[];
}

/** The upright direction of a chart, which decides how much room is left for the other. */
interface Frame {
  readonly left: number;
  readonly right: number;
  readonly bottom: number;
  readonly at: (y: number) => number;
  readonly svg: string;
}

const GRID = { colour: '#e6e8eb', width: 1 };
const MUTED = 'fill="#555c66"';
const FROM_RIGHT = 'text-anchor="end"';

export function isLogIn(plot: Plot, side: 'x' | 'y', view: Pick<View, 'isLog'>): boolean {
  const axis = plot[side];
  return !('rows' in axis) && (view.isLog?.[side] ?? axis.isLog ?? false) && canBeLog(plot, side);
}

export function drawPlot(plot: Plot, view: View): Drawing {
  const { width } = view;
  const traces = stacked(plot.traces.filter((one) => isShownIn(view, one)));
  const valuesOf = (side: 0 | 1): number[] => traces.flatMap(({ points }) => points.map((one) => one[side]));
  const title = plot.title === undefined ? [] : wrapped(plot.title, 0.9 * width);
  const top = LINE_HEIGHT * title.length + 6;
  const frame =
    'rows' in plot.y
      ? rowFrame(plot.y.rows, plot.y.title, plot.x, top, view)
      : axisFrame(plot.y, valuesOf(1), isLogIn(plot, 'y', view), top, width);
  const count = Math.max(3, Math.floor((frame.right - frame.left) / 80));
  const x = scaleOf(plot.x, valuesOf(0), isLogIn(plot, 'x', view), [frame.left, frame.right], count);
  const foot = footOf(plot.x, x, frame, top + LINE_HEIGHT + 6, width);
  const place = ([across, up]: Pair): Pair => [x.at(across), frame.at(up)];
  const placed = traces.map(({ trace, points }) => ({ trace, places: points.map(place) }));
  // The top of a stack is painted first, and each lower area over it.
  const marks = (traces.some(({ trace }) => trace.mark === 'area') ? placed.toReversed() : placed).map(
    ({ trace, places }) =>
      groupOf(plot, trace, traceSvg(trace, trace.mark === 'area' ? steps(places, frame.bottom) : places)),
  );
  const legend = legendOf(plot, 'rows' in plot.y ? [] : placed.map(({ trace }) => trace), foot.bottom, width);
  const height = Math.ceil(Math.max(view.height ?? 0, legend.bottom));
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" fill="#1b1f24">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    title.length > 0 ? textSvg(title, 0, FONT_SIZE + 1, 'font-weight="bold" font-size="14"') : '',
    frame.svg,
    foot.svg,
    ...marks,
    ...placed.map(({ trace, places }) => areaLabel(trace, places, frame)),
    legend.svg,
    '</svg>',
  ].join('');
  return { svg, height, placed };
}

function isShownIn({ hidden }: View, { series }: Trace | Row): boolean {
  return series === undefined || !hidden?.has(series);
}

/** The number lets the page bring one algorithm forward, and keeps its name out of the markup. */
function groupOf({ traces }: Plot, { series }: Trace, svg: string): string {
  if (series === undefined) return svg;
  return `<g data-trace="${traces.findIndex((one) => one.series === series)}">${svg}</g>`;
}

function stacked(traces: readonly Trace[]): { trace: Trace; points: readonly Pair[] }[] {
  let below: readonly Pair[] = [];
  return traces.map((trace) => {
    if (trace.mark !== 'area') return { trace, points: trace.points };
    below = trace.points.map(([x, y], k) => [x, y + (below.at(k)?.[1] ?? 0)]);
    return { trace, points: below };
  });
}

/** Outlines an area in which each value holds until the next. */
function steps(places: readonly Pair[], bottom: number): Pair[] {
  const outline = places.flatMap(([x, y], k): Pair[] => [
    [x, k > 0 ? places[k - 1][1] : bottom],
    [x, y],
  ]);
  return [...outline, [places[places.length - 1][0], bottom]];
}

/** Names an area where it is thickest, if there is room, so that its colour need not be matched to the legend. */
function areaLabel({ mark, name = '', points }: Trace, places: readonly Pair[], frame: Frame): string {
  if (mark !== 'area') return '';
  const thickest = points.slice(0, -1).reduce((best, [, y], k) => (y > points[best][1] ? k : best), 0);
  const [thickness, half] = [frame.bottom - frame.at(points[thickest][1]), textWidth(name) / 2];
  if (thickness < LINE_HEIGHT || places.length < 2) return '';
  const middle = (places[thickest][0] + places[thickest + 1][0]) / 2;
  const x = Math.max(frame.left + half, Math.min(frame.right - half, middle));
  const y = places[thickest][1] + thickness / 2;
  return (
    strokeSvg(`M${pixels(x - half - 2)} ${pixels(y)}h${pixels(2 * half + 4)}`, {
      colour: '#fff',
      width: 15,
    }) + textSvg([name], x, y + 4.5, 'text-anchor="middle"')
  );
}

function axisFrame(axis: Axis, values: number[], isLog: boolean, top: number, width: number): Frame {
  const title = wrapped(axis.title, width);
  const start = top + LINE_HEIGHT * title.length + 8;
  const bottom = start + Math.min(340, Math.max(190, Math.round(0.5 * width)));
  const { at, ticks } = scaleOf(axis, values, isLog, [bottom, start], 6);
  const [left, right] = [Math.max(44, ...ticks.map(([, label]) => textWidth(label) + 8)), width - 10];
  const rules = ticks.map(
    ([value, label]) =>
      strokeSvg(`M${pixels(left)} ${pixels(at(value))}H${right}`, GRID) +
      textSvg([label], left - 6, at(value) + 4, `${FROM_RIGHT} ${MUTED}`),
  );
  return { left, right, bottom, at, svg: textSvg(title, 0, top + FONT_SIZE, MUTED) + rules.join('') };
}

function rowFrame(rows: readonly Row[], title: string, x: Axis, top: number, view: View): Frame {
  const shown = rows
    .filter((row) => isShownIn(view, row))
    .map((row) => ({
      row,
      lines: wrapped(row.name, 0.38 * view.width),
      figure: row.value === undefined ? '' : valueText(x, row.value),
    }));
  const left = 12 + Math.max(20, ...shown.flatMap(({ lines }) => lines.map(textWidth)));
  const right = view.width - 14 - Math.max(textWidth(title), ...shown.map(({ figure }) => textWidth(figure)));
  const middles = new Map<Row, number>();
  let bottom = top + LINE_HEIGHT + 6;
  const labels = shown.map(({ row, lines, figure }) => {
    const height = LINE_HEIGHT * lines.length + 10;
    const middle = bottom + height / 2;
    middles.set(row, middle);
    bottom += height;
    return (
      strokeSvg(`M${pixels(left)} ${middle}H${pixels(right)}`, GRID) +
      textSvg(lines, left - 10, middle + 4 - (LINE_HEIGHT * (lines.length - 1)) / 2, FROM_RIGHT) +
      textSvg([figure], view.width - 2, middle + 4, FROM_RIGHT)
    );
  });
  const heading = textSvg([title], view.width - 2, top + FONT_SIZE, `${FROM_RIGHT} ${MUTED}`);
  return { left, right, bottom, at: (row) => middles.get(rows[row]) ?? 0, svg: heading + labels.join('') };
}

/** Draws the level axis. Names of categories that do not fit side by side are slanted, and other ticks are thinned. */
function footOf(
  axis: Axis,
  { at, ticks }: Scale,
  { left, right, bottom }: Frame,
  top: number,
  width: number,
): { svg: string; bottom: number } {
  const room = (right - left) / Math.max(1, ticks.length) - 6;
  const isSlanted = axis.isCategory && room < 50 && ticks.some(([, label]) => textWidth(label) > room);
  let [depth, taken] = [LINE_HEIGHT, -Infinity];
  const labels = ticks.map(([value, label]) => {
    const [x, y] = [pixels(at(value)), bottom + LINE_HEIGHT];
    const rule = strokeSvg(`M${x} ${top}V${bottom + 4}`, GRID);
    if (isSlanted) {
      depth = Math.max(depth, textWidth(label) + 6);
      return (
        rule + textSvg([label], x + 8, y - 4, `${FROM_RIGHT} ${MUTED} transform="rotate(-75 ${x} ${y - 4})"`)
      );
    }
    const lines = axis.isCategory ? wrapped(label, room) : [label];
    const half = Math.max(...lines.map(textWidth)) / 2;
    const middle = Math.max(half, Math.min(x, width - half));
    if (!axis.isCategory && middle - half < taken + 4) return rule;
    [depth, taken] = [Math.max(depth, LINE_HEIGHT * lines.length), middle + half];
    return rule + textSvg(lines, middle, y, `text-anchor="middle" ${MUTED}`);
  });
  const title = wrapped(axis.title, Math.min(left + right, 2 * width - left - right));
  const base = pathOf([
    [left, bottom],
    [right, bottom],
  ]);
  return {
    svg:
      labels.join('') +
      strokeSvg(base, { colour: '#8b929b', width: 1 }) +
      textSvg(title, (left + right) / 2, bottom + depth + LINE_HEIGHT + 1, `text-anchor="middle" ${MUTED}`),
    bottom: bottom + depth + LINE_HEIGHT * title.length + 10,
  };
}

function legendOf(
  plot: Plot,
  traces: readonly Trace[],
  start: number,
  width: number,
): { svg: string; bottom: number } {
  let [left, top, bottom] = [0, start, start];
  const entries = traces.map((trace, k) => {
    if (trace.name === undefined || traces.findIndex(({ name }) => name === trace.name) < k) return '';
    const lines = wrapped(trace.name, width - SAMPLE_WIDTH - 8);
    const size = SAMPLE_WIDTH + 5 + Math.max(...lines.map(textWidth));
    if (left > 0 && left + size > width) [left, top] = [0, bottom];
    const svg =
      sampleSvg(trace, left + 1, top + 9) + textSvg(lines, left + SAMPLE_WIDTH + 5, top + FONT_SIZE);
    [left, bottom] = [left + size + 12, Math.max(bottom, top + LINE_HEIGHT * lines.length + 2)];
    return groupOf(plot, trace, svg);
  });
  return { svg: entries.join(''), bottom: bottom + 2 };
}
