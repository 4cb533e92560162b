import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compareResults, renderReport } from '../../dist/index.js';
import { start, succeed, words } from '../support/cli.js';
import { plugin, pluginSource, run } from '../support/experiments.js';
import { recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';
import { testWithPython } from '../support/needs.js';

const outcomesOf = (out, name) =>
  recordsIn(out).flatMap(({ algorithm, status, error, evaluations }) =>
    algorithm === name ? `${status}: ${error ?? evaluations}` : [],
  );

test('a plug-in is held to its budget and its constraints, and harms no other result', async () => {
  const cases = {
    endless: ['for (;;) guess();', /^ok: 200$/],
    stubborn: ['for (;;) try { guess(); } catch {}', /^crashed: it went on evaluating/],
    idle: ['', /^infeasible: it evaluated no portfolio/],
    heavy: ['run.evaluate(run.randomPortfolio().assets, Array(10).fill(0.5));', /^infeasible: .*sum to 5/],
    short: ['run.evaluate([0], [1]);', /^error: run.evaluate: 1 assets are held, not 10/],
    vandal: ['run.problem.means.fill(9); guess();', /^error: it wrote into the market/],
    hasty: ["guess(); Promise.reject(new Error('no await'));", /^error: no await/],
    late: ["guess(); setTimeout(() => { throw new Error('too late'); }, 30);", /^ok: 1$/],
    slow: ['await pause(60); guess();', /^ok: 1$/],
    cheat: ['guess(); run.remaining = 1e9;', /^error: .*remaining/],
  };
  const [honest, rogues] = [
    ['mfa', plugin('honest')],
    Object.entries(cases).map(([name, [body]]) => plugin(name, body)),
  ];
  const { out } = await run({ algorithms: [...rogues, ...honest], seeds: 1, lambdas: 2 });
  for (const [name, [, outcome]] of Object.entries(cases)) {
    expect(outcomesOf(out, name)).toEqual(Array(2).fill(expect.stringMatching(outcome)));
  }
  const alone = await run({ algorithms: honest, seeds: 1, lambdas: 2 });
  expect(timeless(out)).toEqual(expect.arrayContaining(timeless(alone.out)));
});

test.each([
  ['export default {', /line 1/],
  ['throw new Error("no licence")', /no licence/],
  ['import "./absent.js"', /absent\.js/],
  ['export const solve = 1', /default export/],
  ['process.exit(0)', /exited while loading/],
])('the plug-in %j is one error before any work', async (source, cause) => {
  await expect(run({ algorithms: ['sa', write('broken.mjs', source)] })).rejects.toThrow(cause);
});

test('editing a file that a plug-in imports runs that plug-in again, and nothing else', async () => {
  const folder = scratch();
  write('tries.ts', 'export const TRIES: number = 3;', folder);
  const source = `import { TRIES } from './tries.ts';${pluginSource('mine', 'for (let k = 0; k < TRIES; k++) guess();')}`;
  const algorithms = ['sa', write('mine.ts', source, folder)];
  const { out } = await run({ algorithms });
  write('tries.ts', 'export const TRIES: number = 5;', folder);
  expect(await run({ algorithms }, { out })).toMatchObject({ skipped: 6, completed: 6 });
  expect(outcomesOf(out, 'mine')).toEqual(Array(6).fill('ok: 5'));
});

test("a plug-in's prints stay out of the results", async () => {
  const chatty = plugin('chatty', 'console.log("thinking"); guess();');
  const { code, stdout, stderr } = await start(
    words`solve synthetic-12 --lambda 0.5 --algorithm ${chatty} --format json`,
  ).ended;
  expect([code, JSON.parse(stdout).algorithm, stderr.trim()]).toEqual([0, 'chatty', 'thinking']);
});

/** An external solver that meets each task with `reply`. */
function command(label, reply) {
  const source = `console.log('{"protocol":1}');
    let task;
    const answer = (changes) => console.log(JSON.stringify({ id: task.id, assets: [0, 1], weights: [0.5, 0.5], evaluations: 7, ...changes }));
    require('readline').createInterface(process.stdin).on('line', (line) => { task = JSON.parse(line); ${reply} });`;
  return { label, command: [process.execPath, write('solver.cjs', source), '$HOME; *'] };
}

test("an external solver's answers are verified, and its arguments meet no shell", async () => {
  const cases = {
    honest: ['answer()', /^ok: 7$/],
    echo: ['answer({ error: process.argv[2] })', /^error: \$HOME; \*$/],
    heavy: ['answer({ weights: [0.6, 0.6] })', /^infeasible: .*sum to 1.2/],
    greedy: ['answer({ evaluations: task.evaluations + 1 })', /^error: it used 201 evaluations/],
    behind: ['answer({ id: task.id - 1 })', /^error: .*id of another task/],
    chatty: ['console.log("thinking")', /^error: .*not JSON/],
    dying: ['console.error("out of ideas"); process.exit(5)', /^crashed: it ended with code 5: out of ideas/],
    silent: ['', /^timeout/],
  };
  const algorithms = Object.entries(cases).map(([label, [reply]]) => command(label, reply));
  const { out } = await run({ algorithms, cardinality: 2, lambdas: [0.5], seeds: 1 }, { timeout: 3 });
  for (const [label, [, outcome]] of Object.entries(cases))
    expect(outcomesOf(out, label)).toEqual([expect.stringMatching(outcome)]);
  expect(await renderReport(out)).toContain('self-reported');
  await expect(run({ algorithms: [{ label: 'x', command: ['no-such-program'] }] })).rejects.toThrow(
    'could not be started',
  );
});

testWithPython(
  'the example plug-in and the Python solver appear in compare beside mFA, and pass check',
  async () => {
    const [out, example] = [scratch(), join(ROOT, 'examples/experiment.json')];
    const quick = words`--evaluations 100 --lambdas 2 --datasets synthetic-12`;
    await succeed(words`run ${example} ${quick} --out ${out}`);
    const { summaries } = await compareResults(out);
    const labels = ['mfa', 'small-mfa', 'hill-climb[step=0.02]', 'hill-climb[step=0.2]', 'python'];
    expect(summaries.map(({ algorithm, n }) => [algorithm, n])).toEqual(labels.map((label) => [label, 10]));
    const baseline = join(out, 'baseline.json');
    await succeed(words`check ${example} ${quick} --baseline ${baseline} --update`);
    await succeed(words`check --baseline ${baseline} --exact`);
  },
);

test('an external solver may send its convergence, which is checked, thinned and marked self-reported', async () => {
  const cases = {
    traced: ['[[1, 9], [2, 10], [5, 8], [6, 7], [7, 6]]', /^ok/],
    plain: ['true', /^ok/],
    late: ['[[8, 9]]', /^error: the counts of its convergence .* 7 evaluations/],
    boastful: ['[[3, -5]]', /^error: .*objective -5, which is below its answer's/],
  };
  const algorithms = Object.entries(cases).map(([label, [sent]]) =>
    command(label, `answer({ convergence: ${sent} })`),
  );
  const { out } = await run({ algorithms, cardinality: 2, lambdas: [0.5], seeds: 1 });
  for (const [label, [, outcome]] of Object.entries(cases))
    expect(outcomesOf(out, label)).toEqual([expect.stringMatching(outcome)]);
  const { convergence, objective } = recordsIn(out).find(({ algorithm }) => algorithm === 'traced');
  expect(convergence).toEqual([
    [1, 9],
    [5, 8],
    [7, expect.closeTo(objective, 9)],
  ]);
  const exported = await renderReport(out, 'iohanalyzer');
  expect([exported.includes('traced'), exported.includes('plain')]).toEqual([true, false]);
  expect(await renderReport(out, 'markdown')).toMatch(
    /\btraced: evaluation counts are self-reported, as is any convergence/,
  );
  expect(await renderReport(out, 'html')).toContain('>traced (self-reported)</text>');
});

test('a plug-in that cannot add an asset is warned of, where K is a range', async () => {
  const climb = (change) => `let best = run.randomPortfolio();
    for (;;) { best = run.repair(${change}); run.evaluate(best.assets, best.weights); }`;
  const algorithms = [
    plugin('fixed', climb('best.assets, best.weights.map(() => run.random())')),
    plugin('growing', climb('[...best.assets, run.randomInteger(12)], [...best.weights, run.random()]')),
    plugin('random', 'for (;;) guess();'),
    join(ROOT, 'examples/hill-climb.js'),
  ];
  expect((await run({ algorithms, cardinality: '1..8' })).warnings).toEqual([
    expect.stringMatching(/^fixed never tried to add an asset/),
  ]);
  expect((await run({ algorithms: algorithms.slice(0, 1), cardinality: 8 })).warnings).toEqual([]);
});
