import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../core/random.js';
import { renderReport } from '../../dist/index.js';
import { dominantGoalsOf } from '../../reports/analysis/goals/dominant-goals.js';
import { drawSections, facet } from '../../reports/charts/chart.js';
import { drawPlot } from '../../reports/charts/draw.js';
import { scaleOf } from '../../reports/charts/scale.js';
import { paletteOf, tracesOf } from '../../reports/charts/style.js';
import { asSentences } from '../../reports/formats/latex-text.js';
import { seedsToShow } from '../../reports/statistics/compare-samples.js';
import { mannWhitney } from '../../reports/statistics/nonparametric-tests.js';
import { markCentres } from '../../reports/tables/cells.js';
import { succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { read, scratch } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

const linesOf = (text) => text.trimEnd().split('\n');
const flowing = (text) => text.replace(/\s+/g, ' ');

test('a reproduction is short, ends with three verdicts and the seeds, and --all has the rest', async () => {
  const out = scratch();
  const datasets = [11, 12, 13, 14, 15].map((size) => `synthetic-${size}`).join();
  const { stdout } = await succeed(
    words`reproduce --datasets ${datasets} --lambdas 2 --evaluations 100 --seeds 2 --threads 1 --out ${out}`,
  );
  expect(linesOf(stdout).length).toBeLessThanOrEqual(172);
  expect(stdout.match(/^Table \d|^rel\. gap/gm)).toHaveLength(3 + 15);
  const ending = flowing(stdout.slice(stdout.lastIndexOf('─')));
  expect(
    ending.match(/The (claim|evidence) that .*? is (supported|contradicted|mixed|undecided):/g),
  ).toHaveLength(3);
  expect(ending).toMatch(
    /About \d+ seeds \(--seeds \d+\).*Add --all.*Stored, and not from this run.* 30 seeds.*data fetch $/,
  );
  expect(stdout).not.toMatch(/‡|\de-\d/);
  expect((await succeed(words`report ${out} --all`)).stdout).toBe(await renderReport(out));
  expect(await renderReport(out)).toMatch(/targets reached[^]*Holm p/);

  const page = read(out, 'report.html');
  const firstScreen = page.slice(0, page.indexOf('<details'));
  expect(firstScreen.match(/<p>The (claim|evidence) that/g)).toHaveLength(3);
  expect(firstScreen.match(/<figure|share of targets reached/g)).toEqual([
    '<figure',
    'share of targets reached',
  ]);
});

test('run and compare stay short however many series there are, and keep their verdicts', async () => {
  const algorithms = [
    { algorithm: 'ga', grid: { populationSize: [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15] } },
  ];
  const datasets = Array.from({ length: 14 }, (_, k) => `synthetic-${k + 10}`);
  const { out } = await run({ algorithms, datasets, lambdas: [0], evaluations: 20, seeds: 1 });
  for (const command of ['report', 'compare']) {
    const { stdout } = await succeed([command, out]);
    expect(linesOf(stdout).length).toBeLessThanOrEqual(172);
    expect(flowing(stdout)).toMatch(/It is undecided whether ga\S+ is better than ga\[/);
  }
});

test('the seeds that are said to be needed find the difference at least four times in five', () => {
  // Uniform samples that are 0.3 apart have an A12 of 1 − 0.7²/2.
  const size = Math.ceil(seedsToShow({ a12: 0.755, seeds: 1000, familySize: 5 }));
  const random = new Random('power');
  const powerAt = (count) => {
    const sample = (shift) => Array.from({ length: count }, () => shift + random.uniform());
    return (
      Array.from({ length: 400 }, () => mannWhitney(sample(0), sample(0.3)).p).filter((p) => p <= 0.01)
        .length / 400
    );
  };
  expect(powerAt(size)).toBeGreaterThan(0.77);
  expect(powerAt(size >> 1)).toBeLessThan(0.6);
});

describe('bold', () => {
  const marked = (values, measures) =>
    markCentres(
      values.map((value) => ({ text: String(value), value })),
      values.map((median) => ({ median, optimum: 2 })),
      { better: 'lower', measures },
    ).means.flatMap(({ value, isBest }) => (isBest ? value : []));

  test.each([
    [[3, 4], [3]],
    [[1, 3], []],
    [[1, 2, 3], [2]],
    [[1, 1.5], []],
  ])("among the distances %j, where the optimum's is 2, goes to %j", (values, expected) => {
    expect(marked(values, 'distance')).toEqual(expected);
  });
});

test('a mean is flagged if one of many goals makes it', () => {
  const goals = Array.from({ length: 10 }, (_, k) => ({ lambda: k / 9 }));
  const even = Array(9).fill(1);
  expect(
    dominantGoalsOf({ igd: [...even, 11], epsilon: [...even, 3], igdPlus: Array(10).fill(0) }, goals),
  ).toEqual({
    igd: { goal: { lambda: 1 }, without: 1 },
  });
  expect(dominantGoalsOf({ igd: [1, 11] }, goals)).toEqual({});
});

testWithData("the optimum's Chang error on S&P is flagged as resting on λ = 1", async () => {
  const { stdout } = await succeed(
    words`run --algorithms sa --evaluations 1 --seeds 1 --lambdas 50 --datasets sp100 --data-dir ${DATA} --all`,
  );
  expect(stdout).toMatch(/Chang err %.*‡2\.078/);
  expect(flowing(stdout)).toMatch(/of the optimum is 2\.08, and 1\.3\d without λ = 1\./);
});

test('every series keeps every marker, in a shape or size of its own, though all are in the same places', () => {
  const names = Array.from('abcdefghijkl');
  const points = Array.from({ length: 51 }, (_, k) => [k, k]);
  const palette = paletteOf(names.map((label) => ({ algorithm: label, label })));
  const traces = tracesOf(
    names.map((series) => ({ series, points })),
    palette,
    'markers',
  );
  const { svg } = drawPlot({ x: { title: 'x' }, y: { title: 'y' }, traces }, { width: 460 });
  const paths = Array.from(svg.matchAll(/ d="([^"]*)" fill="none"[^>]*"markers"/g), ([, path]) => path).slice(
    0,
    12,
  );
  expect(paths.map((path) => path.match(/M/g).length)).toEqual(names.map(() => 51));
  expect(new Set(paths).size).toBe(12);
});

test('a section says how many of its panels are drawn, and draws them at one size', () => {
  const panels = Array.from({ length: 14 }, (_, k) => ({ title: 'long title '.repeat(k + 1) }));
  const plot = { x: { title: 'x' }, y: { title: 'y' }, traces: [] };
  const [{ charts, plots, limits }] = drawSections([
    facet(panels, { prefix: 'front', caption: '' }, () => plot),
  ]);
  expect([charts.length, plots.length]).toEqual([12, 14]);
  expect(limits).toEqual({ printed: 'The charts show the first 12 of 14 markets.', page: '' });
  expect(new Set(charts.map(({ content }) => /viewBox="[^"]*"/.exec(content)[0])).size).toBe(1);
});

test.each([
  [0.03, 0.84],
  [0.011, 0.99],
  [0.002, 5],
])('an axis of times from %d to %d has two ticks or more', (least, most) => {
  const { ticks } = scaleOf({ title: 'seconds' }, [least, most], true, [0, 400], 5);
  expect(ticks.length).toBeGreaterThan(1);
});

test('a caption names the series that its chart lacks, and no float has a log line', async () => {
  const [{ out }, cwd] = [await run({ algorithms: ['swap', 'sa'] }), scratch()];
  await succeed(words`report ${out} --output a.tex`, { cwd });
  expect(read(cwd, 'a-floats/convergence.tex')).toMatch(/Not drawn, [^:]*: swap\./);
  expect(read(cwd, 'a-floats/frontiers.tex')).not.toContain('Not drawn');
  for (const name of readdirSync(join(cwd, 'a-floats')).filter((file) => file.endsWith('.tex')))
    expect(read(cwd, 'a-floats', name)).not.toMatch(/Warning:|Budget|\s--[a-z]/);
  expect(read(cwd, 'a-floats/quality.tex')).toContain('For swap, no evaluation budget applies');
});

test.each([
  ['Warning: results.jsonl, line 3 is damaged: it is not JSON', []],
  ['Warning: exact: deterministic, so it ran once.', ['exact is deterministic, so it ran once.']],
  ['Warning: prices: 3 rows have a gap (see --gaps)', ['For prices, 3 rows have a gap.']],
  ['Warning: NOT COMPARABLE. The series differ.', ['The series differ.']],
  [
    'Warning: 2 tasks failed and 0 missing: 1 incomplete frontier left out of every figure.',
    [
      'Of the tasks, 2 failed and 0 had no sound result, which leaves 1 incomplete frontier out of every figure.',
    ],
  ],
])('in a float, %j is %j', (notice, sentences) => {
  expect(asSentences(notice)).toEqual(sentences);
});
