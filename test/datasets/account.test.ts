import { expect, test } from 'vitest';
import { loadDataset } from '../../datasets/load.js';
import { write } from '../support/files.js';

const tickers = Array.from({ length: 12 }, (_, k) => `T${k}`);
const rows = Array.from({ length: 20 }, (_, t) =>
  [`2024-01-${10 + t}`, ...tickers.map((__, k) => (50 + Math.sin(t * t * (k + 1))).toFixed(3))].join(),
);
const load = (body, options) =>
  loadDataset(write('prices.csv', [`Date,${tickers}`, ...body].join('\n')), options);

test('a warning names the first few dropped rows and counts the rest, and the account has them all', async () => {
  const { warnings, account } = await load([...rows, ...Array(1000).fill('# note')]);
  expect(warnings).toEqual([
    expect.stringMatching(/^dropped 1,000 rows of notes: (row \d+ \("# note"\),? ){8}and 992 more$/),
  ]);
  expect(account.find(({ why }) => why === 'of notes').names).toHaveLength(1000);
});

test('so it is with assets whose gaps are filled', async () => {
  const { warnings, account } = await load(rows.with(5, `2024-01-15,50${','.repeat(11)}`), { gaps: 'fill' });
  expect(warnings).toEqual([expect.stringMatching(/^filled gaps .* T8 \(1\) and 3 more$/)]);
  expect(account.find(({ why }) => why === 'with gaps filled').names).toHaveLength(11);
});
