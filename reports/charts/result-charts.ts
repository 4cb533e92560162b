import type { TopLevelSpec } from 'vega-lite';
import { goalName, goalValue } from '../../algorithms/problem/goal.js';
import { optimumOf, type Analysis } from '../analysis/analyse.js';
import { convergenceOf, type ConvergencePoint } from '../analysis/convergence.js';
import { seriesNamer } from '../analysis/observations.js';
import type { SeriesResult } from '../analysis/series-result.js';
import { entropyCosts } from '../paper/entropy-cost.js';
import { floorText } from '../tables/settings-text.js';
import {
  chart,
  CHART_HEIGHT,
  CHART_WIDTH,
  MAX_CHARTED_MARKETS,
  thinned,
  type Chart,
  type ChartSection,
} from './chart.js';
import { labelOf } from './label.js';
import { bySeries, legendOf, paletteOf, type Palette } from './palette.js';

/** A logarithmic axis cannot show 0, so smaller gaps are drawn here. */
export const LEAST_GAP = 1e-11;
const MAX_POINTS = 101;
const SIZE = { width: CHART_WIDTH, height: CHART_HEIGHT };

interface Point {
  readonly series: string;
  readonly x: number;
  readonly y: number;
}

interface Axis {
  readonly title: string;
  readonly scale?: { type?: 'log'; domain?: number[]; zero?: boolean; nice?: boolean };
  readonly axis?: { format?: string; tickCount?: number; values?: number[] };
}

const POWERS_OF_TEN = Array.from({ length: 22 }, (_, index) => Number(`1e${index - 12}`));
const GAP_AXIS: Axis = {
  title: 'mean objective gap',
  scale: { type: 'log' },
  axis: { format: '.0e', values: POWERS_OF_TEN },
};
const EVALUATION_AXIS: Axis = {
  title: 'evaluations',
  scale: { type: 'log', nice: false },
  axis: { format: '~s', values: POWERS_OF_TEN },
};

export function analysisPalette({ series }: Analysis): Palette {
  const nameOf = seriesNamer(series.map(({ minEntropy }) => minEntropy));
  return paletteOf(
    series.map(({ algorithm: { label }, minEntropy }) => ({ algorithm: nameOf(label, minEntropy), label })),
  );
}

export function resultCharts(analysis: Analysis): ChartSection[] {
  const namer = seriesNamer(analysis.series.map(({ minEntropy }) => minEntropy));
  const nameOf = ({ algorithm, minEntropy }: SeriesResult): string =>
    labelOf(namer(algorithm.label, minEntropy));
  const palette = analysisPalette(analysis);
  const convergence = convergenceOf(analysis);
  // The first evaluations only draw a random start, and would take half of a logarithmic axis.
  const progressOf = (series: SeriesResult): ConvergencePoint[] => {
    const points = convergence.get(series) ?? [];
    const first = Math.min(100, (points.at(-1)?.evaluations ?? 0) / 100);
    return points.filter(({ evaluations }) => evaluations >= first);
  };
  const lowestFloor = Math.min(...new Set(analysis.series.map(({ minEntropy }) => minEntropy)));

  const eachMarket = (
    kind: string,
    pointsOf: (series: SeriesResult) => Omit<Point, 'series'>[],
    draw: (points: Point[], market: Analysis['markets'][number]) => TopLevelSpec,
  ): Chart[] =>
    analysis.markets.slice(0, MAX_CHARTED_MARKETS).flatMap((market, index) => {
      const points = analysis.series
        .filter(({ dataset }) => dataset === market.name)
        .flatMap((series) =>
          thinned(pointsOf(series), MAX_POINTS).map((point) => ({ ...point, series: nameOf(series) })),
        )
        .filter(({ x, y }) => Number.isFinite(x + y));
      return points.length > 0 ? chart(kind, index, market.name, draw(points, market)) : [];
    });
  const riskAndReturn = (point: { return: number; variance: number }): Omit<Point, 'series'> => ({
    x: Math.sqrt(point.variance),
    y: point.return,
  });

  return [
    {
      title: 'Frontiers',
      caption: `Each algorithm's first seed, over the unconstrained frontier (grey) and the optimal one (black; ${floorText(lowestFloor)}).`,
      charts: eachMarket(
        'frontier',
        ({ frontier }) => frontier.map(riskAndReturn),
        (points, { name, unconstrained }) => {
          const optimal = optimumOf(analysis, { dataset: name, minEntropy: lowestFloor })?.references ?? [];
          return frontierChart(
            points,
            thinned(unconstrained, 200).map(riskAndReturn),
            thinned(optimal, MAX_POINTS).map(riskAndReturn),
            palette,
          );
        },
      ),
    },
    {
      title: `Gap by ${goalName(analysis.markets[0].goals[0])}`,
      caption: `f − f*, the mean over seeds; lower is better. λ = 0 is all return and λ = 1 all risk. A gap under ${LEAST_GAP} is drawn at that value.`,
      charts: eachMarket(
        'gap',
        (series) =>
          optimumOf(analysis, series)?.references.map((goal, k) => ({
            x: goalValue(goal),
            y: Math.max(LEAST_GAP, series.gaps[k]),
          })) ?? [],
        (points, { goals }) =>
          lineChart(
            points,
            palette,
            {
              title: goalName(goals[0]),
              scale: goals[0].targetReturn === undefined ? { domain: [0, 1] } : { zero: false },
              axis: { tickCount: 5 },
            },
            GAP_AXIS,
          ),
      ),
    },
    {
      title: 'Convergence',
      caption:
        'The gap of the best portfolio so far, averaged over λ and seeds; lower is better. Only evaluations that the harness counted are shown.',
      charts: eachMarket(
        'convergence',
        (series) =>
          progressOf(series).map(({ evaluations, meanGap }) => ({
            x: evaluations,
            y: Math.max(LEAST_GAP, meanGap),
          })),
        (points) => lineChart(points, palette, EVALUATION_AXIS, GAP_AXIS),
      ),
    },
    {
      title: 'Targets reached',
      caption:
        "The share of (λ, target) pairs reached, over all seeds; higher is better. The targets are gaps of 1e-1, 1e-2, ... 1e-6 of the objective's scale.",
      charts: eachMarket(
        'targets',
        (series) => progressOf(series).map(({ evaluations, reached }) => ({ x: evaluations, y: reached })),
        (points) =>
          lineChart(points, palette, EVALUATION_AXIS, {
            title: 'share reached',
            scale: { domain: [0, 1] },
            axis: { format: '%', tickCount: 5 },
          }),
      ),
    },
    ...(analysis.manifest.experiment.preset === 'entropy-sweep' ? [entropyCostSection(analysis)] : []),
  ];
}

