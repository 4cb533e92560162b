import { join } from 'node:path';
import { expect, test } from 'vitest';
import { experimentJsonSchema } from '../../study/experiment/schema.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { read, readJson, recordsIn, ROOT, scratch, write } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

const RUN = words`run --algorithms ga --datasets synthetic-12`;
const STUDY = write('study.csv', 'dataset,algorithm,seed,indicator,value\n');
const fileWith = (text) => ['run', write('experiment.json', text)];

test.each([
  [words`${RUN} --cardinality 13`, /cardinality 13 .* 12 assets/],
  [words`${RUN} --min-weight 0.2`, /10 assets at min-weight 0.2 sum to 2/],
  [words`${RUN} --max-weight 0.05`, /sum to 0.5, less than 1/],
  [words`${RUN} --min-entropy 2.5`, /2.5 is above ln 10/],
  [words`${RUN} --seeds abc`, /--seeds.*"abc"/],
  [words`${RUN} --seeds 999999999`, /limit is 20,000,000 tasks/],
  [words`${RUN} --set populationSize=1`, /populationSize of ga must be a whole number from 2/],
  [words`${RUN} --shard 4/3`, /4\/3/],
  [words`${RUN} --sedes 3`, /sedes/],
  [words`${RUN} --out ${join(write('file', ''), 'folder')}`, /cannot write/],
  [words`run --algorithms gaa --datasets synthetic-12`, /unknown algorithm "gaa".*mfa/],
  [words`run --algorithms ga --datasets dax`, /frontier-bench data fetch/],
  [words`solve synthetic-12 --lambda 2`, /--lambda.*2/],
  [words`compare ${STUDY} --output ${STUDY}`, /also an input/],
  [words`${RUN} --output ${scratch()}`, /it is a folder/],
  [words`report nowhere`, /nowhere/],
  [fileWith('{"algorithms": ["ga"], "datasets": ["synthetic-12"], "seed": 3}'), /"seed"/],
  [fileWith('{"algorithms": ["ga"]\n "seeds": 3}'), /line 2, column 2/],
  [fileWith('{"version": 2}'), /format version 2.*upgrade/],
])('bad input is one line and exit 2: %#', async (commandLine, cause) => {
  expectBadInput(await cli(commandLine), cause);
});

test('the help lists every command, and a command its flags', async () => {
  expect((await succeed(['--help'])).stdout).toMatch(/reproduce[^]*solve[^]*worker[^]*data/);
  expect((await succeed(words`data fetch --help`)).stdout).toContain('--from');
});

const QUICK = words`--evaluations 200 --seeds 2`;

test('without the data, reproduce runs on synthetic markets and says so at both ends', async () => {
  const out = scratch();
  const { stdout, stderr } = await succeed(words`reproduce ${QUICK} --lambda 0,0.5 --out ${out}`);
  expect(stdout).toMatch(/SYNTHETIC[^]*Table 3[^]*Table 4[^]*Table 5[^]*The claim that[^]*data\sfetch/);
  expect(stdout).not.toContain('Published rows');
  expect(Math.max(...stdout.split('\n').map((line) => line.length))).toBeLessThanOrEqual(100);
  expect(stderr).toContain(join(out, 'report.html'));
  expect(read(out, 'report-charts', 'critical-difference.svg')).toMatch(/^<svg/);
  expect(recordsIn(out)).toHaveLength(7 * 5 * 2 * 2);
});

testWithData('with the data, published figures stand beside the measured ones and are marked', async () => {
  const commandLine = words`reproduce ${QUICK} --table 3 --datasets hang-seng --data-dir ${DATA} --format table-csv`;
  const { stdout } = await succeed(commandLine);
  expect(stdout).toMatch(/variance err %,mFA,published,1\.2387,,\n/);
  expect(stdout).toMatch(/variance err %,mFA,measured,[\d.]+,[\d.]+/);
});

test('the sweep shows that a higher floor costs more', async () => {
  const commandLine = words`reproduce --sweep ${QUICK} --lambdas 2 --datasets synthetic-12 --format json`;
  const { optima } = JSON.parse((await succeed(commandLine)).stdout);
  const objectives = optima.map(({ points }) => points[0].objective);
  expect(new Set(objectives).size).toBe(6);
  expect(objectives).toEqual(objectives.toSorted((a, b) => a - b));
});

test('flags override an experiment file', async () => {
  const out = scratch();
  const file = fileWith(
    '{"algorithms": ["ga", "exact"], "datasets": ["synthetic-12"], "seeds": 9, "lambdas": 2}',
  );
  await succeed(words`${file} ${QUICK} --out ${out}`);
  const tasks = recordsIn(out).map(({ algorithm, seed }) => `${algorithm} ${seed}`);
  expect(tasks.sort()).toEqual(['exact 1', 'exact 1', 'ga 1', 'ga 1', 'ga 2', 'ga 2']);
});

test('solve keeps tickers, and takes the entropy limit in either form', async () => {
  const prices = write('prices.csv', 'A,B,C\n10,20,30\n11,20.5,29\n12,20.2,31\n12.5,21,30\n');
  const solved = async (limit) =>
    JSON.parse(
      (await succeed(words`solve ${prices} --lambda 0 --cardinality 2 ${limit} --format json`)).stdout,
    );
  const [byEntropy, byConcentration] = await Promise.all([
    solved(['--min-entropy', -Math.log(0.6)]),
    solved(['--max-concentration', 0.6]),
  ]);
  expect(byEntropy).toMatchObject({
    assets: ['A', 'B'],
    proven: true,
    entropy: expect.closeTo(-Math.log(0.6), 9),
  });
  expect(byConcentration.weights).toEqual(byEntropy.weights);
});

test('data describe reports what it dropped', async () => {
  const prices = write('prices.csv', 'A,B,C\n10,20,\n11,20.5,29\n12,20.2,31\n12.5,21,30\n');
  expect((await succeed(words`data describe ${prices}`)).stdout).toMatch(
    /Assets +2[^]*dropped 1 asset[^]*C\s\(from/,
  );
});

test("bench writes github-action-benchmark's format, with positive values only", async () => {
  const commandLine = words`bench --only kernels,tasks --dataset synthetic-12 --time 0.001 --format github-action-benchmark`;
  const entries = JSON.parse((await succeed(commandLine)).stdout);
  expect(entries).toHaveLength(5 + 12);
  for (const { name, unit, value } of entries)
    expect([typeof name, typeof unit, value > 0]).toEqual(['string', 'string', true]);
});

test('the committed JSON Schema is the current one (npm run schema)', () => {
  expect(readJson(ROOT, 'experiment.schema.json')).toEqual(experimentJsonSchema());
});
