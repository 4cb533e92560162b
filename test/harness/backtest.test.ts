import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../core/random.js';
import { mergeFolders } from '../../harness/store/merge.js';
import {
  analyseBacktest,
  backtest,
  compareResults,
  loadDataset,
  renderReport,
  runExperiment,
  solve,
} from '../../dist/index.js';
import { cli, expectBadInput, launch, start, succeed, words } from '../support/cli.js';
import { experimentFile, plugin } from '../support/experiments.js';
import { read, readJson, recordsIn, scratch, timeless, write } from '../support/files.js';
import { DATA, testWithData, testWithLatex, testWithRedis } from '../support/needs.js';
import { startRedis } from '../support/redis.js';

const tested = (experiment, options) =>
  backtest({ algorithms: ['exact'], ...experiment }, { out: scratch(), threads: 1, ...options });
const dayOf = (row) => new Date(Date.UTC(2020, 0, 6 + 7 * row)).toISOString().slice(0, 10);
const tableOf = (rows, names = 'ABCDEF'.slice(0, rows[0].length)) =>
  write(
    'prices.csv',
    [`date,${[...names].join()}`, ...rows.map((row, k) => `${dayOf(k)},${row.join()}`)].join('\n'),
  );
/** A row for each price, with the newest date first. */
const longTableOf = (rows) => {
  const lines = rows.map((row, k) =>
    row.flatMap((price, asset) => (price === '' ? [] : `${dayOf(k)},${'ABCDEF'[asset]},${price}`)),
  );
  return write('prices.csv', ['Date,Ticker,Close', ...lines.reverse().flat()].join('\n'));
};
const csvRows = async (out, format) =>
  (await renderReport(out, format))
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const SMALL = {
  datasets: ['synthetic-8'],
  cardinality: 3,
  evaluations: 100,
  seeds: 2,
  backtest: { window: 400, step: 30 },
};

function walk(random, length, assets) {
  let prices = Array.from({ length: assets }, () => 20 + 30 * random.uniform());
  return Array.from(
    { length },
    () => (prices = prices.map((price) => Number((price * (1 + 0.03 * random.normal())).toFixed(3)))),
  );
}

test('nothing after a date moves a portfolio up to it, not even a listing or a gap', async () => {
  let trading = 0;
  const policies = fc.record({
    gaps: fc.constantFrom('drop-rows', 'drop-assets', 'fill'),
    lateListings: fc.constantFrom('drop-assets', 'drop-rows'),
    shrinkage: fc.constantFrom('none', 'ledoit-wolf'),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.integer({ min: 8, max: 17 }),
      policies,
      fc.boolean(),
      fc.boolean(),
      fc.constantFrom(tableOf, longTableOf),
      async (seed, date, reading, expanding, hasLots, fileOf) => {
        const random = new Random(`look ahead ${seed}`);
        const spoiled = (length, assets) => {
          const spans = Array.from({ length: assets }, (_, asset) =>
            asset < 2 ? [0, 99] : [random.below(16) - 6, 8 + random.below(30)],
          );
          return walk(random, length, assets).map((row, k) =>
            row.map((price, asset) =>
              k < spans[asset][0] || k > spans[asset][1] || (asset > 1 && random.uniform() < 0.06)
                ? ''
                : price,
            ),
          );
        };
        const first = spoiled(20, 5);
        // The other future is longer, and has an asset more.
        const second = spoiled(24, 6).map((row, k) => (k <= date ? [...first[k], ''] : row));
        const pasts = [];
        for (const rows of [first, second]) {
          const { out } = await tested({
            ...{
              algorithms: ['exact', 'sa'],
              evaluations: 30,
              seeds: 1,
              lambdas: [0.9],
              cardinality: '1..3',
            },
            ...{
              datasets: [fileOf(rows)],
              reading: { ...reading, values: 'prices' },
              ...(hasLots && { capital: 2000, minInvested: 0.9 }),
            },
            backtest: { window: 8, step: 3, expanding },
          });
          const trades = (await csvRows(out, 'trades')).filter(([, , , , , day]) => day <= dayOf(date));
          pasts.push([trades, timeless(out).filter((line) => JSON.parse(line).window <= date)]);
        }
        trading += Number(pasts[0][0].length > 0);
        expect(pasts[1]).toEqual(pasts[0]);
      },
    ),
    { numRuns: 16 },
  );
  expect(trading).toBeGreaterThan(10);
});

