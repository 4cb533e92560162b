import { mean } from 'simple-statistics';
import { heightOf } from '../../algorithms/problem/curve.js';
import { outerCurve } from '../../algorithms/problem/enclosure.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { describeTags, instancesOf, marketIdOf } from '../../study/instances/instance.js';
import type { Analysis, ExactFront, SeriesResult } from '../analysis/analysis.js';
import { branchesOf, medianAttainment } from '../analysis/fronts/indicators.js';
import { seriesNamer } from '../analysis/observations.js';
import { facet, seriesFacet, type ChartSection, type Position } from '../charts/chart.js';
import {
  lineChart,
  logLineChart,
  riskAndReturn,
  riskAndReturnAxes,
  withLegend,
  type Layer,
} from '../charts/series-chart.js';
import { bySeries, costAxis, labelOf, paletteOf, type Palette } from '../charts/style.js';
import { meanAndSd } from '../statistics/describe.js';
import { thinned } from '../tables/model.js';

const STEPS = 120;
/** A front is a staircase, so its distance from the reference is jagged unless it is averaged over bands of return. */
const [BANDS, STEPS_A_BAND] = [20, 30];
const MAX_DOTS = 250;
/** A logarithmic axis cannot show 0, so a smaller excess is drawn at this value, in percent. */
const LEAST_EXCESS = 0.01;

function evenly(low: number, high: number, steps = STEPS): number[] {
  return Array.from({ length: steps + 1 }, (_, k) => Math.min(high, low + ((high - low) * k) / steps));
}

/**
 * Returns the median attainment curve, from the lowest return of any seed to the highest that half of the seeds
 * reach.
 */
function attainmentOf({ fronts = [] }: SeriesResult): FrontierPoint[] {
  const solved = fronts.filter(({ length }) => length > 0);
  const tops = solved.map((front) => front[front.length - 1].return).sort((a, b) => b - a);
  const top = tops.at((fronts.length - 1) >> 1);
  if (top === undefined) return [];
  const low = solved.reduce((least, [first]) => Math.min(least, first.return), top);
  return evenly(low, top).map((expected) => ({
    return: expected,
    variance: medianAttainment(fronts, expected),
  }));
}

/**
 * Returns the mean percentage by which the median attainment's variance exceeds the reference's, in each band that it
 * reaches.
 */
function excessOf({ fronts = [], exactFront }: SeriesResult): Position[] {
  if (!exactFront || fronts.length === 0) return [];
  const { inner, corners } = exactFront;
  const edges = evenly(corners[0].return, inner[inner.length - 1].high, BANDS);
  return edges.slice(1).flatMap((high, band) => {
    const excesses = evenly(edges[band], high, STEPS_A_BAND)
      .map((expected) => 100 * (medianAttainment(fronts, expected) / heightOf(inner, expected) - 1))
      .filter(Number.isFinite);
    return excesses.length > 0
      ? { x: (edges[band] + high) / 2, y: Math.max(LEAST_EXCESS, mean(excesses)) }
      : [];
  });
}

/** Each unbroken branch is a line of its own, and a portfolio that stands alone is a dot. */
function exactLayers({ inner, cuts, corners, isClosed }: ExactFront): Layer[] {
  const branches = branchesOf(inner, 400);
  const lines = branches.flatMap((points, branch) =>
    points.length > 1 ? points.map((point) => ({ ...riskAndReturn(point), branch })) : [],
  );
  const alone = thinned(branches.filter(({ length }) => length === 1).flat(), 2 * MAX_DOTS);
  const outer = outerCurve(cuts, inner[0].low);
  const bound = evenly(corners[0].return, outer[outer.length - 1].high).map((expected) =>
    riskAndReturn({ return: expected, variance: Math.max(0, heightOf(outer, expected)) }),
  );
  return [
    {
      data: { values: isClosed ? [] : bound },
      mark: { type: 'line', color: '#888888', strokeWidth: 1, strokeDash: [2, 2] },
    },
    {
      data: { values: lines },
      mark: { type: 'line', color: '#000000', strokeWidth: 1 },
      encoding: { detail: { field: 'branch' } },
    },
    {
      data: { values: alone.map(riskAndReturn) },
      mark: { type: 'circle', color: '#000000', size: 5, opacity: 1 },
    },
  ];
}

