import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random } from '../../core/random.js';
import { cli, expectBadInput, launch, PROGRAM, start, succeed, until, words } from '../support/cli.js';
import { experimentFile, plugin, run } from '../support/experiments.js';
import { read, recordsIn, scratch, timeless } from '../support/files.js';

const linesIn = (out) =>
  existsSync(join(out, 'results.jsonl')) ? read(out, 'results.jsonl').split('\n').length - 1 : 0;

test('runs that are killed at random moments end with the records of an unbroken run', async () => {
  const changes = { seeds: 60, evaluations: 3000 };
  const [out, random] = [scratch(), new Random('kills')];
  const commandLine = words`run ${experimentFile(changes)} --out ${out} --threads 1`;
  for (let kill = 0; kill < 3; kill++) {
    const target = linesIn(out) + 1 + random.below(60);
    const { child, ended } = start(commandLine);
    await until(() => linesIn(out) >= target || child.exitCode !== null);
    await sleep(random.below(5));
    child.kill('SIGKILL');
    await ended;
  }
  await succeed(commandLine);
  expect(timeless(out)).toEqual(timeless((await run(changes)).out));
});

test('a second run is refused, and Ctrl-C stops the first in mid-task and says how to go on', async () => {
  const out = scratch();
  const algorithms = [plugin('stuck', 'while (run.problem.lambda === 0); guess();')];
  const commandLine = words`run ${experimentFile({ algorithms })} --out ${out} --threads 1`;
  const first = start(commandLine);
  await until(() => linesIn(out) === 2);
  expectBadInput(await cli(commandLine), /in use by another run/);
  first.child.kill('SIGINT');
  expect(await first.ended).toMatchObject({
    code: 130,
    stderr: expect.stringContaining('same command again'),
  });
  expect(recordsIn(out)).toHaveLength(2);
});

test('a run that cannot write stops with exit 3, and resumes once it can', async () => {
  const [out, changes] = [scratch(), { seeds: 100 }];
  const commandLine = words`run ${experimentFile(changes)} --out ${out}`;
  // A limit on the size of a file fails a write in mid-line, as a full disk does.
  const limited = await launch('bash', [
    '-c',
    'ulimit -f 200; exec "$@"',
    '-',
    process.execPath,
    PROGRAM,
    ...commandLine,
  ]).ended;
  expect(limited).toMatchObject({ code: 3, stderr: expect.stringContaining('cannot write') });
  expect(linesIn(out)).toBeGreaterThan(0);
  await succeed(commandLine);
  expect(timeless(out)).toEqual(timeless((await run(changes)).out));
});

test('a task that throws, exits, fills its heap or hangs fails alone, and the next run retries it', async () => {
  const out = scratch();
  const faults = {
    throws: ['throw new Error("no luck")', 'error', /no luck/],
    exits: ['process.exit(9)', 'crashed', /code 9/],
    grows: ['for (const kept = []; ; ) kept.push(new Array(1e4).fill(0.5))', 'crashed', /heap/],
    hangs: ['for (;;);', 'timeout', /more than 3 s/],
  };
  const guard = `if (run.problem.lambda === 0.5 && process.env.BROKEN)`;
  const algorithms = Object.entries(faults).map(([name, [fault]]) =>
    plugin(name, `${guard} { ${fault} } guess();`),
  );
  const commandLine = words`run ${experimentFile({ algorithms: ['sa', ...algorithms], seeds: 1 })} --out ${out} --timeout 3 --heap 48 --threads 1`;

  expect((await cli(commandLine, { env: { BROKEN: '1' } })).code).toBe(3);
  const failures = recordsIn(out).filter(({ status }) => status !== 'ok');
  const common = { dataset: 'synthetic-12', minEntropy: 0, lambda: 0.5, seed: 1 };
  expect(failures).toEqual(
    Object.entries(faults).map(([algorithm, [, status, cause]]) => ({
      ...common,
      algorithm,
      status,
      error: expect.stringMatching(cause),
    })),
  );
  expect((await succeed(commandLine)).stderr).toContain('4 tasks run, 11 already done');
  expect(recordsIn(out).map(({ status }) => status)).toEqual(Array(15).fill('ok'));
});
