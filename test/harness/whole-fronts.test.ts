import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { heightOf } from '../../algorithms/problem/curve.js';
import { innerCurve } from '../../algorithms/problem/enclosure.js';
import { renderReport } from '../../dist/index.js';
import { succeed, words } from '../support/cli.js';
import { asEarlierCacheEntry } from '../support/experiments.js';
import { read, recordsIn, ROOT, scratch, write } from '../support/files.js';

// The two .jsonl files hold the reference fronts that an earlier release stored for these problems.
const FIXTURES = join(ROOT, 'test/fixtures/fronts');

const runOutside = (out, cache) =>
  succeed(
    words`run ${join(FIXTURES, 'outside-the-box.json')} --algorithms ils --seeds 1 --threads 1 --out ${out}`,
    {
      env: { FRONTIER_BENCH_CACHE: cache },
    },
  );

function expectTrueFront(out) {
  const [{ corners }] = recordsIn(out, 'optima.jsonl');
  expect(heightOf(innerCurve(corners, 0), 0.0046817)).toBeCloseTo(8.399e-4, 6);
}

test('a front outside the box is proven, and one that stopped too soon is not exact and is proven again', async () => {
  const [out, cache] = [scratch(), scratch()];
  expect((await runOutside(out, cache)).stdout).toContain('exact front');
  expectTrueFront(out);

  const old = read(FIXTURES, 'stopped-too-soon.jsonl');
  write('optima.jsonl', old, out);
  const [entry] = readdirSync(join(cache, 'optima'));
  write(entry, asEarlierCacheEntry(JSON.parse(old)), join(cache, 'optima'));
  const report = await renderReport(out, 'markdown');
  expect(report).not.toContain('exact front');
  expect(report).toContain('the true front is not pinned down');
  await succeed(words`verify ${out} --proofs`);

  const { stdout, stderr } = await runOutside(out, cache);
  expect(stderr).toContain('made anew');
  expect(stdout).toContain('exact front');
  expectTrueFront(out);
  expect((await runOutside(out, cache)).stderr).not.toContain('made anew');
});

test('a front of one point is one portfolio, and a stored arc of one ulp is reported', async () => {
  const out = scratch();
  await succeed(
    words`run --front --algorithms nsga2 --datasets ${join(FIXTURES, 'one-point-front.json')} --cardinality 1 --seeds 1 --evaluations 500 --out ${out}`,
  );
  expect(recordsIn(out, 'optima.jsonl')[0].portfolios.map(({ assets }) => assets)).toEqual([['A']]);
  write('optima.jsonl', read(FIXTURES, 'one-ulp-arc.jsonl'), out);
  expect(await renderReport(out, 'html')).toContain('exact front');
});
