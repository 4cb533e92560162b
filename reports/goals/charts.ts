import { mean } from 'simple-statistics';
import type { TopLevelSpec } from 'vega-lite';
import { goalName, goalValue } from '../../algorithms/problem/goal.js';
import {
  describeTags,
  floorOf,
  floorsIn,
  onMarket,
  scenarioOf,
  underFloor,
  type Instance,
} from '../../study/instances/instance.js';
import { countsForItself } from '../../study/stored/manifest.js';
import { optimumOf, type Analysis, type SeriesResult } from '../analysis/analysis.js';
import { convergenceOf, progressInTime, type ConvergencePoint } from '../analysis/goals/convergence.js';
import { seriesNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { isProven, referenceName } from '../analysis/unproven.js';
import {
  CHART_HEIGHT,
  CHART_WIDTH,
  seriesFacet,
  type ChartSection,
  type Point,
  type Position,
} from '../charts/chart.js';
import {
  lineChart,
  markers,
  nested,
  riskAndReturn,
  riskAndReturnAxes,
  withLegend,
} from '../charts/series-chart.js';
import {
  analysisPalette,
  costAxis,
  labelOf,
  LEAST_GAP,
  LEAST_GAP_KEY,
  logAxis,
  paletteFor,
  paletteOf,
  type Axis,
  type Palette,
} from '../charts/style.js';
import { entropyCosts } from '../paper/entropy-cost.js';
import { thinned } from '../tables/model.js';
import { floorText } from '../tables/settings-text.js';

const MAX_POINTS = 101;
const SELF_REPORTED = ' (self-reported)';

/** Returns only the final time and gap, for a series whose progress was not recorded. */
function endOf({ taskSeconds, gaps }: SeriesResult): { seconds: number; meanGap: number }[] {
  return taskSeconds > 0 && gaps.length > 0 ? [{ seconds: taskSeconds, meanGap: mean([...gaps]) }] : [];
}

function drawable(positions: readonly Position[]): Position[] {
  return thinned(positions, MAX_POINTS).filter(({ x, y }) => Number.isFinite(x + y));
}

export function resultCharts(analysis: Analysis): ChartSection[] {
  const namer = seriesNamer(analysis.series);
  const nameOf = (one: SeriesResult): string => labelOf(namer(one.algorithm.label, one));
  const palette = analysisPalette(analysis);
  const external = new Set(analysis.series.filter(({ algorithm }) => countsForItself(algorithm)).map(nameOf));
  const progressName = (name: string): string => (external.has(name) ? name + SELF_REPORTED : name);
  const progressChart = (points: readonly Point[], y: Axis): TopLevelSpec =>
    lineChart(
      points.map((point) => ({ ...point, series: progressName(point.series) })),
      { ...palette, domain: palette.domain.map(progressName) },
      costAxis('evaluations', points),
      y,
    );
  const toBestKnown = isProven(analysis) ? '' : ' to the best known';
  const gapAxis = (points: readonly Point[]): Axis =>
    logAxis(
      toBestKnown ? `mean gap${toBestKnown}` : 'mean objective gap',
      points.map(({ y }) => y),
    );
  const convergence = convergenceOf(analysis);
  const { preset, seconds } = analysis.manifest.experiment;
  // A reproduction uses the paper's budget, so it has no chart against time.
  const inTime = preset ? undefined : progressInTime(analysis);
  // The first evaluations only draw a random start, and would take half of a logarithmic axis.
  const progressOf = (series: SeriesResult): ConvergencePoint[] => {
    const points = convergence.get(series) ?? [];
    const first = Math.min(100, (points.at(-1)?.evaluations ?? 0) / 100);
    return points.filter(({ evaluations }) => evaluations >= Math.max(1, first));
  };
  const lowestFloor = ({ tags }: Instance): number =>
    Math.min(...floorsIn(analysis.series.filter((one) => scenarioOf(one) === tags.scenario)));
  const optimaOn = (market: Instance): Analysis['optima'][number]['references'] =>
    optimumOf(analysis, underFloor(market, lowestFloor(market)).tags)?.references ?? [];
  const floors = [...new Set(analysis.markets.map(lowestFloor))];
  const optima = analysis.markets.flatMap(optimaOn);
  const [firstGoal] = analysis.markets[0].goals;
  const goal = goalName(firstGoal);

  const eachMarket = seriesFacet(
    analysis.markets.map((market) => ({
      title: describeTags(market.tags),
      series: onMarket(analysis.series, market),
      market,
    })),
    (one) => namer(one.algorithm.label, one),
  );

  return [
    eachMarket({
      prefix: 'frontier',
      whyMissing: 'for want of a whole frontier',
      title: 'Frontiers',
      caption:
        "The grey line is the unconstrained frontier, and the markers are each algorithm's first seed. " +
        (optima.length > 0
          ? `A black dot is the ${optimumName(optima)} at one ${goal} (${floors.length > 1 ? "its scenario's lowest entropy floor" : floorText(floors[0])}). `
          : '') +
        'Where markers would cover each other, the algorithms take turns.',
      pointsOf: ({ frontier }) => drawable(frontier.map(riskAndReturn)),
      draw: (points, { market }) =>
        frontierChart(
          market,
          points,
          thinned(market.unconstrained, 200).map(riskAndReturn),
          thinned(optimaOn(market), MAX_POINTS).map(riskAndReturn),
          palette,
        ),
    }),
    eachMarket({
      prefix: 'gap',
      whyMissing: 'for want of a whole frontier or of its optima',
      title: `Gap by ${goal}`,
      name: 'gap',
      caption: `${toBestKnown ? 'The gap to the best known' : 'f − f*'}, the mean over seeds; lower is better. ${firstGoal.targetReturn === undefined ? 'λ = 0 is all return and λ = 1 all risk. ' : ''}${LEAST_GAP_KEY}`,
      pointsOf: (series) =>
        drawable(
          series.optimum?.references.map((reference, k) => ({
            x: goalValue(reference),
            y: Math.max(LEAST_GAP, series.gaps[k]),
          })) ?? [],
        ),
      draw: (points, { market: { goals } }) =>
        lineChart(
          points,
          palette,
          {
            title: goalName(goals[0]),
            scale: goals[0].targetReturn === undefined ? { domain: [0, 1] } : { zero: false },
            axis: { tickCount: 5 },
          },
          gapAxis(points),
        ),
    }),
    eachMarket({
      prefix: 'time',
      whyMissing: 'for want of a time or of a result at every goal',
      title: 'Quality against time',
      name: 'quality-against-time',
      caption:
        `The gap of the best portfolio so far${toBestKnown}, the mean over seeds and each ${goal}; lower is better. ` +
        `Each line ends at its result and its median time a task${seconds === undefined ? '' : `, of the ${seconds} s given`}. ` +
        `Before that, time is estimated from the share of its evaluations spent. ${LEAST_GAP_KEY}`,
      pointsOf: (series) =>
        drawable(
          (inTime?.get(series) ?? (inTime ? endOf(series) : [])).map((point) => ({
            x: point.seconds,
            y: Math.max(LEAST_GAP, point.meanGap),
          })),
        ),
      draw: (points) => lineChart(points, palette, costAxis('seconds a task', points), gapAxis(points)),
    }),
    eachMarket({
      prefix: 'convergence',
      whyMissing: 'for want of counted evaluations or of a result at every goal',
      title: 'Convergence',
      caption: `The gap of the best portfolio so far${toBestKnown}, the mean over seeds and each ${goal}; lower is better. The harness counted the evaluations${external.size > 0 ? ', except where they are self-reported' : ''}.`,
      pointsOf: (series) =>
        drawable(
          progressOf(series).map(({ evaluations, meanGap }) => ({
            x: evaluations,
            y: Math.max(LEAST_GAP, meanGap),
          })),
        ),
      draw: (points) => progressChart(points, gapAxis(points)),
    }),
    eachMarket({
      prefix: 'targets',
      whyMissing: 'for want of counted evaluations',
      title: 'Targets reached',
      caption: `The share of gaps reached, over seeds and each ${goal}; higher is better. The gaps to reach${toBestKnown && ', to the best known,'} are 1e-1, 1e-2, ... 1e-6 of the objective's scale.`,
      pointsOf: (series) =>
        drawable(progressOf(series).map(({ evaluations, reached }) => ({ x: evaluations, y: reached }))),
      draw: (points) =>
        progressChart(points, {
          title: 'share reached',
          scale: { domain: [0, 1] },
          axis: { format: '%', tickCount: 5 },
        }),
    }),
    ...(preset === 'entropy-sweep' ? [entropyCostSection(analysis)] : []),
  ];
}

function entropyCostSection(analysis: Analysis): ChartSection {
  const points = entropyCosts(analysis).map(({ instance, percentCost }) => ({
    series: labelOf(instance.market.name),
    x: floorOf(instance.tags),
    y: percentCost,
  }));
  // The lines are all grey, because the colours stand for algorithms.
  const grey = paletteOf(points.map(({ series }) => ({ algorithm: series, label: 'exact' })));
  const content = lineChart(
    points,
    grey,
    { title: 'entropy floor' },
    { title: `rise in the ${isProven(analysis) ? 'optimal' : 'best known'} objective, %` },
  );
  return {
    title: 'The cost of an entropy floor',
    name: 'entropy-cost',
    caption: `The mean over λ of the rise in the ${referenceName(analysis)}, as a share of the objective's scale.`,
    charts: points.length > 0 ? [{ name: 'entropy-cost', content }] : [],
  };
}

/** The least distances between the centres of two dots and of two markers, in pixels. */
const [DOT_ROOM, MARKER_ROOM] = [4, 11];

/** The constrained frontier has gaps, so only the unconstrained one is a line. */
export function frontierChart(
  market: Instance,
  points: readonly Point[],
  unconstrained: readonly Position[],
  optimal: readonly Position[],
  all: Palette,
): TopLevelSpec {
  const palette = paletteFor(all, points);
  const [width, height] = (['x', 'y'] as const).map((side) => {
    const values = [...points, ...unconstrained, ...optimal].map((place) => place[side]);
    return Math.max(...values) - Math.min(...values) || 1;
  });
  const isFree = (place: Position, taken: readonly Position[], room: number): boolean =>
    taken.every((other) => {
      const [dx, dy] = [
        ((place.x - other.x) * CHART_WIDTH) / width,
        ((place.y - other.y) * CHART_HEIGHT) / height,
      ];
      return dx * dx + dy * dy >= room * room;
    });
  const dots: Position[] = [];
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
    ...riskAndReturnAxes(market),
    palette,
    'markers',
  );
}
