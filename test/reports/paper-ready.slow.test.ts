import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { beforeAll, describe, expect, test } from 'vitest';
import { compareResults, renderComparison, renderReport, runExperiment } from '../../dist/index.js';
import { analyse } from '../../dist/reports/analysis/analyse.js';
import { comparisonReport } from '../../dist/reports/comparison-report.js';
import { tabular } from '../../dist/reports/formats/latex-tabular.js';
import { meanSdCell, numberCell } from '../../dist/reports/tables/cells.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { read, recordsIn, scratch, write } from '../support/files.js';
import { testWithLatex } from '../support/needs.js';

const LONG = 'an-algorithm-with-a-very-long-name-indeed';
const POINTS = [10, 11].map((size) => `${LONG}[populationSize=${size}]`);
const out = scratch();

beforeAll(() =>
  runExperiment(
    {
      algorithms: [
        'mfa',
        'fa',
        'sa',
        'ts',
        'swap',
        { algorithm: 'ga', label: LONG, grid: { populationSize: [10, 11] } },
      ],
      datasets: ['synthetic-12', 'synthetic-14'],
      lambdas: 3,
      seeds: 8,
      evaluations: 200,
    },
    { out, threads: 1 },
  ),
);

const namesIn = ({ summaries }) => summaries.map(({ dataset, algorithm }) => `${dataset} ${algorithm}`);

describe('choosing series', () => {
  test("by label, by a grid's name and by market", async () => {
    const chosen = await compareResults(out, { algorithms: ['sa', LONG], datasets: ['synthetic-14'] });
    expect(namesIn(chosen)).toEqual(['sa', ...POINTS].map((name) => `synthetic-14 ${name}`));
    expect(chosen.pairs).toHaveLength(3);
  });

  test('a point picked from a grid is warned of, and other algorithms are not', async () => {
    const warningsOf = async (...algorithms) => (await compareResults(out, { algorithms })).warnings;
    expect(await warningsOf('sa', POINTS[0])).toEqual([expect.stringContaining('2 points of a grid')]);
    expect(await warningsOf('sa', 'ts')).toEqual([]);
    expect(await renderReport(out, 'table', { control: 'sa' })).toContain('Warning: 2 points of a grid');
  });

  test('a series in two sources is taken once, unless its results differ', async () => {
    const csv = await renderReport(out, 'csv', { algorithms: ['sa'] });
    expect((await compareResults([out, write('sa.csv', csv)])).pairs).toEqual(
      (await compareResults(out)).pairs,
    );
    const edited = write('sa.csv', csv.replace(/(?<=,objectiveGap,)[^,]+/, '0.5'));
    await expect(compareResults([out, edited])).rejects.toThrow(
      /seed 1 of sa on synthetic-12 is in more than one/,
    );
  });

  test('the published runs by entropy floor', async () => {
    const comparison = await compareResults('published', { minEntropy: 0.69, datasets: ['dax'] });
    expect(namesIn(comparison).sort()).toEqual(['dax fa', 'dax mfa']);
  });

  test.each([
    ['report --algorithms de', /--algorithms "de" is not one of "mfa"/],
    ['report --control de', /--control "de" is not one of "mfa"/],
    ['compare --min-entropy 0.69', /--min-entropy 0.69 is not one of 0/],
    ['compare published', /share no market/],
  ])('refuses %s', async (line, cause) => {
    const [command, ...rest] = line.split(' ');
    expectBadInput(await cli([command, out, ...rest]), cause);
  });
});

test("a mark agrees with compare's finding", async () => {
  const options = { control: 'sa', datasets: ['synthetic-14'], algorithms: ['sa', 'swap', 'ts'] };
  const { pairs } = await compareResults(out, options);
  expect(pairs.filter(({ a }) => a === 'sa').map(({ b, finding }) => `${b} ${finding}`)).toEqual([
    'ts no significant difference',
    'swap worse',
  ]);
  const text = await renderReport(out, 'markdown', options);
  expect(text).toMatch(/^\| objective gap \| [^|]*\d \| [^|]* ≈ \| [^|]* \+ \| 0 \|$/m);
});

