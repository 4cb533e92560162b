import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../dist/core/random.js';
import { race } from '../../dist/harness/tuning/race.js';
import { analyseResults } from '../../dist/index.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { readJson, recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';

describe('a range of seeds', () => {
  const seedsOf = (out) => [...new Set(analyseResults(out).observations.map(({ seed }) => seed))];

  test('runs the same tasks as a count does, and joins the seeds of its folder', async () => {
    const whole = await run({ seeds: 6 });
    const { out, completed } = await run({ seeds: '5..6' });
    expect(completed).toBe(12);
    expect(seedsOf(out)).toEqual([5, 6]);
    expect(readJson(out, 'manifest.json').formatVersion).toBe(2);

    await run({ seeds: 2 }, { out });
    expect(seedsOf(out)).toEqual([1, 2, 5, 6]);
    expect(analyseResults(out).missingTasks).toBe(0);

    expect(await run({ seeds: '2..5' }, { out })).toMatchObject({ completed: 12, skipped: 12 });
    expect(timeless(out)).toEqual(timeless(whole.out));
    expect(readJson(out, 'manifest.json').formatVersion).toBe(1);
  });

  test.each(['6..5', '0..3', '3..', '1..2..3'])('%s is refused', async (seeds) => {
    await expect(run({ seeds })).rejects.toThrow(/as in 31\.\.60/);
  });
});

describe('a race', () => {
  /** Skewed scores, each fixed by its trial, setting, market and seed. */
  const simulated = (trial, means, calls = []) =>
    race(Object.keys(means), [1, 20], async (labels, [first, last]) => {
      calls.push({ labels, first, last });
      return labels.map((label) =>
        means[label].map((mean, market) =>
          Array.from({ length: last - first + 1 }, (_, k) => {
            const random = new Random(`${trial} ${label} ${market} ${first + k}`);
            return mean * Math.exp(random.uniform() + random.uniform() + random.uniform());
          }),
        ),
      );
    });
  const trials = (count, means) => Promise.all(Array.from({ length: count }, (_, k) => simulated(k, means)));

  test('among equal settings claims a gain in under 5% of trials', async () => {
    const results = await trials(400, Object.fromEntries([...'abcdefghi'].map((label) => [label, [1, 3]])));
    expect(results.filter(({ confirmation }) => confirmation).length).toBeGreaterThan(300);
    expect(results.filter(({ verdict }) => verdict === 'gain').length).toBeLessThanOrEqual(20);
  });

  test('finds and confirms a setting with half the gap', async () => {
    const results = await trials(100, { a: [1], b: [1], c: [0.5], d: [1.2], e: [3] });
    const right = results.filter(
      ({ verdict, standings }) => verdict === 'gain' && standings[0].label === 'c',
    );
    expect(right.length).toBeGreaterThanOrEqual(90);
  });

  test('stops running what it drops, and confirms on seeds that it has not seen', async () => {
    const calls = [];
    await simulated(0, { a: [100], b: [1], c: [1] }, calls);
    expect(calls[0]).toEqual({ labels: ['a', 'b', 'c'], first: 1, last: 5 });
    expect(calls[1].labels).toEqual(['b', 'c']);
    expect(calls.at(-1)).toMatchObject({ labels: [expect.stringMatching(/b|c/), 'a'], first: 21, last: 40 });
  });

  test('is mixed when the winner loses on a market', async () => {
    expect((await simulated(0, { a: [100, 0.1], b: [1, 1] })).verdict).toBe('mixed');
  });
});

describe('tune', () => {
  const problem = words`--datasets synthetic-20 --lambda 0.5,0.9 --evaluations 300 --threads 1`;

  test('works for a baseline, prints settings that run takes, and resumes', async () => {
    const out = scratch();
    const line = words`tune --algorithms sa --grid initialSample=10,250 --seeds 12 --out ${out}
      --datasets synthetic-20 --lambda 0 --evaluations 1000 --threads 1`;
    const first = await succeed(line);
    expect(first.stdout).toContain('Gain confirmed: sa[initialSample=10]');
    expect(first.stdout).toMatch(/^Use: --set sa.initialSample=10$/m);
    expect(first.stdout).toContain('unseen seeds 13..24');
    const stored = recordsIn(out).length;
    expect((await succeed(line)).stdout).toBe(first.stdout);
    expect(recordsIn(out)).toHaveLength(stored);
  });

  test('goes on past a setting that fails, and claims nothing of a parameter that does nothing', async () => {
    const file = write(
      'idle.mjs',
      `export default { name: 'idle', parameters: { x: 1 }, solve(run) {
        if (run.parameters.x === 0) throw new Error('no zero');
        const assets = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
        run.evaluate(assets, assets.map(() => 0.1));
      } };`,
    );
    const { code, stdout } = await cli(
      words`tune --algorithms ${file} --grid idle.x=0,1,2 --seeds 5 ${problem} --format json`,
    );
    const { verdict, standings } = JSON.parse(stdout);
    expect({ code, verdict }).toEqual({ code: 3, verdict: 'defaults won' });
    expect(standings.map(({ label, fate }) => `${label} ${fate}`)).toEqual([
      'idle won',
      'idle[x=2] not told from the winner',
      'idle[x=0] failed',
    ]);
  });

  test.each([
    ['--algorithms ga', /needs values to try/],
    ['--algorithms ga,sa --grid populationSize=5', /one algorithm/],
    ['--algorithms ga --grid size=5,6', /ga has no parameter "size"/],
    ['--algorithms ga --grid populationSize=5 --seeds 4', /at least 5 seeds/],
    ['--algorithms exact --grid nodeLimit=5', /deterministic/],
  ])('refuses %s', async (flags, cause) => {
    expectBadInput(await cli(words`tune ${flags.split(' ')} ${problem}`), cause);
  });
});

test('--set takes the name that a plug-in gives itself', async () => {
  const out = scratch();
  const line = (owner) =>
    words`run --algorithms ga --algorithms ${join(ROOT, 'examples/hill-climb.js')} --set ${`${owner}.step=0.3`}
      --datasets synthetic-12 --lambdas 2 --seeds 1 --evaluations 50 --out ${out}`;
  await succeed(line('hill-climb'));
  const { algorithms } = readJson(out, 'manifest.json').experiment;
  expect(algorithms.map(({ parameters }) => parameters.step)).toEqual([undefined, 0.3]);
  expectBadInput(await cli(line('de')), /not among the algorithms: ga, hill-climb/);
});

test.each([
  ['the defaults win at once', '2,3'],
  ['the race has several stages', '20,200'],
])('an unproven reference gets its advice once where %s', async (_, sizes) => {
  const { stderr } = await succeed(
    words`tune --algorithms ga --grid ${`populationSize=${sizes}`} --datasets synthetic-40 --track index --evaluations 3000 --node-limit 0 --threads 1 --out ${scratch()}`,
  );
  expect(stderr.match(/To search further/g)).toHaveLength(1);
});
