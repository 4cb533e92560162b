import { groupBy } from '../../core/groups.js';
import type { StoredHistory } from '../../study/stored/market-files.js';
import { facet, seriesFacet, type ChartSection, type Line } from '../charts/chart.js';
import type { Axis, Pair, Plot } from '../charts/plot.js';
import { paletteOf, tracesOf } from '../charts/style.js';
import { thinned } from '../tables/model.js';
import { strategyNamer, type Backtest, type Strategy } from './strategies.js';
import { drawdownsOf, wealthOf } from './trading.js';

const MAX_POINTS = 300;
const MAX_LINES = 12;
const NAMED_HOLDINGS = 7;
const MAX_DATES = 150;
/** Wealth that spans more than this factor gets a logarithmic axis. */
const WIDE_RANGE = 30;

/** Returns an axis that counts the periods that have passed, with the periods' own names on its ticks. */
export function periodAxis(periods: readonly string[], first: number): Axis {
  return { title: 'period', range: [first, periods.length], names: periods.map((name, k) => [k + 1, name]) };
}

export function wealthAxis(lines: readonly Line[]): Axis {
  const values = lines.flatMap(({ points }) => points.map(([, y]) => y));
  return { title: 'wealth', isLog: Math.max(...values) > WIDE_RANGE * Math.min(...values) };
}

/** Returns a line that has the value `start` at the first date of trading, and each later value at the end of its period. */
function overTime(
  { windows: [{ date }] }: StoredHistory,
  start: number,
  values: readonly (readonly [period: number, value: number])[],
): Pair[] {
  return [[date, start], ...values.map(([period, y]): Pair => [date + period + 1, y])];
}

const INDEX_SERIES = 'the index';

function indexPath(history: StoredHistory): Line[] {
  if (!history.index) return [];
  const wealth = wealthOf(Float64Array.from(history.index.returns.slice(history.windows[0].date)));
  return [{ series: INDEX_SERIES, points: overTime(history, 1, thinned([...wealth.entries()], MAX_POINTS)) }];
}

/** Returns the index of the largest value in each stretch, so that thinning the line hides no drawdown. */
function peaksOf(values: Float64Array): number[] {
  const width = Math.ceil(values.length / MAX_POINTS);
  return Array.from({ length: Math.ceil(values.length / width) }, (_, k) => {
    const stretch = values.subarray(k * width, (k + 1) * width);
    return k * width + stretch.indexOf(Math.max(...stretch));
  });
}

function holdingsChart({ history, runs: [run] }: Strategy): Plot {
  const totals = new Float64Array(history.labels.length);
  run.replay(({ weights }) => {
    weights.forEach((weight, asset) => (totals[asset] += weight));
  });
  const named = [...totals.keys()].filter((asset) => totals[asset] > 0).sort((a, b) => totals[b] - totals[a]);
  const largest = named.slice(0, NAMED_HOLDINGS);
  const names = [
    ...largest.map((asset) => history.labels[asset]),
    ...(named.length > largest.length ? ['all the others'] : []),
  ];
  const palette = paletteOf(
    names.map((algorithm, k) => ({ algorithm, label: k < largest.length ? String(k) : 'exact' })),
  );
  const shown = new Set(thinned(history.windows, MAX_DATES).map(({ date }) => date));
  const columns: { x: number; shares: number[] }[] = [];
  run.replay(({ date, weights }) => {
    const shares = largest.map((asset) => weights[asset]);
    const others = weights.reduce((a, b) => a + b) - shares.reduce((a, b) => a + b, 0);
    if (shown.has(date)) columns.push({ x: date, shares: [...shares, others] });
  });
  columns.push({ ...columns[columns.length - 1], x: history.periods.length });
  return {
    x: periodAxis(history.periods, history.windows[0].date),
    y: { title: 'weight', isShare: true, range: [0, 1] },
    traces: names.map((name, order) => ({
      name,
      mark: 'area',
      colour: palette(name).colour,
      points: columns.map(({ x, shares }) => [x, Math.max(0, shares[order])]),
    })),
  };
}

export function backtestCharts({ strategies: all }: Backtest): ChartSection[] {
  const nameOf = strategyNamer(all);
  const strategies = all.filter(({ runs }) => runs.length > 0);
  // Each strategy has its own colour. Equal weights get the grey that other charts use for `exact`.
  const palette = paletteOf([
    ...strategies.map((one) => ({ algorithm: nameOf(one), label: one.goal ? `${nameOf(one)} ` : 'exact' })),
    ...(all.some(({ history }) => history.index) ? [{ algorithm: INDEX_SERIES, label: INDEX_SERIES }] : []),
  ]);
  const histories = Array.from(
    groupBy(strategies, ({ history }) => history),
    ([history, own]) => ({
      title: history.name,
      market: history.name,
      series: own.slice(0, MAX_LINES),
      history,
      isCut: own.length > MAX_LINES,
    }),
  );
  const eachHistory = seriesFacet(histories, nameOf);
  const limits = histories.some(({ isCut }) => isCut)
    ? ` Only the first ${MAX_LINES} strategies are drawn.`
    : '';
  const solved = strategies
    .filter(({ goal }) => goal)
    .map((strategy) => ({
      title: `${strategy.history.name}: ${nameOf(strategy)}`,
      market: strategy.history.name,
      scenario: strategy.scenario,
      strategy,
    }));
  return [
    eachHistory({
      title: 'Wealth',
      prefix: 'wealth',
      caption: `What 1 grew to, net of cost, with each strategy's first seed.${limits}`,
      pointsOf: ({ history, runs: [{ returns }] }) =>
        overTime(history, 1, thinned([...wealthOf(returns).entries()], MAX_POINTS)),
      draw: (own, { history }) => {
        const lines = [...own, ...indexPath(history)];
        return {
          x: periodAxis(history.periods, history.windows[0].date),
          y: wealthAxis(lines),
          traces: tracesOf(lines, palette),
        };
      },
    }),
    eachHistory({
      title: 'Drawdown',
      prefix: 'drawdown',
      caption: `How far wealth was below its highest so far.${limits}`,
      pointsOf: ({ history, runs: [{ returns }] }) => {
        const drawdowns = drawdownsOf(returns);
        return overTime(
          history,
          0,
          peaksOf(drawdowns).map((period) => [period, -drawdowns[period]]),
        );
      },
      draw: (lines, { history }) => ({
        x: periodAxis(history.periods, history.windows[0].date),
        y: { title: 'drawdown', isShare: true },
        traces: tracesOf(lines, palette),
      }),
    }),
    facet(
      solved,
      {
        title: 'Holdings',
        prefix: 'holdings',
        noun: 'strategies',
        caption: `The weights at each date of trading, with the first seed. The ${NAMED_HOLDINGS} assets that were held most are named, and white is cash.`,
      },
      ({ strategy }) => holdingsChart(strategy),
    ),
  ];
}
