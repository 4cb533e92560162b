import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gapsText } from '../../dist/harness/cli/proof-progress.js';
import { recordOfEntry } from '../../dist/harness/store/references.js';
import { throttledGaps } from '../../dist/harness/tasks/perform.js';
import { recordsReport } from '../../dist/reports/records.js';
import { problemKey, readRecordTable } from '../../dist/study/results/record-table.js';
import { jobOf } from '../../scripts/posed-problems.js';
import { cli, launch, succeed, words } from '../support/cli.js';
import { recordsIn, ROOT, scratch } from '../support/files.js';
import { testWithReferences } from '../support/needs.js';

const PROBLEM = words`--datasets synthetic-31 --track index --lambda 1 --cardinality 5 --threads 1`;
const WEAK = words`--algorithms ga --seeds 1 --evaluations 200`;

function tableWith(entries) {
  const path = join(scratch(), 'table.json');
  writeFileSync(path, JSON.stringify(entries));
  return path;
}

/** A user with an empty cache, whose package has this table. */
function userWith(entries) {
  const env = { FRONTIER_BENCH_CACHE: scratch(), FRONTIER_BENCH_RECORDS: tableWith(entries) };
  const options = { cwd: scratch(), env };
  const path = (...parts) => join(options.cwd, ...parts);
  return {
    options,
    path,
    run: (out, flags) => succeed(words`run ${PROBLEM} ${flags} --out ${out} --format json`, options),
    verify: async (out) =>
      JSON.parse((await cli(words`verify ${out} --proofs --threads 1 --format json`, options)).stdout),
    reference: (out) => recordsIn(path(out), 'optima.jsonl')[0],
    merge: (...flags) =>
      launch(process.execPath, [join(ROOT, 'scripts/merge-records.js'), ...flags], options).ended,
    table: () => JSON.parse(readFileSync(env.FRONTIER_BENCH_RECORDS, 'utf8')),
  };
}

let made;

/** The entries that the script makes of a proof, and of a poor portfolio with a weak bound. */
function entries() {
  return (made ??= (async () => {
    const user = userWith([]);
    await user.run('exact', words`--algorithms exact --no-optima`);
    expect((await user.merge('exact')).stdout).toContain('1 left out without --new');
    expect((await user.merge('exact', '--new')).stdout).toContain('1 added');
    const [proof] = user.table();
    await user.run('weak', [...WEAK, '--no-optima']);
    const [{ objective, assets, weights }] = recordsIn(user.path('weak'));
    const { indices } = (await jobOf(proof.problem)).instance;
    const poor = { objective, weights, assets: assets.map((label) => indices.get(label)), foundBy: 'ga' };
    return { proof, open: { ...proof, ...poor, bound: proof.bound - 1e-3, proven: false } };
  })());
}

testWithReferences('every portfolio of the table of records follows from its market', async () => {
  const table = readRecordTable();
  for (const entry of table.values()) {
    const job = await jobOf(entry.problem);
    const stated = JSON.stringify(entry.problem);
    expect(problemKey(job.instance, job.task), stated).toBe(entry.key);
    expect(recordOfEntry(job, entry), stated).toMatchObject({ status: 'ok', proven: entry.proven });
  }
});

test('a shipped proof is used and marked, while exact and verify do their own work', async () => {
  const { proof } = await entries();
  const user = userWith([proof]);
  const { stdout } = await user.run('out', words`--algorithms exact`);
  expect(user.reference('out')).toMatchObject({ shipped: true, proven: true, evaluations: 0 });
  expect(JSON.parse(stdout).optima[0].points[0].shipped).toBe(true);
  expect(recordsIn(user.path('out'))[0].evaluations).toBeGreaterThan(0);
  expect(JSON.parse(readFileSync(user.path('out', 'manifest.json'), 'utf8')).formatVersion).toBe(4);
  expect(await user.verify('out')).toMatchObject({ isComplete: true, proofs: 2 });
  const short = await cli(words`verify out --proofs --node-limit 0 --threads 1`, user.options);
  expect(short.stdout).toMatch(/passes in part[^]*shipped[^]*--node-limit/);
  const solved = await succeed(
    words`solve synthetic-31 --track index --lambda 1 --cardinality 5 --algorithm ga --evaluations 200`,
    user.options,
  );
  expect(solved.stdout).toContain('shipped');

  const stranger = userWith([]);
  cpSync(user.path('out'), stranger.path('out'), { recursive: true });
  expect((await stranger.verify('out')).faults.join()).toContain('marked as shipped');
});

