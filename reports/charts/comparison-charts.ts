import { groupBy } from '../../core/groups.js';
import { describeMarket, marketIdOf } from '../../study/instances/instance.js';
import { definitionOf, measureName } from '../analysis/indicators.js';
import type { Comparison, Ranking } from '../comparison/compare.js';
import type { Sample } from '../comparison/samples.js';
import { describe, meanAndSd } from '../statistics/describe.js';
import { rankingVerdict } from '../tables/comparison-tables.js';
import { thinned } from '../tables/model.js';
import { NO_SCENARIO, spansScenarios, type Overview } from '../tables/overview-table.js';
import { choiceOf, facet, SCENARIO_CHARTS, type ChartSection } from './chart.js';
import type { Axis, Plot, Trace } from './plot.js';
import { gapAxis, LEAST_GAP, tracesOf, type Palette } from './style.js';

const MAX_DOTS = 60;
const SHARES = ['relativeGap', 'hypervolumeGap'];

function measureAxis(measure: Overview, prefix = ''): Axis {
  const { indicator, better } = measure;
  const title = `${prefix}${measureName(measure)} (${better} is better)`;
  if (SHARES.includes(indicator)) return gapAxis(title);
  return ['objectiveGap', 'medianGap'].includes(indicator)
    ? { title, isLog: true, floor: LEAST_GAP }
    : { title };
}

/** Measures after the first are drawn only when a page's reader chooses them. */
export function seedCharts(measures: readonly Overview[], palette: Palette): ChartSection {
  const panels = measures.flatMap((overview, order) =>
    Array.from(groupBy(overview.samples, marketIdOf).values(), (samples) => ({
      title: describeMarket(samples[0]),
      ...choiceOf(samples[0]),
      measure: measureName(overview),
      isExtra: order > 0,
      overview,
      samples,
    })),
  );
  const isThinned = measures.some(({ samples }) => samples.some(({ values }) => values.length > MAX_DOTS));
  return facet(
    panels,
    {
      title: 'Distributions over seeds',
      name: 'seeds',
      prefix: 'seeds',
      caption: `The best mean comes first. There is a dot for each seed${isThinned ? `, up to ${MAX_DOTS} evenly spread in rank` : ''}, a box for the quartiles and a black tick for the median.`,
    },
    ({ overview, samples }) => distributionChart(samples, overview, palette),
  );
}

function distributionChart(samples: readonly Sample[], measure: Overview, palette: Palette): Plot {
  const sign = measure.better === 'lower' ? 1 : -1;
  const ranked = samples
    .map((one) => ({ ...one, ...describe(one.values) }))
    .sort((a, b) => sign * (a.mean - b.mean));
  return {
    x: { ...measureAxis(measure), digits: definitionOf(measure.indicator)?.digits },
    y: {
      title: 'mean',
      rows: ranked.map(({ algorithm, mean }) => ({ name: algorithm, series: algorithm, value: mean })),
    },
    traces: ranked.flatMap(({ algorithm, values, quartiles: [lower, upper], median }, row): Trace[] => {
      const own = { name: algorithm, series: algorithm, ...palette(algorithm) };
      const seeds = thinned(
        values.toSorted((a, b) => a - b),
        MAX_DOTS,
      );
      return [
        { ...own, mark: 'dots', points: seeds.map((x) => [x, row]) },
        {
          ...own,
          mark: 'box',
          points: [lower, median, upper].map((x) => [x, row]),
          notes: ['lower quartile', 'median', 'upper quartile'],
        },
      ];
    }),
  };
}

export function criticalDifferenceSection({ friedman }: Comparison, palette: Palette): ChartSection {
  return {
    title: 'Critical difference',
    caption: friedman
      ? `${rankingVerdict(friedman)} A black bar spans algorithms that the test cannot tell apart.`
      : '',
    charts: friedman
      ? [{ name: 'critical-difference', content: criticalDifferenceChart(friedman, palette) }]
      : [],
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

function criticalDifferenceChart(ranking: Ranking, palette: Palette): Plot {
  const { meanRanks, criticalDifference } = ranking;
  const bars = [
    ...cliquesOf(ranking).map((ends) => ({
      row: { name: 'not told apart' },
      ends: ends.map((end) => meanRanks[end].rank),
      look: { colour: '#000000', width: 4 },
    })),
    {
      row: { name: 'critical difference', value: criticalDifference },
      ends: [1, 1 + criticalDifference],
      look: { colour: '#777777' },
    },
  ];
  const lines = meanRanks.map(({ algorithm, rank }, row) => ({
    series: algorithm,
    points: [[rank, row] as const],
  }));
  return {
    x: {
      title: 'mean rank (1 is best)',
      digits: 3,
      range: [0.8, Math.max(meanRanks.length, 1 + criticalDifference) + 0.2],
    },
    y: {
      title: 'rank',
      rows: [
        ...meanRanks.map(({ algorithm, rank }) => ({ name: algorithm, series: algorithm, value: rank })),
        ...bars.map(({ row }) => row),
      ],
    },
    traces: [
      ...tracesOf(lines, palette, 'markers'),
      ...bars.map(({ ends, look }, k): Trace => ({
        ...look,
        mark: 'line',
        points: ends.map((x) => [x, lines.length + k]),
      })),
    ],
  };
}

/** Makes a chart for each market and measure, with a line for each algorithm across the scenarios. */
export function scenarioCharts(measures: readonly Overview[], palette: Palette): ChartSection {
  const panels = measures.flatMap((overview, order) =>
    Array.from(
      groupBy(spansScenarios(overview) ? overview.samples : [], ({ dataset }) => dataset),
      ([market, samples]) => ({
        title: market,
        market,
        measure: measureName(overview),
        isExtra: order > 0,
        overview,
        samples,
      }),
    ),
  );
  const options = { title: 'Across scenarios', name: SCENARIO_CHARTS, prefix: 'scenarios' };
  return facet(panels, { ...options, caption: 'The mean over seeds.' }, ({ overview, samples }) => {
    const labels = [...new Set(overview.samples.map(({ scenario = NO_SCENARIO }) => scenario))];
    const lines = Array.from(
      groupBy(samples, ({ algorithm }) => algorithm),
      ([series, own]) => ({
        series,
        points: own.map(
          ({ scenario = NO_SCENARIO, values }) => [labels.indexOf(scenario), meanAndSd(values).mean] as const,
        ),
      }),
    );
    return {
      x: {
        title: 'scenario',
        names: [...labels.entries()],
        isCategory: true,
        range: [-0.5, labels.length - 0.5],
      },
      y: measureAxis(overview, 'mean '),
      traces: tracesOf(lines, palette),
    };
  });
}
