import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadDataset } from '../../dist/index.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { read, readJson, scratch, write } from '../support/files.js';

const textOf = (name) => read(join(import.meta.dirname, '../fixtures/histories', `${name}.csv`));
const plain = (name) => write(`${name}.csv`, textOf(name));
const SAVED = {
  plainly: (text) => text,
  'by Windows': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
  'by a European spreadsheet': (text) =>
    text
      .replaceAll(',', ';')
      .replaceAll('.', ',')
      .replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3.$2.$1'),
};
const commandFor = (file, flags, out = scratch()) =>
  words`backtest ${file} --window 20 --step 4 --cardinality 2 --threads 1 --out ${out} ${flags.split(' ').filter(Boolean)}`;

describe.each(Object.keys(SAVED))('a history saved %s', (manner) => {
  const fileOf = (name) => write(`${name}.csv`, SAVED[manner](textOf(name)));
  const run = async (name, flags = '') => {
    const { stdout, stderr } = await succeed(commandFor(fileOf(name), `${flags} --format json`));
    return { ...JSON.parse(stdout), stderr };
  };

  test.each([
    ['risk-free-column', '--values percent-returns --risk-free RF', 'sharpe', [0.2814, 0.2482], 2],
    ['dead-price-repeated', '--delisted DAMSON', 'mean', [0.003936, 0.002943], 6],
    ['price-falls-to-zero', '--zero-price total-loss', 'maxDrawdown', [0.1938, 0.6544], 4],
    ['stray-row', '--step 10 --sparse-rows drop', 'mean', [0.000837, 0.002343], 6],
    ['log-returns', '--values log-returns', 'mean', [0.001196], 6],
  ])('%s with %s has the right %s', async (name, flags, figure, right, digits) => {
    const { strategies, verdicts } = await run(name, flags);
    right.forEach((value, k) => expect(strategies[k][figure]).toBeCloseTo(value, digits));
    expect(verdicts[0].caveats).toBeUndefined();
  });

  test.each([
    ['risk-free-column', '--values percent-returns', /"RF" looks like cash.*--risk-free/g],
    ['index-column', '', /"Index" looks like an index.*--track.*--exclude/g],
    ['dead-price-repeated', '', /DAMSON \(since [-.\d]{10}\).*--delisted DAMSON/g],
    ['stray-row', '--step 10', /as few as 1 of 5 assets.*3 rows \([-.\d]+ to [-.\d]+\).*--sparse-rows drop/g],
    ['expanding-late-listing', '--expanding', /ALDER is never held/g],
    ['first-purchase-free', '--periods-per-year 12', /is 12, but the dates show about 52/g],
  ])('%s %s is warned of once', async (name, flags, warning) => {
    expect((await run(name, flags)).stderr.match(warning)).toHaveLength(1);
  });

  test('a price of 0 is refused with a way to count the loss', async () => {
    expectBadInput(await cli(commandFor(fileOf('price-falls-to-zero'), '')), /--zero-price total-loss/);
  });

  test('the report says that the first purchase is free, and a clean file gets no warning', async () => {
    const { stdout, stderr } = await succeed(commandFor(fileOf('first-purchase-free'), '--cost 0.01'));
    expect(stdout).toMatch(/first\s+purchase\s+is\s+free/);
    expect(stderr).not.toMatch(/warning/);
  });

  test('the price that makes a window slow is named as the file is read', async () => {
    const { warnings } = await loadDataset(fileOf('slow-window'));
    expect(warnings.join()).toMatch(/S08 \([\d.]+ in [-.\d]+\).*exact very slow.*--missing/);
  });
});

test("a later report has the doubt in the verdict's own sentence, and the usual p-value of risk", async () => {
  const out = scratch();
  await succeed(commandFor(plain('risk-free-column'), '--values percent-returns', out));
  const text = (await succeed(words`report ${out} --all`)).stdout.replace(/\s+/g, ' ');
  expect(text).toMatch(/significantly higher for exact, but this is in doubt, because "RF" may be cash/);
  expect(text).toMatch(/usual p.*blocks of a fifth of the history/);
  expect(readJson(join(out, 'manifest.json')).formatVersion).toBe(4);
});

test('--risk-free takes a column or a rate off the returns', async () => {
  const meansOf = async (name, riskFree) =>
    (await loadDataset(plain(name), { values: 'percent-returns', riskFree })).market.means;
  const twin = await meansOf('risk-free-column.clean');
  const [byColumn, byRate] = [
    await meansOf('risk-free-column', 'rf'),
    await meansOf('risk-free-column.clean', '0.2%'),
  ];
  expect(byColumn).toHaveLength(5);
  twin.forEach((mean, asset) => {
    expect(byColumn[asset]).toBeCloseTo(mean, 5);
    expect(byRate[asset]).toBeCloseTo(mean - 0.002, 12);
  });
});

test('stocks called RF and CASH, and an illiquid one, get no warning', async () => {
  const rows = textOf('first-purchase-free')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  const lines = rows.map((row, k) => row.with(5, rows[k - (k % 7)][5]).join());
  const file = write('stocks.csv', ['Date,RF,CASH,SPY,DOW,THIN', ...lines].join('\n'));
  expect((await loadDataset(file)).warnings).toEqual([]);
});