test('a wrong portfolio in the table is not used, and a false shipped proof fails a new one', async () => {
  const { proof, open } = await entries();
  const user = userWith([{ ...proof, weights: open.weights }]);
  expect((await user.run('out', WEAK)).stderr).toContain('the table of records is wrong');
  expect(user.reference('out').shipped).toBeUndefined();

  const misled = userWith([{ ...open, bound: open.objective, proven: true }]);
  await misled.run('out', WEAK);
  expect((await misled.verify('out')).faults.join()).toContain('is false');
});

test('a new best known is announced once, judges later folders, and can be handed in', async () => {
  const { open } = await entries();
  const user = userWith([open]);
  const flags = words`--algorithms swap --seeds 1`;
  const first = await user.run('first run', flags);
  expect(first.stderr).toMatch(
    /new best known: swap[^]*merge-records.js '\/.*\/first run'\n[^]*--node-limit 3500000/,
  );
  const again = await user.run('first run', flags);
  expect(again.stderr).not.toContain('new best known');
  expect(again.stdout).toBe(first.stdout);
  await user.run('later', WEAK);
  expect(user.reference('later')).toMatchObject({ foundBy: 'swap', bound: open.bound, proven: false });
  expect(user.reference('later').objective).toBeLessThan(open.objective);

  expect((await user.merge('first run', '--by', 'Ada')).stdout).toContain('1 improved');
  expect(user.table()).toMatchObject([{ foundBy: 'swap (Ada)', bound: open.bound, proven: false }]);
  writeFileSync(
    user.path('first run', 'results.jsonl'),
    JSON.stringify({ ...recordsIn(user.path('first run'))[0], weights: open.weights }),
  );
  expect(await user.merge('first run')).toMatchObject({ code: 2, stderr: expect.stringContaining('line 1') });
});

test('only a raised limit searches again, in a folder and for the cache', async () => {
  const user = userWith([(await entries()).open]);
  await user.run('out', [...WEAK, '--node-limit', '1000']);
  expect(user.reference('out')).toMatchObject({ shipped: true, proven: false });
  await user.run('out', [...WEAK, '--node-limit', '500000']);
  expect(recordsIn(user.path('out'), 'optima.jsonl')).toMatchObject([
    { proven: true, limits: { nodeLimit: 500000 } },
  ]);
  expect(await user.verify('out')).toMatchObject({ isComplete: true, proofs: 1 });
  await user.run('later', WEAK);
  expect(user.reference('later')).toEqual(user.reference('out'));
  await user.merge('out');
  expect(user.table()).toMatchObject([{ proven: true, foundBy: 'exact' }]);
});

test('the list of records tells apart ranges of K, target returns and further constraints', () => {
  const entry = { key: 'a', objective: 1, bound: 1, proven: true, foundBy: 'exact', assets: [], weights: [] };
  const problem = { datasets: [{ path: 'dax' }], cardinality: '1..5', targetReturn: 0.005, minEntropy: 1.5 };
  const { sections } = recordsReport([{ ...entry, problem }]).contents('full');
  const [{ heading, rows }] = sections.find((one) => one.heading === 'Every record').blocks[0].groups;
  expect([heading, ...rows[0].cells.slice(0, 2).map(({ text }) => text)]).toEqual([
    'dax, by target, min-entropy 1.5',
    '1..5',
    'return 0.005',
  ]);
});

test('a proof tells its gap only after two seconds, and then twice a second', () => {
  const gaps = [];
  let now = 0;
  const onBound = throttledGaps(
    () => now,
    (gap) => gaps.push(gap),
  );
  for (now of [0, 1.9, 2, 2.1, 2.5]) onBound(now, 4, 8);
  expect(gaps).toEqual([0.25, 0.1875]);
  expect(gapsText(gaps)).toBe('2 long proofs, widest gap 25%');
});