function entropyCostSection(analysis: Analysis): ChartSection {
  const points = entropyCosts(analysis).map(({ dataset, minEntropy, percentCost }) => ({
    series: labelOf(dataset),
    x: minEntropy,
    y: percentCost,
  }));
  // Dashes tell the markets apart, since the colours belong to the algorithms.
  const dashed = paletteOf(points.map(({ series }) => ({ algorithm: series, label: 'exact' })));
  const content = lineChart(
    points,
    dashed,
    { title: 'entropy floor' },
    { title: 'rise in the optimal objective, %' },
  );
  return {
    title: 'The cost of an entropy floor',
    caption: "The mean over λ of the rise in the optimum, as a share of the objective's scale.",
    charts: points.length > 0 ? [{ name: 'entropy-cost', content }] : [],
  };
}

function lineChart(points: Point[], all: Palette, x: Axis, y: Axis): TopLevelSpec {
  const isShown = (_: unknown, index: number): boolean =>
    points.some(({ series }) => series === all.domain[index]);
  const shown = { domain: all.domain.filter(isShown) };
  const legend = { ...legendOf(shown), symbolType: 'stroke', symbolSize: 400, symbolStrokeWidth: 2 };
  return {
    ...SIZE,
    data: { values: points },
    mark: { type: 'line', strokeWidth: 1.6, point: points.every((point) => point.x === points[0].x) },
    encoding: {
      x: { field: 'x', type: 'quantitative', ...x },
      y: { field: 'y', type: 'quantitative', ...y },
      color: { ...bySeries(shown, all.colours.filter(isShown)), legend },
      strokeDash: { ...bySeries(shown, all.dashes.filter(isShown)), legend },
    },
  };
}

function frontierChart(
  points: Point[],
  unconstrained: object[],
  optimal: object[],
  palette: Palette,
): TopLevelSpec {
  const axis = { type: 'quantitative', scale: { zero: false }, axis: { tickCount: 5 } } as const;
  const line = (values: object[], color: string, strokeWidth: number) =>
    ({
      data: { values },
      mark: { type: 'line', color, strokeWidth },
      encoding: { order: { field: 'y', type: 'quantitative' } },
    }) as const;
  const legend = legendOf(palette);
  return {
    ...SIZE,
    encoding: {
      x: { field: 'x', title: 'standard deviation', ...axis },
      y: { field: 'y', title: 'return', ...axis },
    },
    layer: [
      line(unconstrained, '#b8b8b8', 2.5),
      {
        data: { values: points },
        mark: { type: 'point', size: 24, strokeWidth: 1, opacity: 0.85 },
        encoding: {
          color: { ...bySeries(palette, palette.colours), legend },
          shape: { ...bySeries(palette, palette.shapes), legend },
        },
      },
      line(optimal, '#000000', 0.8),
    ],
  };
}
