import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../datasets/random.js';
import { currentVersion, otherVersion } from '../../dist/harness/gate/other-version.js';
import { roundsOf } from '../../dist/harness/gate/timing.js';
import { planExperiment } from '../../dist/harness/experiment/plan.js';
import { compareSpeed } from '../../harness/gate/speed.js';
import { cli, expectBadInput, launch, succeed, words } from '../support/cli.js';
import { plugin, SMALL } from '../support/experiments.js';
import { read, ROOT, scratch, write } from '../support/files.js';

/** The command line of a copy of the build in which one piece of text is replaced. */
function mutant(file, from, to) {
  const root = scratch();
  for (const name of ['dist', 'package.json'])
    cpSync(join(ROOT, name), join(root, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'));
  expect(read(root, 'dist', file)).toContain(from);
  write(join('dist', file), read(root, 'dist', file).replace(from, to), root);
  return (commandLine, options) =>
    launch(process.execPath, [join(root, 'dist/harness/cli/main.js'), ...commandLine], options).ended;
}

describe('the quality gate on mFA', () => {
  const folder = scratch();
  const CHECK = words`check --baseline ${join(folder, 'baseline.json')}`;
  beforeAll(() => succeed(words`${CHECK} --update --algorithms mfa --datasets synthetic-31 --lambdas 4`));

  test('passes the same code exactly, and stores it again byte for byte', async () => {
    const stored = read(folder, 'baseline.json');
    expect((await succeed(words`${CHECK} --exact`)).stdout).toContain('identical');
    await succeed(words`${CHECK} --update`);
    expect(read(folder, 'baseline.json')).toBe(stored);
  });

  test('fails it with its attraction removed, in every summary', async () => {
    const withoutAttraction = mutant('algorithms/firefly/settings.js', 'given.beta0 ?? 0.2', '0');
    const env = { GITHUB_STEP_SUMMARY: write('step.md', 'earlier\n', folder) };
    const { code } = await withoutAttraction(words`${CHECK} --junit gate.xml --summary gate.md`, {
      cwd: folder,
      env,
    });
    expect(code).toBe(1);
    expect(read(folder, 'gate.xml')).toMatch(/failures="1"[^]*<failure message="regressed/);
    expect(read(folder, 'gate.md')).toContain('regressed: FAIL');
    expect(read(folder, 'step.md')).toBe(`earlier\n${read(folder, 'gate.md')}\n`);
  });

  test('passes it with another random stream, unless --exact', async () => {
    const reseeded = mutant('harness/execution/perform.js', 'new Random(', "new Random('other' + ");
    expect(await reseeded(CHECK)).toMatchObject({ code: 0, stdout: expect.stringContaining('changed') });
    expect((await reseeded(words`${CHECK} --exact`)).code).toBe(1);
  });
});

test('an improvement is reported, the dead band forgives, and a crash or changed data is no regression', async () => {
  const cwd = scratch();
  const tries = (count) => plugin('mine', `for (let k = 0; k < ${count}; k++) guess();`, cwd);
  const prices = write('prices.csv', 'A,B,C\n10,20,30\n11,20.5,29\n12,20.2,31\n12.5,21,30\n', cwd);
  const check = (flags = []) => cli(words`check --baseline baseline.json ${flags}`, { cwd });
  const update = words`--update --algorithms ${tries(8)} --datasets ${prices} --cardinality 2 --lambdas 9`;
  expectBadInput(await check([...update, '--seeds', '3']), /3 seeds.*at least --seeds 4/);
  expect((await check(update)).code).toBe(0);
  expect(read(cwd, 'baseline.json')).not.toContain(cwd);
  tries(500);
  expect(await check()).toMatchObject({ code: 0, stdout: expect.stringContaining('improved') });
  tries(1);
  expect([(await check()).code, (await check(['--dead-band', '1000'])).code]).toEqual([1, 0]);
  tries('missing');
  expect((await check(['--junit', 'gate.xml'])).code).toBe(3);
  expect(read(cwd, 'gate.xml')).toMatch(/<error message=".*missing is not defined/);
  write('prices.csv', read(prices).replace('12.5', '12.6'), cwd);
  expectBadInput(await check(), /data of prices has changed/);
});

const STORED = join(ROOT, 'test/fixtures/stored');

test.each(readdirSync(STORED))('a baseline of %s still checks', async (format) => {
  expect((await succeed(words`check --baseline ${join(STORED, format, 'baseline.json')}`)).stdout).toContain(
    'passed',
  );
});

describe('the speed gate, on made-up ratios with 10% noise', () => {
  async function failures(slowdown) {
    const random = new Random(`times ${slowdown}`);
    const round = async () => new Map([['a', slowdown * Math.exp(0.1 * random.normal())]]);
    let count = 0;
    for (let trial = 0; trial < 100; trial++) count += (await compareSpeed(round, 10))[0].hasFailed;
    return count;
  }

  test('never fails unchanged code, nor a slowdown under the threshold', async () => {
    expect([await failures(1), await failures(1.05)]).toEqual([0, 0]);
  });

  test('catches a slowdown of 25%', async () => {
    expect(await failures(1.25)).toBeGreaterThanOrEqual(95);
  });
});

test("--against a git ref runs that commit's plug-in, and leaves the working tree alone", async () => {
  const [repository, work, home] = [scratch(), scratch(), process.cwd()];
  const git = (...rest) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.org', ...rest], {
      cwd: repository,
    });
  plugin('mine', 'guess();', repository);
  for (const step of ['init -q', 'add .', 'commit -qm first']) git(...step.split(' '));
  const algorithms = [plugin('mine', 'throw new Error("uncommitted");', repository)];
  process.chdir(repository);
  try {
    const [ours, theirs] = [currentVersion(algorithms), otherVersion('HEAD', algorithms, work)];
    const plan = await planExperiment({ ...SMALL, algorithms });
    expect((await roundsOf(plan, [theirs, theirs], {})(1)).get('mine')).toBeGreaterThan(0);
    await expect(roundsOf(plan, [ours, theirs], {})(1)).rejects.toThrow(/cannot time mine.*uncommitted/);
    expect(() => otherVersion('no-such-ref', algorithms, scratch())).toThrow(
      'neither a folder nor a git ref',
    );
    expect(String(git('status', '--short'))).toBe(' M mine.mjs\n');
  } finally {
    process.chdir(home);
  }
});
