import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { auditTable } from '../../harness/verification/audit.js';
import { readPrintedFigures } from '../../reports/comparison/read-printed.js';
import { auditDocument } from '../../reports/tables/audit-document.js';
import { read, ROOT, write } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';
import { workbook } from '../support/workbook.js';

const fixture = (name) => read(ROOT, 'test/fixtures/printed', name);
const audit = (path) => auditTable(path, {}, { dataDir: DATA, threads: 1 });
const textOf = (result) => auditDocument('table', result).blocks.filter((block) => typeof block === 'string');
const figuresOf = async (content) =>
  (await readPrintedFigures(write('table.txt', content))).lines
    .map(({ observation: one }) => [one.dataset, one.algorithm, one.indicator, one.value].join())
    .sort();

const CASES = [
  ['wide', 8, [1.0412, 2.115], /2 of 8 figures/],
  ['marked-value', 2, [1.0412], /1 of 2 figures/],
  ['usual-names', 2, [1.0412], /1 of 2 figures/],
  ['one-row-stops-all', 2, [1.0412], /Set aside in line 4: the market "Average"/],
  ['summed-distance', 2, [], /print the sum under this name.*0.0021 .* below the optimum's 0.003953/],
  ['rests-on-one-lambda', 1, [1.4102], /2.060, and 1.[23]\d without λ = 1/],
];

for (const [name, count, below, sentence] of CASES) {
  testWithData(`the table "${name}" is audited`, async () => {
    const result = await audit(write('table.csv', fixture(`audit-${name}.csv`)));
    expect(result.rows).toHaveLength(count);
    expect(
      result.rows
        .filter(({ verdict }) => verdict !== 'possible')
        .map(({ value, verdict }) => [value, verdict]),
    ).toEqual(below.map((value) => [value, 'below the optimum']));
    expect(textOf(result).join(' ')).toMatch(sentence);
  });

  test(`the table "${name}" reads the same as Windows and spreadsheets save it`, async () => {
    const text = fixture(`audit-${name}.csv`);
    const rows = Papa.parse(text.trim()).data;
    const windows = text.replaceAll('\n', '\r\n');
    const european = windows.replaceAll(',', ';').replace(/(?<=\d)\.(?=\d)/g, ',');
    const cells = rows.map((row) => row.map((cell) => Number(cell) || cell));
    const expected = await figuresOf(text);
    expect(expected.length).toBeGreaterThanOrEqual(count);
    for (const saved of [
      `\uFEFF${windows}`,
      Buffer.from(`\uFEFF${windows}`, 'utf16le'),
      Buffer.from(european, 'latin1'),
      workbook({ Table: cells }),
    ])
      expect(await figuresOf(saved)).toEqual(expected);
  });
}

testWithData("the first sentence on the firefly paper's Table 5 points to its sums", async () => {
  const result = await audit(write('table.tsv', fixture('table-5.tsv')));
  expect(result.rows).toHaveLength(100);
  expect(textOf(result)[0]).toMatch(/^The "mean Euclidean distance" of GA, TS, SA.* looks like a sum/);
  expect(textOf(result)[1]).toMatch(/of mFA does not seem to be on one scale/);
});

testWithData('a figure a hundred times below the optimum leads, and one just below does not', async () => {
  const result = await audit(write('table.csv', 'Index,Measure,A,B\nHang Seng,VRE,0.0164,1.6200\n'));
  expect(result.rows.map(({ far }) => far)).toEqual(['below', undefined]);
  expect(result.rows[0].ratio).toBeCloseTo(0.01, 4);
  expect(textOf(result).slice(0, 2).join(' ')).toMatch(/one scale.*of A on hang-seng is far below/);
});

testWithData('figures for another K are set aside, and the verdict says that some were', async () => {
  const result = await audit(
    write('table.csv', 'Index,K,Measure,A\nHang Seng,5,relative gap,-0.3\n,10,MPE,1.2\n'),
  );
  expect(result.rows.map(({ value }) => value)).toEqual([1.2]);
  expect(textOf(result).join(' ')).toMatch(/Some cells were set aside.*line 2: figures for K = 5/);
});

test('a poor search, and the spread of its own runs, raise no doubt about units', async () => {
  const rows = ['targetsReached,0.010', 'meanReturnError,0.0001', 'meanReturnError,13.2'];
  const text = ['dataset,algorithm,indicator,value', ...rows.map((row) => `synthetic-12,A,${row}`)].join(
    '\n',
  );
  const result = await auditTable(write('table.csv', text), { lambdas: 3, cardinality: 4 }, { threads: 1 });
  expect(result.rows.map(({ far }) => far)).toEqual([undefined, 'below', undefined]);
  expect(textOf(result).join(' ')).not.toMatch(/one scale/);
});