test("a window's portfolio is what solve gives on those rows alone, with lots at that date's prices", async () => {
  const rows = walk(new Random('window'), 16, 5);
  const problem = { cardinality: 3, capital: 5000, minInvested: 0.8 };
  for (const expanding of [false, true]) {
    const { out } = await tested({
      datasets: [tableOf(rows)],
      ...problem,
      lambdas: [0.9],
      backtest: { window: 10, step: 3, expanding },
    });
    const last = recordsIn(out).find(({ window }) => window === 13);
    const alone = solve(await loadDataset(tableOf(rows.slice(expanding ? 0 : 3, 14))), {
      ...problem,
      lambda: 0.9,
    });
    expect([last.assets, last.lots, last.invested]).toEqual([alone.assets, alone.lots, alone.invested]);
    // Cash earns nothing.
    const gain = last.assets.reduce(
      (total, asset, k) =>
        total + last.lots[k] * (rows[14]['ABCDE'.indexOf(asset)] - rows[13]['ABCDE'.indexOf(asset)]),
      0,
    );
    const line = (await csvRows(out, 'returns')).find(
      ([, algorithm, , , , day]) => algorithm === 'exact' && day === dayOf(14),
    );
    expect(Number(line[6])).toBeCloseTo(gain / 5000, 12);
  }
});

test('a holding whose prices stop keeps its last value, a window with no portfolio keeps what is held, and both are counted', async () => {
  const rows = [
    [10, 20],
    [11, 19],
    [10, 20],
    [12, 22],
    [12, ''],
    [15, ''],
    [15, ''],
    [18, ''],
  ];
  const { strategies, out } = await tested({
    datasets: [tableOf(rows)],
    cardinality: 2,
    minWeight: 0.5,
    backtest: { window: 2, step: 2, cost: 0.01 },
  });
  const [equal, exact] = strategies;
  expect(equal).toMatchObject({
    stoppedHoldings: 1,
    windowsWithoutPortfolio: 0,
    turnover: expect.closeTo(11 / 23, 12),
  });
  expect(exact).toMatchObject({ stoppedHoldings: 1, windowsWithoutPortfolio: 2, turnover: 0 });
  const ends = (await csvRows(out, 'returns'))
    .filter((line) => line[5] === dayOf(7))
    .map((line) => Number(line[7]));
  expect(ends).toEqual([
    expect.closeTo(1.15 * (1 - (0.01 * 22) / 23) * 1.5, 12),
    expect.closeTo(0.5 * 1.8 + 0.5 * 1.1, 12),
  ]);
  expect(await renderReport(out)).toMatch(/Missing portfolios and prices[^]*exact +3 +2 +1/);
});

test.each([
  ['drop-assets', 3],
  ['drop-rows', 4],
])(
  "with --late-listings %s, a blank in a window's first row leaves %i of 4 assets",
  async (lateListings, count) => {
    const rows = walk(new Random('holiday'), 16, 4);
    rows[4][0] = '';
    const { out } = await tested({
      ...{ datasets: [tableOf(rows)], reading: { lateListings }, cardinality: 2 },
      backtest: { window: 8, step: 4 },
    });
    const held = (await csvRows(out, 'trades')).filter(
      ([, algorithm, , , , day, , , weight]) => algorithm === 'equal' && day === dayOf(12) && weight > 0,
    );
    expect(held).toHaveLength(count);
  },
);

