import { describe, expect, test } from 'vitest';
import { Random } from '../../dist/core/random.js';
import { loadDataset } from '../../dist/datasets/load.js';
import { marketDigest } from '../../dist/datasets/market.js';
import { excessReturnsOf, trackingErrorOf } from '../../dist/datasets/tracking.js';
import { readJson, write } from '../support/files.ts';
import { besideData, MARKETS, testWithReferences } from '../support/needs.ts';

const dateOf = (week) => new Date(Date.UTC(2020, 0, 3 + 7 * week)).toISOString().slice(0, 10);
const wide = (names, rows) =>
  [['Date', ...names], ...rows.map((row, week) => [dateOf(week), ...row])].join('\n');
const load = (rows, options) =>
  loadDataset(write('prices.csv', wide(['Index', 'A', 'B'], rows)), { track: 'Index', ...options });
const near = (values) => values.map((value) => expect.closeTo(value, 12));

/** The index returns 10%, 0, 0 and 0. A returns 20%, 0, 10% and −10%, and B 0, 20%, 0 and 0. */
const ROWS = [
  [100, 10, 50],
  [110, 12, 50],
  [110, 12, 60],
  [110, 13.2, 60],
  [110, 11.88, 60],
];
const withCell = (row, column, value) => ROWS.with(row, ROWS[row].with(column, value));

test('a tracked market has the mean and the mean products of the excess returns', async () => {
  const { market, tracking, account } = await load(ROWS, { inSample: 2 });
  expect(market.labels).toEqual(['A', 'B']);
  expect([...market.means]).toEqual(near([0.05, 0.05]));
  expect([...market.covariance]).toEqual(near([0.005, -0.005, -0.005, 0.025]));
  expect([...tracking.outOfSample.excess]).toEqual(near([0.1, -0.1, 0, 0]));
  expect(account).toContainEqual(expect.objectContaining({ fate: 'index', names: ['Index'] }));
});

test('the index is read whatever is included or excluded, and in any case of letters', async () => {
  for (const options of [{ include: ['A'] }, { exclude: ['B', 'Index'], track: 'index' }])
    expect((await load(ROWS, options)).market.labels).toEqual(['A']);
});

test('a gap in the index drops its row, and an asset that ends out of sample earns nothing', async () => {
  const gap = await load(withCell(2, 0, ''), { gaps: 'fill' });
  expect(gap.warnings).toContain(`dropped 1 row with no value of the index "Index": ${dateOf(2)}`);
  expect(gap.tracking.inSample.periods).toEqual([1, 3, 4].map(dateOf));
  const ended = await load(withCell(4, 1, ''), { inSample: 2 });
  expect([...ended.tracking.outOfSample.excess]).toEqual(near([0.1, 0, 0, 0]));
  expect(ended.warnings).toContain('out of sample, a missing value counts as a return of 0 in A');
  const inner = await load(withCell(3, 1, ''), { inSample: 2 });
  expect([...inner.tracking.outOfSample.excess]).toEqual(near([-0.01, 0]));
});

describe('what cannot be tracked is refused', () => {
  test.each([
    [ROWS, { track: 'DAX' }, 'has no "DAX" to --track; it has "Index", "A"'],
    [ROWS.map((row) => row.with(0, 7)), {}, 'the index "Index" is constant at 7'],
    [ROWS.map((row) => row.with(0, '')), {}, 'the index "Index" has no value'],
    [ROWS, { inSample: 5 }, 'has 4 returns, fewer than the 5 of --in-sample'],
    [ROWS, { inSample: 1 }, 'at least 2'],
    [ROWS, { exclude: ['A', 'B'] }, 'no asset beside the index'],
  ])('case %#', (rows, options, cause) => expect(load(rows, options)).rejects.toThrow(cause));

  test.each([{ track: 'index' }, { inSample: 5 }])('moments with %o', (options) =>
    expect(loadDataset(write('m.json', '{"means":[1],"covariance":[[1]]}'), options)).rejects.toThrow(
      'needs the prices or returns behind them',
    ),
  );
});

