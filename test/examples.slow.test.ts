import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { succeed, words } from './support/cli.js';
import { read, ROOT, scratch } from './support/files.js';
import { DATA, testWithOctave, testWithPackage, testWithPython } from './support/needs.js';

const example = (name) => join(ROOT, 'examples', name);

function recordsOf(folder, label) {
  return read(folder, 'results.jsonl')
    .trim()
    .split('\n')
    .map((line) => ({ ...JSON.parse(line), ms: undefined }))
    .filter(({ algorithm }) => algorithm === label)
    .map((record) => JSON.stringify(record))
    .sort()
    .map((text) => JSON.parse(text));
}

function expectCountedInFull(records, evaluations) {
  expect(records.length).toBeGreaterThan(0);
  for (const record of records) {
    expect(record).toMatchObject({ evaluations });
    expect(record.selfReported ?? record.readMarket).toBeUndefined();
  }
}

for (const [testIt, file, label, evaluations] of [
  [testWithPackage('scipy'), 'scipy_de.py', 'scipy_de', 2000],
  [testWithPackage('pymoo'), 'pymoo_nsga2.py', 'pymoo_nsga2', 2000],
  [testWithPython, 'harmony.py', 'harmony', 2000],
  [testWithOctave, 'evolution_strategy.m', 'octave', 1000],
])
  testIt(`${file} runs with the command at its top, and spends its whole budget`, async () => {
    const [cwd, out] = [scratch(), scratch()];
    cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
    const command = /frontier-bench (run .*)/.exec(read(example(file)))[1].split(' ');
    await succeed([...command, ...words`--no-optima --threads 1 --out ${out}`], { cwd });
    const records = recordsOf(out, label);
    expectCountedInFull(records, evaluations);
    // A search improves on its first point, and a front has many portfolios.
    for (const { convergence, portfolios } of records)
      expect((convergence ?? portfolios).length).toBeGreaterThan(2);
  });

const testWithScipyAndData = testWithPackage('scipy', { needsData: true });

for (const protocol of ['lambdas', 'targets', 'lots', 'tracking'])
  testWithScipyAndData(
    `SciPy's example gets a place under ${protocol}, with the same records on one thread and on two`,
    async () => {
      const [one, two] = [scratch(), scratch()];
      for (const [threads, out] of [
        [1, one],
        [2, two],
      ]) {
        const { stdout } = await succeed(
          words`leaderboard ${example('scipy_de.py')} --protocol ${protocol} --datasets hang-seng --seeds 1
          --evaluations 500 --data-dir ${DATA} --threads ${threads} --out ${out}`,
        );
        expect(stdout).toMatch(/^scipy_de is \d+\w\w of/m);
      }
      expectCountedInFull(recordsOf(one, 'scipy_de'), 500);
      expect(recordsOf(two, 'scipy_de')).toEqual(recordsOf(one, 'scipy_de'));
    },
  );
