import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cli, expectBadInput, launch, succeed, words } from '../../support/cli.js';
import { plugin } from '../../support/experiments.js';
import { read, readJson, ROOT, scratch, write } from '../../support/files.js';
import { DATA, testWithData } from '../../support/needs.js';

/** The command line of a copy of the build in which one piece of text is replaced. */
function mutant(file, from, to) {
  const root = scratch();
  for (const name of ['dist', 'package.json', 'records'])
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
    const withoutAttraction = mutant('algorithms/heuristics/firefly.js', 'given.beta0 ?? 0.2', '0');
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
    const reseeded = mutant('harness/tasks/perform.js', 'new Random(', "new Random('other' + ");
    expect(await reseeded(CHECK)).toMatchObject({ code: 0, stdout: expect.stringContaining('changed') });
    expect((await reseeded(words`${CHECK} --exact`)).code).toBe(1);
  });
});

test('an improvement is reported, the dead band forgives, and a crash or changed data is no regression', async () => {
  const cwd = scratch();
  const tries = (count) => plugin('mine', `for (let k = 0; k < ${count}; k++) guess();`, cwd);
  const prices = write(
    'prices.csv',
    'A,B,C\n10,20,30\n11,20.5,29\n12,20.2,31\n12.5,21,30\n12.1,21.4,32\n',
    cwd,
  );
  const check = (flags = []) => cli(words`check --baseline baseline.json --threads 1 ${flags}`, { cwd });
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

testWithData(
  'a gap that is wider but tiny beside the objective fails, and a few disasters are warned of',
  async () => {
    const [cwd, example] = [scratch(), read(ROOT, 'examples/hill-climb.js')];
    const check = async (source, flags = []) => {
      write('climb.mjs', source, cwd);
      const { code, stdout } = await cli(
        words`check --baseline b.json --data-dir ${DATA} --threads 1 --format json ${flags}`,
        { cwd },
      );
      return { code, ...JSON.parse(stdout) };
    };
    await check(
      example,
      words`--update --algorithms climb.mjs --datasets hang-seng --lambdas 4 --evaluations 5000`,
    );

    const coarse = await check(example.replace('step: 0.05', 'step: 2'));
    expect(coarse).toMatchObject({
      code: 1,
      quality: [{ verdict: 'regressed', ratio: expect.closeTo(112, 0) }],
    });
    expect(coarse.quality[0].worstTasks[0]).toMatchObject({ goal: { lambda: 2 / 3 }, seed: 9 });

    const fitful = await check(example.replace('while (', 'if (run.random() < 0.08) return;\n while ('));
    expect(fitful).toMatchObject({ code: 0, quality: [{ verdict: 'suspect' }] });
    expect(fitful.warnings).toEqual([
      expect.stringMatching(/far worse in \d of 40 tasks.*--update --seeds \d+0 /),
    ]);
  },
);

test('an edit to the experiment file is noticed, and cannot hide a regression', async () => {
  const cwd = scratch();
  const edit = (changes) =>
    write(
      'gate.json',
      JSON.stringify({
        version: 1,
        algorithms: ['sa'],
        datasets: ['synthetic-12'],
        lambdas: 3,
        evaluations: 3000,
        ...changes,
      }),
      cwd,
    );
  const check = (flags = []) => cli(words`check --baseline b.json ${flags}`, { cwd });
  await check(['--update', edit({})]);
  edit({ algorithms: ['sa', 'ts'], lambdas: 5 });
  const added = await check();
  expect(added.code).toBe(0);
  expect(added.stdout).toMatch(
    /gate.json has changed since the baseline, in algorithms, lambdas[^]*sa .* identical\nts .* new\n/,
  );
  await check(['--update']);
  expect(readJson(cwd, 'b.json').series.map(({ gaps }) => gaps.length)).toEqual([5, 5]);
  expect((await check()).stdout).not.toContain('Warning');
  edit({ algorithms: ['sa', { algorithm: 'ts', parameters: { initialSample: 3000 } }], lambdas: 5 });
  expect((await check()).code).toBe(1);
});

describe('stored baselines', () => {
  const stored = (format) => join(ROOT, 'test/fixtures/baselines', `${format}.json`);

  test.each([
    ['format-1', true],
    ['format-2', false],
  ])('%s passes to the bit', async (format, isOld) => {
    const { stdout } = await succeed(words`check --exact --baseline ${stored(format)}`);
    expect(stdout.includes('upgrade it with')).toBe(isOld);
  });

  test("the release's own fixture passes", async () => {
    await succeed(
      words`check --exact --baseline ${join(ROOT, 'test/fixtures/stored/format-1/baseline.json')}`,
    );
  });

  test('--exact lets the algorithm exact change its last digits, but not widen its gap', async () => {
    const released = readJson(ROOT, '.ci/baseline.json');
    const check = (shift) => {
      const series = released.series
        .filter(({ algorithm }) => algorithm === 'exact')
        .map((one) => ({ ...one, seeds: one.seeds.map(([mean, digest]) => [mean - shift, digest]) }));
      const experiment = { ...released.experiment, algorithms: ['exact'] };
      return cli(
        words`check --exact --baseline ${write('b.json', JSON.stringify({ ...released, experiment, series }))}`,
      );
    };
    expect(await check(0)).toMatchObject({ code: 0, stdout: expect.stringMatching(/^exact .*changed$/m) });
    expect((await check(1e-10)).code).toBe(1);
  });

  test('format 1 fails a regression, and --update upgrades it', async () => {
    const path = write('b.json', read(stored('format-1')));
    const CHECK = words`check --baseline ${path}`;
    const withoutAttraction = mutant('algorithms/heuristics/firefly.js', 'given.beta0 ?? 0.2', '0');
    expect(await withoutAttraction(CHECK)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/mfa .*regressed/),
    });
    await succeed(words`${CHECK} --update`);
    expect(read(path)).toBe(read(stored('format-2')));
  });

  test('one that has lost a line is bad input', async () => {
    const path = write('b.json', read(stored('format-2')).replace(/("gaps": \[\n).*\n/, '$1'));
    expectBadInput(
      await cli(words`check --baseline ${path}`),
      /does not hold the tasks of its own experiment/,
    );
  });
});
