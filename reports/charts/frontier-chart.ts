import type { TopLevelSpec } from 'vega-lite';
import type { FrontierPoint } from '../../datasets/market.js';
import { CHART_HEIGHT, CHART_WIDTH } from './chart.js';
import { paletteFor, type Palette } from './palette.js';
import { markers, nested, withLegend, type Point } from './series-chart.js';

type Place = Omit<Point, 'series'>;

/** The least distances between the centres of two dots and of two markers, in pixels. */
const [DOT_ROOM, MARKER_ROOM] = [4, 11];

export function riskAndReturn(point: FrontierPoint): Place {
  return { x: Math.sqrt(point.variance), y: point.return };
}

/** The constrained frontier has gaps, so only the unconstrained one is a line. */
export function frontierChart(
  points: readonly Point[],
  unconstrained: readonly Place[],
  optimal: readonly Place[],
  all: Palette,
): TopLevelSpec {
  const palette = paletteFor(all, points);
  const [width, height] = (['x', 'y'] as const).map((side) => {
    const values = [...points, ...unconstrained, ...optimal].map((place) => place[side]);
    return Math.max(...values) - Math.min(...values) || 1;
  });
  const isFree = (place: Place, taken: readonly Place[], room: number): boolean =>
    taken.every((other) => {
      const [dx, dy] = [
        ((place.x - other.x) * CHART_WIDTH) / width,
        ((place.y - other.y) * CHART_HEIGHT) / height,
      ];
      return dx * dx + dy * dy >= room * room;
    });
  const dots: Place[] = [];
  for (const place of optimal) if (isFree(place, dots, DOT_ROOM)) dots.push(place);

  // The series take turns, so that none hides the others. One that finds no room still gets its first marker.
  const bySeries = palette.domain.map((name) => points.filter((point) => point.series === name));
  const shown: Point[] = [];
  for (let waiting = bySeries; waiting.length > 0;) {
    waiting = waiting.flatMap((own) => {
      const next = own.findIndex((point) => isFree(point, shown, MARKER_ROOM));
      if (next < 0) return [];
      shown.push(own[next]);
      return [own.slice(next + 1)];
    });
  }
  for (const own of bySeries)
    if (!own.some((point) => shown.includes(point))) shown.push(own[shown.length % own.length]);

  const axis = { scale: { zero: false }, axis: { tickCount: 5 } };
  return withLegend(
    [
      {
        data: { values: unconstrained },
        mark: { type: 'line', color: '#b8b8b8', strokeWidth: 2 },
        encoding: { order: { field: 'y', type: 'quantitative' } },
      },
      markers(
        nested(shown, (point, other) => !isFree(point, [other], MARKER_ROOM)),
        palette,
      ),
      { data: { values: dots }, mark: { type: 'circle', color: '#000000', size: 12, opacity: 1 } },
    ],
    { title: 'standard deviation', ...axis },
    { title: 'return', ...axis },
    palette,
    'markers',
  );
}
