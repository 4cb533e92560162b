import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../core/errors.js';
import { loadDataset } from '../../datasets/load.js';
import { scratch, write } from '../support/files.js';
import { randomMarket } from '../support/problems.js';

const PORT = ' 3\n .01 .1\n .02 .2\n -.005 .3\n 1 1 1\n 1 2 .5\n 1 3 -.2\n 2 2 1\n 2 3 .1\n 3 3 1\n';
const load = (content, options) => loadDataset(write('market.txt', content), options);

test('any market written as a port file is read back', async () => {
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 8 }), fc.nat(), async (size, seed) => {
    const { means, covariance } = randomMarket(size, seed);
    const assets = [...means.keys()];
    const sd = assets.map((i) => Math.sqrt(covariance[i * size + i]));
    const pairs = assets.flatMap((i) =>
      assets
        .slice(i)
        .map((j) => `${i + 1} ${j + 1} ${i === j ? 1 : covariance[i * size + j] / sd[i] / sd[j]}`),
    );
    const { market } = await load([size, ...assets.map((i) => `${means[i]} ${sd[i]}`), ...pairs].join('\n'));
    expect([...market.means]).toEqual([...means]);
    covariance.forEach((entry, index) => expect(market.covariance[index]).toBeCloseTo(entry, 15));
  });
  await fc.assert(property, { numRuns: 40 });
});

test.each([
  ['CRLF and a byte-order mark', `\uFEFF${PORT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${PORT}`, 'utf16le')],
  ['decimal commas and tabs', PORT.replaceAll('.', '0,').replaceAll(' ', '\t')],
  ['a title and blank lines', `My market\n\n${PORT.replaceAll('\n', '\n\n')}`],
])('a port file with %s is the same market', async (_, content) => {
  expect((await load(content)).market).toEqual((await load(PORT)).market);
});

test('a port file cut off anywhere is refused', async () => {
  for (let length = 0; length < PORT.trimEnd().length; length++) {
    await expect(load(PORT.slice(0, length))).rejects.toThrow(InputError);
  }
});

test.each([
  [PORT.replace(' 3 3 1\n', ''), /truncated.*correlation 6 of 6/],
  [PORT.replace('2 3 .1', '2 3 .99'), /not positive semidefinite: asset "3"/],
  [PORT.replace('2 3 .1', '1 2 .5'), /line 9: the pair 1 2 is given twice/],
  [PORT.replace('.02', 'x'), /line 3, column 1: "x" is not a number/],
  [PORT.replace(' 3\n', ' 90000000\n'), /90000000 assets.*10000/],
])('a faulty port file gets its cause: %#', async (content, cause) => {
  await expect(load(content)).rejects.toThrow(cause);
});

test('an indtrack file gives log returns of its stocks, without the index', async () => {
  const { market } = await load('2 2\n100\n101\n102\n10\n20\n10\n5\n6\n9\n');
  expect(market.means[0]).toBeCloseTo(0, 15);
  expect(market.means[1]).toBeCloseTo(Math.log(9 / 5) / 2, 15);
  expect(market.covariance[0]).toBeCloseTo(2 * Math.LN2 ** 2, 15);
  await expect(load('2 2\n100\n101\n102\n10\n20\n')).rejects.toThrow(
    /truncated.*need 9 prices, and it has 5/,
  );
});

test('a named market that is missing gives the command that fetches it', async () => {
  await expect(loadDataset('dax', { dataDir: scratch() })).rejects.toThrow('frontier-bench data fetch');
});

test('a synthetic market has weekly figures like those of shares', async () => {
  const { means, covariance } = (await loadDataset('synthetic-85')).market;
  const sd = (asset) => Math.sqrt(covariance[86 * asset]);
  for (let asset = 1; asset < 85; asset++) {
    const correlation = covariance[asset] / sd(0) / sd(asset);
    expect([Math.abs(means[asset]) < 0.012, sd(asset) > 0.02 && sd(asset) < 0.08]).toEqual([true, true]);
    expect(correlation > 0.05 && correlation < 0.8).toBe(true);
  }
});

test('whole series beyond those that an indtrack file declares are dropped and reported', async () => {
  const { market, warnings } = await load('1 2\n100\n101\n102\n10\n20\n10\n5\n6\n9\n');
  expect([market.labels, warnings]).toEqual([['1'], [expect.stringContaining('dropped 1 series')]]);
  await expect(load('1 2\n100\n101\n102\n10\n20\n10\n5\n')).rejects.toThrow('too long');
});