describe('as any experiment', () => {
  const changes = {
    ...SMALL,
    algorithms: ['sa', 'exact'],
    minEntropy: [0, 1],
    scenarios: [{ label: 'three' }, { label: 'few', cardinality: '1..4' }],
  };

  test('it shards, merges and resumes, and a new cost needs no task', async () => {
    const whole = await tested(changes);
    expect(whole.strategies).toHaveLength(1 + 4 * 3);
    const shards = [];
    for (const index of [1, 2])
      shards.push(
        (await runExperiment(changes, { out: scratch(), threads: 1, shard: { index, count: 2 } })).out,
      );
    expect(analyseBacktest(shards[0]).missingTasks).toBeGreaterThan(0);
    const merged = scratch();
    await mergeFolders(shards, merged);
    expect(analyseBacktest(merged).strategies).toEqual(whole.strategies);
    const dear = { ...changes, backtest: { ...SMALL.backtest, cost: 0.01 } };
    expect(await runExperiment(dear, { out: merged })).toMatchObject({ completed: 0, skipped: 48 });
    expect(analyseBacktest(merged).strategies).toEqual(analyseBacktest(whole.out, { cost: 0.01 }).strategies);
    await expect(runExperiment({ ...changes, backtest: { window: 401 } }, { out: merged })).rejects.toThrow(
      /window of 400 and a step of 30, not/,
    );
    await expect(compareResults(merged)).rejects.toThrow(/holds a backtest/);
    const { verdicts } = analyseBacktest(whole.out, { control: 'no-floor' });
    expect(verdicts.map(({ minEntropy, control }) => [minEntropy, control.minEntropy])).toEqual(
      Array(4).fill([1, 0]),
    );
  });

  testWithRedis('it goes through Redis, with a plug-in', async () => {
    const [redis, out, guesser] = [await startRedis(), scratch(), plugin('guesser')];
    const own = { ...SMALL, lambdas: [1], algorithms: ['sa', guesser] };
    start(words`worker --redis ${redis.url} --threads 1 --algorithms ${guesser}`);
    const { code, stdout, stderr } = await start(
      words`run ${experimentFile(own)} --redis ${redis.url} --out ${out}`,
    ).ended;
    expect([code, stdout], stderr).toEqual([0, expect.stringContaining('Against 1/N')]);
    expect(timeless(out)).toEqual(timeless((await tested(own)).out));
  });

  test('under equal time its windows share one allowance', async () => {
    const { out } = await tested(
      { ...SMALL, algorithms: ['sa'], evaluations: undefined, seconds: 0.02 },
      { clock: ({ evaluations }) => evaluations / 10 },
    );
    expect(readJson(out, 'manifest.json').experiment.allowances).toHaveLength(1);
    expect(new Set(recordsIn(out).map(({ evaluations }) => evaluations))).toEqual(new Set([200]));
  });

  test('a grid of targets is one strategy for each place in it', async () => {
    const { strategies } = await tested({ ...SMALL, cardinality: '1..3', targetReturns: 2 });
    expect(strategies.map(({ targetPlace }) => targetPlace)).toEqual([undefined, 1, 2]);
  });
});

test('seeds add no evidence: a verdict takes the weakest of them, and Holm covers the strategies', async () => {
  const { strategies, verdicts } = await tested({
    ...SMALL,
    algorithms: [plugin('guesser'), 'exact'],
    seeds: 4,
    backtest: { window: 300, step: 10 },
  });
  const own = strategies.filter(({ algorithm }) => algorithm === 'guesser');
  const [{ sharpe }, other] = verdicts;
  expect(sharpe.p).toBeGreaterThanOrEqual(Math.max(...own.map(({ pBootstrap }) => pBootstrap)));
  expect(other.sharpe.pAdjusted).toBeCloseTo(Math.min(1, 2 * other.sharpe.p), 12);
  for (const { sharpe: ratio } of own)
    expect(
      sharpe.interval[0] < ratio - strategies[0].sharpe && ratio - strategies[0].sharpe < sharpe.interval[1],
    ).toBe(true);
  expect([sharpe.finding, verdicts[0].turnover.finding]).toEqual(['undecided', 'higher']);
});

