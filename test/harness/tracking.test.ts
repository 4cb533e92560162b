import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, expectBadInput, succeed } from '../support/cli.ts';
import { read, readJson, recordsIn, ROOT, scratch, write } from '../support/files.ts';

const TEXT = read(ROOT, 'examples/index-prices.csv');
const [HEADER, ...ROWS] = TEXT.trim()
  .split('\n')
  .map((line) => line.split(','));
const TRACK = '--track Index --in-sample 104 --cardinality 3';

const returnOf = (name, t) => ROWS[t + 1][HEADER.indexOf(name)] / ROWS[t][HEADER.indexOf(name)] - 1;

/** Computes a tracking error straight from the file. */
function errorOf({ assets, weights }, from, to) {
  let total = 0;
  for (let t = from; t < to; t++)
    total +=
      (assets.reduce((sum, name, k) => sum + weights[k] * returnOf(name, t), 0) - returnOf('Index', t)) ** 2;
  return total / (to - from);
}

function workspace() {
  const cwd = scratch();
  write('prices.csv', TEXT, cwd);
  return { cwd };
}

test('solve gives the tracking errors in and out of sample, and draws both paths', async () => {
  const place = workspace();
  const command = `solve prices.csv ${TRACK} --periods-per-year 52`;
  const solved = JSON.parse((await cli(`${command} --format json`, place)).stdout);
  expect(solved).toMatchObject({ lambda: 1, proven: true });
  expect(solved.variance).toBeCloseTo(errorOf(solved, 0, 104), 14);
  expect(solved.outOfSampleError).toBeCloseTo(errorOf(solved, 104, 156), 14);
  expect(solved.tracking.outOfSample.yearly.rootTrackingError).toBeCloseTo(
    Math.sqrt(52 * solved.outOfSampleError),
    12,
  );
  await succeed(`${command} --output page.html`, place);
  for (const text of ['root tracking error', 'dotted line are out of sample'])
    expect(read(place.cwd, 'page.html')).toContain(text);
});

test('a folder tells its market from one that differs only out of sample', async () => {
  const place = workspace();
  const run = `run --algorithms swap --datasets prices.csv ${TRACK} --seeds 1 --threads 1`;
  await succeed(`${run} --out a`, place);
  const [a, b] = ['a', 'b'].map((name) => join(place.cwd, name));
  const [record] = recordsIn(a);
  expect(readJson(a, 'manifest.json').formatVersion).toBe(4);
  expect(record.outOfSampleError).toBeCloseTo(errorOf(record, 104, 156), 14);
  await succeed('verify a', place);

  const stored = read(a, 'results.jsonl');
  write(
    'results.jsonl',
    `${JSON.stringify({ ...record, outOfSampleError: record.outOfSampleError / 2 })}\n`,
    a,
  );
  const forged = await cli('verify a', place);
  expect(forged.code).toBe(3);
  expect(forged.stdout + forged.stderr).toContain('out-of-sample');
  write('results.jsonl', stored, a);

  write('prices.csv', TEXT.trim().split('\n').slice(0, -1).join('\n'), place.cwd);
  expectBadInput(await cli(`${run} --out a`, place), 'the returns out of sample');
  // The optimum now comes from the cache, and must not bring the other market's error with it.
  await succeed(`${run} --out b`, place);
  const [optimum] = recordsIn(b, 'optima.jsonl');
  expect(optimum.outOfSampleError).toBeCloseTo(errorOf(optimum, 104, 155), 14);
  expectBadInput(await cli('merge a b --out c', place), 'the returns out of sample');
});

test("a backtest gives each strategy's tracking error", async () => {
  const { stdout } = await cli(
    'backtest prices.csv --track Index --window 150 --algorithms exact --cardinality 3 --out a --format json',
    workspace(),
  );
  const { strategies } = JSON.parse(stdout);
  const equal = { assets: HEADER.slice(2), weights: HEADER.slice(2).map(() => 1 / 16) };
  expect(strategies[0].trackingError).toBeCloseTo(errorOf(equal, 150, 156), 14);
  expect(strategies[1].rootTrackingError ** 2).toBeCloseTo(strategies[1].trackingError, 14);
});

test('a risk-free column is no asset, and does not turn tracking into a search for the best ratio', async () => {
  const lines = [[...HEADER, 'Cash'], ...ROWS.map((row, t) => [...row, 100 * 1.0004 ** t])];
  const solved = async (text, ...flags) => {
    const words = ['solve', write('prices.csv', text), ...TRACK.split(' '), '--format', 'json', ...flags];
    return JSON.parse((await succeed(words)).stdout).tracking.inSample.trackingError;
  };
  expect((await solved(lines.join('\n'), '--risk-free', 'Cash')) / (await solved(TEXT))).toBeCloseTo(1, 9);
});
