import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, expectBadInput, start, succeed, until, words } from '../support/cli.js';
import { experimentFile, plugin, run } from '../support/experiments.js';
import { read, recordsIn, scratch, timeless, write } from '../support/files.js';
import { testWithRedis } from '../support/needs.js';
import { PASSWORD, startRedis } from '../support/redis.js';

const startWorker = (url, flags = [], env = {}) =>
  start(words`worker --redis ${url} --threads 1 ${flags}`, { env });

/** In a worker with HOLD set, it says so and waits for as long as that file is there. */
const HOLDS = `const { existsSync } = await import('node:fs');
  if (process.env.HOLD && existsSync(process.env.HOLD)) console.log('holding');
  while (process.env.HOLD && existsSync(process.env.HOLD)) await pause(20);
  guess();`;

testWithRedis('a worker killed in mid-task and a restart of Redis change no record', async () => {
  const redis = await startRedis();
  const [out, holding] = [scratch(), plugin('holding', HOLDS)];
  const changes = { algorithms: ['mfa', 'sa', holding], datasets: ['synthetic-15'], seeds: 5 };
  const holds = [write('hold', ''), write('hold', '')];
  const workers = holds.map((HOLD) => startWorker(redis.url, ['--algorithms', holding], { HOLD }));
  const coordinator = start(words`run ${experimentFile(changes)} --redis ${redis.url} --out ${out}`);
  await until(() => workers.every(({ output }) => output.stderr.includes('holding')));
  workers[0].child.kill('SIGKILL');
  await redis.stop();
  await redis.boot();
  rmSync(holds[1]);

  const { code, stdout, stderr } = await coordinator.ended;
  expect(code, stderr).toBe(0);
  expect(timeless(out)).toEqual(timeless((await run(changes)).out));
  expect(await redis.ask('keys', '*')).toBe('');
  expect(stdout + stderr + workers[1].output.stderr + read(out, 'manifest.json')).not.toContain(PASSWORD);
});

testWithRedis(
  "a dead worker's tasks go to another, and a dead coordinator resumes beside a second experiment",
  async () => {
    const redis = await startRedis();
    const [out, otherOut, holding] = [scratch(), scratch(), plugin('holding', HOLDS)];
    const changes = { algorithms: ['sa', holding] };
    const commandLine = words`run ${experimentFile(changes)} --redis ${redis.url} --out ${out}`;
    const plain = startWorker(redis.url);
    const first = start(commandLine);
    await until(
      () => existsSync(join(out, 'results.jsonl')) && read(out, 'results.jsonl').split('\n').length === 7,
    );
    first.child.kill('SIGKILL');
    await first.ended;
    expect(plain.output.stderr).toContain('leaving holding to other workers');
    expect(recordsIn(out).map(({ algorithm }) => algorithm)).toEqual(Array(6).fill('sa'));

    const second = start(commandLine);
    await succeed(words`run ${experimentFile()} --redis ${redis.url} --out ${otherOut}`);
    const doomed = startWorker(redis.url, ['--algorithms', holding], { HOLD: write('hold', '') });
    await until(() => doomed.output.stderr.includes('holding'));
    doomed.child.kill('SIGKILL');
    startWorker(redis.url, ['--algorithms', holding]);
    expect(await second.ended).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('6 tasks run, 6 already done'),
    });
    expect(timeless(out)).toEqual(timeless((await run(changes)).out));
    expect(timeless(otherOut)).toEqual(timeless((await run()).out));
    expect(await redis.ask('keys', '*')).toBe('');
  },
);

testWithRedis(
  "a worker's plug-in that kept the market from one run must read it again in the next",
  async () => {
    const redis = await startRedis();
    const hoarder = plugin('hoarder', 'this.means ??= run.problem.means; guess();');
    startWorker(redis.url, ['--algorithms', hoarder]);
    for (let count = 0; count < 2; count++) {
      const { out } = await run({ algorithms: [hoarder] }, { redis: redis.url, optima: false });
      expect(recordsIn(out).filter(({ readMarket }) => readMarket)).toHaveLength(1);
    }
  },
);

testWithRedis('a worker of another version is refused', async () => {
  const redis = await startRedis();
  await redis.ask('set', 'frontier-bench:ab:alive', '1');
  await redis.ask('hset', 'frontier-bench:runs', 'ab', JSON.stringify({ version: '0.0.1', queues: {} }));
  expect(await startWorker(redis.url).ended).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/refused.*0\.0\.1/),
  });
});

testWithRedis('a wrong password or a Redis that is down is one error, without the password', async () => {
  const redis = await startRedis();
  const wrong = await cli(words`worker --redis ${redis.url.replace(PASSWORD, `${PASSWORD}2`)}`);
  await redis.stop();
  for (const result of [wrong, await cli(words`run ${experimentFile()} --redis ${redis.url}`)]) {
    expectBadInput(result, /cannot reach Redis at 127\.0\.0\.1/);
    expect(result.stderr).not.toContain(PASSWORD);
  }
});

test('a local run does not load the Redis client', async () => {
  const spy = write(
    'spy.cjs',
    `process.on('exit', () => console.error(Object.keys(require.cache).join(' ')));`,
  );
  const { stderr } = await succeed(words`run ${experimentFile()}`, {
    env: { NODE_OPTIONS: `--require ${spy}` },
  });
  expect(stderr).toContain('cli-table3');
  expect(stderr).not.toMatch(/ioredis|bullmq/);
});

testWithRedis('the workers repeat stored tasks, so other code on them is found', async () => {
  const redis = await startRedis();
  const out = scratch();
  const mine = plugin('mine', 'for (let k = 0; k < Number(process.env.GUESSES); k++) guess();');
  const resume = (seeds) =>
    succeed(words`run ${experimentFile({ algorithms: [mine], seeds })} --redis ${redis.url} --out ${out}`);
  const old = startWorker(redis.url, ['--algorithms', mine], { GUESSES: '2' });
  await resume(1);
  expect((await resume(2)).stderr).not.toContain('edited');
  old.child.kill('SIGKILL');
  startWorker(redis.url, ['--algorithms', mine], { GUESSES: '5' });
  expect((await resume(3)).stderr).toContain('mine was edited');
  expect(recordsIn(out).map(({ evaluations }) => evaluations)).toEqual(Array(9).fill(5));
});
