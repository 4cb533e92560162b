import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { subsetRule } from './scripts/portable/subset-rule.js';

/** Each layer may import only those before it, and so may each of a layer's folders. */
const FOLDERS = {
  core: [],
  datasets: ['text', 'tables', 'orlib', 'rules', 'portfolios'],
  algorithms: [
    'problem',
    'repair',
    'weights',
    'frontier',
    'heuristics',
    'swap',
    'kernels',
    'exact',
    'fronts',
    'registry',
    'wasm',
  ],
  study: ['instances', 'stored', 'kinds', 'results', 'experiment'],
  reports: [
    'statistics',
    'analysis',
    'comparison',
    'tables',
    'paper',
    'charts',
    'formats',
    'results',
    'goals',
    'fronts',
    'backtest',
    'portfolio',
  ],
  harness: [
    'tasks',
    'plugins',
    'inputs',
    'kinds',
    'experiment',
    'execution',
    'pilot',
    'store',
    'queue',
    'gate',
    'tuning',
    'scoring',
    'verification',
    'bench',
    'cli',
  ],
};
const LAYERS = Object.keys(FOLDERS);

/** Its own compiler checks its types. */
const ASSEMBLYSCRIPT = 'algorithms/wasm/*.ts';

const EXACT_MATH = 'abs|ceil|clz32|floor|fround|imul|max|min|round|sign|sqrt|trunc|[A-Z][A-Z0-9_]*';

function oneWay(order, index) {
  const regex = `^(\\.\\./)+(${[...order.slice(index + 1), 'index'].join('|')})(/|\\.js$)`;
  return { regex, message: `Imports go one way: ${order.join(' <- ')}.` };
}

const layerRules = LAYERS.flatMap((layer, index) => {
  const patterns = [
    oneWay(LAYERS, index),
    ...(layer === 'algorithms' ? [{ regex: '^node:', message: 'Algorithms do no I/O.' }] : []),
    ...(layer === 'study' || layer === 'reports'
      ? [{ regex: '/algorithms/(?!problem/)', message: 'Only the harness runs a solver.' }]
      : []),
  ];
  const rule = (files, ...more) => ({
    files: [files],
    rules: { 'no-restricted-imports': ['error', { patterns: [...patterns, ...more] }] },
  });
  return [
    rule(`${layer}/**/*.ts`),
    ...FOLDERS[layer].map((folder, place, order) => rule(`${layer}/${folder}/**/*.ts`, oneWay(order, place))),
  ];
});

export default defineConfig(
  { ignores: ['dist', 'results'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: [ASSEMBLYSCRIPT, 'test/**/*.ts', 'examples/**/*.ts', '*.config.ts'],
    extends: [typescript.configs.recommended],
  },
  {
    files: ['index.ts', ...LAYERS.map((layer) => `${layer}/**/*.ts`)],
    ignores: [ASSEMBLYSCRIPT],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // Naming a field beside a rest element is how a copy leaves it out.
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allowBoolean: true },
      ],
    },
  },
  ...layerRules,
  {
    files: ['{core,algorithms}/**/portable/**/*.ts'],
    plugins: { portable: { rules: { subset: subsetRule } } },
    rules: { 'portable/subset': 'error' },
  },
  {
    // A p-value, a time or a label may differ in its last bit. Nothing else may.
    files: ['index.ts', ...LAYERS.map((layer) => `${layer}/**/*.ts`), 'examples/*.{js,ts}'],
    ignores: ['reports/{statistics,tables,charts}/**', 'harness/bench/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `[operator=/^\\*\\*=?$/], MemberExpression[object.name="Math"]:not([computed=false][property.name=/^(${EXACT_MATH})$/]), VariableDeclarator[init.name="Math"]`,
          message: 'Its last bit depends on the processor. Multiply, or use core/portable/exp-log.ts.',
        },
      ],
    },
  },
  {
    files: ['algorithms/**/*.ts'],
    rules: {
      'no-restricted-globals': ['error', 'Date', 'performance', 'process', 'console'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
