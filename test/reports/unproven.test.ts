import { join } from 'node:path';
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { checkBaseline, updateBaseline } from '../../dist/harness/gate/check.js';
import { runPlan } from '../../dist/harness/run-experiment.js';
import { scoreFiles } from '../../dist/harness/scoring/score.js';
import { compareResults, renderReport } from '../../dist/index.js';
import { analyse } from '../../dist/reports/analysis/analyse.js';
import { boardWith } from '../../dist/reports/comparison/board.js';
import { placingDocument } from '../../dist/reports/leaderboard.js';
import { succeed, words } from '../support/cli.js';
import { plugin, run } from '../support/experiments.js';
import { recordsIn, scratch, write } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

// With no nodes to explore, exact leaves this target unproven, at a portfolio that ils improves on.
const TARGET = 0.004468616481420773;
const PROBLEM = { datasets: ['synthetic-40'], cardinality: 4, lambdas: undefined, targetReturn: [TARGET] };
const FLAGS = words`--cardinality 4 --target-return ${TARGET} --node-limit 0`;
const NO_NODES = { limits: { nodeLimit: 0 } };
const BEATEN = /ils beat the unproven reference from exact at 1 of 1 goal, by 0\.85\\?% of the objective/;

const flat = (text) => text.replace(/\s+/g, ' ');
const objectivesIn = (folder, file) => recordsIn(folder, file).map(({ objective }) => objective);
function evaluating(folder, file) {
  const [{ assets, weights }] = recordsIn(folder, file);
  return `run.evaluate(${JSON.stringify(assets.map((label) => label - 1))}, ${JSON.stringify(weights)});`;
}
const reportOf = async (folder, format) => (await succeed(words`report ${folder} --format ${format}`)).stdout;

// A proof that one test caches would serve the next.
beforeEach(() => void (process.env.FRONTIER_BENCH_CACHE = scratch()));

let strong, weak;
beforeAll(async () => {
  const folderOf = async (algorithm) => {
    const out = scratch();
    await succeed(
      words`run --algorithms ${algorithm} --datasets synthetic-40 ${FLAGS} --evaluations 8000 --seeds 1 --threads 1 --out ${out}`,
      { env: { FRONTIER_BENCH_CACHE: scratch() } },
    );
    return out;
  };
  strong = await folderOf('ils');
  // It matches the unproven reference, so its own folder gives it a gap of 0 too.
  weak = await folderOf(plugin('copy', evaluating(strong, 'optima.jsonl')));
});

test('a goal with no proof counts toward no optima found, and the margin is that of the stored records', async () => {
  const { series, optima } = JSON.parse(await reportOf(strong, 'json'));
  expect(series[0]).toMatchObject({ gapsTo: 'best known', indicators: { optimaFound: { values: [0] } } });
  const [[own], [exact]] = ['results.jsonl', 'optima.jsonl'].map((file) => objectivesIn(strong, file));
  expect(optima[0]).toMatchObject({
    proven: false,
    points: [
      {
        foundBy: 'ils',
        beatenBy: [{ algorithm: 'ils', seed: 1, margin: expect.closeTo(exact / own - 1, 12) }],
      },
    ],
  });
});

test('where only some goals are proven, only those count', async () => {
  const { stdout } = await succeed(
    words`run --algorithms exact --datasets synthetic-40 --cardinality 4 --target-returns 12 --node-limit 0 --threads 1 --format json`,
  );
  const { series, optima } = JSON.parse(stdout);
  const proofs = optima[0].points.filter(({ proven }) => proven).length;
  expect(proofs).toBeGreaterThan(0);
  expect(proofs).toBeLessThan(12);
  expect(series[0].indicators.optimaFound.values).toEqual([proofs]);
});

test.each(['table', 'markdown', 'latex', 'html', 'json'])(
  'a report as %s says who beat the reference, and calls no gap one to the optimum',
  async (format) => {
    const text = flat(await reportOf(strong, format));
    expect(text).toMatch(BEATEN);
    expect(text).toContain('gaps are to the best known');
    expect(text).not.toMatch(/(to|above|than|from) the optimum/);
    if (format === 'html') expect(text).toContain('mean gap to the best known');
  },
);

test.each([
  ['csv', /,data,reference\n.*,best known of mean objective/],
  ['table-csv', /gaps are to the best known/],
  ['jmetal', /,relativeGapToBestKnown,0,0\n/],
])('the export %s says that its gaps are to the best known', async (format, mark) => {
  expect(await reportOf(strong, format)).toMatch(mark);
});

test('a report of proven optima has no word of the best known', async () => {
  const { out } = await run();
  expect(await renderReport(out)).not.toMatch(/best known/);
  expect(await reportOf(out, 'csv')).not.toMatch(/reference/);
});