test('one run meets every seed of the control, so a pair has one verdict whichever is the control', async () => {
  const algorithms = [plugin('guesser'), 'exact'];
  const { out } = await tested({ ...SMALL, algorithms, seeds: 4, backtest: { window: 300, step: 10 } });
  const [exact, guesser] = [
    ['exact', 'guesser'],
    ['guesser', 'exact'],
  ].map(([name, control]) =>
    analyseBacktest(out, { control }).verdicts.find((one) => one.algorithm === name),
  );
  for (const figure of ['sharpe', 'risk', 'turnover']) {
    expect(exact[figure].difference).toBeCloseTo(-guesser[figure].difference, 12);
    expect(exact[figure].p).toBeCloseTo(guesser[figure].p, 12);
  }
});

describe('the command', () => {
  const NAMES = ['<b>&x', '=1+1', 'a_b%'];
  const small = () =>
    words`backtest ${tableOf(walk(new Random('labels'), 40, 3), NAMES)} --window 12 --step 4 --cardinality 2 --threads 1`;

  test('says how large a difference would show, gives yearly figures, and keeps names as text', async () => {
    const folder = scratch();
    const { stdout } = await succeed([...small(), '--out', folder, '--periods-per-year', '52']);
    expect(stdout).toMatch(/would have to differ by [\d.]+\sa\syear\.\n\nAdd --all.*\n$/);
    const [{ sharpe, yearly }] = JSON.parse(
      await renderReport(folder, 'json', { periodsPerYear: 52 }),
    ).strategies;
    expect(yearly.sharpe).toBeCloseTo(Math.sqrt(52) * sharpe, 12);
    expect((await succeed(words`report ${folder} --format trades`)).stdout).toContain(",'=1+1,");
    const page = await renderReport(folder, 'html');
    expect(page).toMatch(/"wealth-1[^]*"drawdown-1[^]*"holdings-1[^]*&lt;b&gt;&amp;x/);
    expect(page).not.toContain('<b>');
  });

  testWithLatex('writes a manuscript that compiles', async () => {
    const cwd = scratch();
    await succeed([...small(), '--output', 'test.tex'], { cwd });
    expect(
      (await launch('pdflatex', ['-halt-on-error', '-interaction=batchmode', 'test'], { cwd }).ended).code,
    ).toBe(0);
    expect(read(cwd, 'test.log')).toContain('holdings-1');
  });

  test.each([
    [words`synthetic-12 --window 520`, /has 520 returns, and a --window of 520 leaves none/],
    [words`synthetic-5`, /cardinality 10 is more than the 5 assets/],
    [words`synthetic-12 --control nobody --step 200`, /--control "nobody" is not one of/],
    [words`hang-seng`, /needs indtrack1.txt in .*data fetch/],
    [
      [() => write('moments.json', '{"means":[1,2],"covariance":[[1,0],[0,1]]}')],
      /only means and a covariance/,
    ],
  ])('refuses %j', async (rest, cause) => {
    expectBadInput(await cli(['backtest', ...rest.map((word) => word.call?.() ?? word)]), cause);
  });

  testWithData('data fetch brings the histories, and one that differs stops no other file', async () => {
    const [from, folder] = [scratch(), scratch()];
    await succeed(words`data fetch --from ${DATA} --data-dir ${from}`);
    write('indtrack1.txt', 'another copy', from);
    const { stderr } = await succeed(words`data fetch --from ${from} --data-dir ${folder}`);
    expect(stderr).toMatch(
      /warning: indtrack1.txt .* not saved[^]*Fetched indtrack5.txt[^]*Not fetched: indtrack1.txt\./,
    );
    const { stdout } = await succeed(
      words`backtest dax --algorithms equal --step 100 --data-dir ${folder} --format json`,
    );
    expect(JSON.parse(stdout).strategies).toMatchObject([{ algorithm: 'equal', periods: 170 }]);
    expect(read(join(folder, 'indtrack2.txt'))).toBe(read(DATA, 'indtrack2.txt'));
  });
});
