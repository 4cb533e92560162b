import type { TopLevelSpec } from 'vega-lite';
import { groupBy } from '../../core/groups.js';
import { describeMarket, marketIdOf } from '../../study/instances/instance.js';
import { measureName } from '../analysis/indicators.js';
import type { Comparison, Ranking, Summary } from '../comparison/compare.js';
import { meanAndSd } from '../statistics/describe.js';
import { rankingVerdict } from '../tables/comparison-tables.js';
import { thinned } from '../tables/model.js';
import { NO_SCENARIO, spansScenarios, type Overview } from '../tables/overview-table.js';
import { CHART_WIDTH, facet, SCENARIO_CHARTS, seriesFacet, type ChartSection } from './chart.js';
import { lineChart, logLineChart } from './series-chart.js';
import {
  bySeries,
  FONT_SIZE,
  labelLines,
  labelOf,
  LEAST_GAP,
  LEAST_GAP_KEY,
  logAxis,
  textWidth,
  type Axis,
  type Palette,
} from './style.js';

const ROW_HEIGHT = 28;
const LONGEST_LABEL = 24;
const MAX_DOTS = 60;

export function comparisonCharts(comparison: Comparison, palette: Palette): ChartSection[] {
  const { indicator, better, summaries, friedman } = comparison;
  const markets = Array.from(groupBy(summaries, marketIdOf).values(), (own) => ({
    title: describeMarket(own[0]),
    own,
  }));
  const zeros = indicator === 'objectiveGap' ? ` ${LEAST_GAP_KEY}` : '';
  return [
    facet(
      markets,
      {
        title: 'Distributions over seeds',
        name: 'seeds',
        prefix: 'seeds',
        caption: `A dot for each seed, a box for the quartiles and a black tick for the median; ${better} is better.${zeros}`,
      },
      ({ own }) => distributionChart(own, comparison, palette),
    ),
    {
      title: 'Critical difference',
      caption: friedman
        ? `${rankingVerdict(friedman)} A bar at the foot spans algorithms that the test cannot tell apart.`
        : '',
      charts: friedman
        ? [{ name: 'critical-difference', content: criticalDifferenceChart(friedman, palette) }]
        : [],
    },
  ];
}

function distributionChart(
  summaries: readonly Summary[],
  comparison: Comparison,
  palette: Palette,
): TopLevelSpec {
  const isLogarithmic = comparison.indicator === 'objectiveGap';
  const shown = (value: number): number => (isLogarithmic ? Math.max(LEAST_GAP, value) : value);
  const boxes = summaries.map(({ algorithm, quartiles, median }) => ({
    series: labelOf(algorithm),
    x: shown(quartiles[0]),
    upper: shown(quartiles[1]),
    median: shown(median),
  }));
  const dots = summaries.flatMap(({ algorithm, values }) =>
    thinned(
      values.toSorted((a, b) => a - b),
      MAX_DOTS,
    ).map((value) => ({ series: labelOf(algorithm), x: shown(value) })),
  );
  const x = {
    field: 'x',
    type: 'quantitative',
    ...(isLogarithmic
      ? logAxis(
          measureName(comparison),
          dots.map((dot) => dot.x),
        )
      : {
          title: labelOf(measureName(comparison)),
          scale: { zero: false },
          axis: { tickCount: 4, labelOverlap: true, labelSeparation: 6, format: '.3~g' },
        }),
  } as const;
  const color = bySeries(palette, palette.colours);
  const names = boxes.map(({ series }) => labelLines(series, LONGEST_LABEL));
  const step = Math.max(ROW_HEIGHT, ...names.map(({ length }) => length * (FONT_SIZE + 2) + 8));
  const margin = Math.max(...names.flat().map((line) => textWidth(line)));
  return {
    width: Math.max(CHART_WIDTH / 2, CHART_WIDTH + 40 - margin),
    height: step * boxes.length,
    encoding: {
      y: {
        field: 'series',
        type: 'nominal',
        title: null,
        axis: { labels: false },
        scale: { domain: boxes.map(({ series }) => series) },
      },
    },
    layer: [
      ...names.map((text, row) => ({
        data: { values: [boxes[row]] },
        mark: {
          type: 'text',
          text,
          align: 'right',
          x: -8,
          dy: -((text.length - 1) * (FONT_SIZE + 2)) / 2,
        } as const,
      })),
      {
        data: { values: boxes },
        mark: { type: 'bar', size: 16, opacity: 0.25 },
        encoding: { x, x2: { field: 'upper' }, color },
      },
      { data: { values: dots }, mark: { type: 'circle', size: 20, opacity: 0.7 }, encoding: { x, color } },
      {
        data: { values: boxes },
        mark: { type: 'tick', size: 18, color: '#000000', thickness: 1.5 },
        encoding: { x: { ...x, field: 'median' } },
      },
    ],
  };
}

/** Finds the longest runs of neighbours in rank whose first and last members do not differ significantly. */
function cliquesOf({ meanRanks, postHoc }: Ranking): [first: number, last: number][] {
  const differ = (one: string, other: string): boolean =>
    postHoc.some(
      ({ a, b, differs }) => differs && ((a === one && b === other) || (a === other && b === one)),
    );
  const reach = meanRanks.map((from) =>
    meanRanks.findLastIndex((to) => to.rank >= from.rank && !differ(from.algorithm, to.algorithm)),
  );
  return reach.flatMap((last, first): [number, number][] =>
    last > first && (first === 0 || last > reach[first - 1]) ? [[first, last]] : [],
  );
}

