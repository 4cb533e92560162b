import { expect, test } from 'vitest';
import { verifyResults } from '../../dist/index.js';
import { rulesOf, studyKindOf } from '../../dist/study/kinds/table.js';
import { run } from '../support/experiments.js';
import { read, readJson, recordsIn, write } from '../support/files.js';
import { marketOf, problemOf } from '../support/problems.js';

// Each check of `verify` on its own, with records small enough to work out on paper.

const market = marketOf(
  [0.01, 0.03, 0.02],
  [
    [0.04, 0, 0],
    [0, 0.08, 0],
    [0, 0, 0.16],
  ],
);
const problem = problemOf(market, 1, { cardinality: 2, minWeight: 0.1 });
const known = { indices: new Map(['A', 'B', 'C'].map((label, index) => [label, index])) };
const sound = {
  ...{ status: 'ok', lambda: 1, evaluations: 10, assets: ['A', 'B'], weights: [0.5, 0.5] },
  ...{ objective: 0.03, return: 0.02, variance: 0.03, entropy: Math.LN2 },
};
const proven = { ...sound, bound: 0.03 - 3e-11, proven: true };
const open = { ...sound, bound: 0.02, proven: false };
const unsolved = {
  status: 'unsolved',
  lambda: 1,
  worst: { return: 0.01, variance: 0.16 },
  selfReported: true,
};
const impossible = { ...unsolved, bound: 0.32, proven: true };

test('sound records fit their problem', () => {
  const converged = {
    ...sound,
    convergence: [
      [1, 0.05],
      [10, 0.03],
    ],
  };
  for (const record of [sound, proven, open, converged, unsolved, impossible])
    expect(rulesOf(record).fault(record, problem, known)).toBeUndefined();
});

test.each([
  ['an unknown asset', { ...sound, assets: ['A', 'Z'] }, 'does not have'],
  ['a return that is a little high', { ...sound, return: 0.02 + 1e-11 }, 'give a return'],
  ['a variance that is a little low', { ...sound, variance: 0.03 - 1e-11 }, 'give a variance'],
  ['another entropy', { ...sound, entropy: 0.6931 }, 'its entropy'],
  ['lots where the problem has none', { ...sound, lots: [1, 1] }, 'its lots'],
  ['money invested where there are no lots', { ...sound, invested: 1 }, 'what it invested'],
  ['a bound above its objective', { ...open, bound: 0.03 + 1e-12 }, 'its bound'],
  ['a proof with a gap', { ...proven, bound: 0.03 - 1e-9 }, 'its bound'],
  ['a proof with no bound', { ...sound, proven: true }, 'its bound'],
  ['a bound with no word on its proof', { ...sound, bound: 0.02 }, 'its bound'],
  ['a convergence that ends elsewhere', { ...sound, convergence: [[1, 0.0299]] }, 'its convergence'],
  [
    'a convergence that rises',
    {
      ...sound,
      convergence: [
        [1, 0.02],
        [2, 0.03],
      ],
    },
    'its convergence',
  ],
  [
    'a convergence that goes back',
    {
      ...sound,
      convergence: [
        [2, 0.04],
        [1, 0.03],
      ],
    },
    'its convergence',
  ],
  ['a convergence past its evaluations', { ...sound, convergence: [[11, 0.03]] }, 'its convergence'],
  ['no portfolio, proven by a low bound', { ...impossible, bound: 0.1 }, 'its bound'],
  ['no portfolio, and a bound past all', { ...impossible, bound: 0.4, proven: false }, 'its bound'],
  ['a kinder worst return', { ...unsolved, worst: { return: 0.02, variance: 0.16 } }, '"worst"'],
  ['a kinder worst variance', { ...unsolved, worst: { return: 0.01, variance: 0.04 } }, '"worst"'],
  ['no portfolio, where any search finds one', { ...unsolved, selfReported: undefined }, 'any search'],
])('a record with %s does not fit its problem', (_, record, fault) => {
  expect(rulesOf(record).fault(record, problem, known)).toContain(fault);
});

