import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadDataset } from '../../datasets/load.js';
import { renderReport } from '../../dist/index.js';
import { succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { ROOT, scratch, write } from '../support/files.js';

const A = [20.08, 19.83, 20.23, 19.17, 19.62, 19.95, 19.92, 19.07];
const B = [57.41, 57.07, 57.14, 60, 59.93, 61.6, 63.05, 63.98];
const day = (k) => `2024-01-${10 + k}`;
const table = (header, rowOf, order = [...A.keys()]) =>
  [header, ...order.map(rowOf)].map((row) => `${row}\n`).join('');
const CLEAN = table('Date,A,B', (k) => [day(k), A[k], B[k]]);
const MIXED = [3, 0, 6, 1, 7, 2, 5, 4];
const load = (content, options) => loadDataset(write('prices.csv', content), options);
const numbersOf = ({ market }) => [market.means, market.covariance];

test.each([
  [
    'a counter',
    table('Date,A,step,B', (k) => [day(k), A[k], 10 + 5 * k, B[k]]),
    { exclude: ['step'] },
    /"step" is too regular.*--exclude/,
  ],
  [
    'dates as numbers',
    table('A,B,when', (k) => [A[k], B[k], 738_000 + k], [...A.keys()].reverse()),
    { dateColumn: 'when' },
    /--date-column/,
  ],
  [
    'a shuffled index',
    table(',A,B', (k) => [MIXED[k], A[k], B[k]]),
    { dateColumn: 'none' },
    /not known to be a time.*--date-column none/,
  ],
  [
    'strftime',
    table('date,A,B', (k) => [`${28 - k}0${k + 1}2024`, A[k], B[k]], MIXED),
    { dateFormat: '%d%m%Y' },
    /--date-format/,
  ],
  [
    'a spreadsheet format',
    table('date,A,B', (k) => [`${k + 1}_2024`, A[k], B[k]], MIXED),
    { dateFormat: 'mm_YYYY' },
    /--date-format/,
  ],
  [
    'tickers with decimals',
    table('d,p,t', (k) => `${day(k)},${A[k]},1.1\n${day(k)},${B[k]},1.2`),
    { tickerColumn: '3' },
    /--ticker-column/,
  ],
  [
    'a header that half fits',
    table('Date,Close_A,Open_A,Bee', (k) => [day(k), A[k], B[k] / 3, B[k]]),
    { include: ['Close*', 'Bee'] },
    /"Bee".*--include/,
  ],
  [
    'tickers named as fields',
    table('Date,PRICE,OPEN', (k) => [day(k), A[k], B[k]]),
    { include: ['PRICE', 'OPEN'] },
    /--include/,
  ],
  [
    'yearly rows first',
    CLEAN.replace('\n', '\n2021-01-01,5,x\n2022-01-01,6,7\n2023-01-01,7,6\n'),
    { start: 2024 },
    /yearly to daily at 2024-01-10.*--start/,
  ],
  ['a code', `${CLEAN}2024-01-18,halt,-1\n`, { missing: ['halt', '-1'] }, /"halt".*--missing/],
])('%s is refused with the option that then lets it in', async (_, content, options, cause) => {
  await expect(load(content)).rejects.toThrow(cause);
  expect(numbersOf(await load(content, options))).toEqual(numbersOf(await load(CLEAN)));
});

test.each([
  ['gzip', gzipSync(CLEAN), {}],
  ['pages', CLEAN.replace('2024-01-14', '\nPage 2\nDate,A,B\n2024-01-14'), {}],
  ['a second table', `${table('Date,X,Y', (k) => [day(k), B[k], A[k]])}\nOurs\n${CLEAN}`, { table: 'ours' }],
  ['rows after --end', `${CLEAN}2024-02-01,1,2\n`, { end: '2024-01' }],
  [
    'a third ticker',
    table('date,ticker,close', (k) => [A, B, A].map((own, n) => [day(k), 'ABC'[n], own[k]]).join('\n')),
    { exclude: ['C'] },
  ],
  [
    "Tokyo's midnight in UTC",
    table('Date,A,B', (k) => `${day(k - 1).replace('-9', '-09')} 15:00,${A[k]},\n${day(k)} 05:00,,${B[k]}`),
    {},
  ],
  ["NumPy's header", table('# A B', (k) => `${A[k]} ${B[k]}`), {}],
])('%s gives the same market', async (_, content, options) => {
  expect((await load(content, options)).market).toEqual((await load(CLEAN)).market);
});

test('--encoding reads another code page', async () => {
  const bytes = Buffer.from(CLEAN.replace(',A', ',\xd1\xe1\xe5\xf0'), 'latin1');
  expect((await load(bytes, { encoding: 'cp1251' })).market.labels).toEqual(['Сбер', 'B']);
});

test.each([
  [{ exclude: ['b'] }, /no "b" to --exclude; it has .*"B"/],
  [{ dateColumn: 'Day' }, /no column "Day"/],
  [{ table: 2 }, /0 tables for --table "2"/],
  [{ start: '2024-13' }, /--start must be/],
  [{ start: 2025 }, /runs from 2024-01-10 to 2024-01-17/],
  [{ encoding: 'elvish' }, /"elvish" is unknown/],
])('%j is refused', async (options, cause) => {
  await expect(load(CLEAN, options)).rejects.toThrow(cause);
});

test('a folder joins its files by date, and the size limit covers all of it', async () => {
  const folder = scratch();
  write('A.csv.gz', gzipSync(table('Date,Close', (k) => [day(k), A[k]])), folder);
  write(
    'B.txt',
    table('Datum;Kurs', (k) => `${10 + k}.01.2024;${String(B[k]).replace('.', ',')}`, MIXED),
    folder,
  );
  write('chart.png', 'x', folder);
  const dataset = await loadDataset(folder, { name: 'prices' });
  expect([dataset.market, dataset.warnings]).toEqual([
    (await load(CLEAN)).market,
    ['dropped 1 file with no table: chart.png'],
  ]);
  truncateSync(write('C.csv', '', folder), 500e6);
  await expect(loadDataset(folder)).rejects.toThrow('500 MB for the whole folder');
});

test('gzip may not unpack past the limit', async () => {
  const bomb = Buffer.concat(Array(51).fill(gzipSync(Buffer.alloc(1e7, '1'))));
  await expect(load(bomb)).rejects.toThrow('unpacks to too much; the limit is 500 MB');
});

test("a folder's reports keep what was said of its data", async () => {
  const path = write(
    'young.csv',
    table('Date,A,B,Twin,New', (k) => [day(k), A[k], B[k], B[k], k > 2 ? A[k] : '']),
  );
  const { out } = await run({ datasets: [path], cardinality: 2 });
  for (const format of ['table', 'html', 'json'])
    expect(await renderReport(out, format)).toMatch(
      /young: dropped 1 asset[^]*New[^]*young: the covariance is singular/,
    );
});

test('data describe prints the account, and takes negative codes', async () => {
  const { stdout } = await succeed(
    words`data describe ${join(ROOT, 'test/fixtures/inputs/crsp-ret-codes.csv')} --missing -66,C --ticker-column TICKER`,
  );
  expect(stdout).toMatch(/ticker +TICKER\n[^]*other than "RET".* dropped +PERMNO, PRC\n[^]*42 rows +used/);
});
