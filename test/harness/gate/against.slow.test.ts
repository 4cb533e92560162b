import { execFileSync } from 'node:child_process';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, expectBadInput, words } from '../../support/cli.js';
import { plugin, pluginSource } from '../../support/experiments.js';
import { scratch, write } from '../../support/files.js';

const tries = (count) => `for (let k = 0; k < ${count}; k++) guess();`;

/** A repository whose one commit has a baseline of the algorithm. */
async function project(algorithm, cwd = scratch(), budget = []) {
  const git = (line) =>
    String(
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.org', ...line.split(' ')], {
        cwd,
      }),
    );
  const check = (flags) => cli(words`check --baseline b.json --threads 1 ${flags}`, { cwd });
  await check(words`--update --algorithms ${algorithm} --datasets synthetic-12 --lambdas 3 ${budget}`);
  for (const step of ['init -q', 'add .', 'commit -qm first']) git(step);
  return { git, check };
}

test('a change cannot approve itself with --update, only with --accept, and only for those results', async () => {
  // Outside the repository, so that there is no other version to time.
  const elsewhere = scratch();
  const { check } = await project(plugin('mine', tries(300), elsewhere));
  plugin('mine', tries(10), elsewhere);
  const update = await check(words`--update --datasets synthetic-12,synthetic-13`);
  expect(update.stdout).toMatch(
    /WITH A REGRESSION[^]*synthetic-12 .*regressed: FAIL\n.*synthetic-13 .* new\n/,
  );
  expect(update.stderr).toContain('A REGRESSION IS NOW STORED');
  const AGAINST = words`--against HEAD`;
  expect(await check(AGAINST)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('updated over a regression'),
  });

  await check(words`--update --accept`);
  expect(await check(AGAINST)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(
      /^Check passed, with warnings[^]*the\s+speed\s+was\s+not\s+checked[^]*accepted/,
    ),
  });
  plugin('mine', tries(9), elsewhere);
  await check(['--update']);
  expect((await check(AGAINST)).code).toBe(1);
  expectBadInput(await check(['--accept']), /goes with --update/);
  expectBadInput(await check(words`--against no-such-ref`), /neither a folder nor a git ref/);
});

test("new, renamed and removed algorithms are rows, and the commit's own code is what is timed", async () => {
  const cwd = scratch();
  const { check, git } = await project(`${plugin('old', tries(20), cwd)},ts`, cwd);
  renameSync(join(cwd, 'old.mjs'), join(cwd, 'renamed.mjs'));
  write('renamed.mjs', pluginSource('renamed', tries(20)), cwd);
  plugin('de', tries(30), cwd);
  await check(words`--update --algorithms renamed.mjs,de.mjs`);
  const before = git('status --short');
  const { code, stdout } = await check(words`--against HEAD --threshold 10000 --format json`);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    base: {
      quality: [
        { algorithm: 'renamed', renamedFrom: 'old', hasFailed: false },
        { algorithm: 'de', verdict: 'new' },
        { algorithm: 'ts', verdict: 'removed' },
      ],
    },
    speed: {
      results: [{ algorithm: 'renamed', hasFailed: false }],
      notTimed: [{ algorithm: 'de', reason: 'new; HEAD has no de.mjs' }],
    },
  });
  expect(git('status --short')).toBe(before);
});

test('under --seconds, both versions are timed on the stored allowance', async () => {
  const cwd = scratch();
  const log = join(scratch(), 'budgets');
  const logging = (version) =>
    `(await import('node:fs')).appendFileSync(${JSON.stringify(log)}, '${version} ' + run.remaining + '\\n');
    while (run.remaining > 0) guess();`;
  const { check } = await project(plugin('mine', logging('old'), cwd), cwd, words`--seconds 0.01`);
  const [{ work }] = JSON.parse(readFileSync(join(cwd, 'b.json'), 'utf8')).allowances;
  plugin('mine', logging('new'), cwd);
  rmSync(log);
  const { code, stdout } = await check(words`--against HEAD --threshold 10000 --format json`);
  expect(code).toBe(0);
  expect(JSON.parse(stdout).speed.results).toMatchObject([{ algorithm: 'mine' }]);
  expect(new Set(readFileSync(log, 'utf8').trim().split('\n'))).toEqual(
    new Set([`old ${work}`, `new ${work}`]),
  );
});
