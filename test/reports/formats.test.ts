import { execFileSync } from 'node:child_process';
import { dirname } from 'node:path';
import Papa from 'papaparse';
import { beforeAll, expect, test } from 'vitest';
import {
  analyseResults,
  compareResults,
  renderComparison,
  renderReport,
  runExperiment,
} from '../../dist/index.js';
import { FORMATS, render } from '../../reports/formats/formats.js';
import { plainReport } from '../../reports/formats/report.js';
import { run } from '../support/experiments.js';
import { read, recordsIn, scratch, write } from '../support/files.js';
import { testWithLatex } from '../support/needs.js';

const NAMES = [
  '=1+1',
  '<img src=x onerror=alert(1)>',
  'a|b *c* [d](e)',
  '\\input{x} 50% $_^~#& λ日',
  'bell\u0007\u001b[31m',
  'constructor',
];
const out = scratch();

beforeAll(() =>
  runExperiment(
    {
      algorithms: NAMES.map((label, k) => ({ algorithm: k % 2 ? 'ga' : 'sa', label })),
      datasets: [
        { path: 'synthetic-12', name: '</svg><script>"x"' },
        { path: 'synthetic-13', name: '@sum, -1' },
      ],
      lambdas: 3,
      evaluations: 300,
    },
    { out },
  ),
);

const rowsOf = (text) => Papa.parse(text, { header: true, skipEmptyLines: true }).data;

test('the terminal gets no control character and no line over 100 columns', async () => {
  for (const text of [await renderReport(out), await renderComparison(await compareResults(out))]) {
    expect(text).toContain('bell\\u0007');
    expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    expect(Math.max(...text.split('\n').map((line) => line.length))).toBeLessThanOrEqual(100);
  }
});

test('Markdown has no markup of the user', async () => {
  const text = await renderReport(out, 'markdown');
  expect(text).toContain('a\\|b \\*c\\* \\[d\\](e)');
  expect(text).not.toMatch(/<img|<script/);
});

test.each(['csv', 'table-csv', 'jmetal', 'iohanalyzer'])('no cell of %s is a formula', async (format) => {
  const cells = rowsOf(await renderReport(out, format)).flatMap(Object.values);
  expect(cells).toContain("'=1+1");
  expect(cells.filter((cell) => /^[=+\-@]/.test(cell) && !Number.isFinite(Number(cell)))).toEqual([]);
});

test.each(['csv', 'jmetal'])('%s compares as the folder does', async (format) => {
  const fromFile = await compareResults(write('export.csv', await renderReport(out, format)));
  const fromFolder = await compareResults(out);
  expect(fromFile.summaries[0]).toEqual(fromFolder.summaries[0]);
  expect(fromFile.pairs.map(({ p }) => p)).toEqual(fromFolder.pairs.map(({ p }) => p));
});

test('jMetal gets names that LaTeX takes, and only indicators to minimise', async () => {
  const { out: folder } = await run({
    algorithms: [
      { algorithm: 'sa', label: 'a_b' },
      { algorithm: 'swap', label: 'a&b' },
    ],
    minEntropy: [0, 1],
  });
  const rows = rowsOf(await renderReport(folder, 'jmetal'));
  expect([...new Set(rows.map(({ Algorithm }) => Algorithm))]).toEqual([
    'a-b',
    'a-b H1.00',
    'a-b-2',
    'a-b H1.00-2',
  ]);
  const missed = (name) =>
    rows.find((one) => one.Algorithm === name && one.IndicatorName === 'optimaMissed').IndicatorValue;
  expect([missed('a-b'), missed('a-b-2')]).toEqual(['3', '0']);
});

test("IOHanalyzer's runs share one grid and end at their records' objectives, which stay numbers", async () => {
  const rows = rowsOf(await renderReport(out, 'iohanalyzer'));
  const records = recordsIn(out);
  expect(rows).toHaveLength(records.length * new Set(rows.map(({ evaluations }) => evaluations)).size);
  const ends = rows.filter(({ evaluations }) => evaluations === '300').map(({ value }) => Number(value));
  expect(ends).toEqual(records.map(({ objective }) => expect.closeTo(objective, 10)));
});

test('the gap is the mean of f − f* over a whole frontier', () => {
  const isFirst = ({ dataset, seed }) => dataset === '@sum, -1' && seed === 1;
  const meanOf = (records) => records.reduce((total, { objective }) => total + objective / 3, 0);
  const found = meanOf(recordsIn(out).filter((record) => isFirst(record) && record.algorithm === '=1+1'));
  const { value } = analyseResults(out).observations.find(
    (one) => isFirst(one) && one.algorithm === '=1+1' && one.indicator === 'objectiveGap',
  );
  expect(value).toBeCloseTo(found - meanOf(recordsIn(out, 'optima.jsonl').filter(isFirst)), 14);
});

testWithLatex('the LaTeX compiles', async () => {
  for (const text of [
    await renderReport(out, 'latex'),
    await renderComparison(await compareResults(out), 'latex'),
  ]) {
    const cwd = dirname(write('tables.tex', text));
    execFileSync('pdflatex', ['-halt-on-error', '-interaction=batchmode', 'tables.tex'], { cwd });
    expect(read(cwd, 'tables.log')).toContain('Output written on tables.pdf');
  }
});

test('the page has no markup of the user, in its text or in its data', async () => {
  const page = await renderReport(out, 'html');
  expect(page.match(/<script|<img/g)).toEqual(['<script', '<script']);
  const { sections } = JSON.parse(/id="data">([^<]*)<\/script>/.exec(page)[1]);
  expect(sections.flatMap(({ plots }) => plots.map(({ market }) => market))).toContain('</svg><script>"x"');
});

test('a terminal table of many rows keeps its columns in line, and every row in its group', async () => {
  const rows = Array.from({ length: 450 }, (_, k) => ({
    cells: [{ text: `row ${k}` }, { text: String(k ** 3), value: k ** 3 }],
  }));
  const groups = [
    { heading: 'first', rows: rows.slice(0, 250) },
    { heading: 'second', rows: rows.slice(250) },
  ];
  const report = plainReport({
    title: 'Cubes',
    blocks: [{ title: 'All', columns: ['name', 'cube'], groups, notes: [] }],
  });
  const lines = [...(await render(report, 'table')).chunks].join('').split('\n');
  const body = lines.filter((line) => line.startsWith('row '));
  expect(body.map((line) => Number(line.split(' ').at(-1)))).toEqual(rows.map(({ cells }) => cells[1].value));
  expect(new Set(body.map(({ length }) => length)).size).toBe(1);
  expect(lines[lines.indexOf(body[250]) - 1]).toContain('second');
});

test('every format can write any report, and a format that the report lacks is refused by name', async () => {
  const table = {
    title: 'Figures',
    columns: ['name', 'value'],
    groups: [{ rows: [{ cells: [{ text: 'only' }, { text: 'marker' }] }] }],
    notes: [],
  };
  const report = plainReport({ title: 'Title', blocks: [table] }, { only: 'marker' });
  for (const format of FORMATS)
    expect([...(await render(report, format)).chunks].join(''), format).toContain('marker');
  await expect(render(report, 'trades')).rejects.toThrow(/the format.*trades/);
});
