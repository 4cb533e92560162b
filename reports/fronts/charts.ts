import { mean } from 'simple-statistics';
import { heightOf } from '../../algorithms/problem/curve.js';
import { outerCurve } from '../../algorithms/problem/enclosure.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { instancesOf, marketIdOf } from '../../study/instances/instance.js';
import { exactFrontName, type Analysis, type ExactFront, type SeriesResult } from '../analysis/analysis.js';
import { branchesOf, medianAttainment } from '../analysis/fronts/indicators.js';
import { seriesNamer } from '../analysis/observations.js';
import { facet, seriesFacet, type ChartSection } from '../charts/chart.js';
import type { Pair, Trace } from '../charts/plot.js';
import {
  panelOf,
  portfolioCharts,
  riskAndReturn,
  riskAndReturnAxes,
  unconstrainedTrace,
} from '../charts/portfolio-chart.js';
import { costAxis, gapAxis, tracesOf, type Palette } from '../charts/style.js';
import { figureNamesOf } from '../tables/settings-text.js';
import { FRONT_HOLDINGS } from './tables.js';
import { meanAndSd } from '../statistics/describe.js';
import { thinned } from '../tables/model.js';

const STEPS = 120;
/** A front is a staircase, so its distance from the reference is jagged unless it is averaged over bands of return. */
const [BANDS, STEPS_A_BAND] = [20, 30];
const MAX_DOTS = 250;
/** A logarithmic axis cannot show 0, so a smaller excess is drawn at this value. */
const LEAST_EXCESS = 1e-4;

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
 * Returns the mean share by which the median attainment's variance exceeds the reference's, in each band that it
 * reaches.
 */
function excessOf({ fronts = [], exactFront }: SeriesResult): Pair[] {
  if (!exactFront || fronts.length === 0) return [];
  const { inner, corners } = exactFront;
  const edges = evenly(corners[0].return, inner[inner.length - 1].high, BANDS);
  return edges.slice(1).flatMap((high, band): Pair[] => {
    const excesses = evenly(edges[band], high, STEPS_A_BAND)
      .map((expected) => medianAttainment(fronts, expected) / heightOf(inner, expected) - 1)
      .filter(Number.isFinite);
    return excesses.length > 0 ? [[(edges[band] + high) / 2, mean(excesses)]] : [];
  });
}

/** Each unbroken branch is a line of its own, and a portfolio that stands alone is a dot. */
function exactTraces({ inner, cuts, corners, isClosed }: ExactFront): Trace[] {
  const branches = branchesOf(inner, 400);
  const alone = thinned(branches.filter(({ length }) => length === 1).flat(), 2 * MAX_DOTS);
  const outer = outerCurve(cuts, inner[0].low);
  const bound = evenly(corners[0].return, outer[outer.length - 1].high)
    .map((expected) => riskAndReturn({ return: expected, variance: Math.max(0, heightOf(outer, expected)) }))
    .filter(([risk]) => Number.isFinite(risk));
  const black = { name: exactFrontName({ isClosed }), colour: '#000000', width: 1.1 };
  return [
    {
      name: 'proven bound',
      mark: 'line',
      colour: '#888888',
      width: 1,
      dash: '2 2',
      points: isClosed ? [] : bound,
    },
    ...branches
      .filter(({ length }) => length > 1)
      .map((points): Trace => ({ ...black, mark: 'line', points: points.map(riskAndReturn) })),
    { ...black, mark: 'dots', points: alone.map(riskAndReturn) },
  ];
}

export function frontCharts(analysis: Analysis, palette: Palette): ChartSection[] {
  const { series, markets, exactFronts } = analysis;
  const namer = seriesNamer(series);
  const eachInstance = seriesFacet(
    instancesOf(series).map((instance) => ({
      ...panelOf(instance),
      series: series.filter((one) => one.instance.id === instance.id),
    })),
    (one) => namer(one.algorithm.label, one),
  );
  const firstSeeds = portfolioCharts(analysis, {
    source: FRONT_HOLDINGS,
    palette,
    positionOf: (portfolio) => portfolio.return,
    reach: Infinity,
  });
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
        `A line ends at the highest return that half of the seeds reach. A logarithmic axis draws an excess under ${100 * LEAST_EXCESS}% at that value.`,
      pointsOf: excessOf,
      draw: (lines, { series: [{ instance }] }) => ({
        x: { title: figureNamesOf(instance)[1] },
        y: { ...gapAxis('excess variance'), floor: LEAST_EXCESS },
        traces: tracesOf(lines, palette),
      }),
    }),
    eachInstance({
      prefix: 'front',
      whyMissing,
      title: 'Fronts',
      name: 'fronts',
      caption:
        "A line is an algorithm's median attainment: the least risk that half of its seeds reach at each return. Its markers are its first seed's front." +
        firstSeeds.note +
        (exactFronts.length > 0
          ? ` The ${reference} front is black, and is drawn only where it has portfolios.`
          : '') +
        (isOpen ? ' No portfolio can pass the dotted grey line.' : ''),
      pointsOf: (one) => attainmentOf(one).map(riskAndReturn),
      draw: (lines, { series: own }) => {
        const [{ exactFront, instance }] = own;
        const { traces, optima } = firstSeeds.plotOf(own);
        return {
          ...riskAndReturnAxes(instance),
          optima,
          traces: [
            ...tracesOf(lines, palette),
            ...traces.map((trace) => ({ ...trace, width: 2.6 })),
            ...(exactFront ? exactTraces(exactFront) : []),
          ],
        };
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
        return taskSeconds > 0 && gap > 0 ? [[taskSeconds, gap]] : [];
      },
      draw: (lines) => ({
        x: costAxis('seconds a front', lines),
        y: gapAxis(isOpen ? 'mean gap to the best known' : 'mean hypervolume gap'),
        traces: tracesOf(lines, palette, 'markers'),
      }),
    }),
    facet(
      exactFronts.map((front) => ({ ...panelOf(front.instance), front })),
      {
        title: `The ${reference} front`,
        prefix: 'exact-front',
        name: 'exact-front',
        caption:
          'In a break, no portfolio is efficient. Small circles mark where a branch ends.' +
          (isOpen ? ' No portfolio can pass the dotted line.' : ''),
      },
      ({ front }) => {
        const market = markets.find(({ tags }) => marketIdOf(tags) === marketIdOf(front.instance.tags));
        const ends = branchesOf(front.inner).flatMap((points) =>
          points.length > 1 ? [points[0], points[points.length - 1]] : [],
        );
        return {
          ...riskAndReturnAxes(front.instance),
          traces: [
            unconstrainedTrace(market?.unconstrained ?? []),
            ...exactTraces(front),
            { mark: 'markers', colour: '#000000', shape: 0, width: 2, points: ends.map(riskAndReturn) },
          ],
        };
      },
    ),
  ];
}
