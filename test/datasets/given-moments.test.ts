import { expect, test } from 'vitest';
import { factorise } from '../../core/cholesky.js';
import { loadDataset } from '../../datasets/load.js';
import { write } from '../support/files.js';
import { randomMarket } from '../support/problems.js';

const given = {
  labels: ['A', 'B'],
  means: [0.01, 0.02],
  covariance: [
    [0.04, 0.01],
    [0.01, 0.09],
  ],
};
const fromJson = (value) => loadDataset(write('market.json', JSON.stringify(value)));
const fromFiles = (means, covariance) =>
  loadDataset(write('means.txt', means), { covariance: write('covariance.txt', covariance) });

test.each([
  ['arrays', () => fromJson(given)],
  [
    'objects by ticker',
    () => fromJson({ mu: { A: 0.01, B: 0.02 }, cov: { B: { B: 0.09, A: 0.01 }, A: { A: 0.04, B: 0.01 } } }),
  ],
  ['an upper triangle', () => fromFiles('A 0.01\nB 0.02\n', ',B,A\nB,0.09,0.01\nA,,0.04\n')],
  ['a ragged triangle', () => fromFiles('A 0.01\nB 0.02\n', '0.04\n0.01 0.09\n')],
  [
    'a triangle of zeros',
    () =>
      fromJson({
        ...given,
        covariance: [
          [0.04, 0.01],
          [0, 0.09],
        ],
      }),
  ],
  ['two plain files', () => fromFiles('A 0.01\nB 0.02\n', '0.04 0.01\n0.01 0.09\n')],
  [
    'two files in different orders',
    () => fromFiles(',0\nA,0.01\nB,0.02\n', ',B,A\nB,0.09,0.01\nA,0.01,0.04\n'),
  ],
])('means and a covariance are read from %s', async (_, load) => {
  const { labels, means, covariance } = (await load()).market;
  expect([labels, [...means], [...covariance]]).toEqual([given.labels, given.means, given.covariance.flat()]);
});

test.each([
  [
    {
      covariance: [
        [0.04, 0.01],
        [0.02, 0.09],
      ],
    },
    /not symmetric: row 1, column 2/,
  ],
  [
    {
      covariance: [
        [0.04, 0.1],
        [0.1, 0.09],
      ],
    },
    /not positive semidefinite/,
  ],
  [{ covariance: [[0.04]] }, /2 means need a 2 × 2 covariance/],
  [{ labels: ['A', 'A'] }, /"A" of asset 2 is used twice/],
  [{ means: [0.01, null] }, /means\[1\]/],
])('%j is refused', async (change, cause) => {
  await expect(fromJson({ ...given, ...change })).rejects.toThrow(cause);
});

test('a faulty first mean is not taken for a header', async () => {
  await expect(fromFiles('ticker,mean\nA,n/a\nB,0.02\n', '0.09\n')).rejects.toThrow('row 2, column 2: "n/a"');
});

test.each([
  ['six decimals', (entry) => entry.toFixed(6)],
  ['four digits', (entry) => entry.toPrecision(4)],
])('a singular covariance printed to %s is repaired, but not one with a wrong figure', async (_, printed) => {
  const { means, covariance } = randomMarket(20, 1, 5);
  const rows = Array.from(means, (__, i) =>
    Array.from(covariance.subarray(20 * i, 20 * i + 20), (entry) => Number(printed(entry))),
  );
  const { market, rounding } = await fromJson({ means: [...means], covariance: rows });
  expect(rounding).toBeLessThan(0.01);
  expect(factorise(market.covariance.slice(), 20)).toBe(true);
  rows[0][1] = rows[1][0] = Number(printed(rows[0][1] + 1e-4));
  await expect(fromJson({ means: [...means], covariance: rows })).rejects.toThrow(
    'not positive semidefinite',
  );
});
