import { expect, test } from 'vitest';
import { Random } from '../../dist/core/random.js';
import { unconstrainedSharpe } from '../../dist/harness/cli/solutions.js';
import { loadDataset } from '../../dist/index.js';
import { write } from '../support/files.js';

const WEEKS = 120;
const random = new Random('suspects');
const noise = (size) => Array.from({ length: WEEKS }, () => size * (2 * random.uniform() - 1));
const pricesOf = (returns, price = 50) => returns.map((change) => (price *= 1 + change));
const market = noise(0.035);
const stock = () => pricesOf(noise(0.05).map((own, week) => own + market[week] + 0.003));
const STOCKS = Object.fromEntries([...'ABCDEFGH'].map((name) => [name.repeat(3), stock()]));

/** Loads the stocks with some more columns. */
function load(columns, options) {
  const all = { ...STOCKS, ...columns };
  const rows = market.map((_, week) => [
    new Date(Date.UTC(2020, 0, 3 + 7 * week)).toISOString().slice(0, 10),
    ...Object.values(all).map((prices) => prices[week].toFixed(4)),
  ]);
  return loadDataset(write('prices.csv', [['Date', ...Object.keys(all)], ...rows].join('\n')), options);
}

const yields = pricesOf(noise(0.004), 5.3);
const stillIn = (...spans) => spans.reduce((all, [from, to]) => all.fill(all[from], from, to), stock());

test.each([
  ['Konto', pricesOf(noise(0.00002).map((change) => change - 0.0001)), /^"Konto" looks like cash/],
  ['Rf', pricesOf(noise(0.04), 2), /^"Rf" looks like cash/],
  ['SOFR', yields, /^"SOFR" looks like cash/],
  ['^TNX', yields, /^"\^TNX" looks like cash/],
  ['MSCI World NR', stock(), /^"MSCI World NR" looks like an index/],
  ['BenchmarkTR', stock(), /^"BenchmarkTR" looks like an index/],
  ['XYZ', pricesOf(market), /^"XYZ" looks like an index/],
  ['EARLY', stillIn([4, WEEKS]), /^a price that stands still.*EARLY \(since 2020-01-31\)/],
  ['LATE', stillIn([0, 8]), /before a listing.*LATE \(2020-01-03 to 2020-02-21\)/],
  ['TWICE', stillIn([30, 50], [100, WEEKS]), /--delisted TWICE.*during a halt: TWICE/],
])('the column %s is named in a warning', async (name, prices, warning) => {
  expect((await load({ [name]: prices })).warnings.join(' ')).toMatch(warning);
});

test('honest stocks and funds get no warning', async () => {
  const names = ['MSCI', 'Spindex', 'Vanguard 500 Index Fund', 'Hang Seng Bank', 'VOO'];
  const columns = Object.fromEntries(names.map((name) => [name, pricesOf(noise(0.05))]));
  expect((await load({ ...columns, BOND: pricesOf(noise(0.003)) })).warnings).toEqual([]);
});

test.each([
  ['a yield', yields],
  ['a constant rate', market.map(() => 0.0004)],
])('among prices, --risk-free refuses %s, which would count as no interest', async (_, rate) => {
  await expect(load({ rate }, { riskFree: 'rate' })).rejects.toThrow(/must be the value of a cash account/);
});

test('the Sharpe ratio doubts a yearly rate, and the information ratio takes none', async () => {
  const dataset = await load({ FAST: pricesOf(noise(0.05).map((change) => change + 0.02)) });
  expect(unconstrainedSharpe(dataset, { 'risk-free': 0.01 }).warnings.join()).toMatch(
    /if that is a yearly rate/,
  );
  const tracked = await load({ index: pricesOf(market) }, { track: 'index' });
  expect(() => unconstrainedSharpe(tracked, { 'risk-free': 0.001 })).toThrow(/leave out --risk-free/);
});

test('a total loss among log returns is refused with its cause', async () => {
  const options = { zeroPrice: 'total-loss', returns: 'log' };
  await expect(load({ BUST: stock().with(-1, 0) }, options)).rejects.toThrow(
    /a total loss has no log return/,
  );
});
