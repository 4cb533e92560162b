import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { test } from 'vitest';

/** `test` where the thing is there. Otherwise its tests are skipped by name, or fail under `.ci/run`. */
function testWith(what, isThere) {
  if (isThere) return test;
  return (name) =>
    process.env.FRONTIER_BENCH_NO_SKIPS
      ? test(name, () => Promise.reject(new Error(`${what} is missing, and CI may not skip`)))
      : test.skip(`${name} (needs ${what})`);
}

function findProgram(...names) {
  return names
    .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

export const DATA = resolve(process.env.FRONTIER_BENCH_DATA ?? 'no-data');
export const MARKETS = ['hang-seng', 'dax', 'ftse', 'sp100', 'nikkei'];

/** The reference optima and the sample prices lie beside the OR-Library folder. */
export const besideData = (...path) => join(DATA, '..', ...path);

export const CHROMIUM = findProgram('chromium', 'chromium-browser', 'google-chrome');
export const PANDAS_PYTHON = ['/usr/bin/python3', 'python3'].find(
  (python) =>
    spawnSync(python, [
      '-c',
      'import importlib.util as u; assert u.find_spec("pandas") and u.find_spec("sklearn")',
    ]).status === 0,
);

const hasData = existsSync(join(DATA, 'port1.txt'));
const hasReferences = hasData && existsSync(besideData('reference', 'optima-k10.json'));

export const testWithData = testWith('FRONTIER_BENCH_DATA', hasData);
export const testWithReferences = testWith('the reference files beside FRONTIER_BENCH_DATA', hasReferences);
export const testWithPandas = testWith(
  'the sample prices, pandas and scikit-learn',
  hasReferences && PANDAS_PYTHON,
);
export const testWithPython = testWith('python3', findProgram('python3'));
/** The interpreter that the harness would choose is asked only by the tests that need its packages. */
export function testWithPackage(name, { needsData = false } = {}) {
  const code = `import importlib.util as u; assert u.find_spec("${name}")`;
  const isThere = spawnSync(process.env.FRONTIER_BENCH_PYTHON || 'python3', ['-c', code]).status === 0;
  return testWith(
    `Python with ${name}${needsData ? ', and FRONTIER_BENCH_DATA' : ''}`,
    isThere && (hasData || !needsData),
  );
}
export const testWithOctave = testWith('Octave', findProgram('octave-cli'));
export const testWithScip = testWith('SCIP', findProgram('scip'));
export const testWithRedis = testWith('redis-server', findProgram('redis-server'));
export const testWithChromium = testWith('Chromium', CHROMIUM);
const hasLatex = findProgram('pdflatex') && spawnSync('kpsewhich', ['booktabs.sty']).status === 0;
export const testWithLatex = testWith('pdflatex with booktabs', hasLatex);
export const testWithDataAndLatex = testWith('FRONTIER_BENCH_DATA and pdflatex', hasData && hasLatex);
export const testWithShell = testWith('a POSIX shell', findProgram('sh'));
