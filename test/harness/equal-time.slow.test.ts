import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../core/random.js';
import { BUILT_INS } from '../../dist/algorithms/registry.js';
import { mergeFolders } from '../../dist/harness/store/merge.js';
import {
  analyseResults,
  compareResults,
  loadDataset,
  pilotExperiment,
  renderReport,
  solve,
} from '../../dist/index.js';
import { analyse } from '../../dist/reports/analysis/analyse.js';
import { overrunOf } from '../../dist/reports/analysis/caveats.js';
import { paperBaselinesCaveat } from '../../dist/reports/comparison/rival-caveats.js';
import { jobsOf } from '../../harness/experiment/jobs.js';
import { planExperiment } from '../../harness/experiment/plan.js';
import { cli, expectBadInput, start, succeed, words } from '../support/cli.js';
import { experimentFile, plugin, pluginSource, run, SMALL } from '../support/experiments.js';
import { read, readJson, recordsIn, scratch, timeless, write } from '../support/files.js';
import { testWithRedis } from '../support/needs.js';
import { startRedis } from '../support/redis.js';

const TIMED = { algorithms: ['sa', 'swap'], evaluations: undefined, seconds: 0.1 };
const SPENDS_ALL = 'for (;;) guess();';

/** A machine on which a task costs 20 ms, and each unit of work so many more. */
const machine = (msAUnit) => ({ clock: (task) => 20 + msAUnit * (task.work ?? task.evaluations) });
const NO_PILOT = { onPilot: () => expect.unreachable('nothing needs timing') };

const timed = (changes = {}, options = {}) => run({ ...TIMED, ...changes }, { ...machine(0.2), ...options });
const piloted = (changes = {}, options = {}) =>
  pilotExperiment(
    { ...SMALL, ...TIMED, ...changes },
    { out: scratch(), threads: 1, ...machine(0.2), ...options },
  );
const workOf = ({ allowances }) =>
  Object.fromEntries(allowances.map(({ algorithm, work }) => [algorithm, work]));
const workIn = (out) => workOf(readJson(out, 'manifest.json').experiment);

/** Gives every record of a folder another time. */
function retime(out, msOf) {
  const lines = recordsIn(out).map((record) => `${JSON.stringify({ ...record, ms: msOf(record) })}\n`);
  write('results.jsonl', lines.join(''), out);
}

/** An external solver that logs its tasks, and reports `evaluations`, an expression. */
function external(evaluations) {
  const log = write('tasks.jsonl', '');
  const source = `import { appendFileSync } from 'node:fs'; import { createInterface } from 'node:readline';
    console.log('{"protocol":1}');
    for await (const line of createInterface({ input: process.stdin })) {
      const task = JSON.parse(line);
      appendFileSync(${JSON.stringify(log)}, JSON.stringify([task.seconds, task.evaluations]) + '\\n');
      console.log(JSON.stringify({ id: task.id, assets: [...Array(10).keys()], weights: Array(10).fill(0.1), evaluations: ${evaluations} }));
    }`;
  return { log, choice: { label: 'other', command: [process.execPath, write('solver.mjs', source)] } };
}

