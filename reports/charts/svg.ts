import type { Look, Pair, Trace } from './plot.js';

export const FONT_SIZE = 13;
export const LINE_HEIGHT = 17;

/** The corners of each marker but the circle, for a radius of 1. */
const SHAPES = [
  [],
  [-0.9, -0.9, 0.9, -0.9, 0.9, 0.9, -0.9, 0.9],
  [0, -1.3, 1.2, 0.9, -1.2, 0.9],
  [0, -1.3, 1.3, 0, 0, 1.3, -1.3, 0],
  [-1, -1, 1, 1, 0, 0, 1, -1, -1, 1, 0, 0],
  [0, 1.3, 1.2, -0.9, -1.2, -0.9],
  [-1.4, 0, 1.4, 0, 0, 0, 0, -1.4, 0, 1.4, 0, 0],
  [1.3, 0, -0.9, 1.2, -0.9, -1.2],
  [-1.3, 0, 0.9, 1.2, 0.9, -1.2],
];
/** A line with more points than this has a marker only at its end, since they would run together. */
const MOST_MARKERS = 32;

export function pixels(value: number): number {
  return Math.round(10 * value) / 10;
}

/** Estimates the width of a text in pixels, erring a little above what Arial needs. */
export function textWidth(text: string): number {
  const wide = text.match(/[\p{Lu}mw@%&]/gu)?.length ?? 0;
  const double = text.match(/[\u2E80-\uFFFF]/g)?.length ?? 0;
  return FONT_SIZE * (0.58 * text.length + 0.3 * wide + 0.5 * double);
}

/** Wraps a long label. It is never cut, because the labels in a parameter grid differ only at their ends. */
export function wrapped(text: string, width: number): string[] {
  const pieces = text
    .split(/(?<=[ ,/_-])|(?=\[)/)
    .flatMap((piece) => (textWidth(piece) > width ? Array.from(piece) : piece));
  const lines = [''];
  for (const piece of pieces) {
    const last = lines[lines.length - 1];
    if (last && textWidth((last + piece).trimEnd()) > width) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return lines;
}

/** Every text of a chart passes through here, so that a user's name can never become markup. */
export function textSvg(lines: readonly string[], x: number, y: number, attributes = ''): string {
  const escaped = lines.map((line) =>
    line.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
  );
  const content =
    lines.length > 1
      ? escaped.map((line, k) => `<tspan x="${pixels(x)}" y="${pixels(y + k * LINE_HEIGHT)}">${line}</tspan>`)
      : escaped;
  return `<text x="${pixels(x)}" y="${pixels(y)}"${attributes && ` ${attributes}`}>${content.join('')}</text>`;
}

export function pathOf(points: readonly Pair[]): string {
  return `M${points.map(([x, y]) => `${pixels(x)} ${pixels(y)}`).join('L')}`;
}

export function strokeSvg(path: string, { colour, width = 1.7, dash }: Look, more = ''): string {
  const dashes = dash ? ` stroke-dasharray="${dash}"` : '';
  return `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-linejoin="round"${dashes}${more}/>`;
}

function circlePath([x, y]: Pair, radius: number): string {
  const arc = `a${pixels(radius)} ${pixels(radius)} 0 1 0`;
  return `M${pixels(x - radius)} ${pixels(y)}${arc} ${2 * pixels(radius)} 0${arc} ${-2 * pixels(radius)} 0Z`;
}

/** Markers are hollow and differ in shape, or else in size, so that none can hide another in the same place. */
function markersSvg(points: readonly Pair[], { colour, shape }: Look, size: number): string {
  if (shape === undefined) return '';
  const radius = size + 1.5 * Math.min(3, Math.floor(shape / SHAPES.length));
  const corners = SHAPES[shape % SHAPES.length];
  const outline = ([x, y]: Pair): Pair[] =>
    corners.flatMap((across, k) =>
      k % 2 ? [] : [[x + radius * across, y + radius * corners[k + 1]] as const],
    );
  const paths = points.map((one) =>
    corners.length > 0 ? `${pathOf(outline(one))}Z` : circlePath(one, radius),
  );
  return strokeSvg(paths.join(''), { colour, width: 1.2 }, ' class="markers"');
}

/** Draws a trace whose points are already in pixels. An area's points are its outline. */
export function traceSvg(trace: Omit<Trace, 'points'>, points: readonly Pair[]): string {
  const { mark, colour, width } = trace;
  if (points.length === 0) return '';
  if (mark === 'markers') return markersSvg(points, trace, width ?? 3.6);
  if (mark === 'area')
    return `<path d="${pathOf(points)}Z" fill="${colour}" stroke="#fff" stroke-width="0.6"/>`;
  if (mark === 'dots') {
    const dots = points.map((one) => circlePath(one, width ?? 2.6));
    return `<path d="${dots.join('')}" fill="${colour}" fill-opacity="0.75"/>`;
  }
  if (mark === 'line') {
    const marked = points.length > MOST_MARKERS ? points.slice(-1) : points;
    return strokeSvg(pathOf(points), trace) + markersSvg(marked, trace, marked.length > 12 ? 2.5 : 3.4);
  }
  const [lower, [x, y], upper] = points;
  return (
    strokeSvg(pathOf([lower, upper]), { colour, width: 16 }, ' stroke-opacity="0.22"') +
    strokeSvg(`M${pixels(x)} ${pixels(y - 9)}v18`, { colour: '#000', width: 1.5 })
  );
}

export const SAMPLE_WIDTH = 30;

/** Draws the short piece of a trace that stands for it in a legend. */
export function sampleSvg(trace: Omit<Trace, 'points'>, x: number, y: number): string {
  const middle: Pair[] = [[x + SAMPLE_WIDTH / 2, y]];
  if (trace.mark === 'area')
    return strokeSvg(`M${pixels(x + 14)} ${y}h13`, { colour: trace.colour, width: 13 });
  if (trace.mark !== 'line') return traceSvg(trace, middle);
  return strokeSvg(`M${pixels(x)} ${y}h${SAMPLE_WIDTH}`, trace) + markersSvg(middle, trace, 3.6);
}
