import { exp } from '../../core/portable/exp-log.js';
import { periodAxis, wealthAxis } from '../backtest/charts.js';
import { wealthOf } from '../backtest/trading.js';
import { facet, type ChartSection, type Point } from '../charts/chart.js';
import { lineChart, type Layer } from '../charts/series-chart.js';
import { labelOf, paletteOf } from '../charts/style.js';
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
  const pathOf = (name: string, returns: readonly number[]): readonly Point[] =>
    thinned(
      [1, ...wealthOf(Float64Array.from(returns))].map((y, x) => ({ x, y, series: labelOf(name) })),
      MAX_POINTS,
    );
  const indexName = /^index$/i.test(tracking.index) ? tracking.index : `${tracking.index} (the index)`;
  const points = [...pathOf('portfolio', ofPortfolio), ...pathOf(indexName, ofIndex)];
  // The index gets the colour that other charts use for their reference, `exact`.
  const palette = paletteOf([
    { algorithm: 'portfolio', label: 'portfolio' },
    { algorithm: indexName, label: 'exact' },
  ]);
  const levels = points.map(({ y }) => y);
  const endOfSample: Layer = {
    data: {
      values: [Math.min(...levels), Math.max(...levels)].map((y) => ({ x: inSample.periods.length, y })),
    },
    mark: { type: 'line', color: '#555555', strokeWidth: 1, strokeDash: [2, 3] },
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
    () => lineChart(points, palette, axis, wealthAxis(points), outOfSample ? [endOfSample] : []),
  );
}