test('no later return changes anything in sample', async () => {
  const random = new Random('in sample');
  const pick = (choices) => choices[random.below(choices.length)];
  let loaded = 0;
  for (let trial = 0; trial < 150; trial++) {
    const names = ['Index', 'D', 'B', 'A', 'C'];
    const [inSample, arePrices, isLong] = [pick([2, 3, 8, 20]), pick([true, false]), pick([true, false])];
    const draw = (count, gapRate, scale, isLevel) =>
      Array.from({ length: count }, () =>
        names.map((_, column) =>
          column !== 1 && random.uniform() < gapRate
            ? ''
            : (scale * (isLevel ? 50 + random.normal() : random.normal() / 30)).toFixed(5),
        ),
      );
    const sample = draw(inSample + Number(arePrices), pick([0, 0.04]), 1, arePrices);
    const options = {
      inSample,
      track: pick(['Index', undefined]),
      gaps: pick(['drop-rows', 'drop-assets', 'fill']),
      lateListings: pick(['drop-assets', 'drop-rows']),
      shrinkage: pick(['none', 'ledoit-wolf']),
    };
    const outcomeOf = (rows) => {
      // The long table has its last date first, and no line for a missing value.
      const lines = rows.flatMap((row, week) =>
        row.flatMap((cell, k) => (cell ? `${dateOf(week)},${names[k]},${cell}` : [])),
      );
      const text = isLong ? ['date,ticker,value', ...lines.reverse()].join('\n') : wide(names, rows);
      return loadDataset(write('history.csv', text), options).then(
        ({ market, lastPrices, priceSource, tracking }) => [
          market.labels,
          marketDigest(market),
          lastPrices,
          priceSource,
          tracking?.inSample,
        ],
        () => 'refused',
      );
    };
    // The later rows have gaps and another scale, and those after returns may look like prices.
    const later = draw(
      pick([1, 5, 60]),
      pick([0, 0.3, 1]),
      pick([1, 1000]),
      arePrices || pick([true, false]),
    );
    const alone = await outcomeOf(sample);
    expect(await outcomeOf([...sample, ...later]), JSON.stringify({ trial, isLong, ...options })).toEqual(
      alone,
    );
    loaded += Number(alone !== 'refused');
  }
  expect(loaded).toBeGreaterThan(110);
});

test('a synthetic market has an index, which takes nothing from its assets', async () => {
  const { market, tracking } = await loadDataset('synthetic-12', { track: 'index', inSample: 100 });
  const plain = await loadDataset('synthetic-12', { inSample: 100 });
  const indexMean = tracking.inSample.index.reduce((a, b) => a + b) / 100;
  expect([...market.means]).toEqual(near([...plain.market.means].map((mean) => mean - indexMean)));
  expect(tracking.outOfSample.periods).toHaveLength(420);
});

testWithReferences('the tracking errors of the reference portfolios are those that NumPy gave', async () => {
  const references = readJson(besideData('reference', 'tracking.json'));
  expect(references).toHaveLength(39);
  for (const [k, name] of [...MARKETS, 'indtrack6', 'indtrack7'].entries()) {
    const { market, tracking } = await loadDataset(name, { track: 'index', inSample: 145 });
    for (const { assets: labels, weights, inSample, outOfSample } of references.filter(
      ({ file }) => file === `indtrack${k + 1}`,
    )) {
      const assets = labels.map((label) => market.labels.indexOf(String(label)));
      const variance = assets
        .flatMap((a, i) =>
          assets.map((b, j) => weights[i] * weights[j] * market.covariance[a * market.labels.length + b]),
        )
        .reduce((a, b) => a + b);
      expect(variance / inSample).toBeCloseTo(1, 7);
      expect(
        trackingErrorOf(excessReturnsOf(tracking.outOfSample, assets, weights)) / outOfSample,
      ).toBeCloseTo(1, 7);
    }
  }
});