const reaching = (record, objective) => ({ ...record, objective, variance: objective });

test.each([
  ['the same proof', proven, proven, undefined],
  ['the same unfinished search', open, open, undefined],
  ['the same proof that there is no portfolio', impossible, impossible, undefined],
  ['a proof that differs by rounding', proven, { ...proven, bound: 0.03 - 5e-11 }, undefined],
  ['a portfolio 0.001% below its bound', proven, reaching(open, 0.0299997), 'contradiction'],
  [
    'a bound 0.001% above its result',
    open,
    reaching({ ...proven, bound: 0.0300003 }, 0.0300003),
    'contradiction',
  ],
  ['a portfolio, where it proved that there is none', impossible, proven, 'contradiction'],
  ['a proof that there is no portfolio, where it has one', open, impossible, 'contradiction'],
  ['a bound just short of its proof', proven, { ...open, bound: 0.03 - 1e-9 }, 'unconfirmed'],
  ['a lower bound, where it claims no proof', open, { ...open, bound: 0.01 }, 'not repeated'],
  ['a higher bound', open, { ...open, bound: 0.025 }, 'higher bound'],
  ['a better portfolio within its gap', open, reaching(open, 0.025), 'not repeated'],
  ['a proof that it does not claim', { ...proven, proven: false }, proven, 'not repeated'],
])('a stored result of exact is held to %s', (_, stored, again, kind) => {
  expect(studyKindOf(stored).disagreementOf(stored, again)?.kind).toBe(kind);
});

test('a stored exact front is held to the portfolios, the cuts and the hypervolume of a new one', () => {
  const point = { return: 0.02, variance: 0.03 };
  const front = {
    ...{ status: 'ok', frontSize: 2, hypervolume: 0.5, hypervolumeBound: 0.5 },
    ...{ portfolios: [point], corners: [point], cuts: [{ lambda: 1, bound: 0.03 }] },
  };
  const kindAgainst = (changes) => studyKindOf(front).disagreementOf(front, { ...front, ...changes })?.kind;
  expect(kindAgainst({})).toBeUndefined();
  expect(kindAgainst({ corners: [{ ...point, variance: 0.029 }] })).toBe('contradiction');
  expect(kindAgainst({ hypervolumeBound: 0.499 })).toBe('contradiction');
  expect(kindAgainst({ cuts: [{ lambda: 1, bound: 0.029 }] })).toBe('unconfirmed');
  expect(kindAgainst({ portfolios: [] })).toBe('not repeated');
  expect(studyKindOf(front).disagreementOf(front, impossible).kind).toBe('contradiction');
  expect(studyKindOf(front).disagreementOf(impossible, front).kind).toBe('contradiction');
});

test('a mark may only be true, and the settings in the manifest must be those that were asked for', async () => {
  const { out } = await run({ algorithms: ['sa'], seeds: 1 });
  const faultsWith = async (file, text) => {
    const before = read(out, file);
    write(file, text, out);
    const { faults } = await verifyResults(out);
    write(file, before, out);
    return faults.join('\n');
  };
  const marked = (provisional) =>
    recordsIn(out, 'optima.jsonl')
      .map((one) => `${JSON.stringify({ ...one, provisional })}\n`)
      .join('');
  expect(await faultsWith('optima.jsonl', marked(true))).toBe('');
  for (const value of [false, 'true', 1])
    expect(await faultsWith('optima.jsonl', marked(value))).toContain('provisional');

  const manifest = readJson(out, 'manifest.json');
  for (const [name, value] of Object.entries({
    cardinality: 9,
    minWeight: 0.005,
    maxWeight: 0.99,
    evaluations: 201,
  })) {
    const edited = { ...manifest, experiment: { ...manifest.experiment, [name]: value } };
    expect(await faultsWith('manifest.json', JSON.stringify(edited))).toContain(
      `${name} is ${value}, and should be`,
    );
  }
});
