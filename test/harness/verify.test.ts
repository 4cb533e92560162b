import { cpSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { mergeFolders } from '../../harness/store/merge.js';
import { analyseResults, compareResults, renderReport, verifyResults } from '../../dist/index.js';
import { cli, succeed, words } from '../support/cli.js';
import { plugin, run } from '../support/experiments.js';
import { read, readJson, recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';

function copyOf(folder) {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** A copy in which `change` has altered the records of one file. */
function edited(folder, change, file = 'results.jsonl') {
  const [copy, records] = [copyOf(folder), recordsIn(folder, file)];
  change(records);
  writeFileSync(join(copy, file), records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  return copy;
}

/** The path to every number in a value. */
const numbersIn = (value, path = []) =>
  typeof value === 'number'
    ? [path]
    : Object.entries(typeof value === 'object' && value ? value : {}).flatMap(([key, inner]) =>
        numbersIn(inner, [...path, key]),
      );

describe('one edited number', () => {
  const KINDS = {
    basic: { algorithms: ['mfa', 'swap'], minEntropy: [0, 1.5] },
    'lots and targets': {
      ...{ algorithms: ['ga', 'exact'], lambdas: undefined, targetReturn: [0.001, 1] },
      ...{ cardinality: '2..4', lot: 0.1 },
    },
    fronts: {
      algorithms: ['nsga2'],
      datasets: ['synthetic-3'],
      lambdas: undefined,
      front: true,
      frontSize: 4,
      cardinality: '1..3',
    },
    backtest: {
      algorithms: ['sa', 'exact'],
      datasets: ['synthetic-6'],
      lambdas: [1],
      cardinality: 3,
      backtest: { window: 100, step: 150 },
    },
  };
  // No weights imply these. The cuts need --proofs, and the others --rerun; a time cannot be checked.
  const needsRun = (path) => ['evaluations', 'cuts', 'convergence'].includes(path[0]);
  const isFigure = (path) => !['ms', 'version'].includes(path[0]);

  test.each(Object.keys(KINDS))('is named by its line, in a folder of the kind "%s"', async (kind) => {
    const { out } = await run({ seeds: 1, ...KINDS[kind] });
    expect(await verifyResults(out, { proofs: true, rerun: true, threads: 1 })).toMatchObject({
      isVerified: true,
      faults: [],
    });
    const places = ['results.jsonl', 'optima.jsonl'].flatMap((file) =>
      recordsIn(out, file).flatMap((record, line) =>
        numbersIn(record)
          .filter(isFigure)
          .map((path) => ({ file, line, path, record })),
      ),
    );
    const byField = Object.values(
      places.reduce((groups, place) => {
        const field = [place.record.status, ...place.path.filter((key) => /\D/.test(key))].join('.');
        (groups[field] ??= []).push(place);
        return groups;
      }, {}),
    );
    for (const group of byField) {
      const property = fc.asyncProperty(
        fc.constantFrom(...group),
        fc.constantFrom(1e-4, -1e-4, 0.5, 9),
        async ({ file, line, path, record }, by) => {
          // A reference is held to its bounds and its weights, and a lower bound than was proven is still true.
          const isSlack =
            (path[0] === 'cuts' && (path[2] !== 'bound' || by < 0)) ||
            (needsRun(path) && path[0] !== 'cuts' && record.algorithm === 'exact');
          if (isSlack) return;
          const copy = edited(
            out,
            (records) => {
              const owner = path.slice(0, -1).reduce((inner, key) => inner[key], records[line]);
              owner[path.at(-1)] += by * (Math.abs(owner[path.at(-1)]) || 1);
            },
            file,
          );
          const { isVerified, faults } = await verifyResults(copy, {
            threads: 1,
            proofs: path[0] === 'cuts',
            rerun: needsRun(path),
          });
          expect(isVerified).toBe(false);
          expect(faults.join('\n')).toMatch(new RegExp(`${file}, line ${line + 1}:|has no result for`));
        },
      );
      await fc.assert(property, { numRuns: 3 });
    }
  });
});

describe('a folder of two heuristics', () => {
  let out;
  beforeAll(async () => ({ out } = await run({ algorithms: ['ga', 'pso'], seeds: 6 })));
  const givenOptimum = (fields) =>
    edited(out, (records) => {
      const optima = recordsIn(out, 'optima.jsonl');
      for (const record of records.filter(({ algorithm }) => algorithm === 'pso')) {
        const optimum = optima.find(({ lambda }) => lambda === record.lambda);
        for (const field of fields) record[field] = optimum[field];
      }
    });

  test('passes, and verify changes nothing in it', async () => {
    const state = () =>
      readdirSync(out, { recursive: true }).map((name) => [name, statSync(join(out, name)).mtimeMs]);
    const before = state();
    expect((await succeed(words`verify ${out} --proofs --threads 1`)).stdout).toMatch(
      /passes[^]*3 records were proven again/,
    );
    expect(state()).toEqual(before);
  });

  test("that is given the optimum's figures wins nothing in report or compare, and both exit with 3", async () => {
    const forged = givenOptimum(['objective', 'return', 'variance']);
    for (const command of ['report', 'compare', 'verify']) {
      const { code, stdout } = await cli([command, forged]);
      expect(code).toBe(3);
      expect(stdout.replace(/\s+/g, ' ')).toMatch(/results.jsonl, line \d+.*do not follow from its weights/);
      expect(stdout).not.toMatch(/pso is significantly better/);
    }
    expect(await renderReport(forged, 'portfolios')).not.toMatch(/pso.*,0\.5,/);
  });

  test("that is given the optimum's whole portfolios is caught only by running it again", async () => {
    const forged = givenOptimum(['objective', 'return', 'variance', 'entropy', 'assets', 'weights']);
    const bare = edited(forged, (records) =>
      records.forEach((record) => record.algorithm === 'pso' && delete record.convergence),
    );
    expect((await verifyResults(bare)).isVerified).toBe(true);
    expect((await verifyResults(bare, { rerun: true, threads: 1 })).faultCount).toBe(18);
  });

  test('with a worse portfolio passed off as proven is caught by --proofs', async () => {
    const [worse] = recordsIn(out)
      .filter(({ lambda }) => lambda === 1)
      .sort((a, b) => a.objective - b.objective);
    const claim = { ...worse, algorithm: 'exact', seed: 1, bound: worse.objective, proven: true };
    const forged = edited(
      out,
      (records) =>
        records.splice(
          records.findIndex(({ lambda }) => lambda === 1),
          1,
          claim,
        ),
      'optima.jsonl',
    );
    expect((await verifyResults(forged)).isVerified).toBe(true);
    expect((await verifyResults(forged, { proofs: true, threads: 1 })).faults).toEqual([
      expect.stringMatching(/optima.jsonl.*bound .* is false/),
    ]);
  });

  test.each([
    ['lacks a result', (records) => records.pop(), /has no result for/],
    [
      'has two results for a task',
      (records) =>
        records.push({
          ...records.findLast((one) => one.lambda === records[0].lambda),
          algorithm: records[0].algorithm,
          seed: records[0].seed,
        }),
      /another result/,
    ],
    [
      'has a proof from a heuristic',
      ([first]) => Object.assign(first, { bound: first.objective, proven: true }),
      /only exact/,
    ],
  ])('fails if it %s', async (_, change, fault) => {
    expect((await verifyResults(edited(out, change))).faults).toEqual([expect.stringMatching(fault)]);
  });

  test('fails, and its report says so, if it lacks one of its optima', async () => {
    const copy = edited(out, (records) => records.pop(), 'optima.jsonl');
    expect((await verifyResults(copy)).faults).toEqual([expect.stringMatching(/optima.jsonl has no result/)]);
    expect(analyseResults(copy).warnings).toEqual([expect.stringContaining('optima lack 1 goal')]);
  });

  test.each([
    [/evaluations is 20000/, ({ experiment }) => (experiment.evaluations = 20000)],
    [/minWeight is 0.001/, ({ experiment }) => (experiment.minWeight = 0.001)],
    [/"budgeted" of ga/, ({ experiment }) => (experiment.algorithms[0].budgeted = false)],
    [/lacks seeds .* of ga on synthetic-12/, ({ experiment }) => experiment.series[0].seeds--],
    [/size of synthetic-12/, ({ datasets }) => (datasets[0].assetCount = 225)],
  ])('with an edited manifest fails: %s', async (fault, change) => {
    const [copy, manifest] = [copyOf(out), readJson(out, 'manifest.json')];
    change(manifest);
    write('manifest.json', JSON.stringify(manifest), copy);
    expect((await verifyResults(copy)).faults.join()).toMatch(fault);
  });

  test('with an edited frontier fails, is reported by the true one, and is mended by resuming', async () => {
    const [copy, frontiers] = [copyOf(out), readJson(out, 'frontiers.json')];
    Object.values(frontiers)[0][7].variance *= 2;
    writeFileSync(join(copy, 'frontiers.json'), JSON.stringify(frontiers));
    expect((await verifyResults(copy)).faults).toEqual([expect.stringContaining('point 8 of the frontier')]);
    expect(await cli(words`report ${copy} --format csv`)).toMatchObject({
      code: 3,
      stdout: await renderReport(out, 'csv'),
    });
    await run({ algorithms: ['ga', 'pso'], seeds: 6 }, { out: copy });
    expect((await verifyResults(copy)).isVerified).toBe(true);
  });
});

describe('a backtest whose manifest is edited, and its records to match', () => {
  let out;
  beforeAll(async () => {
    ({ out } = await run({
      algorithms: ['exact', plugin('mine'), { algorithm: 'ts', parameters: { tenure: 3 } }],
      ...{ lambdas: [1], seeds: 1, hold: [2], minEntropy: [0, 1.5] },
      backtest: { window: 100, step: 200, cost: 0.01 },
    }));
    expect(await verifyResults(out)).toMatchObject({ isVerified: true });
  });
  const without = (isDropped) => (manifest, records) => {
    manifest.experiment.series = manifest.experiment.series.filter((one) => !isDropped(one));
    records.splice(0, Infinity, ...records.filter((one) => !isDropped(one)));
  };

  test.each([
    [/lacks seeds .* of exact on synthetic-12 after 300/, without(({ window }) => window === 300)],
    [/lacks seeds .* of mine on/, without(({ algorithm }) => algorithm === 'mine')],
    [/lacks seeds .*entropy floor 1.5/, without(({ minEntropy }) => minEntropy > 0)],
    [/cost is 0, and should be 0.01/, ({ experiment }) => (experiment.backtest.cost = 0)],
    [/window is 101, and should be 100/, ({ experiment }) => experiment.backtest.window++],
    [/size of synthetic-12 is 13, and should be 12/, ({ datasets }) => datasets[0].assetCount++],
    [/bounds 0.001 to 1, not 0.01/, ({ datasets }) => (datasets[1].problem.constraints.minWeight = 0.001)],
    [/ts with the parameters/, ({ experiment }) => (experiment.algorithms[2].parameters.tenure = 4)],
  ])('fails: %s', async (fault, change) => {
    const manifest = readJson(out, 'manifest.json');
    const copy = edited(out, (records) => change(manifest, records));
    write('manifest.json', JSON.stringify(manifest), copy);
    expect((await verifyResults(copy)).faults.join()).toMatch(fault);
  });
});

test('a folder fails without one of its markets', async () => {
  const { out } = await run({ datasets: ['synthetic-12', 'synthetic-13'] }, { optima: false });
  const isKept = ({ dataset }) => dataset === 'synthetic-12';
  const copy = edited(out, (records) => records.splice(0, Infinity, ...records.filter(isKept)));
  const manifest = readJson(out, 'manifest.json');
  manifest.datasets.pop();
  manifest.experiment.series = manifest.experiment.series.filter(isKept);
  write('manifest.json', JSON.stringify(manifest), copy);
  expect((await verifyResults(copy)).faults).toEqual([expect.stringContaining('lacks a market')]);
});

test('a folder passes though its table of assets has changed since', async () => {
  const assets = write('assets.csv', 'asset,group\n1,a\n2,a\n3,b\n');
  const { out } = await run({ assets, scenarios: [{ label: 'capped', maxGroupWeight: 0.5 }] });
  writeFileSync(assets, 'asset,maxWeight\n1,0.1\n');
  expect(await verifyResults(out)).toMatchObject({ isVerified: true });
});

test('without its market a folder is not verified, reports say so, and weights must still sum to 1', async () => {
  const prices = write('prices.csv', read(ROOT, 'examples/prices.csv'));
  const { out } = await run({ datasets: [prices], cardinality: 3 });
  expect(await renderReport(out)).not.toContain('not checked');
  expect(analyseResults(out).unchecked).toEqual(['prices']);
  const elsewhere = join(write('prices.csv', read(prices)), '..');
  writeFileSync(prices, read(prices).split('\n').slice(0, -5).join('\n'));
  expect((await verifyResults(out)).unchecked).toEqual([expect.stringContaining('other numbers')]);
  rmSync(prices);
  expect(await cli(words`verify ${out}`)).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('could not be verified'),
  });
  expect((await compareResults(out)).warnings.join()).toContain('not checked against their weights');
  await succeed(words`report ${out}`);
  await succeed(words`verify ${out} --data-dir ${elsewhere}`);
  const tenfold = edited(out, ([first]) => (first.weights = first.weights.map((weight) => 10 * weight)));
  expect(await cli(words`report ${tenfold}`)).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('sum to'),
  });
});

