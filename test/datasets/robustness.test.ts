import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError } from '../../core/errors.js';
import { loadDataset } from '../../datasets/load.js';
import { Random } from '../../core/random.js';
import { ROOT, scratch, write } from '../support/files.js';
import { randomLayout } from '../support/layouts.js';

const folder = scratch();

/** The dataset, or undefined for one that is refused as bad input. */
const readOrRefuse = (content, options) =>
  loadDataset(write('table.txt', content, folder), options).catch((error) => {
    expect(error, `${error.stack}\n${JSON.stringify(options)}\n${content}`).toBeInstanceOf(InputError);
  });

test('a market in a random layout gives its own moments or is refused, and most are read', async () => {
  const trials = 500;
  let read = 0;
  for (let seed = 0; seed < trials; seed++) {
    const { plain, laidOut } = randomLayout(seed);
    const [{ market }, found] = [
      await readOrRefuse(plain, { values: 'prices', dateColumn: 'none', include: ['*'] }),
      await readOrRefuse(laidOut),
    ];
    if (!found) continue;
    const isSame = isDeepStrictEqual(
      [found.market.means, found.market.covariance],
      [market.means, market.covariance],
    );
    expect(isSame, `seed ${seed}: ${found.market.labels}\n${laidOut}`).toBe(true);
    const columns = found.account
      .filter(({ part }) => part === 'column')
      .reduce((total, { count }) => total + count, 0);
    expect(columns, laidOut).toBe(laidOut.split('\n')[5].split(/[,;\t]/).length);
    read++;
  }
  expect(read / trials).toBeGreaterThan(0.9);
});

const INPUTS = join(ROOT, 'test/fixtures/inputs');
const SAMPLES = [
  ...readdirSync(INPUTS)
    .filter((name) => /\.(csv|txt|xlsx)$/.test(name) && !/clean|singular/.test(name))
    .map((name) => readFileSync(join(INPUTS, name))),
  ...[
    '2\n.01 .1\n.02 .2\n1 1 1\n1 2 .5\n2 2 1\n',
    '2\n.01\n.02\n1 1 .1\n1 2 .05\n2 2 .2\n',
    '1 2\n9\n8\n7\n5\n6\n4\n',
  ].map(Buffer.from),
  Buffer.from('{"means":[0.1,0.2],"covariance":[[0.11],[0.05,0.21]]}'),
  gzipSync('A,B\n1.5,2\n1.6,2.1\n1.4,2.3\n'),
];
const JUNK = [
  '',
  '',
  '"',
  ',',
  ';',
  '\n',
  '\n\n',
  '\t',
  '-',
  '.',
  '%',
  '0',
  '1e999',
  'A',
  '#',
  ' ',
  '\0',
  'Date',
  '"a\nb"',
  '(',
  'Close',
];
const OPTIONS = [
  ...Array(10).fill({}),
  ...['1', '2', 'none'].flatMap((column) => [{ dateColumn: column }, { tickerColumn: column }]),
  ...[
    { dateFormat: '%Y%m' },
    { dateFormat: "dd'" },
    { include: ['A*'] },
    { exclude: ['*'] },
    { exclude: ['1'] },
    { table: 2 },
  ],
  ...[
    { start: 2022 },
    { end: '2024-01-10' },
    { values: 'percent-returns' },
    { header: 'yes' },
    { gaps: 'fill', lateListings: 'drop-rows' },
  ],
  ...Array(3).fill({ covariance: join(INPUTS, 'excel-lower-triangle.csv') }),
];

test('a damaged file is read or refused, and never crashes a reader', async () => {
  const random = new Random('mutations');
  const pick = (items) => items[random.below(items.length)];
  for (let trial = 0; trial < 1000; trial++) {
    let bytes = pick(SAMPLES);
    for (let edits = random.below(4); edits > 0; edits--) {
      const at = random.below(1 + Math.min(bytes.length, pick([60, 1e9])));
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        Buffer.from(pick(JUNK)),
        bytes.subarray(at + pick([0, 1, 5, 40, 1000])),
      ]);
    }
    const dataset = await (trial % 10 === 0
      ? readOrRefuse('0.1\n0.2\n0.3\n', { covariance: write('matrix.txt', bytes, folder) })
      : readOrRefuse(bytes, pick(OPTIONS)));
    expect(dataset?.market.covariance.every(Number.isFinite) ?? true).toBe(true);
  }
});
