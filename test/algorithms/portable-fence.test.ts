import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ESLint, RuleTester } from 'eslint';
import ts from 'typescript';
import { parser } from 'typescript-eslint';
import { describe, expect, it, onTestFinished } from 'vitest';
import { subsetRule } from '../../scripts/portable/subset-rule.js';

const FILE = resolve('algorithms/heuristics/portable/example.ts');
const OPTIONS = { strict: true, lib: ['lib.es5.d.ts'], types: [], module: ts.ModuleKind.NodeNext };
const host = ts.createCompilerHost(OPTIONS, true);
const parsed = new Map();

/** The rule needs types. A program of the example and its imports takes far less time than one of the whole project. */
function parseForESLint(code, options) {
  const getSourceFile = (path, version) => {
    if (resolve(path) === FILE) return ts.createSourceFile(path, code, version, true);
    if (!parsed.has(path)) parsed.set(path, host.getSourceFile(path, version));
    return parsed.get(path);
  };
  const program = ts.createProgram([FILE], OPTIONS, { ...host, getSourceFile });
  return parser.parseForESLint(code, { ...options, programs: [program] });
}

const file = (code) => ({ filename: FILE, name: code, code });
const body = (code) => ({
  ...file(`import type { Int } from '../../../core/float-bits.js';
    import { log } from '../../../core/portable/exp-log.js';
    import type { Run } from '../../problem/run.js';
    function count(): Int { return 3; }
    function search(run: Run, k: Int, x: number, assets: Int32Array, weights: Float64Array): void { ${code} }`),
  name: code,
});

const FAULTS = {
  integerQuotient: [
    'const share = 1 / k;',
    'const share = (k + 1) / -count();',
    'const share = run.spent / run.remaining;',
    'const { cardinality: held } = run.problem; const share = 1 / held;',
    'const share = assets[0] / weights.length;',
    'const share = run.random.below(k) / Math.trunc(x);',
    'const share = +(x > 0) / (x > 1 ? 2 : k >> 1);',
    'const sizes = [1, 2]; const share = sizes[k] / 2;',
    'let share = 1; share /= k;',
  ].map(body),
  doubleInInteger: [
    'let total = 0; total += weights[k];',
    'for (let step = 1; step > x; step *= 0.5) k++;',
    'let least = 0; least = Math.min(k, 2);',
    'const size: Int = log(x);',
    'assets[0] = x;',
  ].map(body),
  largeInteger: [body('const range = 4294967296;')],
  unaryPlus: ['const same = +(x * 2);', 'const isLow = x < 1; const flag = +isLow;'].map(body),
  closure: ['const twice = (): number => 2 * x;', 'function inner(): void {}'].map(body),
  undefinedValue: [
    ...['const nothing = undefined;', 'const some = x ?? 1.0;', 'const left = run?.remaining;'].map(body),
    file('class Walk { best?: number; }'),
  ],
  destructuring: [
    'const [first] = weights;',
    'let { remaining } = run;',
    'const { remaining = 1 } = run;',
    'const { remaining, ...others } = run;',
    'const { length } = new Int32Array(k);',
  ].map(body),
  syntax: ['for (const weight of weights) x += weight;', 'const copy = [...weights];'].map(body),
  untyped: ['class Walk { total = 0.0; }', 'function step(size = 1.0): void {}'].map(file),
  member: [
    'weights.sort();',
    'assets.indexOf(k);',
    'x = Math.round(x);',
    'const { convergence } = run;',
    'x = run.random.normal();',
  ].map(body),
  global: ['const flags = new Uint8Array(k);', 'x = Number(k > 0);'].map(body),
  importForm: [
    "import { z } from 'a-package';",
    "import * as all from './population.js';",
    "export { Population } from './population.js';",
  ].map(file),
  outsideFence: [file("import { modelOf, type Model } from '../../problem/model.js';")],
};

RuleTester.describe = describe;
RuleTester.it = it;
new RuleTester({ languageOptions: { parser: { parseForESLint } } }).run('the portable subset', subsetRule, {
  valid: [
    'const share = 1.0 / k + 1 / x + k / 1e3 + 1 / weights[0] + 1 / log(k) + 1 / run.random.uniform();',
    'const evaluations: number = run.remaining; const progress = run.spent / evaluations;',
    'const { minWeight, cardinality: held } = run.problem; const share = held / minWeight;',
    'let total = 0.0; let pinned = 0; total += weights[k]; pinned += +(x <= 0); total = pinned = 0;',
    'weights.fill(4294967296.0); assets[0] = Math.trunc(x) & 0x7fffffff;',
  ].map(body),
  invalid: Object.entries(FAULTS).flatMap(([messageId, examples]) =>
    examples.map((example) => ({ ...example, errors: [{ messageId }] })),
  ),
});

it('applies the rule in every portable folder, and nowhere else', async () => {
  const eslint = new ESLint();
  const isHeld = async (path) => 'portable/subset' in (await eslint.calculateConfigForFile(path)).rules;
  expect(await isHeld('core/portable/exp-log.ts')).toBe(true);
  expect(await isHeld('algorithms/heuristics/portable/firefly/search.ts')).toBe(true);
  expect(await isHeld('algorithms/heuristics/firefly.ts')).toBe(false);
});

it('refuses to compile a file outside the fence', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'fence-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'algorithms/wasm'), { recursive: true });
  writeFileSync(join(cwd, 'algorithms/wasm/exports.ts'), "export { search } from '../loose';");
  writeFileSync(join(cwd, 'algorithms/loose.ts'), 'export function search(): void {}');
  const build = spawnSync(process.execPath, [resolve('scripts/write-wasm.js')], { cwd, encoding: 'utf8' });
  expect(build.stderr).toContain('algorithms/loose.ts is not in a folder named portable');
  expect(build.status).toBe(1);
});
