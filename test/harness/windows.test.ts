import fs, { cpSync, linkSync, readdirSync, symlinkSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { discard, writeAtomically } from '../../dist/core/files.js';
import { withStoredPaths } from '../../dist/harness/inputs/file.js';
import { launchOf } from '../../dist/harness/plugins/solver-process.js';
import { loadDataset } from '../../dist/index.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { plugin, run } from '../support/experiments.js';
import { read, readJson, recordsIn, scratch, write } from '../support/files.js';

// These run on any system: the platform and the faults of Windows are injected.

const NAMES = ['A', 'B', 'C', 'A B', 'D'];
const PRICES = [
  `Date,${NAMES.join()}`,
  ...Array.from({ length: 20 }, (_, day) =>
    [
      `2024-01-${10 + day}`,
      ...NAMES.map((_, k) => (100 + 3 * Math.sin((day + 1) * (k + 1.3))).toFixed(2)),
    ].join(),
  ),
].join('\n');
const QUICK = words`--cardinality 2 --lambda 0.5 --seeds 1 --evaluations 100 --threads 1`;

function project() {
  const cwd = scratch();
  write('data/prices.csv', PRICES, cwd);
  write('rules.csv', 'asset,maxWeight\nA,0.9\n', cwd);
  plugin('mine', undefined, join(cwd, 'code'));
  write('outer.mjs', "export { default } from './code/mine.mjs';", cwd);
  const experiment = { algorithms: ['outer.mjs'], datasets: ['data/prices.csv'], assets: 'rules.csv' };
  write('experiment.json', JSON.stringify(experiment), cwd);
  return cwd;
}

test.each([
  ['solve data/prices.csv --sharpe --output hard.csv', 'data/prices.csv'],
  ['solve soft.csv --sharpe --output data/prices.csv', 'data/prices.csv'],
  ['solve data/prices.csv --sharpe --output alias/prices.csv', 'data/prices.csv'],
  ['data describe data --output data/prices.csv', 'data/prices.csv'],
  ['run experiment.json --output data/prices.csv', 'data/prices.csv'],
  ['run experiment.json --output rules.csv', 'rules.csv'],
  ['run experiment.json --output code/mine.mjs', 'code/mine.mjs'],
  ['run experiment.json --seconds 0.01 --pilot ./experiment.json', 'experiment.json'],
  ['check experiment.json --update --baseline b.json --summary hard.csv', 'data/prices.csv'],
  ['check experiment.json --update --baseline b.json --output ./b.json', 'experiment.json'],
])('no output replaces an input: %s', async (line, input) => {
  const cwd = project();
  linkSync(join(cwd, 'data/prices.csv'), join(cwd, 'hard.csv'));
  symlinkSync('data/prices.csv', join(cwd, 'soft.csv'));
  symlinkSync('data', join(cwd, 'alias'));
  const before = read(cwd, input);
  expectBadInput(await cli(line.split(' '), { cwd }), /cannot write --\w+ .*: it is also an input/);
  expect(read(cwd, input)).toBe(before);
});

test('a report replaces neither the results that were just made nor the market that it checks', async () => {
  const cwd = project();
  const first = await cli(words`run experiment.json ${QUICK} --out r --output r/results.jsonl`, { cwd });
  expect(first).toMatchObject({ code: 2, stderr: expect.stringContaining('part of a results folder') });
  expect(recordsIn(join(cwd, 'r'))).toHaveLength(1);
  expect((await cli(words`report r --output data/prices.csv`, { cwd })).code).toBe(2);
  expect(read(cwd, 'data/prices.csv')).toBe(PRICES);
});

const withBackslashes = (text) =>
  text.replace(/(?<=data|code|")\/(?=prices|mine)/g, '\\\\').replaceAll('"./', '".\\\\');

test.each(['data\\\\prices.csv', 'DATA\\\\prices.csv', 'C:\\\\work\\\\prices.csv'])(
  'a folder that stored %s verifies, and so does its rerun kit run',
  async (path) => {
    const cwd = project();
    const command = words`run --algorithms code/mine.mjs --datasets data/prices.csv ${QUICK} --out r`;
    await succeed(command, { cwd });
    write(
      'r/manifest.json',
      withBackslashes(read(cwd, 'r/manifest.json').replace('data/prices.csv', path)),
      cwd,
    );
    await succeed(words`verify r ${path.startsWith('C:') ? ['--data-dir', 'data'] : []}`, { cwd });
    if (!path.startsWith('data')) return;
    await succeed(words`merge r --out joined`, { cwd });
    await succeed(words`run experiment-1.json --threads 1 --out again`, { cwd: join(cwd, 'joined/rerun') });
    expect(readJson(cwd, 'joined/rerun/experiment-1.json').algorithms[0]).toMatch(/^\.\/plugins\//);
  },
);

test('a baseline with backslashes passes', async () => {
  const cwd = project();
  await succeed(
    words`check --update --baseline b.json --algorithms code/mine.mjs --datasets data/prices.csv ${QUICK} --seeds 5`,
    { cwd },
  );
  write('b.json', withBackslashes(read(cwd, 'b.json')), cwd);
  expect(readJson(cwd, 'b.json').experiment.datasets).toEqual(['.\\data\\prices.csv']);
  await succeed(words`check --baseline b.json --exact --threads 1`, { cwd });
});

test('Windows stores paths with slashes, and other text as it is', () => {
  const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
  const stored = withStoredPaths({
    algorithms: ['a\\b.js', { label: 'x\\y', command: ['solver', '\\d+'] }],
    datasets: [{ path: 'a\\m.csv', covariance: 'a\\c.csv' }],
    scenarios: [{ label: 's', groups: 'a\\g.csv' }],
  });
  platform.mockRestore();
  expect(stored).toEqual({
    algorithms: ['a/b.js', { label: 'x\\y', command: ['solver', '\\d+'] }],
    datasets: [{ path: 'a/m.csv', covariance: 'a/c.csv' }],
    scenarios: [{ label: 's', groups: 'a/g.csv' }],
  });
});

/** Makes a function of `fs` fail so many times for the files that end so. */
function busy(name, ending, code, times) {
  const real = fs[name];
  fs[name] = (...values) => {
    if (values.some((value) => String(value).endsWith(ending)) && times-- > 0)
      throw Object.assign(new Error(code), { code });
    return real(...values);
  };
  syncBuiltinESMExports();
  onTestFinished(() => {
    fs[name] = real;
    syncBuiltinESMExports();
  });
}

test.each(['EPERM', 'EBUSY', 'EACCES'])('replacing and removing wait out a brief %s', (code) => {
  const folder = scratch();
  const path = write('open.csv', 'old', folder);
  busy('renameSync', 'open.csv', code, 2);
  busy('rmSync', 'open.csv', code, 2);
  writeAtomically(path, 'new');
  expect(read(path)).toBe('new');
  discard(path);
  expect(readdirSync(folder)).toEqual([]);
});

test('results that stay open are named as the cause, and are not lost', async () => {
  const { out } = await run();
  const torn = `${read(out, 'results.jsonl')}{"torn`;
  write('results.jsonl', torn, out);
  busy('renameSync', 'results.jsonl', 'EPERM', Infinity);
  await expect(run({}, { out })).rejects.toThrow(
    /cannot replace .*results.jsonl: another program has it open/,
  );
  expect(read(out, 'results.jsonl')).toBe(torn);
  expect(readdirSync(out).filter((name) => /tmp|lock/.test(name))).toEqual([]);
});

test('a batch file goes through cmd.exe with its words quoted, and nothing else does', () => {
  const files = ['C:\\my tools\\conda.bat', 'C:\\bin\\python.exe', 'C:\\my tools\\python.cmd'];
  const windows = {
    platform: 'win32',
    env: { PATH: 'C:\\bin;C:\\my tools' },
    isFile: (path) => files.includes(path),
  };
  expect(launchOf(['./bin/go.BAT', 'plain', 'a & b', '', 'x=1,2', '!y!^', 'c d\\'], windows)).toEqual({
    program: 'cmd.exe',
    words: ['/d', '/v:off', '/s', '/c', '"bin\\go.BAT plain "a & b" "" "x=1,2" "!y!^" "c d\\\\""'],
    isBatch: true,
  });
  expect(launchOf(['conda', 'run'], windows).words.at(-1)).toBe('""C:\\my tools\\conda.bat" run"');
  expect(launchOf(['python', '%a%'], windows)).toEqual({ program: 'python', words: ['%a%'], isBatch: false });
  for (const word of ['%PATH%', 'a"b', 'a\nb'])
    expect(() => launchOf(['go.cmd', word], windows)).toThrow(/cmd.exe.*would change/);
});

test('elsewhere a batch file gets a clear error', async () => {
  const algorithms = [{ label: 'batch', command: [write('go.bat', '@echo off')] }];
  await expect(run({ algorithms })).rejects.toThrow(/a batch file runs only on Windows/);
});

test('lists may have spaces for commas, and a name with a space stays whole', async () => {
  const cwd = project();
  cpSync(join(cwd, 'data/prices.csv'), join(cwd, 'my prices.csv'));
  const lists = {
    algorithms: 'mfa,ga',
    datasets: 'my prices.csv,data/prices.csv',
    lambda: '0.2,0.8',
    cardinality: '2,3..4',
    set: 'mfa.alpha=0.3,ga.populationSize=10',
    hold: 'A B,D',
    include: 'A B,C,D,B',
  };
  for (const [out, separator] of [
    ['commas', ','],
    ['spaces', ' '],
  ]) {
    const flags = Object.entries(lists).flatMap(([name, list]) => [
      `--${name}`,
      list.replaceAll(',', separator),
    ]);
    await succeed(words`run ${flags} --seeds 1 --evaluations 100 --threads 1 --out ${out}`, { cwd });
  }
  const answers = (out) =>
    recordsIn(join(cwd, out))
      .map((one) => JSON.stringify({ ...one, ms: 0 }))
      .sort();
  expect(answers('spaces')).toEqual(answers('commas'));
  expect(answers('spaces')).toHaveLength(16);
  const report = async (algorithms, datasets, scenarios) =>
    (
      await succeed(
        words`report commas --format csv --algorithms ${algorithms} --datasets ${datasets} --scenarios ${scenarios}`,
        { cwd },
      )
    ).stdout;
  expect(await report('mfa ga', 'my prices prices', '2 3..4')).toBe(
    await report('mfa,ga', 'my prices,prices', '2,3..4'),
  );
  expectBadInput(await cli(words`run --algorithms ${'no such.js'} --datasets synthetic-12`), /"no such.js"/);
});

test('so may the lists that only the data can tell apart, and a grid', async () => {
  const labels = async (text, options) => (await loadDataset(write('p.csv', text), options)).market.labels;
  expect(await labels(PRICES, { exclude: ['A B'] })).toEqual(['A', 'B', 'C', 'D']);
  expect(await labels(PRICES, { exclude: ['B C'] })).toEqual(['A', 'A B', 'D']);
  expect(await labels(PRICES.replace(/(?<=01-15,)[\d.]+/, 'X'), { missing: ['X 0'] })).toEqual(NAMES);
  const out = scratch();
  await succeed(
    words`tune --algorithms ga --grid ${'populationSize=10 20'} --datasets synthetic-12 --lambda 0.5 --seeds 5 --evaluations 100 --threads 1 --out ${out}`,
  );
  expect(readJson(out, 'manifest.json').experiment.algorithms).toHaveLength(3);
});