test('a folder keeps its plug-ins, verify never runs them, and its own command repeats the results', async () => {
  const [home, trace] = [scratch(), join(scratch(), 'loaded')];
  write(
    'shared/note.mjs',
    `import { writeFileSync } from 'node:fs'; writeFileSync(${JSON.stringify(trace)}, '');`,
    home,
  );
  const path = plugin('mine', 'guess();', join(home, 'solvers'));
  writeFileSync(path, `import '../shared/note.mjs';\n${read(path)}`);
  const shards = [];
  for (const index of [1, 2])
    shards.push((await run({ algorithms: [path] }, { shard: { index, count: 2 } })).out);
  const out = scratch();
  await mergeFolders(shards, out);
  for (const gone of [home, trace]) rmSync(gone, { recursive: true });

  await succeed(words`verify ${out} --proofs --rerun --threads 1`);
  expect(existsSync(trace)).toBe(false);
  const [, , , ...command] = read(out, 'rerun/rerun.sh').trim().split('\n').at(-1).split(' ');
  await succeed([...command, '--threads', '1'], { cwd: join(out, 'rerun') });
  expect(timeless(join(out, 'rerun/again'))).toEqual(timeless(out));

  const [{ path: kept }] = readJson(out, 'manifest.json').kept;
  writeFileSync(join(out, 'rerun', kept), '// something else');
  expect((await verifyResults(out)).faults).toEqual([expect.stringContaining(kept)]);
});

