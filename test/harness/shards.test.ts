import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { read, recordsIn, scratch, timeless, write } from '../support/files.js';

const changes = { datasets: ['synthetic-12', 'synthetic-30'], seeds: 3 };
const shards = [scratch(), scratch(), scratch()];

beforeAll(() =>
  Promise.all(shards.map((out, k) => run(changes, { out, shard: { index: k + 1, count: 3 } }))),
);

test('each shard has the same share of every kind of task', () => {
  const kinds = shards.map((out) =>
    recordsIn(out)
      .map(({ algorithm, dataset }) => algorithm + dataset)
      .sort(),
  );
  expect(kinds[0]).toHaveLength(12);
  expect(kinds).toEqual(Array(3).fill(kinds[0]));
});

test('merged shards hold the records of one run, once each', async () => {
  const [out, whole] = [scratch(), (await run(changes)).out];
  await succeed(words`merge ${shards} --out ${out}`);
  expect(timeless(out)).toEqual(timeless(whole));
  expect((await succeed(words`merge ${whole} --out ${out}`)).stderr).toContain('36 duplicates');
  expect(timeless(out)).toEqual(timeless(whole));
});

test('merge names what is missing, and a run fills it in', async () => {
  const out = scratch();
  const { code, stderr } = await cli(words`merge ${shards.slice(1)} --out ${out}`);
  expect([code, stderr]).toEqual([3, expect.stringMatching(/missing[^]*mfa on synthetic-12/)]);
  expect(await run(changes, { out })).toMatchObject({ skipped: 24, completed: 12 });
});

test('merge refuses another experiment and conflicting results, and writes nothing', async () => {
  const out = scratch();
  const other = (await run({ cardinality: 4 })).out;
  expectBadInput(await cli(words`merge ${shards[0]} ${other} --out ${out}`), /cardinality 10, not 4/);
  const edited = (await run(changes)).out;
  write(
    'results.jsonl',
    read(edited, 'results.jsonl').replace('"evaluations":200', '"evaluations":199'),
    edited,
  );
  expectBadInput(await cli(words`merge ${shards} ${edited} --out ${out}`), /conflicting results for 1 task/);
  expect(existsSync(join(out, 'results.jsonl'))).toBe(false);
});
