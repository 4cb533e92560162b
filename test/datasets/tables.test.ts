import { execFileSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { loadDataset } from '../../datasets/load.js';
import { ROOT, scratch, write } from '../support/files.js';
import { besideData, PANDAS_PYTHON, testWithPandas } from '../support/needs.js';

const HEADER = ['Date', 'AAA', 'Café', 'CCC'];
const ROWS = [
  ['2024-01-11', 1000.5, 20.25, 7.5],
  ['2024-01-12', 1100.55, 20.5, 7.25],
  ['2024-01-15', 1045.25, 21.75, 7.75],
  ['2024-01-16', 1010.75, 21.5, 8.25],
  ['2024-01-17', 1080.25, 22.25, 8.5],
];

const csv = (rows, delimiter = ',') => rows.map((row) => `${row.join(delimiter)}\n`).join('');
const CLEAN = csv([HEADER, ...ROWS]);
const load = (content, options) => loadDataset(write('prices.csv', content), options);
const numbersOf = ({ market }) => [market.means, market.covariance];
const restyled = (date, price, delimiter) =>
  csv(
    [HEADER, ...ROWS.map(([day, ...prices]) => [date(...day.split('-')), ...prices.map(price)])],
    delimiter,
  );
const iso = (...parts) => parts.join('-');

test('prices become the mean and sample covariance of simple or log returns', async () => {
  const prices = 'A,B\n100,10\n110,10\n99,12\n';
  const { market } = await load(prices);
  const rounded = (values) => Array.from(values, (value) => Number(value.toFixed(12)));
  expect(rounded(market.means)).toEqual([0, 0.1]);
  expect(rounded(market.covariance)).toEqual([0.02, -0.02, -0.02, 0.02]);
  expect((await load(prices, { returns: 'log' })).market.means[1]).toBeCloseTo(Math.log(1.2) / 2, 15);
});

test.each([
  ['a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16 and tabs', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  [
    'Windows-1252 and euros',
    Buffer.from(
      restyled(iso, (price) => `\x80${price}`),
      'latin1',
    ),
  ],
  [
    'German dates and numbers',
    restyled(
      (y, m, d) => `${d}.${m}.${y}`,
      (price) => price.toLocaleString('de-DE'),
      ';',
    ),
  ],
  [
    'American dates and dollars',
    restyled(
      (y, m, d) => `${+m}/${d}/${y}`,
      (price) => `"$${price.toLocaleString('en-US')}"`,
    ),
  ],
  ['month names', restyled((y, _, d) => `${d}-Jan-${y.slice(2)}`, String)],
  ['a title, empty rows and trailing columns', `Closing prices\n\n${CLEAN.replaceAll('\n', ',,\n,,,,,\n')}`],
  ['a column of remarks', csv([[...HEADER, 'Remarks'], ...ROWS.map((row) => [...row, 'checked'])])],
  ['UTF-8 with a stray byte', Buffer.concat([Buffer.from('Pr\xe9vu\n', 'latin1'), Buffer.from(CLEAN)])],
  [
    'a dated title, a row of sectors and a footer',
    `2024-02-01,Report,,\n${CLEAN.replace('\n', '\nSector,Oil,Food,Cars\n')}"Source: us, 2024",,,\n`,
  ],
  ['a column of years', csv([[...HEADER, 'Year'], ...ROWS.map((row) => [...row, 2024])])],
  ['spaces and decimal commas', csv([HEADER, ...ROWS], ' ').replaceAll('.', ',')],
  [
    'fields in the names',
    csv([
      ['Date', ...['Volume', 'Close'].flatMap((field) => HEADER.slice(1).map((name) => `${field}_${name}`))],
      ...ROWS.map((row) => row.toSpliced(1, 0, 5, 0, 9)),
    ]),
  ],
  ['the newest row first', csv([HEADER, ...ROWS.toReversed()])],
  ['no dates', csv([HEADER, ...ROWS].map((row) => row.slice(1)))],
  ['a row of N/A', `${CLEAN}2024-01-18,N/A,null,\n`],
  [
    'the long form',
    csv([
      ['ticker', 'date', 'price'],
      ...[1, 2, 3].flatMap((k) => ROWS.map((row) => [HEADER[k], row[0], row[k]])),
    ]),
  ],
  [
    "yfinance's header",
    csv([
      ['Price', ...Array(3).fill('Close'), ...Array(3).fill('Volume')],
      ['Ticker', ...HEADER.slice(1), ...HEADER.slice(1)],
      ['Date', ...Array(6).fill('')],
      ...ROWS.map((row) => [...row, 500, 0, 900]),
    ]),
  ],
])('a table with %s is the same market', async (_, content) => {
  expect((await load(content)).market).toEqual((await load(CLEAN)).market);
});

test('a workbook, and a table without a header, hold the same numbers', async () => {
  const path = join(scratch(), 'prices.xlsx');
  const rows = ROWS.map(([day, ...prices]) => [{ value: new Date(day), format: 'dd/mm/yyyy' }, ...prices]);
  await writeWorkbook([HEADER, ...rows]).toFile(path);
  expect((await loadDataset(path)).market).toEqual((await load(CLEAN)).market);
  expect(numbersOf(await load(csv(ROWS)))).toEqual(numbersOf(await load(CLEAN)));
});

test('returns are the same as fractions, with percent signs, or as stated percentages', async () => {
  const expected = numbersOf(await load('A,B\n0.01,-0.02\n-0.03,0.05\n0.02,0.01\n'));
  expect(numbersOf(await load('A,B\n1%,-2%\n-3%,5%\n2%,1%\n'))).toEqual(expected);
  expect(numbersOf(await load('A,B\n1,-2\n-3,5\n2,1\n', { values: 'percent-returns' }))).toEqual(expected);
});

test.each([
  ['Date', (k) => `23-0${1 + (k >> 2)}-0${1 + (k % 4)}`],
  ['when', (k) => 202301 + k],
  ['when', (k) => 1_700_000_000 + 86_400 * k],
])('a first column "%s" of unusual dates orders the rows, and is no asset: %#', async (name, dateOf) => {
  const rows = [5, 7, 6, 8, 7, 9, 8, 6].map((step, k) => [50.5 + step, 30.5 - k - step / 4]);
  const dated = await load(csv([[name, 'A', 'B'], ...rows.map((row, k) => [dateOf(k), ...row]).reverse()]));
  expect(dated.market).toEqual((await load(csv([['A', 'B'], ...rows]))).market);
});

test('DAY is a ticker when it has prices, and numbers can be tickers in a long table', async () => {
  expect((await load('DAY,B\n70.5,10\n69.5,11\n71.5,12\n')).market.labels).toEqual(['DAY', 'B']);
  const long = csv(
    ROWS.flatMap(([day, a, b]) => [
      [day, 10107, a],
      [day, 14593, b],
    ]),
  );
  expect((await load(long)).market.labels).toEqual(['10107', '14593']);
});

test('a misspelt option is refused', async () => {
  await expect(load(CLEAN, { returns: 'ln' })).rejects.toThrow(
    'returns must be one of simple, log, not "ln"',
  );
});

describe('missing values', () => {
  const young = CLEAN.replace(',7.5\n', ',\n');
  const holed = CLEAN.replace(',21.75,', ',N/A,');
  const withoutColumn = (column) => csv([HEADER, ...ROWS].map((row) => row.toSpliced(column, 1)));

  test.each([
    [young, {}, withoutColumn(3), /dropped 1 asset.*CCC \(from 2024-01-12\)/],
    [young, { lateListings: 'drop-rows' }, csv([HEADER, ...ROWS.slice(1)]), /dropped 1 row.*2024-01-11/],
    [holed, {}, csv([HEADER, ...ROWS.toSpliced(2, 1)]), /dropped 1 row.*2024-01-15/],
    [holed, { gaps: 'drop-assets' }, withoutColumn(2), /dropped 1 asset.*Café/],
    [holed, { gaps: 'fill' }, CLEAN.replace(',21.75,', ',20.5,'), /filled.*Café \(1\)/],
  ])('follow their policy and are reported: %#', async (content, options, equivalent, report) => {
    const dataset = await load(content, options);
    expect(dataset.market).toEqual((await load(equivalent)).market);
    expect(dataset.warnings[0]).toMatch(report);
  });
});

test.each([
  [CLEAN.replace('01-16', '01-12'), /row 5, column 1: the date 2024-01-12 is also in row 3/],
  [CLEAN.replace('CCC', 'AAA'), /row 1, column 4: the ticker "AAA" is also in column 2/],
  [CLEAN.replace('21.75', '0'), /row 4, column 3: the price of "Café" is 0/],
  [CLEAN.replace('21.75', 'halted'), /row 4, column 3: "halted"/],
  [CLEAN.replace(',21.75', ''), /row 4: it has 3 cells/],
  ['Date,A,B\n01/02/2024,5,6\n02/01/2024,5.5,6.1\n03/01/2024,5.2,6.3\n', /--date-order/],
  ['A;B\n1,234;2,345\n1,334;2,445\n1,284;2,395\n', /--decimal/],
  ['A,B\n0.01,0.09\n0.05,0.02\n0.002,0.07\n', /--values/],
  ['A,B\n1.5,-2.5\n-3.1,5\n2,1\n', /--values percent-returns/],
  [CLEAN.replace('21.75', '5%'), /row 4, column 3: .* has a percent sign/],
  [CLEAN.replace('2024-01-11', '2024-02-30'), /row 2, column 1: "2024-02-30" is not a date/],
  ['', /is empty/],
])(
  'a faulty or ambiguous table gets its place, or the option that settles it: %#',
  async (content, cause) => {
    await expect(load(content)).rejects.toThrow(cause);
  },
);

test('a file or a market past the limits is refused with the limit', async () => {
  const path = write('huge.csv', '');
  truncateSync(path, 600e6);
  await expect(loadDataset(path)).rejects.toThrow(/600 MB, and the limit is 500 MB/);
  const wide = [0, 1, 2].map((row) => Array.from({ length: 10_001 }, (_, k) => (row ? row + 10.5 : `A${k}`)));
  await expect(load(csv(wide))).rejects.toThrow(/10001 assets.*10000/);
});

testWithPandas(
  'the sample prices give the moments of pandas and scikit-learn, under each policy',
  async () => {
    const path = besideData('prices', 'stock_prices.csv');
    const script = join(ROOT, 'test/datasets/pandas-moments.py');
    const cases = JSON.parse(execFileSync(PANDAS_PYTHON, [script, path], { encoding: 'utf8' }));
    expect(cases).toHaveLength(4);
    for (const { options, labels, means, covariance } of cases) {
      const { market } = await loadDataset(path, options);
      expect(market.labels).toEqual(labels);
      means.forEach((mean, index) => expect(market.means[index]).toBeCloseTo(mean, 15));
      covariance.forEach((entry, index) => expect(market.covariance[index]).toBeCloseTo(entry, 15));
    }
  },
);
