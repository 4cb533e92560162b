import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyseResults, renderReport } from '../../dist/index.js';
import { run } from '../support/experiments.js';
import { read, readJson, recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';

function editLines(out, edit) {
  write('results.jsonl', edit(read(out, 'results.jsonl').split('\n')).join('\n'), out);
}

test('more seeds add only what is missing, and any threads or order give the same records', async () => {
  const { out } = await run({ seeds: 1 });
  expect(await run({ seeds: 4 }, { out })).toMatchObject({ skipped: 6, completed: 18, failed: 0 });
  const other = await run({ seeds: 4, algorithms: ['sa', 'mfa'] }, { threads: 3 });
  expect(timeless(other.out)).toEqual(timeless(out));
  expect(new Set(recordsIn(out).map(({ objective }) => objective)).size).toBe(24);
});

test.each([
  ['a torn last line', 12, (lines) => [...lines.slice(0, 11), lines[11].slice(0, 70)]],
  ['noise in the middle', 5, (lines) => lines.with(4, '\0\0{"algo')],
  ['an edited figure', 3, (lines) => lines.with(2, lines[2].replace('"variance":0.', '"variance":1.'))],
])('%s is reported by line, kept aside and run again', async (_, line, damage) => {
  const { out } = await run();
  const whole = timeless(out);
  editLines(out, damage);
  const resumed = await run({}, { out });
  expect(resumed).toMatchObject({
    completed: 1,
    warnings: [expect.stringContaining(`line ${line} is damaged`)],
  });
  expect(timeless(out)).toEqual(whole);
  expect(read(out, 'set-aside.jsonl').split('\n')).toHaveLength(2);
});

test('a last record that lacks only its newline is kept, and the next record gets a line of its own', async () => {
  const { out } = await run({ seeds: 1 });
  for (const file of ['results.jsonl', 'optima.jsonl']) write(file, read(out, file).trimEnd(), out);
  expect(await run({}, { out })).toMatchObject({ skipped: 6, completed: 6, warnings: [] });
  expect(timeless(out)).toEqual(timeless((await run()).out));
  expect(read(out, 'optima.jsonl')).toMatch(/^(.+\n){3}$/);
});

test('a repeated line and much damage are all kept aside, with at most 21 warnings and no draft left', async () => {
  const { out } = await run();
  const whole = read(out, 'results.jsonl');
  const extra = `${whole.split('\n')[0]}\n${'noise\n'.repeat(23)}`;
  write('results.jsonl', whole + extra, out);
  const { completed, warnings } = await run({}, { out });
  expect([completed, warnings.length, warnings.at(-1)]).toEqual([
    0,
    21,
    expect.stringContaining('3 more damaged'),
  ]);
  expect([read(out, 'results.jsonl'), read(out, 'set-aside.jsonl')]).toEqual([whole, extra]);
  expect(readdirSync(out).filter((name) => /\.tmp$|^\.lock/.test(name))).toEqual([]);
});

test('an incomplete frontier is counted, and enters no figure', async () => {
  const { out } = await run();
  editLines(out, (lines) => lines.slice(1));
  const { missingTasks, observations, warnings } = analyseResults(out);
  expect([missingTasks, observations.filter(({ indicator }) => indicator === 'objectiveGap').length]).toEqual(
    [1, 3],
  );
  expect(warnings).toEqual([expect.stringContaining('1 incomplete frontier')]);
});

test('other settings, data or versions are refused by name, and nothing is touched', async () => {
  const { out } = await run();
  const before = read(out, 'results.jsonl');
  const refusal = (changes) => expect(run(changes, { out })).rejects;
  await refusal({ cardinality: 5 }).toThrow('cardinality 10, not 5');
  await refusal({ datasets: [{ path: 'synthetic-13', name: 'synthetic-12' }] }).toThrow('data digest');
  await refusal({ algorithms: [{ algorithm: 'sa', parameters: { levels: 9 } }] }).toThrow(
    'sa with the parameters',
  );
  write('manifest.json', read(out, 'manifest.json').replace('"version": "1"', '"version": "0"'), out);
  await refusal({}).toThrow('mfa with the version 0');
  write('manifest.json', JSON.stringify({ ...readJson(out, 'manifest.json'), formatVersion: 99 }), out);
  await refusal({}).toThrow(/format version 99.*upgrade/);
  expect(read(out, 'results.jsonl')).toBe(before);
});

test('optima are cached by the content of their problem', async () => {
  const totals = [];
  const onProgress = ({ finished, total }) => finished === 0 && totals.push(total);
  await run({ datasets: ['synthetic-14'] }, { onProgress });
  await run({ datasets: [{ path: 'synthetic-14', name: 'renamed' }] }, { onProgress });
  await run({ datasets: ['synthetic-14'], minWeight: 0.02 }, { onProgress });
  expect(totals).toEqual([12 + 3, 12, 12 + 3]);
});

test('an optimum without a proof is called best known, and a result below a bound is a loud error', async () => {
  const { out } = await run();
  const optima = recordsIn(out, 'optima.jsonl');
  const store = (change) =>
    write('optima.jsonl', optima.map((one) => `${JSON.stringify({ ...one, ...change })}\n`).join(''), out);
  store({ proven: false, bound: -1 });
  expect(await renderReport(out)).toContain('best known');
  store({ bound: 1 });
  await expect(renderReport(out)).rejects.toThrow('IMPOSSIBLE RESULT');
});

test('an abort keeps finished work and releases the folder', async () => {
  const [out, controller] = [scratch(), new AbortController()];
  const onProgress = ({ finished }) => finished === 5 && controller.abort(new Error('enough'));
  await expect(run({}, { out, optima: false, onProgress, signal: controller.signal })).rejects.toThrow(
    'enough',
  );
  expect(await run({}, { out })).toMatchObject({ skipped: 5, completed: 7 });
});

// A change to a stored format adds a folder of fixtures. The old ones stay as they are.
const STORED = join(ROOT, 'test/fixtures/stored');

test.each(readdirSync(STORED))('a results folder of %s opens whole, and resumes', async (format) => {
  const out = scratch();
  cpSync(join(STORED, format, 'results'), out, { recursive: true });
  const wanted = read(STORED, format, 'indicators.csv').split('\n');
  const width = wanted[0].split(',').length;
  const lines = (await renderReport(out, 'csv')).split('\n').map((line) => line.split(',', width).join());
  expect(lines).toEqual(expect.arrayContaining(wanted));
  const experiment = { lambdas: undefined, ...readJson(STORED, format, 'experiment.json') };
  // Only the heuristics of format 2 ran beyond the basic problem, where their version has since risen.
  const revised = format === 'format-2' ? ['mfa', 'sa'] : [];
  const optima = read(out, 'optima.jsonl');
  expect(await run(experiment, { out })).toMatchObject({
    completed: 6 * revised.length,
    warnings: revised.map((label) => expect.stringMatching(`version of ${label} has risen.*6 old results`)),
  });
  expect(read(out, 'optima.jsonl')).toBe(optima);
  expect(await run(experiment, { out })).toMatchObject({ completed: 0, warnings: [] });
});