describe('the pilot', () => {
  test('gives each solver the work that fills its seconds after the fixed cost, and exact none', async () => {
    const rates = { sa: 0.01, swap: 0.1, slow: 4 };
    const clock = (task) => 20 + rates[task.solver.name] * (task.work ?? task.evaluations);
    const { out } = await timed(
      { algorithms: ['sa', 'swap', 'exact', plugin('slow', SPENDS_ALL)] },
      { clock },
    );
    expect(workIn(out)).toEqual({ sa: 8000, swap: 800, slow: 20 });
    expect(readJson(out, 'manifest.json').formatVersion).toBe(3);
    for (const { algorithm, evaluations } of recordsIn(out))
      if (['sa', 'slow'].includes(algorithm)) expect(evaluations).toBe(workIn(out)[algorithm]);
  });

  test.each([
    ['a long time, from short tasks', 60, ({ evaluations }) => 20 + evaluations, 59_980],
    ['a fixed cost of most of the time', 0.1, ({ evaluations }) => 90 + evaluations / 100, 1000],
    ['a fixed cost of more than the time', 0.1, ({ evaluations }) => 150 + evaluations, 1],
    ['goals that differ in cost', 0.1, ({ evaluations, lambda }) => evaluations * (0.1 + lambda / 5), 500],
  ])('allows for %s', async (_, seconds, cost, work) => {
    const times = [];
    const clock = (task) => times[times.push(cost(task)) - 1];
    expect(workOf(await piloted({ algorithms: ['sa'], seconds }, { clock }))).toEqual({ sa: work });
    expect(Math.max(...times)).toBeLessThan(1000);
  });

  test('gives equal solvers nearly equal work on a core that halves its speed in spells', async () => {
    const ratios = [];
    for (let trial = 0; trial < 8; trial++) {
      const random = new Random(`spells ${trial}`);
      let isSlow = false;
      const clock = ({ evaluations }) => {
        if (random.uniform() < 0.2) isSlow = !isSlow;
        return evaluations * (isSlow ? 0.9 : 0.5);
      };
      const work = Object.values(workOf(await piloted({ algorithms: ['sa', 'ts', 'ga', 'pso'] }, { clock })));
      ratios.push(Math.max(...work) / Math.min(...work));
    }
    expect(Math.max(...ratios)).toBeLessThan(1.25);
  });

  test('does not let a solver that stops early at most goals run for ever at the rest', async () => {
    const clock = ({ evaluations, lambda }) => (lambda === 1 ? evaluations / 10 : 0);
    expect(workOf(await piloted({ algorithms: ['sa'] }, { clock }))).toEqual({ sa: 5000 });
  });

  test('ends for a solver that stops by itself, and waits for one that needs some evaluations', async () => {
    const needy = plugin('needy', `if (run.remaining < 50) throw new Error('too few'); ${SPENDS_ALL}`);
    const clock = ({ solver, evaluations }) => (solver.name === 'needy' ? evaluations / 5 : 1);
    const work = workOf(await piloted({ algorithms: [plugin('once'), needy] }, { clock }));
    expect(work).toEqual({ once: 100_000, needy: 500 });
  });

  test('names a solver that always fails or hangs, and stops when it is aborted', async () => {
    const [broken, hanging] = [plugin('broken', 'throw new Error("oops")'), plugin('hanging', 'for (;;);')];
    await expect(timed({ algorithms: [broken] })).rejects.toThrow(/pilot cannot time broken on .*oops/);
    await expect(timed({ algorithms: [hanging], seconds: 0.01 }, { timeout: 0.05 })).rejects.toThrow(
      /pilot cannot time hanging on .*more than 0.05 s/,
    );
    const stop = new AbortController();
    const clock = () => (stop.abort(new Error('stopped')), 1);
    await expect(timed({ algorithms: ['sa', hanging] }, { clock, signal: stop.signal })).rejects.toThrow(
      'stopped',
    );
  });
});

