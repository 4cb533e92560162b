import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cpuQuota } from '../../core/limits.js';
import { commandDigest } from '../../harness/plugins/command-solver.js';
import { launch, succeed, words } from '../support/cli.js';
import { experimentFile, plugin, run } from '../support/experiments.js';
import { read, readJson, ROOT, scratch, timeless, write } from '../support/files.js';
import { testWithPython } from '../support/needs.js';

test("no result depends on the last bit of Math's functions", async () => {
  const nudge = write(
    'nudge.cjs',
    `for (const name of ['exp', 'expm1', 'log', 'log1p', 'log2', 'log10', 'pow', 'hypot', 'cbrt', 'sin', 'cos', 'tanh']) {
      const own = Math[name];
      Math[name] = (...values) => (Number.isInteger(own(...values)) ? 1 : 1 + Number.EPSILON) * own(...values);
    }`,
  );
  const file = experimentFile({
    algorithms: ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'swap', 'exact'],
    datasets: [
      'synthetic-12',
      { path: join(ROOT, 'examples/prices.csv'), returns: 'log', shrinkage: 'ledoit-wolf' },
    ],
    ...{ cardinality: 4, seeds: 1, evaluations: 1500 },
  });
  const resultsWith = async (NODE_OPTIONS) => {
    const out = scratch();
    await succeed(words`run ${file} --max-concentration 1,0.3 --no-optima --threads 1 --out ${out}`, {
      env: { NODE_OPTIONS },
    });
    return [timeless(out), readJson(out, 'manifest.json').datasets, read(out, 'frontiers.json')];
  };
  expect(await resultsWith(`--require ${nudge}`)).toEqual(await resultsWith(''));
});

test('the built command can be run as npx runs it, with no interpreter named', async () => {
  expect((await launch(join(ROOT, 'dist/harness/cli/main.js'), ['--version']).ended).code).toBe(0);
});

test('a build that is up to date is left alone', async () => {
  const builtAt = () => statSync(join(ROOT, 'dist/index.js')).mtimeMs;
  const before = builtAt();
  expect((await launch(process.execPath, ['scripts/build.js'], { cwd: ROOT }).ended).code).toBe(0);
  expect(builtAt()).toBe(before);
});

test.each([
  [{ 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': '150000 100000\n' }, 1.5],
  [
    {
      'proc/self/cgroup': '0::/a/b\n',
      'sys/fs/cgroup/a/cpu.max': '200000 100000\n',
      'sys/fs/cgroup/a/b/cpu.max': 'max 100000\n',
    },
    2,
  ],
  [
    {
      'proc/self/cgroup': '3:cpu,cpuacct:/docker/1\n',
      'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '300000\n',
      'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
    },
    3,
  ],
  ...[
    ['cpuacct,cpu', 'cpu,cpuacct'],
    ['cpu,cpuacct', 'cpuacct,cpu'],
    ['cpuacct,cpu', 'cpu'],
    ['cpuacct,cpuset,cpu', 'cpuset,cpu,cpuacct'],
  ].map(([listed, mounted]) => [
    {
      'proc/self/cgroup': `4:memory:/b\n3:${listed}:/a\n0::/\n`,
      [`sys/fs/cgroup/${mounted}/cpu.cfs_quota_us`]: '-1\n',
      [`sys/fs/cgroup/${mounted}/a/cpu.cfs_quota_us`]: '50000\n',
      [`sys/fs/cgroup/${mounted}/a/cpu.cfs_period_us`]: '100000\n',
    },
    0.5,
  ]),
  [{}, Infinity],
])('the CPU quota of %j is %d', (files, cores) => {
  const root = scratch();
  for (const [name, text] of Object.entries(files)) write(name, text, root);
  expect(cpuQuota(root)).toBe(cores);
});

test("--heap wins over Node's own flag", async () => {
  const gauge = plugin(
    'gauge',
    `console.log('limit', (await import('node:v8')).getHeapStatistics().heap_size_limit); guess();`,
  );
  const { stderr } = await succeed(
    words`run ${experimentFile({ algorithms: [gauge] })} --heap 100 --threads 1 --no-optima`,
    {
      env: { NODE_OPTIONS: '--max-old-space-size=4000' },
    },
  );
  expect(Number(/limit (\d+)/.exec(stderr)[1])).toBeLessThan(400e6);
});

test.each([1, 2])('a plug-in that keeps state is warned of, on %i threads', async (threads) => {
  const algorithms = [join(ROOT, 'test/fixtures/inputs/stateful-plugin.mjs'), plugin('pure')];
  expect((await run({ algorithms }, { threads })).warnings).toEqual([
    expect.stringMatching(/^(?!pure).*keeps state/),
  ]);
});

testWithPython(
  "an external solver's line ends change neither its digest nor its stored results",
  async () => {
    const source = read(ROOT, 'examples/solver.py');
    const [unix, windows] = [source, source.replaceAll('\n', '\r\n')].map((text) => [
      'python3',
      write('solver.py', text),
    ]);
    expect(commandDigest(windows)).toBe(commandDigest(unix));
    const changes = { algorithms: [{ label: 'python', command: windows }], seeds: 1, evaluations: 20 };
    const { out } = await run(changes);
    write(
      'manifest.json',
      read(out, 'manifest.json').replace(commandDigest(windows), commandDigest(windows, 'as they are')),
      out,
    );
    expect(await run(changes, { out })).toMatchObject({ completed: 0, warnings: [] });
  },
);

test('the SLURM example keeps its split when some shards are submitted again', async () => {
  const bin = scratch();
  chmodSync(write('npx', '#!/bin/sh\necho "$@"\n', bin), 0o755);
  const env = { PATH: `${bin}:${process.env.PATH}`, SLURM_ARRAY_TASK_ID: '7', SLURM_ARRAY_TASK_COUNT: '2' };
  const script = join(ROOT, 'examples/slurm-array.sh');
  const last = /--array=1-(\d+)/.exec(read(script))[1];
  expect((await launch('bash', [script, 'e.json'], { env }).ended).stdout).toContain(`--shard 7/${last} `);
});
