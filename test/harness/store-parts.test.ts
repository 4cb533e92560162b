import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { lockFolder } from '../../harness/store/lock.js';
import { mergeFolders } from '../../harness/store/merge.js';
import { differences, editedPlugins, union } from '../../harness/store/reconcile.js';
import { keptFileFaults } from '../../harness/store/rerun-kit.js';
import { isScoredAlike } from '../../study/kinds/table.js';
import { asEarlierCacheEntry, plugin, run } from '../support/experiments.js';
import { read, readJson, recordsIn, scratch, write } from '../support/files.js';

const store = (out, records, file = 'results.jsonl') =>
  write(file, records.map((record) => `${JSON.stringify(record)}\n`).join(''), out);
const failed = (record) => ({ ...record, status: 'error', error: 'it broke' });

test('a folder is refused while another run holds it, and is free once that run lets go', async () => {
  const folder = scratch();
  const release = await lockFolder(folder);
  await expect(lockFolder(folder)).rejects.toThrow(`in use by another run (process ${process.pid})`);
  expect(readdirSync(folder)).toHaveLength(1);
  release();
  (await lockFolder(folder))();
  expect(readdirSync(folder)).toEqual([]);
});

test("a dead process's claim lapses at once, and another machine's when its heartbeat stops", async () => {
  const folder = scratch();
  const release = await lockFolder(folder);
  const [, machine, , startTime] = readdirSync(folder)[0].split('-');
  release();
  write(`.lock-${machine}-${spawnSync(process.execPath, ['--version']).pid}-${startTime}-0`, '', folder);
  // Only Linux gives the start time that tells this process from an earlier one with its number.
  if (startTime !== '0') write(`.lock-${machine}-${process.pid}-1-0`, '', folder);
  const remote = write('.lock-0-7-0-0', '', folder);
  await expect(lockFolder(folder)).rejects.toThrow('process 7 on another machine');
  const longAgo = new Date(Date.now() - 61_000);
  utimesSync(remote, longAgo, longAgo);
  (await lockFolder(folder))();
  expect(readdirSync(folder)).toEqual([]);
});

test('a failed task is tried again by a run that plans it, and is left alone by one that does not', async () => {
  const { out } = await run();
  store(
    out,
    recordsIn(out).map((record) => (record.seed === 2 ? failed(record) : record)),
  );
  expect(await run({ algorithms: ['sa'] }, { out })).toMatchObject({ completed: 3, warnings: [] });
  const failuresIn = (file) =>
    recordsIn(out, file).flatMap(({ status, algorithm }) => (status === 'error' ? algorithm : []));
  expect(failuresIn('results.jsonl')).toEqual(['mfa', 'mfa', 'mfa']);
  expect(failuresIn('set-aside.jsonl')).toEqual(['sa', 'sa', 'sa']);
});

test('a merge prefers a result to a failure, and keeps a failure that has no result', async () => {
  const [first, second, out] = [(await run()).out, (await run()).out, scratch()];
  const [one, two, ...rest] = recordsIn(first);
  store(first, [failed(one), failed(two), ...rest]);
  store(second, [one]);
  expect(await mergeFolders([first, second], out)).toMatchObject({ records: 11, missing: 1, warnings: [] });
  expect(recordsIn(out)).toEqual([...rest, one, failed(two)]);
});

test('a merge refuses results from both sides of a revision, and joins those from one side', async () => {
  const changes = { algorithms: ['sa'], cardinality: [5, 10], lambdas: 2 };
  const [old, recent] = [(await run({ ...changes, seeds: 1 })).out, (await run(changes)).out];
  expect(await mergeFolders([old, recent], scratch())).toMatchObject({ records: 4, duplicates: 2 });
  store(
    old,
    recordsIn(old).map((record) => ({ ...record, version: undefined })),
  );
  await expect(mergeFolders([old, recent], scratch())).rejects.toThrow('an earlier version of sa');
});

test('a cached optimum whose weights, bound or goal were damaged is proven again', async () => {
  const cache = scratch();
  vi.stubEnv('FRONTIER_BENCH_CACHE', cache);
  onTestFinished(() => vi.unstubAllEnvs());
  const optimaOf = async (options) =>
    recordsIn((await run({}, options)).out, 'optima.jsonl').map((record) => ({ ...record, ms: 0 }));
  const sound = await optimaOf();
  const damages = [{ weights: Array(10).fill(0.1) }, { bound: -1, proven: false }, { lambda: 0.123 }];
  readdirSync(join(cache, 'optima')).forEach((name, k) =>
    write(name, JSON.stringify({ ...readJson(cache, 'optima', name), ...damages[k] }), join(cache, 'optima')),
  );
  const totals = [];
  const again = await optimaOf({ onProgress: ({ total }) => totals.push(total) });
  expect([totals[0], again]).toEqual([12 + 3, expect.arrayContaining(sound)]);
});

