import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { pluginSource, run } from '../support/experiments.js';
import { recordsIn, scratch, timeless, write } from '../support/files.js';

const SOLVER = `const { first } = require('./helper.cjs');
console.log('{"protocol": 1}');
require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
  const task = JSON.parse(line);
  const assets = Array.from({ length: 10 }, (_, k) => k);
  const shift = first(task) / 100;
  const weights = assets.map((k) => 0.1 + ([shift, -shift][k] ?? 0));
  console.log(JSON.stringify({ id: task.id, assets, weights, evaluations: 1 }));
});`;

/** An external solver whose answer comes from a module that its command does not name. */
function external(body = 'return 1') {
  const folder = scratch();
  const edit = (text) => write('helper.cjs', `exports.first = (task) => { ${text} };`, folder);
  edit(body);
  const algorithms = [{ label: 'mine', command: [process.execPath, write('solver.cjs', SOLVER, folder)] }];
  return { edit, algorithms, out: join(folder, 'out') };
}

/** A plug-in that takes its count of guesses from a file or a package. */
function plugin(source = 'file') {
  const folder = scratch();
  write('node_modules/counts/package.json', '{"main": "index.cjs"}', folder);
  const edit = (count) => {
    write('count.txt', String(count), folder);
    write('node_modules/counts/index.cjs', `module.exports = ${count};`, folder);
  };
  edit(2);
  const head =
    source === 'file'
      ? `import { readFileSync } from 'node:fs'; const count = Number(readFileSync(new URL('count.txt', import.meta.url)));`
      : `import count from 'counts';`;
  const path = write(
    'mine.mjs',
    head + pluginSource('mine', 'for (let k = 0; k < count; k++) guess();'),
    folder,
  );
  return { edit, path, algorithms: [path], out: join(folder, 'out') };
}

const OPTIONS = { optima: false };
const EDITED = /^mine was edited, so its results move to set-aside.jsonl and it runs again/;

test('an edit to a module of an external solver runs it again, and nothing else', async () => {
  const { edit, algorithms, out } = external();
  const experiment = { algorithms: [...algorithms, 'sa'] };
  await run({ ...experiment, seeds: 1 }, { out, ...OPTIONS });
  expect(await run(experiment, { out, ...OPTIONS })).toMatchObject({
    completed: 6,
    skipped: 6,
    warnings: [],
  });
  edit('return 2');
  const after = await run({ ...experiment, seeds: 3 }, { out, ...OPTIONS });
  expect(after).toMatchObject({ completed: 12, skipped: 6, warnings: [expect.stringMatching(EDITED)] });
  expect(recordsIn(out, 'set-aside.jsonl')).toHaveLength(6);
  expect(timeless(out)).toEqual(timeless((await run({ ...experiment, seeds: 3 }, OPTIONS)).out));
});

test.each([
  ['a file', 'file', {}, {}],
  ['a package', 'package', {}, {}],
  ['fronts', 'file', { lambdas: undefined, front: true, frontSize: 4 }, {}],
  ['a backtest', 'file', { lambdas: [0.5], backtest: { window: 100, step: 90 } }, {}],
  ['other seeds', 'file', {}, { seeds: '5..6' }],
  ['another market', 'file', {}, { datasets: ['synthetic-13'] }],
])('an edit to what a plug-in loads is found: %s', async (_, source, both, later) => {
  const { edit, algorithms, out } = plugin(source);
  await run({ algorithms, ...both }, { out, ...OPTIONS });
  const old = recordsIn(out);
  edit(5);
  const { warnings } = await run({ algorithms, ...both, ...later }, { out, ...OPTIONS });
  expect(warnings).toContainEqual(expect.stringMatching(EDITED));
  expect(recordsIn(out, 'set-aside.jsonl')).toEqual(old);
});