test('in the terminal a pair keeps its opponent and its verdict, however long their names', async () => {
  const text = await renderComparison(await compareResults(out, { algorithms: [LONG] }));
  expect(text.match(/^a +b .*$/gm)).toEqual([expect.stringMatching(/verdict$/)]);
  expect(Math.max(...text.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(100);
  expect(text.lastIndexOf('Warning:')).toBeLessThan(text.indexOf('Against '));
});

test('the export has every holding of every portfolio, and the optima', async () => {
  const rows = Papa.parse(await renderReport(out, 'portfolios'), { header: true, skipEmptyLines: true }).data;
  const holdings = (records) =>
    records.flatMap(({ assets, weights }) => assets.map((asset, k) => `${asset} ${weights[k]}`)).sort();
  const exported = (isOptimum) =>
    rows
      .filter(({ algorithm }) => (algorithm === 'optimum') === isOptimum)
      .map(({ asset, weight }) => `${asset} ${weight}`)
      .sort();
  expect(exported(false)).toEqual(holdings(recordsIn(out)));
  expect(exported(true)).toEqual(holdings(recordsIn(out, 'optima.jsonl')));
});

describe('charts', () => {
  const chartsOf = async (folder, options) => {
    const report = comparisonReport(await compareResults(folder, options), { analysis: analyse(folder) });
    const sections = await report.contents('page').drawFigures();
    return Object.fromEntries(
      sections.flatMap(({ charts }) => charts).map(({ name, content }) => [name, content]),
    );
  };
  const textsIn = (svg) =>
    Array.from(svg.matchAll(/<text.*?<\/text>/g), ([text]) => text.replace(/<[^>]*>/g, ''));

  test('cut no label, give each line its own dash, and join no optima', async () => {
    const charts = await chartsOf(out);
    for (const [name, svg] of Object.entries(charts))
      for (const point of POINTS) expect(textsIn(svg).join(), name).toContain(point);
    // The seventh line is solid.
    expect(new Set(charts['gap-1-synthetic-12'].match(/stroke-dasharray="[^"]*"/g)).size).toBe(6);
    // The frontier's only line is the unconstrained one.
    expect(charts['frontier-1-synthetic-12'].match(/ d="M[^"MZ]*L[^"MZ]*L[^"MZ]*"/g)).toHaveLength(1);
  });

  test('gaps that are all 0 still have an axis of a whole decade', async () => {
    const charts = await chartsOf((await run({ algorithms: ['swap'] })).out);
    expect(textsIn(charts['gap-1-synthetic-12']).filter((text) => text.endsWith('%'))).toEqual([
      '≤0.0001%',
      '0.001%',
    ]);
  });
});

describe('LaTeX', () => {
  test('aligns on the decimal point, with real powers of ten', () => {
    const cells = [meanSdCell([1e-5, 2e-5, 3e-5]), numberCell(-1234), { ...numberCell(2.5e-7), mark: '+' }];
    const rows = cells.map((cell) => ({ cells: [{ text: '1e-5' }, cell] }));
    expect(
      tabular({ columns: ['', 'x'], groups: [{ rows }] })
        .split('\n')
        .slice(4, 7),
    ).toEqual([
      '1e-5 & $(2$&$.00$&${}\\pm1.00){\\times}10^{-5}$ \\\\',
      '1e-5 & ${-}1{,}234$&& \\\\',
      '1e-5 & $2$&\\multicolumn{2}{@{}l}{$.50{\\times}10^{-7}$\\,\\hfill$+$} \\\\',
    ]);
  });

  test('has seven algorithms and the optimum in one table, in words', async () => {
    const [, quality] = (await renderReport(out, 'latex')).match(/\\begin\{table\}[^]*?\\end\{table\}/g);
    for (const name of ['mfa', 'fa', 'sa', 'ts', 'swap', 'optimum'])
      expect(quality).toContain(`\n${name} & `);
    expect(quality.match(/populationSize=1\d/g)).toHaveLength(4);
    expect(await renderComparison(await compareResults(out), 'latex')).not.toMatch(/objectiveGap|\de-\d/);
  });

  testWithLatex(
    'every float compiles in a plain article, within its margins and with its warnings',
    async () => {
      const cwd = scratch();
      await succeed(words`report ${out} --output ${join(cwd, 'my 100%.tex')}`);
      const floats = readdirSync(join(cwd, 'my-100--floats')).filter((name) => name.endsWith('.tex'));
      expect(floats).toHaveLength(11);
      expect(read(cwd, 'my-100--floats/quality.tex')).toContain('\n2 points of a grid');
      const inputs = floats.map((name) => `\\input{my-100--floats/${name}}`).join('\n');
      write(
        'paper.tex',
        `\\documentclass{article}\\usepackage{booktabs,graphicx}\\begin{document}${inputs}\\end{document}`,
        cwd,
      );
      cpSync(join(cwd, 'my 100%.tex'), join(cwd, 'whole.tex'));
      for (const name of ['paper', 'whole']) {
        execFileSync('pdflatex', ['-halt-on-error', '-interaction=batchmode', name], { cwd });
        expect(read(cwd, `${name}.log`)).not.toMatch(/Overfull|too large/);
      }
    },
  );
});

test('a seed that lacks only the compared indicator is counted', async () => {
  const csv = await renderReport(out, 'csv', { algorithms: ['sa', 'ts'] });
  const { warnings } = await compareResults(write('typo.csv', csv.replace('objectiveGap', 'objective gap')));
  expect(warnings).toContain('sa on synthetic-12 has 1 seed without a value, left out.');
});
