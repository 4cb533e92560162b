import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { usualPythons } from '../../dist/harness/plugins/load-python.js';
import { verifyResults } from '../../dist/index.js';
import { start, succeed, words } from '../support/cli.js';
import { plugin, run } from '../support/experiments.js';
import { blocksOf, read, readJson, recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';
import { testWithPython } from '../support/needs.js';

const TINY = { lambdas: [0.5], seeds: 1, evaluations: 40 };
const QUICK = { optima: false };
const POINT = '[random.random() for _ in range(run.dimension)]';

afterEach(() => vi.unstubAllEnvs());

const python = (name, body, folder) =>
  write(`${name}.py`, `import os, random\ndef solve(run):\n    ${body}\n`, folder);

const outcomesOf = (out) =>
  Object.fromEntries(
    recordsIn(out).map((one) => [one.algorithm, `${one.status}: ${one.error ?? one.evaluations}`]),
  );

test("the manual's solver of protocol 2 is counted by the harness, and its folder verifies", async () => {
  const [source] = blocksOf(read(ROOT, 'docs/protocol-2.md'), 'js');
  expect(source.split('\n').length).toBeLessThanOrEqual(20);
  const algorithms = [{ label: 'mine', command: [process.execPath, write('solver.mjs', source)] }];
  const { out } = await run({ ...TINY, algorithms }, QUICK);
  const [record] = recordsIn(out);
  expect(record).toMatchObject({ status: 'ok', evaluations: 40, convergence: expect.any(Array) });
  expect([record.selfReported, record.readMarket]).toEqual([undefined, undefined]);
  expect(readJson(out, 'manifest.json').formatVersion).toBe(4);
  expect(await verifyResults(out)).toMatchObject({ faults: [] });
});

test('a record says whether a plug-in in JavaScript read the market, which needs format 4', async () => {
  const blind = plugin('blind', 'run.problem.cardinality; run.objective(Array(run.dimension).fill(7));');
  const { out } = await run({ ...TINY, algorithms: [blind] }, QUICK);
  expect(readJson(out, 'manifest.json').formatVersion).toBe(1);
  await run({ ...TINY, algorithms: [plugin('seeing', 'run.problem.means[0]; guess();')] }, { ...QUICK, out });
  expect(recordsIn(out).map(({ status, readMarket }) => [status, readMarket])).toEqual([
    ['ok', undefined],
    ['ok', true],
  ]);
  expect(readJson(out, 'manifest.json').formatVersion).toBe(4);
  expect(await verifyResults(out)).toMatchObject({ faults: [] });
});

for (const [what, problem] of Object.entries({
  'the basic problem': { lambdas: [0.5] },
  'a target that few points reach': { lambdas: undefined, targetReturns: 3, cardinality: 3, maxWeight: 0.4 },
  'a front': { lambdas: undefined, front: true, frontSize: 200 },
})) {
  testWithPython(`JavaScript and Python get the same values to the bit on ${what}`, async () => {
    const folder = scratch();
    const points = JSON.stringify(
      Array.from({ length: 30 }, (_, row) =>
        Array.from({ length: 12 }, (_, k) => 1.2 * Math.sin(row * k * k) ** 2),
      ),
    );
    const script = `import { appendFileSync } from 'node:fs';
      const note = (f, xs) => appendFileSync(${JSON.stringify(join(folder, 'js'))}, JSON.stringify([f(xs[0]), ...f(xs.slice(1))]) + '\\n');
      export default { name: 'js', solve: (run) => note(run.objective, ${points}), solveFront: (run) => note(run.objectives, ${points}) };`;
    const source = [
      `def note(f, xs): print([f(xs[0]), *f(xs[1:])], file=open(${JSON.stringify(join(folder, 'py'))}, "a"), flush=True)`,
      `def solve(run): note(run.objective, ${points})`,
      `def solve_front(run): note(run.objectives, ${points})`,
    ].join('\n');
    const algorithms = [write('a.mjs', script), write('py.py', source)];
    const { out, failed } = await run({ ...TINY, ...problem, algorithms }, QUICK);
    expect(failed).toBe(0);
    const valuesOf = (name) => recordsIn(folder, name);
    expect(new Set(valuesOf('py').map(String))).toEqual(new Set(valuesOf('js').map(String)));
    const recordsOf = (name) => timeless(out).filter((line) => line.includes(`"${name}"`));
    expect(recordsOf('py').map((line) => line.replace('"py"', '"js"'))).toEqual(recordsOf('js'));
    // The harness computes a record's figures anew from its weights.
    for (const { objective, portfolios, status } of recordsIn(out)) {
      const [values] = valuesOf('py');
      if (portfolios) {
        const best = values.filter(([a, b]) => !values.some(([c, d]) => c <= a && d <= b && c + d < a + b));
        expect(portfolios).toHaveLength(new Set(best.map(String)).size);
      } else if (status === 'ok')
        expect(valuesOf('py').some((own) => Math.abs(Math.min(...own) - objective) < 1e-15)).toBe(true);
    }
  });
}

testWithPython('a plug-in in Python is held to its budget, and a fault fails only its own task', async () => {
  const cases = {
    guarded: [`while True:\n  try: run.objective([${POINT}] * 7)\n  except Exception: pass`, /^ok: 40$/],
    stubborn: [
      `while True:\n  try: run.objective(${POINT})\n  except: pass`,
      /^crashed: it went on evaluating/,
    ],
    wrapped: [
      `try:\n  while True: run.objective(${POINT})\nexcept BaseException: pass\nraise RuntimeError("callback failed")`,
      /^ok: 40$/,
    ],
    raising: ['1 / 0', /^error: ZeroDivisionError: division by zero \(mine\.py, line \d+: 1 \/ 0\)$/],
    short: [
      'run.objective([0.5])',
      /^error: .*a point has 1 coordinates, and run.dimension is 12 \(mine\.py/,
    ],
    nan: ['run.objective([float("nan")] * 12)', /^error: .*coordinate 0 of a point is NaN.*\(mine\.py/],
    dying: ['run._wire.write(bytes(4) + b"\\1\\0\\0\\0half"); os._exit(9)', /^crashed: it ended with code 9/],
    // Its child holds its standard error for as long as the harness does.
    survived: [
      'if os.fork(): os._exit(7)\nimport select\nwatch = select.poll(); watch.register(2, 0); watch.poll(); os._exit(0)',
      /^crashed: it ended with code 7/,
    ],
    helped: [
      'run.evaluate(*run.repair([0, 0, 3], [1, 2, 3])); run.evaluate(*run.random_portfolio())',
      /^ok: 2$/,
    ],
  };
  const branches = Object.entries(cases).map(([name, [body]]) =>
    `if run.parameters["case"] == "${name}":\n${body}`.replaceAll('\n', '\n      '),
  );
  const algorithms = [
    { algorithm: python('mine', branches.join('\n    ')), grid: { case: Object.keys(cases) } },
  ];
  const { out } = await run({ ...TINY, algorithms }, QUICK);
  for (const [name, [, outcome]] of Object.entries(cases))
    expect(outcomesOf(out)[`mine[case=${name}]`]).toMatch(outcome);
});

testWithPython('a plug-in in Python that hangs is stopped at its time-out', async () => {
  const algorithms = [python('mine', 'while True: pass')];
  const { out } = await run({ ...TINY, algorithms }, { ...QUICK, timeout: 0.2 });
  expect(outcomesOf(out).mine).toMatch(/^timeout/);
});

testWithPython(
  'records are the same on one thread and on two, and say which tasks read the market',
  async () => {
    const body = `if run.problem.lambda_ == 1: assert len(run.problem.covariance[11]) == 12\n    while True: run.objective(${POINT})`;
    const experiment = { algorithms: [python('mine', body)], evaluations: 20 };
    const [one, two] = [await run(experiment, QUICK), await run(experiment, { ...QUICK, threads: 2 })];
    expect(timeless(two.out)).toEqual(timeless(one.out));
    for (const { status, lambda, readMarket } of recordsIn(one.out))
      expect([status, readMarket]).toEqual(['ok', lambda === 1 || undefined]);
    expect(await verifyResults(one.out)).toMatchObject({ faults: [] });
  },
);

testWithPython('its version covers a module that only a task imports, and rerun/ keeps that', async () => {
  const folder = scratch();
  write('parts/sizes.py', 'TRIES = 3', folder);
  write('parts/search.py', 'from .sizes import TRIES', folder);
  const body = `from parts.search import TRIES\n    run.objective([${POINT}] * TRIES)`;
  const experiment = { ...TINY, algorithms: [python('mine', body, folder)] };
  const { out } = await run(experiment, QUICK);
  write('parts/sizes.py', 'TRIES = 5', folder);
  await run(experiment, { ...QUICK, out });
  expect(outcomesOf(out)).toEqual({ mine: 'ok: 5' });
  const { kept, environments } = readJson(out, 'manifest.json');
  expect(kept.map(({ path }) => path.split('/').slice(2).join('/'))).toEqual([
    'mine.py',
    'parts/search.py',
    'parts/sizes.py',
  ]);
  expect(read(out, 'rerun', kept[2].path)).toBe('TRIES = 5');
  expect(environments[0].python).toEqual({ interpreter: expect.stringMatching(/ 3\.\d+/), packages: {} });
});

testWithPython('rerun/ runs the kept modules, whatever path or encoding the originals had', async () => {
  const folder = scratch();
  const latin = Buffer.from('# -*- coding: latin-1 -*-\r\nWORD = "café"\r\n', 'latin1');
  write('lib/words.py', latin, folder);
  write('project/hooked/__init__.py', 'from .sizes import TRIES', folder);
  write('project/hooked/sizes.py', 'TRIES = 3', folder);
  // `pip install -e` adds such a finder.
  const finder = `import sys, importlib.util as util
class Finder:
    def find_spec(name, path=None, target=None):
        if name == "hooked": return util.spec_from_file_location(name, ${JSON.stringify(join(folder, 'project/hooked/__init__.py'))})
sys.meta_path.append(Finder)`;
  write('lib/sitecustomize.py', finder, folder);
  vi.stubEnv('PYTHONPATH', join(folder, 'lib'));
  const body = `import hooked, words\n    run.objective([${POINT}] * hooked.TRIES * len(words.WORD))`;
  const { out } = await run({ ...TINY, algorithms: [python('mine', body, join(folder, 'src'))] }, QUICK);
  expect(outcomesOf(out)).toEqual({ mine: 'ok: 12' });

  write('lib/words.py', 'WORD = "x"', folder);
  write('project/hooked/__init__.py', 'TRIES = 1', folder);
  const again = scratch();
  await succeed(words`run ${join(out, 'rerun/experiment-1.json')} --threads 1 --out ${again}`, {
    env: { PYTHONPATH: join(folder, 'lib') },
  });
  expect(timeless(again)).toEqual(timeless(out));
  const versionIn = (one) => readJson(one, 'manifest.json').experiment.algorithms[0].version;
  expect(versionIn(again)).toBe(versionIn(out));
});

/** Both read the market once and keep it. With `fails`, the task in which they read it throws. */
const HOARDERS = {
  JavaScript: () =>
    plugin(
      'mine',
      `if (!this.means) { this.means = run.problem.means; if (run.parameters.fails) throw new Error('once'); }
      guess();`,
    ),
  Python: () =>
    python(
      'mine',
      `if not hasattr(solve, "means"):\n        solve.means = run.problem.means\n        assert not run.parameters.get("fails")\n    run.objective(${POINT})`,
    ),
};

for (const [language, hoarder] of Object.entries(HOARDERS)) {
  testWithPython(`in ${language}, a kept market reaches no label whose records do not say so`, async () => {
    const algorithm = hoarder();
    const algorithms = [
      { algorithm, label: 'failing', parameters: { fails: true } },
      { algorithm, grid: { size: [1, 2] } },
    ];
    const { out } = await run({ ...TINY, seeds: 2, algorithms }, QUICK);
    const marks = recordsIn(out).map(({ algorithm, status, readMarket }) => [algorithm, status, readMarket]);
    expect(marks).toEqual([
      ['failing', 'error', undefined],
      ['failing', 'error', undefined],
      ['mine[size=1]', 'ok', true],
      ['mine[size=1]', 'ok', undefined],
      ['mine[size=2]', 'ok', true],
      ['mine[size=2]', 'ok', undefined],
    ]);
  });
}

test('a plug-in whose rejected front read the market is marked in its later records', async () => {
  const source = `export default { name: 'mine', solveFront(run) {
    if (this.means) return [run.randomPortfolio()];
    this.means = run.problem.means;
    return [{ assets: [0], weights: [2] }];
  } };`;
  const front = { lambdas: undefined, front: true, seeds: 2, algorithms: [write('mine.mjs', source)] };
  const { out } = await run({ ...TINY, ...front }, QUICK);
  expect(recordsIn(out).map(({ status, readMarket }) => [status, readMarket])).toEqual([
    ['infeasible', undefined],
    ['ok', true],
  ]);
});

testWithPython('two copies of one file each run with the data of their own folder', async () => {
  const folders = { 3: scratch(), 7: scratch() };
  const algorithms = Object.entries(folders).flatMap(([tries, folder]) => {
    write('tries', tries, folder);
    const script = `const { readFileSync } = await import('node:fs');
      for (let k = readFileSync(new URL('tries', import.meta.url), 'utf8'); k > 0; k--) guess();`;
    const body = `run.objective([${POINT}] * int(open(os.path.dirname(__file__) + "/tries").read()))`;
    return [
      { label: `js${tries}`, algorithm: plugin('mine', script, folder) },
      { label: `py${tries}`, algorithm: python('mine', body, folder) },
    ];
  });
  const { out } = await run({ ...TINY, algorithms }, QUICK);
  expect(outcomesOf(out)).toEqual({ js3: 'ok: 3', py3: 'ok: 3', js7: 'ok: 7', py7: 'ok: 7' });
  write('tries', '9', folders[7]);
  expect((await run({ ...TINY, algorithms }, { ...QUICK, out })).warnings).toEqual([
    expect.stringMatching(/^js7 was edited/),
    expect.stringMatching(/^py7 was edited/),
  ]);
  expect(outcomesOf(out)).toEqual({ js3: 'ok: 3', py3: 'ok: 3', js7: 'ok: 9', py7: 'ok: 9' });
  await expect(run({ ...TINY, algorithms }, { ...QUICK, redis: 'redis://127.0.0.1:1' })).rejects.toThrow(
    /js3 and js7 have the same source in different files/,
  );
});

testWithPython('what it prints, even straight to descriptor 1, goes to standard error', async () => {
  vi.stubEnv('PYTHONUNBUFFERED', '');
  const prints = 'print("λ first"); os.write(1, b"then C\\n"); ctypes.CDLL(None).printf(b"buffered\\n")';
  const file = python('mine', `import ctypes; ${prints}; run.objective(${POINT})`);
  const line = '--datasets synthetic-12 --lambdas 2 --seeds 1 --no-optima --threads 1 --algorithms';
  const { code, stdout, stderr } = await start(words`run ${line.split(' ')} ${file} --out ${scratch()}`)
    .ended;
  expect([code, stdout.includes('first')]).toEqual([0, false]);
  expect(stderr).toContain('λ first\nthen C\nbuffered\n');
});

testWithPython('a file that cannot be loaded is one error before any work', async () => {
  for (const [source, cause] of [
    ['def search(run): pass', /has no function solve\(run\)/],
    ['\ndef solve(run)\n  pass', /SyntaxError.*broken\.py, line 2/],
    [
      Buffer.from('\ufeffdef solve(run): pass', 'utf16le'),
      /broken\.py cannot be read as text; save it as UTF-8/,
    ],
    ['import no_such_module', /No module named 'no_such_module'.*FRONTIER_BENCH_PYTHON/],
  ])
    await expect(run({ algorithms: ['sa', write('broken.py', source)] })).rejects.toThrow(cause);
});

test('a missing interpreter, or one that is too old, is one error', async () => {
  const algorithms = [python('mine', 'pass')];
  const old = write('python', '#!/bin/sh\necho \'[3, 8, "python"]\'');
  chmodSync(old, 0o755);
  vi.stubEnv('FRONTIER_BENCH_PYTHON', old);
  await expect(run({ algorithms })).rejects.toThrow(
    /is Python 3\.8; set FRONTIER_BENCH_PYTHON to Python 3\.9/,
  );
  vi.stubEnv('FRONTIER_BENCH_PYTHON', `${old}-absent`);
  await expect(run({ algorithms })).rejects.toThrow(/FRONTIER_BENCH_PYTHON names .* could not be started/);
  vi.stubEnv('FRONTIER_BENCH_PYTHON', '').stubEnv('PATH', scratch());
  await expect(run({ algorithms })).rejects.toThrow(/there is no python3 or python on the path/);
  expect(usualPythons('win32').map(([name]) => name)).toEqual(['python', 'py', 'python3']);
});
