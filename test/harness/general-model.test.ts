import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyseResults, loadDataset, solve, solveSharpe } from '../../dist/index.js';
import { cli, expectBadInput, start, succeed, words } from '../support/cli.js';
import { experimentFile, plugin, run } from '../support/experiments.js';
import { recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';
import { besideData, testWithPython, testWithRedis, testWithReferences } from '../support/needs.js';
import { startRedis } from '../support/redis.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const assets = Array.from({ length: 12 }, (_, k) => ({ asset: k + 1, group: 'abc'[k % 3] }));
const TARGETS = { lambdas: undefined, targetReturns: 3, cardinality: '1..5' };
const MIXED = { cardinality: '3..6', assets, hold: [2], maxGroupWeight: 0.5, lot: 0.05 };

test('all eight algorithms and a plug-in honour a mix of constraints', async () => {
  const algorithms = [...'fa mfa ga ts sa pso swap exact'.split(' '), join(ROOT, 'examples/hill-climb.js')];
  const records = recordsIn((await run({ ...MIXED, algorithms, seeds: 1 })).out);
  expect(records).toHaveLength(27);
  for (const { status, assets: held, weights, lots } of records) {
    expect([status, held.includes('2'), held.length >= 3 && held.length <= 6, sum(lots)]).toEqual([
      'ok',
      true,
      true,
      20,
    ]);
    for (const group of [0, 1, 2])
      expect(sum(weights.filter((_, k) => held[k] % 3 === group))).toBeLessThan(0.5 + 1e-9);
  }
});

test('finding nothing is a result: kept, not retried, counted, and never a gain', async () => {
  const lazy = plugin('lazy', 'run.evaluate([0, 1, 2], [0.5, 0.5, 0.5]);');
  const changes = { ...TARGETS, algorithms: ['sa', lazy] };
  const { out, failed } = await run(changes);
  expect(failed).toBe(0);
  expect(recordsIn(out).filter(({ status }) => status === 'unsolved')).toHaveLength(6);
  expect(await run(changes, { out })).toMatchObject({ completed: 0, skipped: 12 });
  const valueOf = (algorithm, indicator) =>
    analyseResults(out).observations.find((one) => one.algorithm === algorithm && one.indicator === indicator)
      .value;
  expect([valueOf('lazy', 'unsolved'), valueOf('sa', 'unsolved')]).toEqual([3, 0]);
  for (const indicator of ['objectiveGap', 'averagePercentageLoss'])
    expect(valueOf('lazy', indicator)).toBeGreaterThan(valueOf('sa', indicator));
});

test('a target that is proven out of reach is left out for everyone, and named', async () => {
  const { out } = await run({ lambdas: undefined, targetReturn: [0.002, 0.5] });
  const { warnings, observations } = analyseResults(out);
  expect(warnings).toEqual([expect.stringMatching(/proven out of reach.*target return 0\.5/)]);
  expect(observations.filter(({ indicator }) => indicator === 'unsolved').map(({ value }) => value)).toEqual([
    0, 0, 0, 0,
  ]);
});

testWithPython('an external solver is told of the new constraints', async () => {
  const algorithms = [{ command: ['python3', join(ROOT, 'examples/solver.py')], label: 'python' }];
  const { failures } = await run({ ...TARGETS, hold: [1], algorithms, seeds: 1 });
  expect(failures[0].error).toContain('does not handle targetReturn, hold');
});

test('shards and the gate take the new problems', async () => {
  const [file, cwd] = [experimentFile({ ...MIXED, ...TARGETS, seeds: 6 }), scratch()];
  for (const shard of [1, 2])
    await succeed(words`run ${file} --shard ${`${shard}/2`} --out ${shard}`, { cwd });
  await succeed(words`merge 1 2 --out both`, { cwd });
  expect(timeless(join(cwd, 'both'))).toEqual(timeless((await run({ ...MIXED, ...TARGETS, seeds: 6 })).out));
  await succeed(words`check ${file} --update --baseline b.json`, { cwd });
  expect((await succeed(words`check --exact --baseline b.json`, { cwd })).stdout).toContain('identical');
});

testWithRedis('so does the queue', async () => {
  const [{ url }, out] = [await startRedis(), scratch()];
  start(words`worker --redis ${url} --threads 1`);
  await succeed(words`run ${experimentFile({ ...MIXED, ...TARGETS })} --redis ${url} --out ${out}`);
  expect(timeless(out)).toEqual(timeless((await run({ ...MIXED, ...TARGETS })).out));
});

test.each([
  [{ hold: [1, 2, 3], cardinality: 2 }, /3.*2/],
  [{ hold: ['XYZ'] }, /"XYZ"/],
  [{ assets, groups: [{ group: 'z' }] }, /"z"/],
  [{ assets, maxGroupWeight: 0.3 }, /0\.9/],
  [
    {
      assets,
      groups: [
        { group: 'a', minWeight: 0.6 },
        { group: 'b', minWeight: 0.6 },
      ],
    },
    /1\.2/,
  ],
  [{ assets: [{ asset: 1, minWeight: 0.5, maxWeight: 0.4 }] }, /0\.5.*0\.4/],
  [
    {
      assets: assets.map(({ asset }) => ({ asset, lotCost: 60 })),
      capital: 100,
      maxWeight: 0.5,
      cardinality: '1..',
    },
    /60.*50/,
  ],
  [{ lot: 0.3 }, /0\.3/],
])('constraints that clash are refused with their numbers: %#', async (constraints, cause) => {
  const { market } = await loadDataset('synthetic-12');
  expect(() => solve(market, { lambda: 1, ...constraints })).toThrow(cause);
});

test('and the command line exits 2 for them', async () => {
  expectBadInput(await cli(words`solve synthetic-12 --lambda 1 --hold 1,2,3 --cardinality 2`), /3/);
});

test('the table of assets is read tolerantly, and may name an asset that the reading left out', async () => {
  const dataset = await loadDataset(join(ROOT, 'examples/prices.csv'));
  const [first, second] = dataset.market.labels;
  const table = write('assets.csv', `\uFEFFAsset;Min weight\r\n${first};0,3\r\n${second};40%\r\n`);
  const fewer = await loadDataset(join(ROOT, 'examples/prices.csv'), { exclude: [first] });
  const { assets: held, weights } = solve(fewer, {
    lambda: 1,
    assets: table,
    hold: [second],
    cardinality: 3,
  });
  expect(weights[held.indexOf(second)]).toBeGreaterThanOrEqual(0.4 - 1e-12);
});

test('the highest Sharpe ratio under constraints is at least that of every point of their frontier', async () => {
  const { market } = await loadDataset('synthetic-12');
  const ratio = (portfolio) => portfolio.return / Math.sqrt(portfolio.variance);
  const constraints = { cardinality: '2..3', maxWeight: 0.6 };
  const best = ratio(solveSharpe(market, 0, constraints));
  const others = Array.from({ length: 101 }, (_, k) =>
    ratio(solve(market, { ...constraints, lambda: k / 100 })),
  );
  expect(best).toBeGreaterThanOrEqual(Math.max(...others) - 1e-9);
  expect(best).toBeLessThan(1.01 * Math.max(...others));
});

testWithReferences('whole shares of real stocks are bought under sector caps', async () => {
  const [prices, sectors] = [besideData('prices', 'stock_prices.csv'), join(ROOT, 'examples/sectors.csv')];
  const { stdout } = await succeed(
    words`solve ${prices} --start 2015 --assets ${sectors} --max-group-weight 0.3 --cardinality 5..8
      --capital 100000 --lambda 0.9 --periods-per-year 252 --format json`,
  );
  const { lots, invested, proven } = JSON.parse(stdout);
  expect([proven, lots.every(Number.isInteger), lots.length >= 5 && lots.length <= 8]).toEqual([
    true,
    true,
    true,
  ]);
  expect(invested).toBeGreaterThanOrEqual(99_000);
  expect(invested).toBeLessThanOrEqual(100_000);
});