describe('a folder under equal time', () => {
  test('resumes, grows, shards and is run again from its page, all to the same records', async () => {
    const whole = (await timed({ seeds: 3 })).out;
    const { out } = await timed({ seeds: 1 });
    write('results.jsonl', read(out, 'results.jsonl').slice(0, -500), out);
    await timed({ seeds: 3 }, { out, ...NO_PILOT });
    expect(timeless(out)).toEqual(timeless(whole));

    const experiment = await piloted({ seeds: 3 }, { out, ...NO_PILOT });
    const shards = [];
    for (const index of [1, 2])
      shards.push((await timed(experiment, { shard: { index, count: 2 }, ...NO_PILOT })).out);
    const merged = scratch();
    expect(await mergeFolders(shards, merged)).toMatchObject({ missing: 0, duplicates: 0 });
    expect(timeless(merged)).toEqual(timeless(whole));

    const page = await renderReport(merged, 'html');
    expect(page).toContain('Quality against time');
    const stated = /\{\n {2}(&quot;|")version[^]*?\n\}/.exec(page)[0].replaceAll('&quot;', '"');
    expect(timeless((await timed(JSON.parse(stated), NO_PILOT)).out)).toEqual(timeless(whole));
  });

  test('times only what is added or edited', async () => {
    const mine = plugin('mine', SPENDS_ALL);
    const { out } = await timed({ algorithms: ['sa', mine] });
    await timed({ algorithms: ['ts', 'sa', mine] }, { out, ...machine(0.4) });
    expect(workIn(out)).toEqual({ sa: 400, mine: 400, ts: 200 });
    write('mine.mjs', pluginSource('mine', `guess(); ${SPENDS_ALL}`), join(mine, '..'));
    await timed({ algorithms: ['sa', mine] }, { out, ...machine(0.8) });
    expect(workIn(out)).toEqual({ sa: 400, mine: 100, ts: 200 });
  });

  test("does not take an experiment's allowances for other parameters or constraints", async () => {
    const experiment = await piloted({ algorithms: ['ts', 'sa'] });
    const workAfter = async (changes) => {
      const { out, warnings } = await timed({ ...experiment, ...changes }, machine(0.8));
      return [workIn(out), warnings.filter((text) => text.includes('are not used')).length];
    };
    expect(await workAfter({ lambdas: 2, seeds: 1 })).toEqual([{ ts: 400, sa: 400 }, 0]);
    const algorithms = [{ algorithm: 'ts', parameters: { tenure: 3 } }, 'sa'];
    expect(await workAfter({ algorithms })).toEqual([{ ts: 100, sa: 400 }, 1]);
    expect(await workAfter({ cardinality: 5 })).toEqual([{ ts: 100, sa: 100 }, 1]);
  });

  test('is never mixed with other seconds or another pilot', async () => {
    const [{ out }, other] = [await timed(), await timed({}, machine(0.4))];
    await expect(mergeFolders([out, other.out], scratch())).rejects.toThrow(
      /allowances \(sa on .*400, not 200/,
    );
    await expect(timed(await piloted({}, machine(0.4)), { out })).rejects.toThrow(
      /another pilot's allowances/,
    );
    await expect(timed({ seconds: 0.2 }, { out, ...NO_PILOT })).rejects.toThrow(/seconds 0.1, not 0.2/);
    await expect(timed({}, { shard: { index: 1, count: 2 } })).rejects.toThrow(/--pilot/);
    expect(workOf(await piloted({ ...(await piloted()), seconds: 0.2 }))).toEqual({ sa: 900, swap: 900 });
  });

  testWithRedis('gets the same records from a worker', async () => {
    const [redis, out, experiment] = [await startRedis(), scratch(), await piloted()];
    start(words`worker --redis ${redis.url} --threads 1`);
    await succeed(
      words`run ${experimentFile({ ...TIMED, ...experiment })} --redis ${redis.url} --out ${out}`,
    );
    expect(timeless(out)).toEqual(timeless((await timed()).out));
  });

  test('is the only kind that says anything of it', async () => {
    expect(read((await run()).out, 'manifest.json')).not.toMatch(/seconds|allowances/);
  });
});

test.each([{}, { cardinality: '1..10' }, { lot: 0.02 }])(
  'swap goes on until its allowance is spent, under %j',
  async (rules) => {
    const problem = {
      algorithms: ['swap'],
      datasets: ['synthetic-31'],
      lambdas: [0, 0.9],
      seeds: 1,
      ...rules,
    };
    const spent = async (msAUnit) => {
      const { out } = await timed(problem, { optima: false, ...machine(msAUnit) });
      return recordsIn(out).find(({ lambda }) => lambda === 0.9);
    };
    const [short, long] = [await spent(0.04), await spent(0.01)];
    expect(long.evaluations).toBeGreaterThan(1.5 * short.evaluations);
    expect(long.objective).toBeLessThanOrEqual(short.objective);
  },
);

test('an external solver is told its seconds and its allowance, and may go by either', async () => {
  const [counting, byTheClock] = [external('task.evaluations'), external('1e7')];
  await timed({ algorithms: [counting.choice] });
  expect(JSON.parse(read(counting.log).trim().split('\n').at(-1))).toEqual([0.1, 400]);
  const algorithms = [byTheClock.choice];
  expect(await timed({ algorithms, seconds: 60 }, { clock: () => 60_000 })).toMatchObject({ failed: 0 });
  expect(await run({ algorithms })).toMatchObject({ failed: 6 });
});

describe('reports', () => {
  test('state the budget and the time taken, warn of a solver far from it, and take swap as comparable', async () => {
    const { out } = await timed();
    retime(out, ({ algorithm }) => (algorithm === 'sa' ? 90 : 110));
    const text = await renderReport(out);
    expect(text).toMatch(/Budget: equal time, about 0.1 s/);
    expect(await renderReport(out, 'markdown')).toMatch(/swap \| 0\.11 \| 110 \| 400 \| steps/);
    expect(text).not.toMatch(/comparable|Warning/);
    expect(await compareResults(out)).toMatchObject({ differences: [], warnings: [] });

    retime(out, ({ algorithm }) => (algorithm === 'sa' ? 50 : 110));
    const warning =
      'sa is far from the 0.1 s that a task was given: its median task took 0.05 s on synthetic-12.';
    expect(analyseResults(out).warnings).toEqual([warning]);
    expect((await compareResults(out)).warnings).toEqual([warning]);
  });

  test.each([
    [250, 100, 'sa'],
    [150, 50, undefined],
    [400, 300, undefined],
  ])('of 100 ms, sa taking %i and its rival %i is an overrun of: %s', async (own, rival, label) => {
    const { out } = await timed();
    retime(out, ({ algorithm }) => (algorithm === 'sa' ? own : rival));
    expect(overrunOf(analyse(out).series, 'sa')?.algorithm.label).toBe(label);
  });

  test('say when sources had other seconds, another machine or evaluations, in a CSV too', async () => {
    const { out } = await timed({ algorithms: ['sa'] });
    const differences = async (other) => {
      const csv = write('other.csv', await renderReport(other.out, 'csv'));
      const found = (await compareResults([out, other.out])).differences;
      expect((await compareResults([out, csv])).differences).toEqual(found);
      return found;
    };
    const ts = { algorithms: ['ts'] };
    const allowances = (await piloted(ts)).allowances.map((one) => ({ ...one, machine: 'an abacus' }));
    expect(await differences(await timed(ts, machine(0.1)))).toEqual([]);
    expect(await differences(await timed({ ...ts, seconds: 0.2 }))).toEqual(['budget']);
    expect(await differences(await timed({ ...ts, allowances }))).toEqual(['budget']);
    expect(await differences(await run(ts))).toEqual(['budget']);
    await timed({ ...ts, allowances }, { out });
    expect(analyseResults(out).warnings.join()).toMatch(/timed on different machines.*an abacus/);
  });

  test("say once that an algorithm has met only the paper's baselines", async () => {
    const lines = (text) => text.match(/add ils/g)?.length ?? 0;
    const { out } = await run({ algorithms: ['mfa', 'sa', plugin('mine')] });
    expect(lines((await compareResults(out)).warnings.join())).toBe(1);
    expect(lines(await renderReport(out, 'markdown'))).toBe(1);
    expect(lines(await renderReport(out, 'latex'))).toBe(1);
    expect(lines(await renderReport(out, 'markdown', { algorithms: ['mfa', 'sa'] }))).toBe(0);
    const strong = await run({ algorithms: [{ algorithm: 'ils', label: 'strong' }] });
    expect(lines((await compareResults([out, strong.out])).warnings.join())).toBe(0);
    for (const command of ['report', 'compare'])
      for (const algorithms of ['mfa,sa', 'mfa,mine']) {
        const { stdout } = await succeed(words`${command} ${out} --algorithms ${algorithms}`);
        expect(lines(stdout.replace(/\s+/g, ' '))).toBe(1);
      }
    const easy = [...BUILT_INS.keys()].filter(
      (name) => paperBaselinesCaveat(['mine', 'ga', name], []).length,
    );
    expect(easy).toEqual(['fa', 'mfa', 'ga', 'ts', 'sa', 'pso']);
  });
});

describe('the command line', () => {
  const small = words`--datasets synthetic-12 --lambdas 2 --threads 1 --seconds 0.001`;

  test.each([
    ['--evaluations 100', /--seconds and --evaluations are two budgets/],
    ['--budget paper', /--seconds and --budget paper are two budgets/],
    ['--timeout 0.001', /--timeout of 0.001 s would stop/],
    ['--shard 1/2', /shards must share their allowances/],
  ])('refuses --seconds with %s', async (flags, cause) => {
    expectBadInput(await cli(words`run --algorithms sa ${small} ${flags.split(' ')}`), cause);
  });

  test('--pilot writes a file that runs from anywhere, and overwrites nothing else', async () => {
    const [cwd, out] = [scratch(), scratch()];
    plugin('mine', SPENDS_ALL, cwd);
    const pilot = (file) => cli(words`run --algorithms swap,mine.mjs ${small} --pilot ${file}`, { cwd });
    expect((await pilot('plans/timed.json')).code).toBe(0);
    await succeed(words`run ${join(cwd, 'plans/timed.json')} --shard 1/2 --out ${out}`);
    expect(workIn(out)).toEqual(workOf(readJson(cwd, 'plans/timed.json')));
    expectBadInput(await pilot('mine.mjs'), /mine.mjs/);
  });

  test('check compares on the stored allowances, under a new name too, and --update keeps them', async () => {
    const cwd = scratch();
    plugin('mine', SPENDS_ALL, cwd);
    const check = (flags = []) => succeed(words`check --baseline b.json ${flags}`, { cwd });
    await check(words`--update --algorithms swap,mine.mjs ${small}`);
    const stored = read(cwd, 'b.json');
    expect(JSON.parse(stored).formatVersion).toBe(3);
    await check(['--update']);
    expect(read(cwd, 'b.json')).toBe(stored);
    const { stdout, stderr } = await check(words`--exact --format json`);
    expect(JSON.parse(stdout).quality.map(({ verdict }) => verdict)).toEqual(['identical', 'identical']);
    write('mine.mjs', pluginSource('renamed', SPENDS_ALL), cwd);
    expect(stderr + (await cli(words`check --baseline b.json`, { cwd })).stderr).not.toContain('Timing');
  });

  test('tune times every setting once', async () => {
    const out = scratch();
    const { stderr } = await succeed(
      words`tune --algorithms ts --grid tenure=3,5 --seeds 8 ${small} --out ${out}`,
    );
    expect(stderr.match(/Timing \d+/g)).toEqual(['Timing 3']);
    expect(Object.keys(workIn(out))).toHaveLength(3);
  });
});

test('solve refuses seconds, which it could not keep to', async () => {
  const dataset = await loadDataset('synthetic-12');
  expect(() => solve(dataset, { lambda: 0.5, algorithm: 'sa', seconds: 1 })).toThrow(/use runExperiment/);
});

test('the solvers take turns, so that a slow spell of the machine falls on all of them', async () => {
  const plan = await planExperiment({
    algorithms: ['ts', 'sa', 'exact'],
    datasets: ['synthetic-12'],
    lambdas: 2,
    seeds: 2,
    seconds: 1,
  });
  const allowances = plan.series.map(({ algorithm, instance }) => ({
    algorithm,
    ...instance.tags,
    seconds: 1,
    work: 10,
  }));
  const jobs = [...jobsOf({ ...plan, settings: { ...plan.settings, allowances } }, false)];
  const turns = jobs.map(({ identity }) => identity.algorithm).filter((name) => name !== 'exact');
  expect([jobs.length, turns.length, turns.some((name, k) => name === turns[k + 1])]).toEqual([10, 8, false]);
});