export function frontCharts({ series, markets, exactFronts }: Analysis, palette: Palette): ChartSection[] {
  const namer = seriesNamer(series);
  const nameOf = (one: SeriesResult): string => labelOf(namer(one.algorithm.label, one));
  const eachInstance = seriesFacet(
    instancesOf(series).map(({ id, tags }) => ({
      title: describeTags(tags),
      series: series.filter(({ instance }) => instance.id === id),
    })),
    (one) => namer(one.algorithm.label, one),
  );
  const whyMissing = 'since half of its seeds reach no return in this range';
  const isOpen = exactFronts.some(({ isClosed }) => !isClosed);
  const reference = isOpen ? 'best known' : 'exact';
  return [
    eachInstance({
      prefix: 'distance',
      whyMissing,
      title: `Distance from the ${reference} front`,
      name: 'distance-from-exact',
      caption:
        `By how much the median attainment's variance is above the ${reference} front's, as a mean over each of ${BANDS} bands of return; lower is better. ` +
        `A line ends at the highest return that half of the seeds reach. Under ${LEAST_EXCESS}% is drawn at that value.`,
      pointsOf: excessOf,
      draw: (points, { series: [{ instance }] }) =>
        logLineChart(points, palette, riskAndReturnAxes(instance)[1], 'excess variance, %'),
    }),
    eachInstance({
      prefix: 'front',
      whyMissing,
      title: 'Fronts',
      name: 'fronts',
      caption:
        "A coloured line is an algorithm's median attainment: the least risk that half of its seeds reach at each return. Its small dots are its first seed's front." +
        (exactFronts.length > 0
          ? ` The ${reference} front is black, and is drawn only where it has portfolios.`
          : '') +
        (isOpen ? ' No portfolio can pass the dotted grey line.' : ''),
      pointsOf: (one) => attainmentOf(one).map(riskAndReturn),
      draw: (points, { series: own }) => {
        const dots = own.flatMap((one) =>
          thinned(one.frontier, MAX_DOTS).map((point) => ({
            ...riskAndReturn(point),
            series: nameOf(one),
          })),
        );
        const firstSeeds: Layer = {
          data: { values: dots },
          mark: { type: 'circle', size: 7, opacity: 0.5 },
          encoding: { fill: bySeries(palette, palette.colours) },
        };
        const [{ exactFront, instance }] = own;
        return lineChart(points, palette, ...riskAndReturnAxes(instance), [
          firstSeeds,
          ...(exactFront ? exactLayers(exactFront) : []),
        ]);
      },
    }),
    eachInstance({
      prefix: 'time',
      title: 'Quality against time',
      name: 'quality-against-time',
      caption: `Each algorithm's mean hypervolume gap${isOpen ? ' to the best known front' : ''}, at its median time a front; lower is better.`,
      whyMissing: 'for want of a time or of a gap above 0',
      pointsOf: ({ taskSeconds, indicators }) => {
        const gap = meanAndSd(indicators.hypervolumeGap).mean;
        return taskSeconds > 0 && gap > 0 ? [{ x: taskSeconds, y: gap }] : [];
      },
      draw: (points) =>
        logLineChart(
          points,
          palette,
          costAxis('seconds a front', points),
          isOpen ? 'mean gap to the best known' : 'mean hypervolume gap',
        ),
    }),
    facet(
      exactFronts.map((front) => ({ title: describeTags(front.instance.tags), front })),
      {
        title: `The ${reference} front`,
        prefix: 'exact-front',
        name: 'exact-front',
        caption:
          'It is black, beside the unconstrained frontier in light grey. In a break, no portfolio is efficient. Small circles mark where a branch ends.' +
          (isOpen ? ' No portfolio can pass the dotted line.' : ''),
      },
      ({ front }) => {
        const { tags } = front.instance;
        const unconstrained =
          markets.find((market) => marketIdOf(market.tags) === marketIdOf(tags))?.unconstrained ?? [];
        const ends = branchesOf(front.inner).flatMap((points) =>
          points.length > 1 ? [points[0], points[points.length - 1]] : [],
        );
        const layers: Layer[] = [
          {
            data: { values: thinned(unconstrained, 200).map(riskAndReturn) },
            mark: { type: 'line', color: '#cccccc', strokeWidth: 3 },
          },
          ...exactLayers(front),
          {
            data: { values: ends.map(riskAndReturn) },
            mark: { type: 'point', color: '#000000', size: 14, strokeWidth: 0.8, opacity: 1 },
          },
        ];
        return withLegend(layers, ...riskAndReturnAxes(front.instance), paletteOf([]), 'markers');
      },
    ),
  ];
}
