import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadDataset } from '../../datasets/load.js';
import { succeed, words } from '../support/cli.js';
import { ROOT } from '../support/files.js';

const input = (name) => join(ROOT, 'test/fixtures/inputs', name);
const load = (name, options) => loadDataset(input(name), options);
const PERCENT = { values: 'percent-returns' };

/** The options that a file needs, and the warning that it must get. */
const EXPECTED = {
  'french-monthly-and-annual': [PERCENT, /1 table.*Annual Factors/],
  'french-minus-99': [PERCENT, /-99.99 \(4\)/],
  'french-several-tables': [PERCENT, /--table.*2 \("Equal Weighted/],
  'yfinance-time-zones': [{}, /28 times were joined into 14 days/],
  'crsp-ret-codes': [{ missing: ['C'] }, /C \(3\)/],
  'zero-before-listing': [{ missing: [0] }, /BRCH \(from 2024-01-15\)/],
  'long-closeadj': [{}, /1 column other than "closeadj".*: close/],
};
const FILES = readdirSync(input(''));
const TWINS = FILES.filter((name) => name.endsWith('.clean.csv')).map((name) => name.split('.')[0]);

test.each(TWINS)('%s gives the moments of its twin', async (name) => {
  const [options = {}, warning = /^/] = EXPECTED[name] ?? [];
  const file = FILES.find((one) => one.split('.')[0] === name && !one.includes('.clean.'));
  const [{ market, warnings }, twin] = [
    await load(file, options),
    await load(`${name}.clean.csv`, { values: options.values }),
  ];
  expect([market.means, market.covariance]).toEqual([twin.market.means, twin.market.covariance]);
  expect(warnings.join('\n')).toMatch(warning);
});

test.each([
  ['means-and-sd-numbered.txt', /looks like a mean and a standard deviation/],
  ['investing-one-asset.csv', /the fields of one asset/],
  ['crsp-ret-codes.csv', /row 2, column 5: "C".*--missing/],
  ['zero-before-listing.csv', /row 2, column 3: .*--missing 0/],
])('%s is refused with its cause', async (name, cause) => {
  await expect(load(name)).rejects.toThrow(cause);
});

test('styles named Low and High are six assets', async () => {
  expect((await load('style-low-high.csv')).market.labels).toHaveLength(6);
});

test('a correlation matrix is warned of, though its diagonal is not exactly 1', async () => {
  const { warnings } = await load('means.csv', { covariance: input('correlation-numpy-diagonal.csv') });
  expect(warnings).toEqual([expect.stringContaining('correlation matrix')]);
});

test('a lower triangle is mirrored', async () => {
  const { covariance } = (await load('means.csv', { covariance: input('excel-lower-triangle.csv') })).market;
  expect([covariance[1], covariance[3], covariance[5], covariance[8]]).toEqual([
    0.000102968, 0.000102968, -1.3539e-5, 0.000171548,
  ]);
});

test('a covariance that is negative only by its rounding is repaired, and solve says so', async () => {
  const { stdout } = await succeed(
    words`solve ${input('means50.txt')} --covariance ${input('rounded-singular-covariance.txt')} --lambda 0.5 --cardinality 3`,
  );
  expect(stdout).toMatch(/rounding[^]*raised by [\d.e-]+%[^]*singular[^]*proven/);
});

test('a Sharpe ratio that is unbounded is called so', async () => {
  const { stdout } = await succeed(words`solve ${input('singular-sharpe.csv')} --sharpe`);
  expect(stdout).toMatch(/Sharpe ratio +- +unbounded: the covariance is singular/);
});
