import { expect } from 'vitest';
import { start, words } from '../support/cli.js';
import { experimentFile } from '../support/experiments.js';
import { testWithRedis } from '../support/needs.js';
import { startRedis } from '../support/redis.js';

/** A coordinator and a worker, as a user with these rules and a password that has a percent sign. */
async function runAs(rules, ...commands) {
  const redis = await startRedis();
  await redis.ask('acl', 'setuser', 'lab', 'on', '>100%sure', ...rules.split(' '));
  for (const command of commands) await redis.ask(...command.split(' '));
  const env = { FRONTIER_BENCH_REDIS: `redis://lab:100%sure@${new URL(redis.url).host}` };
  const worker = start(words`worker --threads 1`, { env });
  return { worker, coordinator: start(words`run ${experimentFile()} --no-optima`, { env }) };
}

testWithRedis('the documented permissions are enough, and SIGTERM ends the worker', async () => {
  const { worker, coordinator } = await runAs('~frontier-bench:* +@all -@dangerous');
  expect(await coordinator.ended).toMatchObject({ code: 0, stderr: expect.stringContaining('12 tasks run') });
  worker.child.kill('SIGTERM');
  expect((await worker.ended).code).toBe(130);
});

for (const [rules, commands, side, code, reason] of [
  ['~* +@all -client', [], 'coordinator', 3, /NOPERM.*client/],
  ['~other:* +@all', [], 'coordinator', 2, /NOPERM.*key/],
  ['~other:* +@all', [], 'worker', 2, /NOPERM.*key/],
  ['~* +@all -bzpopmin -rpoplpush -lmove', [], 'worker', 2, /refused: .*(NOPERM|can't run)/],
  ['~* +@all', ['config set maxmemory 1'], 'coordinator', 3, /OOM command not allowed/],
]) {
  testWithRedis(`with ${rules} ${commands} the ${side} ends with Redis's reason`, async () => {
    const ended = await (await runAs(rules, ...commands))[side].ended;
    expect(ended).toMatchObject({ code, stderr: expect.stringMatching(reason) });
    expect(ended.stderr).not.toContain('sure');
  });
}
