import { exp } from '../../core/portable/exp-log.js';
import { periodAxis, wealthAxis } from '../backtest/charts.js';
import { wealthOf } from '../backtest/trading.js';
import { facet, type ChartSection } from '../charts/chart.js';
import type { Pair, Trace } from '../charts/plot.js';
import { paletteOf, tracesOf } from '../charts/style.js';
import { thinned } from '../tables/model.js';
import type { TrackedPortfolio } from './tracking-table.js';

const MAX_POINTS = 400;

/** Draws what 1 grew to in the portfolio and in the index, with a line where the sample ends. */
export function pathsChart(title: string, { tracking, assets, weights }: TrackedPortfolio): ChartSection {
  const { inSample, outOfSample, areLogReturns } = tracking;
  const samples = outOfSample ? [inSample, outOfSample] : [inSample];
  const simple = (value: number): number => (areLogReturns ? exp(value) - 1 : value);
  const ofIndex = samples.flatMap(({ index }) => Array.from(index, simple));
  const ofPortfolio = samples.flatMap(({ index, excess }) =>
    Array.from(index, (base, t) =>
      assets.reduce(
        (total, asset, slot) => total + weights[slot] * simple(base + excess[asset * index.length + t]),
        0,
      ),
    ),
  );
  const pathOf = (returns: readonly number[]): readonly Pair[] =>
    thinned([...[1, ...wealthOf(Float64Array.from(returns))].entries()], MAX_POINTS);
  const indexName = /^index$/i.test(tracking.index) ? tracking.index : `${tracking.index} (the index)`;
  const lines = [
    { series: 'portfolio', points: pathOf(ofPortfolio) },
    { series: indexName, points: pathOf(ofIndex) },
  ];
  // The index gets the colour that other charts use for their reference, `exact`.
  const palette = paletteOf([
    { algorithm: 'portfolio', label: 'portfolio' },
    { algorithm: indexName, label: 'exact' },
  ]);
  const levels = lines.flatMap(({ points }) => points.map(([, y]) => y));
  const endOfSample: Trace = {
    mark: 'line',
    colour: '#555555',
    width: 1,
    dash: '2 3',
    points: outOfSample
      ? [Math.min(...levels), Math.max(...levels)].map((y) => [inSample.periods.length, y])
      : [],
  };
  const axis = periodAxis(
    samples.flatMap(({ periods }) => periods),
    0,
  );
  return facet(
    [{ title }],
    {
      title: 'The portfolio and the index',
      name: 'paths',
      prefix: 'paths',
      caption:
        'What 1 grew to, with the portfolio brought back to its weights in every period, at no cost. ' +
        (outOfSample ? 'The periods after the dotted line are out of sample.' : 'All periods are in sample.'),
    },
    () => ({ x: axis, y: wealthAxis(lines), traces: [...tracesOf(lines, palette), endOfSample] }),
  );
}