test("the cache takes a proof only with its problem's checksum, or with that of an earlier release", async () => {
  const cache = scratch();
  vi.stubEnv('FRONTIER_BENCH_CACHE', cache);
  onTestFinished(() => vi.unstubAllEnvs());
  const experiment = { algorithms: ['sa'], seeds: 1, lambdas: [1] };
  const referenceOf = async (changes) =>
    recordsIn((await run({ ...experiment, ...changes })).out, 'optima.jsonl')[0];
  const sound = await referenceOf();
  const [name] = readdirSync(join(cache, 'optima'));
  const entry = readJson(cache, 'optima', name);
  // The optimum under a higher floor on the weights is feasible here too, and is worse.
  const narrower = await referenceOf({ minWeight: 0.09 });
  expect(narrower.objective).toBeGreaterThan(sound.objective);
  const other = readJson(
    cache,
    'optima',
    readdirSync(join(cache, 'optima')).find((one) => one !== name),
  );
  for (const wrong of [other, { ...other, checksum: undefined }]) {
    write(name, JSON.stringify(wrong), join(cache, 'optima'));
    expect((await referenceOf()).objective).toBe(sound.objective);
  }
  write(name, asEarlierCacheEntry({ ...entry, ms: 12345 }), join(cache, 'optima'));
  expect((await referenceOf()).ms).toBe(12345);
});

test("a folder keeps its plug-in's text through later runs, notices an edit of it, and follows the original's", async () => {
  const path = plugin('mine');
  const changes = { algorithms: [path], lambdas: 2, seeds: 1 };
  const { out } = await run(changes);
  await run({ ...changes, algorithms: ['sa'] }, { out });
  const faults = () => keptFileFaults(out, readJson(out, 'manifest.json'));
  const [{ path: copy }] = readJson(out, 'manifest.json').kept;
  expect([read(out, 'rerun', copy), faults()]).toEqual([read(path), []]);
  const named = [1, 2].flatMap((k) => readJson(out, 'rerun', `experiment-${k}.json`).algorithms);
  expect(named.filter((name) => existsSync(join(out, 'rerun', name)))).toEqual([
    expect.stringContaining(copy),
  ]);
  expect(read(out, 'rerun', 'rerun.sh')).toContain('run experiment-2.json');

  write(copy, '// Edited', join(out, 'rerun'));
  expect(faults()).toEqual([expect.stringContaining('is not the text that made the results')]);
  expect(await run(changes, { out })).toMatchObject({ completed: 0, warnings: [] });
  expect(faults()).toEqual([]);

  plugin('mine', 'guess(); guess();', dirname(path));
  expect(await run(changes, { out })).toMatchObject({
    completed: 2,
    warnings: [expect.stringContaining('mine was edited')],
  });
  expect(recordsIn(out, 'set-aside.jsonl').map(({ algorithm }) => algorithm)).toEqual(['mine', 'mine']);
  expect(readJson(out, 'manifest.json').kept.map((file) => read(out, 'rerun', file.path))).toEqual([
    read(path),
  ]);
});

test('a scored record is alike only if its cost, its status and, but for noise, its weights are', () => {
  const record = { status: 'ok', evaluations: NaN, ms: 5, assets: ['A', 'B'], weights: [0.4, 0.6] };
  const isAlike = (changes) => isScoredAlike(record, { ...record, ...changes });
  expect(isAlike({ assets: ['C', 'B', 'A'], weights: [1e-9, 0.6, 0.4 - 1e-9] })).toBe(true);
  const others = [
    { ms: 6 },
    { evaluations: 1 },
    { status: 'unsolved' },
    { weights: [0.4 + 1e-7, 0.6 - 1e-7] },
    { assets: ['A', 'C'] },
  ];
  expect(others.filter(isAlike)).toEqual([]);
});

test('joined manifests keep the later version and all allowances, and other solvers under one label are refused', async () => {
  const stored = readJson((await run({ algorithms: ['sa'] })).out, 'manifest.json');
  const [entry, series] = [stored.experiment.algorithms[0], stored.experiment.series[0]];
  const withSolver = (changes, allowances) => ({
    ...stored,
    experiment: { ...stored.experiment, algorithms: [{ ...entry, ...changes }], allowances },
  });
  const [old, recent] = ['1', '2'].map((version) => withSolver({ version }));
  for (const joined of [union(old, recent), union(recent, old)])
    expect(joined.experiment.algorithms).toMatchObject([{ version: '2' }]);

  const [mine, edited, other] = [
    ['mine', 'a'],
    ['mine', 'b'],
    ['other', 'b'],
  ].map(([name, version]) => withSolver({ kind: 'module', name, version }));
  expect([editedPlugins(mine, edited), editedPlugins(mine, other)]).toEqual([['sa'], []]);
  expect(differences(edited, other)).toEqual(['sa with the name mine, not other']);

  const timed = (algorithm, work) => withSolver({}, [{ ...series, algorithm, work }]);
  expect(union(timed('sa', 5), timed('ga', 7)).experiment.allowances).toMatchObject([
    { work: 5 },
    { work: 7 },
  ]);
  expect(differences(timed('sa', 5), timed('sa', 5))).toEqual([]);
  expect(differences(timed('sa', 5), timed('sa', 7))).toEqual([expect.stringContaining('5, not 7')]);
});

test('an optimum that a limit cut short may differ in a merge, from either side', async () => {
  const [whole, cut] = [(await run()).out, (await run()).out];
  const optima = recordsIn(whole, 'optima.jsonl').map((one) => ({ ...one, proven: false, bound: -1 }));
  store(cut, optima, 'optima.jsonl');
  await expect(mergeFolders([whole, cut], scratch())).rejects.toThrow('conflicting results for 3 tasks');
  store(
    cut,
    optima.map((one) => ({ ...one, provisional: true })),
    'optima.jsonl',
  );
  for (const folders of [
    [whole, cut],
    [cut, whole],
  ])
    expect(await mergeFolders(folders, scratch())).toMatchObject({ records: 12, missing: 0 });
});
