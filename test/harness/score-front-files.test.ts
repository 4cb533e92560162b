import { expect, test } from 'vitest';
import { scoreFiles } from '../../dist/harness/scoring/score.js';
import { read, ROOT, write } from '../support/files.js';

const FOLDER = `${ROOT}/test/fixtures/front-files`;
const PROBLEM = { datasets: [`${FOLDER}/market.csv`], cardinality: '1..6' };
const RUNS = [0.780373, 0.793511, 0.778049];

async function scored(texts, options = {}, problem = { front: true }) {
  const said = [];
  const paths = [texts].flat().map((text, k) => write(`mine${k}.csv`, text));
  const onWarning = (warning) => said.push(warning);
  const { records, notes } = await scoreFiles(paths, { ...PROBLEM, ...problem }, { ...options, onWarning });
  const volumes = records.map(({ hypervolume }) => Number(hypervolume?.toFixed(6)));
  return { records, volumes, said: [...said, ...notes].join('\n') };
}

const SAVED = {
  'as it is': (text) => text,
  'by Windows': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'by a European spreadsheet': (text) =>
    `\uFEFF${text
      .replace(text.includes(',') ? /,/g : / /g, ';')
      .replaceAll('.', ',')
      .replaceAll('\n\n', '\n;\n')
      .replaceAll('\n', '\r\n')}`,
};

for (const [how, save] of Object.entries(SAVED))
  test.each([
    ['front-runs-pooled.csv', RUNS, /read as 3 runs/, {}],
    ['front-risk-heading.csv', [0.846643], /the risk is the variance/, {}],
    ['front-other-headings.csv', [0.839439], /^1 front/, {}],
    ['front-no-header.txt', [0.851748], /the return comes before the risk/, {}],
    ['front-negated-return.csv', [0.865883], /the return is negated/, {}],
    ['front-yearly.csv', [0.849558], /^1 front/, { periodsPerYear: 52 }],
  ])(`%s, saved ${how}`, async (file, volumes, said, options) => {
    expect(await scored(save(read(FOLDER, file)), options)).toMatchObject({
      volumes,
      said: expect.stringMatching(said),
    });
  });

const pairs = read(FOLDER, 'front-no-header.txt')
  .trim()
  .split('\n')
  .map((line) => line.split(' ').map(Number));
const written = (header, cellsOf) =>
  header + pairs.map(([mean, variance]) => cellsOf(mean, variance)).join('\n');

test.each([
  ['', (mean, variance) => [variance, -mean], {}],
  ['f1,f2\n', (mean, variance) => [Math.sqrt(variance), -mean], {}],
  ['# variance,-return\n', (mean, variance) => [variance, -mean], {}],
  ['risk,return\n', (mean, variance) => [Math.sqrt(variance), mean], {}],
  ['μ,σ²\n', (mean, variance) => [mean, variance], {}],
  ['E[R],Risk (Std. Dev.)\n', (mean, variance) => [mean, Math.sqrt(variance)], {}],
  ['PortRisk,PortReturn\n', (mean, variance) => [variance, mean], {}],
  ['NSGA-II,best run\nvariance,return (negated)\n', (mean, variance) => [variance, -mean], {}],
  [
    'Ann. Return,Vol (p.a.)\n',
    (mean, variance) => [52 * mean, Math.sqrt(52 * variance)],
    { periodsPerYear: 52 },
  ],
  [',0,1\n', (mean, variance) => [0, variance, -mean], {}],
  ['algorithm,run,f1,f2\n', (mean, variance) => ['A', 1, variance, -mean], {}],
  ['', (mean, variance) => [1, variance, mean], { headings: ['run', 'variance', 'return'] }],
  ['return,variance\n', (mean, variance) => [mean, Math.sqrt(variance)], { risk: 'deviation' }],
  ['return,variance\n', (mean, variance) => [100 * mean, 1e4 * variance], { figuresIn: 'percent-returns' }],
])('one front scores the same under the header %j (%#)', async (header, cellsOf, options) => {
  expect((await scored(written(header, cellsOf), options)).volumes).toEqual([0.851748]);
});

test.each([
  [read(FOLDER, 'front-yearly.csv'), /--periods-per-year 52/],
  [
    written('return,sd\n', (mean, variance) => [100 * mean, 100 * Math.sqrt(variance)]),
    /--figures-in percent/,
  ],
  [written('return,variance\n', (mean, variance) => [mean, Math.sqrt(variance)]), /--risk deviation/],
  [written('return,VaR\n', (mean, variance) => [mean, variance]), /and no risk, among.*--headings/],
  [written('return,risk,return,risk\n', (...point) => [...point, ...point]), /several fronts side by side/],
  [JSON.stringify(pairs), /is JSON/],
  ['0.0003,0.0004\n', /--headings return,variance, or --headings variance,return/],
])('asks what it cannot know (%#)', async (text, advice) => {
  await expect(scored(text)).rejects.toThrow(advice);
});

test('keeps runs apart, however they are marked', async () => {
  const text = read(FOLDER, 'front-runs-pooled.csv');
  const blocks = text.replace(/.*\n/, '').trim().split('\n\n');
  const marked = (heading, nameOf) =>
    `${heading} return variance\n${blocks.map((block, k) => block.replace(/^/gm, `${nameOf(k)} `)).join('\n')}`;
  expect((await scored(marked('trial', String))).volumes).toEqual(RUNS);
  expect((await scored(blocks.map((block, k) => `Run ${k}\n${block}`).join('\n'))).volumes).toEqual(RUNS);
  expect(
    (
      await scored(
        marked('batch', (k) => 'abc'[k]),
        { runs: 'batch' },
      )
    ).volumes,
  ).toEqual(RUNS);
  expect((await scored(marked('batch', String))).said).toMatch(/"batch" may tell runs apart/);
  expect((await scored(text.replaceAll('\n\n', '\nreturn variance\n'))).volumes).toEqual(RUNS);
  expect((await scored(text.replaceAll('\n\n', '\n'))).said).toMatch(/joined end to end/);
  expect((await scored([text, text], { label: 'one' })).volumes).toEqual([...RUNS, ...RUNS]);
  expect((await scored(text, { runs: 'none' })).volumes).toEqual([0.863324]);
  await expect(scored([marked('rep', String), marked('rep', String)], { label: 'one' })).rejects.toThrow(
    /both have run 1/,
  );
});

test('reads portfolios by goal with no header, in two runs, and with yearly targets', async () => {
  const run = '0,1,0,0,0,0,0\n1,0,0.5,0.5,0,0,0\n';
  const { records } = await scored(`${run}\n${run}`, { headings: ['lambda', 'weights'] }, {});
  expect(records.map(({ seed, status }) => `${seed} ${status}`)).toEqual(['1 ok', '1 ok', '2 ok', '2 ok']);
  const yearly = await scored('target,asset,weight\n0.052,ALDER,1\n', { periodsPerYear: 52 }, {});
  expect(yearly.records[0].targetReturn).toBeCloseTo(0.001, 12);
});

test('holds --periods-per-year against the dates of the market', async () => {
  const { said } = await scored(read(FOLDER, 'front-yearly.csv'), { periodsPerYear: 70 });
  expect(said).toMatch(/is 70, but the dates show about 52/);
});