test('two folders are compared by the better of their references, in either order', async () => {
  const [[best], [worse]] = [strong, weak].map((folder) => objectivesIn(folder, 'results.jsonl'));
  expect(await renderReport(weak)).toContain('gap to the best known of copy is 0%');
  for (const folders of [
    [strong, weak],
    [weak, strong],
  ]) {
    const { summaries, warnings, gapsTo, pairs } = await compareResults(folders);
    expect(Object.fromEntries(summaries.map(({ algorithm, mean }) => [algorithm, mean]))).toEqual({
      ils: 0,
      copy: worse - best,
    });
    expect({ gapsTo, pairs: pairs.length }).toEqual({ gapsTo: 'best known', pairs: 1 });
    expect(warnings.join()).toMatch(/references differ on synthetic-40: ils in .* by up to 0\.85%/);
  }
});

test("one folder's proof serves another that has none", async () => {
  const { out } = await run({ ...PROBLEM, algorithms: ['sa'], seeds: 1 });
  const [[optimum], [own]] = [objectivesIn(out, 'optima.jsonl'), objectivesIn(weak, 'results.jsonl')];
  const { summaries, gapsTo } = await compareResults([weak, out]);
  expect(gapsTo).toBeUndefined();
  expect(summaries[0].mean).toBe(own - optimum);
});

test('exports whose references differ are not tested on a gap, but are on a loss', async () => {
  const files = [
    write('strong.csv', await reportOf(strong, 'csv')),
    write('weak.csv', await reportOf(weak, 'csv')),
  ];
  const byGap = await compareResults(files);
  expect(byGap).toMatchObject({ hasUnlikeReferences: true, pairs: [], versusControl: [] });
  expect(byGap.warnings.join()).toContain('The references differ on synthetic-40');
  expect(flat((await succeed(words`compare ${files}`)).stdout)).toContain('so nothing is tested');
  expect((await compareResults(files, { indicator: 'averagePercentageLoss' })).pairs).toHaveLength(1);
});

test('score says that its portfolios beat the reference', async () => {
  const lines = (await reportOf(strong, 'portfolios')).split('\n');
  const file = write('mine.csv', lines.filter((line) => !line.includes('best known')).join('\n'));
  const { plan } = await scoreFiles([file], PROBLEM, NO_NODES);
  const { out } = await runPlan(plan, { ...NO_NODES, out: scratch(), threads: 1 });
  expect(flat(await renderReport(out))).toMatch(BEATEN);
});

test('solve says by how much a heuristic beat the unproven answer of exact', async () => {
  const solve = words`solve synthetic-40 ${FLAGS} --algorithms ils --evaluations 8000`;
  expect(flat((await succeed(solve)).stdout)).toMatch(/ils beat exact's unproven portfolio by 0\.85%/);
  // The cache now has that portfolio, which would be the reference.
  process.env.FRONTIER_BENCH_CACHE = scratch();
  expect(JSON.parse((await succeed([...solve, '--format', 'json'])).stdout)).toMatchObject({
    gapTo: 'bound',
    gapToBestKnown: 0,
    beatsExactBy: expect.closeTo(0.0085, 4),
  });
});

test('tune calls its gaps gaps to the best known', async () => {
  const { stdout } = await succeed(
    words`tune --algorithms ga --grid populationSize=10 --datasets synthetic-40 ${FLAGS} --evaluations 100 --seeds 6 --threads 1`,
  );
  expect(flat(stdout)).toMatch(/0 of 1 optima are proven.* to the best known/);
});

test("check says by how much a result beat its baseline's best known", async () => {
  const folder = scratch();
  const path = join(folder, 'baseline.json');
  const options = { threads: 1, deadBand: 5, threshold: 10, exact: false, ...NO_NODES };
  const experiment = { ...PROBLEM, algorithms: [plugin('mine', undefined, folder)], seeds: 6 };
  await updateBaseline(path, undefined, { experiment, changes: [] }, options);
  plugin('mine', evaluating(strong, 'results.jsonl'), folder);
  const { quality } = await checkBaseline(path, options);
  expect(quality[0]).toMatchObject({ proven: false, beatsBestKnownBy: expect.closeTo(0.0085, 3) });
});

testWithData(
  'an entrant whose references are unproven gets no verdict against the published runs',
  async () => {
    const experiment = {
      algorithms: [plugin('mine')],
      datasets: ['dax'],
      lambdas: 51,
      seeds: 1,
      evaluations: undefined,
    };
    const { out } = await run(experiment, { ...NO_NODES, dataDir: DATA });
    const board = await boardWith('lambdas', analyse(out), 'mine');
    expect(board.entries.filter(({ standing }) => standing)).toEqual([]);
    const text = JSON.stringify(placingDocument(board, false));
    expect(text).toMatch(/mine is at best \d+th of \d+.*nothing is tested/);
    expect(text).not.toMatch(/from the optimum/);
  },
);