test('under equal time an edited solver is timed again', async () => {
  const { edit, algorithms, out } = external();
  const experiment = { algorithms, evaluations: undefined, seconds: 0.01, lambdas: [0.5] };
  let pilots = 0;
  const options = { out, ...OPTIONS, onPilot: () => pilots++ };
  await run(experiment, options);
  await run(experiment, options);
  expect(pilots).toBe(1);
  edit('return 2');
  expect((await run(experiment, options)).warnings).toContainEqual(expect.stringMatching(EDITED));
  expect(pilots).toBe(2);
});

test('a race runs all its settings again after an edit', async () => {
  const { edit, path, out } = plugin();
  const tune = words`tune --algorithms ${path} --grid a=1,2 --datasets synthetic-12 --lambda 0.5 --seeds 5 --threads 1 --out ${out}`;
  await succeed(tune);
  edit(5);
  expect((await succeed(tune)).stderr.match(/was edited/g)).toHaveLength(3);
  expect(new Set(recordsIn(out).map(({ evaluations }) => evaluations))).toEqual(new Set([5]));
});

test.each([
  ['chance', 'return Math.random()'],
  ['its process', 'return (process.pid % 1000) / 1000'],
  ['earlier tasks', 'return (exports.calls = (exports.calls ?? 0) + 1) / 100'],
])('a solver that goes by %s keeps its records, and is said to be unchecked', async (_, body) => {
  const { algorithms, out } = external(body);
  await run({ algorithms }, { out, ...OPTIONS });
  const after = await run({ algorithms, seeds: 3 }, { out, ...OPTIONS });
  expect(after).toMatchObject({ completed: 3, skipped: 6 });
  expect(after.warnings[0]).toMatch(/could not check whether mine was edited.*does not repeat/);
  expect(existsSync(join(out, 'set-aside.jsonl'))).toBe(false);
});

test('an edit that makes a solver fail loses nothing and adds nothing', async () => {
  const { edit, algorithms, out } = external();
  await run({ algorithms }, { out, ...OPTIONS });
  const old = recordsIn(out);
  edit('if (task.lambda > 0) throw new Error("oops"); return 2');
  const after = await run({ algorithms, seeds: 3 }, { out, ...OPTIONS });
  expect(after).toMatchObject({ completed: 0, skipped: 6, failed: 3 });
  expect(after.warnings[0]).toMatch(/could not check.*now fails a stored task/);
  expect(recordsIn(out).filter(({ status }) => status === 'ok')).toEqual(old);
  edit('return 1');
  expect(await run({ algorithms, seeds: 3 }, { out, ...OPTIONS })).toMatchObject({
    completed: 3,
    skipped: 6,
  });
});

test('a damaged record is not taken for an edit', async () => {
  const { algorithms, out } = external();
  const experiment = { algorithms, lambdas: [0.5] };
  await run(experiment, { out, ...OPTIONS });
  const [first, second] = recordsIn(out);
  const lines = [{ ...first, weights: first.weights.toReversed() }, second].map((one) => JSON.stringify(one));
  write('results.jsonl', `${lines.join('\n')}\n`, out);
  expect(await run(experiment, { out, ...OPTIONS })).toMatchObject({ completed: 1, skipped: 1 });
});

test('merge refuses shards of different code until the older one has run again', async () => {
  const { edit, algorithms } = external();
  const folders = [scratch(), scratch()];
  const shard = (index) =>
    run({ algorithms }, { out: folders[index - 1], ...OPTIONS, shard: { index, count: 2 } });
  await shard(1);
  edit('return 2');
  await shard(2);
  const merge = () => cli(words`merge ${folders} --out ${scratch()}`);
  expectBadInput(await merge(), /ran different code as mine/);
  expect((await shard(1)).warnings).toEqual([expect.stringMatching(EDITED)]);
  expect(await merge()).toMatchObject({ code: 0, stderr: expect.not.stringContaining('warning') });
  write('samples.json', 'damaged', folders[0]);
  expect(await merge()).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('could not check that mine'),
  });
});
