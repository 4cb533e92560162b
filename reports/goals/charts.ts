import { mean } from 'simple-statistics';
import { goalName, goalValue } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { groupBy } from '../../core/groups.js';
import {
  floorOf,
  floorsIn,
  onMarket,
  scenarioOf,
  underFloor,
  type Instance,
} from '../../study/instances/instance.js';
import { countsForItself } from '../../study/stored/manifest.js';
import type { OkRecord } from '../../study/stored/record.js';
import { optimumOf, type Analysis, type SeriesResult } from '../analysis/analysis.js';
import { convergenceOf, progressInTime, type ConvergencePoint } from '../analysis/goals/convergence.js';
import { TARGETS } from '../analysis/goals/indicators.js';
import { seriesNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { isProven, referenceName } from '../analysis/unproven.js';
import { seriesFacet, type ChartSection, type Line, type Panel } from '../charts/chart.js';
import type { Axis, Pair, Plot, Trace } from '../charts/plot.js';
import {
  panelOf,
  portfolioCharts,
  riskAndReturn,
  riskAndReturnAxes,
  unconstrainedTrace,
} from '../charts/portfolio-chart.js';
import { analysisPalette, costAxis, GAP_KEY, gapAxis, paletteOf, tracesOf } from '../charts/style.js';
import { entropyCosts } from '../paper/entropy-cost.js';
import { thinned } from '../tables/model.js';
import { floorText } from '../tables/settings-text.js';
import { GOAL_HOLDINGS } from './tables.js';

const MAX_POINTS = 250;

/** Returns only the final time and gap, for a series whose progress was not recorded. */
function endOf({ taskSeconds, indicators }: SeriesResult): { seconds: number; meanGap: number }[] {
  const gaps = indicators.relativeGap;
  return taskSeconds > 0 && gaps.length > 0 ? [{ seconds: taskSeconds, meanGap: mean([...gaps]) }] : [];
}

export function resultCharts(analysis: Analysis): ChartSection[] {
  const namer = seriesNamer(analysis.series);
  const nameOf = (one: SeriesResult): string => namer(one.algorithm.label, one);
  const palette = analysisPalette(analysis);
  const external = new Set(analysis.series.filter(({ algorithm }) => countsForItself(algorithm)).map(nameOf));
  const progressChart = (lines: readonly Line[], y: Axis): Plot => ({
    x: costAxis('evaluations', lines),
    y,
    traces: tracesOf(lines, palette).map((trace, k) =>
      external.has(lines[k].series) ? { ...trace, name: `${lines[k].series} (self-reported)` } : trace,
    ),
  });
  const toBestKnown = isProven(analysis) ? '' : ' to the best known';
  const meanGap = gapAxis(`mean gap${toBestKnown}`);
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
  const reachedBy = (points: readonly ConvergencePoint[]): Pair[] =>
    points.map(({ evaluations, reached }) => [evaluations, reached]);
  const [firstGoal] = analysis.markets[0].goals;
  const [goal, isWeighted] = [goalName(firstGoal), firstGoal.targetReturn === undefined];
  const panels = analysis.markets.map((market) => ({
    ...panelOf(market),
    series: onMarket(analysis.series, market),
    instance: market,
  }));
  const eachMarket = seriesFacet(panels, nameOf);
  const targets = {
    prefix: 'targets',
    whyMissing: 'for want of counted evaluations',
    title: 'Targets reached',
    caption: `Each seed and ${goal} has ${TARGETS.length} targets: gaps${toBestKnown} of 10%, 3%, 1% and so on down to 0.0001%. Higher and further left is better.`,
    draw: (lines: Line[]) =>
      progressChart(lines, { title: 'share of targets reached', isShare: true, range: [0, 1] }),
  };

  return [
    seriesFacet(poolsOf(analysis, nameOf), ([first]) => nameOf(first))({
      ...targets,
      name: 'overall',
      isLead: true,
      isPooled: true,
      whyMissing: 'for want of counted evaluations on every market',
      pointsOf: (own, { size }) =>
        own.length < size
          ? []
          : meanCurve(
              own.map((one) => reachedBy(convergence.get(one) ?? [])),
              Math.min(...own.map((one) => progressOf(one).at(0)?.evaluations ?? Infinity)),
            ),
    }),
    eachMarket({
      prefix: 'gap',
      whyMissing: 'for want of a whole frontier or of its optima',
      title: `Gap by ${goal}`,
      name: 'gap',
      caption: `The gap${toBestKnown} as a share of the objective's scale, and as a mean over seeds; lower is better. ${isWeighted ? 'λ = 0 is all return and λ = 1 all risk. ' : ''}${GAP_KEY}`,
      pointsOf: ({ optimum, gaps }) =>
        thinned(
          optimum?.references.map((one, k): Pair => [
            goalValue(one),
            gaps[k] / objectiveScale(one.lambda, one),
          ]) ?? [],
          MAX_POINTS,
        ),
      draw: (lines) => ({ x: { title: goal }, y: meanGap, traces: tracesOf(lines, palette) }),
    }),
    frontierSection(analysis, eachMarket),
    eachMarket({
      prefix: 'time',
      whyMissing: 'for want of a time or of a result at every goal',
      title: 'Quality against time',
      name: 'quality-against-time',
      caption:
        `The gap of the best portfolio so far${toBestKnown}, the mean over seeds and each ${goal}; lower is better. ` +
        `Each line ends at its result and its median time a task${seconds === undefined ? '' : `, of the ${seconds} s given`}. ` +
        `Before that, time is estimated from the share of its evaluations spent. ${GAP_KEY}`,
      pointsOf: (series) =>
        (inTime?.get(series) ?? (inTime ? endOf(series) : [])).map((one) => [one.seconds, one.meanGap]),
      draw: (lines) => ({
        x: costAxis('seconds a task', lines),
        y: meanGap,
        traces: tracesOf(lines, palette),
      }),
    }),
    eachMarket({
      prefix: 'convergence',
      whyMissing: 'for want of counted evaluations or of a result at every goal',
      title: 'Convergence',
      caption: `The gap of the best portfolio so far${toBestKnown}, the mean over seeds and each ${goal}; lower is better. The harness counted the evaluations${external.size > 0 ? ', except where they are self-reported' : ''}.`,
      pointsOf: (series) => progressOf(series).map((one) => [one.evaluations, one.meanGap]),
      draw: (lines) => progressChart(lines, meanGap),
    }),
    eachMarket({ ...targets, pointsOf: (series) => reachedBy(progressOf(series)) }),
    ...(preset === 'entropy-sweep' ? [entropyCostSection(analysis)] : []),
  ];
}

/** Returns a panel for each choice of one or all markets with one or all scenarios. The empty name stands for all. */
function poolsOf(
  { markets, series }: Analysis,
  nameOf: (one: SeriesResult) => string,
): (Panel & { series: SeriesResult[][]; size: number })[] {
  const choices = (names: (string | undefined)[]): string[] => {
    const distinct = [...new Set(names)].filter((name) => name !== undefined);
    return distinct.length > 1 ? ['', ...distinct] : [''];
  };
  const scenarios = choices(markets.map(({ tags }) => tags.scenario));
  return choices(markets.map(({ tags }) => tags.dataset)).flatMap((market) =>
    scenarios.map((scenario) => {
      const isWithin = ({ tags }: Instance): boolean =>
        ['', tags.dataset].includes(market) && ['', tags.scenario].includes(scenario);
      const within = markets.filter(isWithin);
      const names = [...new Set(within.map(({ tags }) => tags.dataset))];
      const under = scenario ? ` (${scenario})` : scenarios.length > 1 ? ', all scenarios' : '';
      const own = series.filter(({ instance }) => isWithin(instance));
      return {
        title: (names.length > 1 ? `All ${names.length} markets` : names.join()) + under,
        ...{ market, scenario, isExtra: market + scenario !== '', size: within.length },
        series: [...groupBy(own, nameOf).values()],
      };
    }),
  );
}

/** Averages curves from `first` on. One whose budget has ended keeps its last value. */
function meanCurve(curves: readonly (readonly Pair[])[], first: number): Pair[] {
  if (curves.some(({ length }) => length === 0)) return [];
  const costs = [...new Set(curves.flat().map(([x]) => x))].filter((x) => x >= first).sort((a, b) => a - b);
  return costs.map((cost) => [
    cost,
    mean(curves.map((curve) => curve.findLast(([x]) => x <= cost)?.[1] ?? 0)),
  ]);
}

type MarketPanel = Panel & { series: SeriesResult[]; instance: Analysis['markets'][number] };

/** The constrained frontier has gaps, so only the unconstrained one is a line. */
function frontierSection(
  analysis: Analysis,
  eachMarket: ReturnType<typeof seriesFacet<MarketPanel>>,
): ChartSection {
  const lowestFloor = ({ tags }: Instance): number =>
    Math.min(...floorsIn(analysis.series.filter((one) => scenarioOf(one) === tags.scenario)));
  const optimaOn = (market: Instance): Analysis['optima'][number]['references'] =>
    optimumOf(analysis, underFloor(market, lowestFloor(market)).tags)?.references ?? [];
  const floors = [...new Set(analysis.markets.map(lowestFloor))];
  const optima = analysis.markets.flatMap(optimaOn);
  const goal = goalName(analysis.markets[0].goals[0]);
  const { plotOf, note } = portfolioCharts(analysis, {
    source: GOAL_HOLDINGS,
    palette: analysisPalette(analysis),
    positionOf: (portfolio) => goalValue(portfolio as OkRecord),
    reach: 0,
  });
  return eachMarket({
    prefix: 'frontier',
    whyMissing: 'for want of a whole frontier',
    title: 'Frontiers',
    caption:
      `Each algorithm has a marker at every ${goal}, from its first seed.${note}` +
      (optima.length > 0
        ? ` A black dot is the ${optimumName(optima)} at one ${goal} (${floors.length > 1 ? "its scenario's lowest entropy floor" : floorText(floors[0])}).`
        : ''),
    pointsOf: ({ frontier }) => frontier.map(riskAndReturn),
    draw: (_, { instance, series }) => {
      const [found, references] = [plotOf(series), thinned(optimaOn(instance), MAX_POINTS)];
      const dots: Trace = {
        name: optimumName(references),
        mark: 'dots',
        colour: '#000000',
        width: 1.8,
        points: references.map(riskAndReturn),
        notes: references.map((one) => `${goal} ${Number(goalValue(one).toPrecision(4))}`),
      };
      return {
        ...riskAndReturnAxes(instance),
        ...found,
        traces: [unconstrainedTrace(instance.unconstrained), ...found.traces, dots],
      };
    },
  });
}

function entropyCostSection(analysis: Analysis): ChartSection {
  const lines = Array.from(
    groupBy(entropyCosts(analysis), ({ instance }) => instance.market.name),
    ([series, own]) => ({ series, points: own.map((one): Pair => [floorOf(one), one.percentCost / 100]) }),
  );
  // The lines are all grey, because the colours stand for algorithms.
  const grey = paletteOf(lines.map(({ series }) => ({ algorithm: series, label: 'exact' })));
  const content = {
    x: { title: 'entropy floor' },
    y: { title: `rise in the ${isProven(analysis) ? 'optimal' : 'best known'} objective`, isShare: true },
    traces: tracesOf(lines, grey).map((trace) => ({ ...trace, series: undefined })),
  };
  return {
    title: 'The cost of an entropy floor',
    name: 'entropy-cost',
    caption: `The mean over λ of the rise in the ${referenceName(analysis)}, as a share of the objective's scale.`,
    charts: lines.length > 0 ? [{ name: 'entropy-cost', content }] : [],
  };
}