test('a result that only an earlier version would accept is reported with a warning, and fails verify', async () => {
  const assets = [1, 2].map((asset) => ({ asset, group: 'one' }));
  const problem = { algorithms: ['sa'], seeds: 1, lambdas: [0], cardinality: 2, minWeight: 0, assets };
  const { out } = await run({ ...problem, groups: [{ group: 'one', maxAssets: 1 }] }, { optima: false });
  const manifest = readJson(out, 'manifest.json');
  manifest.datasets[0].problem.constraints.groups[0].minAssets = 1;
  const [record] = recordsIn(out);
  manifest.datasets[0].problem.constraints.groups[0].assets = [0, 1, 2].filter(
    (asset) => !record.assets.includes(String(asset + 1)),
  );
  write('manifest.json', JSON.stringify(manifest), out);
  expect(analyseResults(out).missingTasks).toBe(1);
  const old = edited(out, ([first]) => delete first.version);
  expect(analyseResults(old)).toMatchObject({
    missingTasks: 0,
    warnings: expect.arrayContaining([expect.stringContaining('earlier version')]),
  });
  expect((await verifyResults(old)).faults).toEqual([
    expect.stringContaining('the group one'),
    expect.stringContaining('unlike its experiment'),
  ]);
});

test('the folder of a race passes', async () => {
  const out = scratch();
  await succeed(
    words`tune --algorithms sa --grid cooling=0.5 --datasets synthetic-12 --lambda 0 --evaluations 20 --threads 1 --out ${out}`,
  );
  expect(await verifyResults(out)).toMatchObject({
    faults: [],
    unchecked: [expect.stringContaining('a race')],
  });
});

test.each([1, 2, 3, 4])('a stored folder of format %i passes', async (format) => {
  expect((await verifyResults(join(ROOT, `test/fixtures/stored/format-${format}/results`))).faults).toEqual(
    [],
  );
});