function criticalDifferenceChart(ranking: Ranking, palette: Palette): TopLevelSpec {
  const { meanRanks, criticalDifference } = ranking;
  const count = meanRanks.length;
  const points = meanRanks.map(({ algorithm, rank }, place) => ({
    series: labelOf(algorithm),
    text: labelLines(`${algorithm} (${rank.toFixed(2)})`, 2 * LONGEST_LABEL),
    x: rank,
    y: place + 1.5,
  }));
  const bars = cliquesOf(ranking).map(([first, last], index) => ({
    x: meanRanks[first].rank,
    end: meanRanks[last].rank,
    y: count + 1.3 + 0.45 * index,
  }));
  const bottom = count + 1.5 + 0.45 * bars.length;
  const ruler = [
    {
      x: 1,
      end: 1 + criticalDifference,
      y: 0.6,
      text: `critical difference ${criticalDifference.toFixed(2)}`,
    },
  ];
  const widest = Math.max(count, 1 + criticalDifference);
  return {
    width: CHART_WIDTH - 60,
    height: bottom * Math.max(ROW_HEIGHT, ...points.map(({ text }) => text.length * (FONT_SIZE + 4))),
    encoding: {
      x: {
        field: 'x',
        type: 'quantitative',
        title: 'mean rank (1 is best)',
        scale: { domain: [1, widest], nice: false },
        axis: { tickMinStep: 1, format: 'd', grid: false },
      },
      y: { field: 'y', type: 'quantitative', scale: { domain: [bottom, 0], nice: false }, axis: null },
    },
    layer: [
      {
        data: { values: points },
        mark: { type: 'rule', color: '#d8d8d8' },
        encoding: { y2: { datum: bottom } },
      },
      {
        data: { values: points },
        mark: { type: 'circle', size: 80, opacity: 1 },
        encoding: { color: bySeries(palette, palette.colours) },
      },
      {
        data: { values: points },
        // Each label goes to the right of its dot, where it cannot cross the line of a better rank.
        mark: { type: 'text', align: 'left', dx: 8 },
        encoding: { text: { field: 'text' } },
      },
      {
        data: { values: bars },
        mark: { type: 'rule', strokeWidth: 4, strokeCap: 'round' },
        encoding: { x2: { field: 'end' } },
      },
      {
        data: { values: ruler },
        mark: { type: 'rule', strokeWidth: 1.5, color: '#666666' },
        encoding: { x2: { field: 'end' } },
      },
      {
        data: { values: ruler },
        mark: { type: 'text', align: 'left', dy: -9, color: '#444444' },
        encoding: { text: { field: 'text' } },
      },
    ],
  };
}

/** With more scenarios than this, their labels are slanted. */
const UPRIGHT_LABELS = 6;
const LETTERS_ACROSS = 54;

/** Makes a chart for each market, with a line for each algorithm across the scenarios. */
export function scenarioCharts(overview: Overview, palette: Palette): ChartSection {
  const { samples, indicator, better } = overview;
  const labels = [...new Set(samples.map(({ scenario = NO_SCENARIO }) => scenario))];
  const markets = Array.from(
    groupBy(spansScenarios(overview) ? samples : [], ({ dataset }) => dataset),
    ([title, series]) => ({ title, series }),
  );
  const isLogarithmic = indicator === 'objectiveGap';
  const title = labelOf(`mean ${measureName(overview)}`);
  const eachMarket = seriesFacet(markets, ({ algorithm }) => algorithm);
  return eachMarket({
    title: 'Across scenarios',
    name: SCENARIO_CHARTS,
    prefix: 'scenarios',
    noun: 'markets',
    caption: `The mean over seeds; ${better} is better.${isLogarithmic ? ` ${LEAST_GAP_KEY}` : ''}`,
    pointsOf: ({ scenario = NO_SCENARIO, values }) => [
      {
        x: labels.indexOf(scenario),
        y: Math.max(isLogarithmic ? LEAST_GAP : -Infinity, meanAndSd(values).mean),
      },
    ],
    draw: (points) =>
      isLogarithmic
        ? logLineChart(points, palette, scenarioAxis(labels), title)
        : lineChart(points, palette, scenarioAxis(labels), {
            title,
            scale: { zero: false },
            axis: { tickCount: 5, format: '.3~g' },
          }),
  });
}

function scenarioAxis(labels: readonly string[]): Axis {
  const isUpright = labels.length <= UPRIGHT_LABELS;
  const lines = labels.map((label) =>
    labelLines(label, isUpright ? Math.floor(LETTERS_ACROSS / labels.length) : LETTERS_ACROSS),
  );
  return {
    title: 'scenario',
    scale: { domain: [-0.5, labels.length - 0.5], nice: false },
    axis: {
      values: [...labels.keys()],
      labelExpr: `${JSON.stringify(lines)}[datum.value]`,
      labelAngle: isUpright ? 0 : -45,
      labelFlush: false,
    },
  };
}
