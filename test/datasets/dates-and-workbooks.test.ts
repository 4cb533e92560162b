import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { loadDataset } from '../../datasets/load.js';
import { read, ROOT, write } from '../support/files.js';
import { runInProcess } from '../support/in-process.js';

const TABLES = join(ROOT, 'test/fixtures/tables');
const load = (content, options) => loadDataset(write('prices.csv', content), options);
const lines = (rows) => rows.map((row) => `${row}\n`).join('');

async function described(...words) {
  const { code, stdout, stderr } = await runInProcess(
    ['data', 'describe', ...words, '--format', 'json'],
    TABLES,
  );
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

function edited(name, part, from, to) {
  const parts = unzipSync(readFileSync(join(TABLES, name)));
  expect(strFromU8(parts[part])).toContain(from);
  return write(name, zipSync({ ...parts, [part]: strToU8(strFromU8(parts[part]).replace(from, to)) }));
}

test('a tab that is a chart is passed over, and refused if asked for', async () => {
  const { facts, assetCount } = await described('chart-on-its-own-tab.xlsx');
  expect([assetCount, facts.Values]).toEqual([3, 'prices, turned into simple returns']);
  await expect(loadDataset(join(TABLES, 'chart-on-its-own-tab.xlsx'), { sheet: 'Chart1' })).rejects.toThrow(
    /"Chart1" is a chart/,
  );
});

test.each([
  ['"true"', '2020-01-03'],
  ["'true'", '2020-01-03'],
  ['"1"', '2020-01-03'],
  ['"false"', '2016-01-02'],
  ['"0"', '2016-01-02'],
])('a workbook with date1904=%s starts on %s', async (flag, start) => {
  const { facts } = await described(edited('date1904-true.xlsx', 'xl/workbook.xml', '"true"', flag));
  expect(facts.Dates.slice(0, 13)).toBe(`${start} to`);
});

test("a workbook's dates are rounded to the second, and no format turns them into others", async () => {
  const path = edited('date1904-true.xlsx', 'xl/worksheets/sheet1.xml', '42371', '42370.99999999');
  expect((await described(path)).facts.Dates).toMatch(/^2020-01-03 to/);
  await expect(loadDataset(path, { dateFormat: 'yyyy-dd-mm' })).rejects.toThrow(/leave out --date-format/);
});

test.each([
  ['minutes-or-months.csv', ['--date-format', 'dd.mm.yyyy hh.mm'], ['--date-format', '%d.%m.%Y %H.%M']],
  ['two-digit-years.csv', ['--date-format', '%d.%m.%y', '--start', '1955'], ['--start', '1955']],
  ['zone-offset.csv', ['--date-format', '%Y-%m-%d %H:%M:%S%z'], []],
])('%s reads the same with %j as with %j', async (file, flags, others) => {
  const result = await described(file, ...flags);
  expect(result).toEqual(await described(file, ...others));
  const inFileOrder = await load(read(TABLES, file).replace(/^[^,]*,/gm, ''));
  if (flags.includes('--start')) expect(result.facts.Used).toMatch(/^23 returns/);
  else expect(result.means).toEqual([...inFileOrder.market.means]);
});

test('two-digit years follow the order of the rows, even where a date seems to hold its century', async () => {
  const rows = Array.from(
    { length: 80 },
    (_, k) => `0120${String(1945 + k).slice(2)},${50.5 + (k % 7)},${30.5 + (k % 5)}`,
  );
  const { facts } = await load(lines(['Date,A,B', ...rows]), { dateFormat: 'MMddyy', end: 1949 });
  expect(Object.fromEntries(facts).Used).toBe('4 returns of each asset, 012045 to 012049');
});

test('a row of a long table that repeats its value is dropped, and one that differs is refused', async () => {
  const flags = ['--column', 'RET', '--ticker-column', 'PERMNO'];
  const result = await described('repeated-row-same-value.csv', ...flags);
  expect(result.digest).toBe((await described('repeated-row-same-value.clean.csv', ...flags)).digest);
  expect(result.warnings.join()).toMatch(/dropped 1 row with the same date and values.*row 5 \(10001/);
  const differing = read(TABLES, 'repeated-row-same-value.csv').replace('0.4,-0.04764', '0.4,-0.04');
  await expect(load(differing, { column: 'RET', tickerColumn: 'PERMNO' })).rejects.toThrow(/second value/);
});

test('so is a repeated row of a wide table', async () => {
  const rows = read(TABLES, 'zone-offset.csv').trim().split('\n');
  const { market, warnings } = await load(lines([...rows, rows[3], rows[3]]));
  expect(market).toEqual((await load(lines(rows))).market);
  expect(warnings).toEqual([expect.stringMatching(/^dropped 2 rows with the same date and values/)]);
});

const TRIPLETS = /looks like rows of i, j and their correlation/;
const pairs = (size, keeps, rowOf) =>
  Array.from({ length: size * size }, (_, k) => [Math.floor(k / size), k % size])
    .filter(([i, j]) => keeps(i, j))
    .map(([i, j]) => rowOf(i, j, i === j ? 1 : (0.3 + Math.sin(i * j + i + j) / 5).toFixed(4)));

test('rows of i, j and correlation are refused as what they are', async () => {
  const { code, stderr } = await runInProcess(['data', 'describe', 'correlation-triplets.txt'], TABLES);
  expect([code, stderr]).toEqual([2, expect.stringMatching(TRIPLETS)]);
  const covariance = join(TABLES, 'correlation-triplets.txt');
  await expect(load('0.01\n'.repeat(10), { covariance })).rejects.toThrow(TRIPLETS);
});

test.each([
  [
    'from 0, with spaces',
    pairs(
      6,
      (i, j) => i <= j,
      (...cells) => cells.join(' '),
    ),
  ],
  [
    'in full, with a header',
    [
      'i,j,rho',
      ...pairs(
        6,
        () => true,
        (i, j, value) => [i + 1, j + 1, value],
      ),
    ],
  ],
  [
    'below the diagonal',
    pairs(
      6,
      (i, j) => i > j,
      (i, j, value) => [i + 1, j + 1, value],
    ),
  ],
  [
    'above a long diagonal',
    pairs(
      460,
      (i, j) => i < j,
      (i, j, value) => [i + 1, j + 1, value],
    ),
  ],
  [
    'as sparse covariances',
    pairs(
      9,
      (i, j) => j === i || j === i + 1,
      (i, j, value) => [i, j, value / 100],
    ),
  ],
  [
    'by ticker',
    pairs(
      5,
      (i, j) => i <= j,
      (i, j, value) => ['ABCDE'[i], 'ABCDE'[j], value],
    ),
  ],
])('so are triplets %s', async (_, rows) => {
  await expect(load(lines(rows))).rejects.toThrow(TRIPLETS);
});

test('a long table of numbered periods and assets is no matrix', async () => {
  const rows = pairs(
    6,
    () => true,
    (t, id) => [t + 1, id + 1, (50 + Math.sin(7 * t * t + id)).toFixed(2)],
  );
  const { market } = await load(lines(['period,id,price', ...rows]), {
    tickerColumn: 'id',
    dateColumn: 'period',
  });
  expect(market.labels).toHaveLength(6);
});
