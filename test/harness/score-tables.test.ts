import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scoreFiles } from '../../dist/harness/scoring/score.js';
import { loadDataset } from '../../dist/index.js';
import { cli, succeed, words } from '../support/cli.js';
import { read, recordsIn, ROOT, scratch, write } from '../support/files.js';
import { besideData, DATA, testWithData } from '../support/needs.js';

const fixture = (name) => join(ROOT, 'test/fixtures/portfolios', name);
const MARKET = fixture('market.csv');
const HANG_SENG = words`--datasets hang-seng --data-dir ${DATA}`;

async function scored(file, flags) {
  const out = scratch();
  const { stderr } = await succeed(words`score ${fixture(file)} ${flags} --out ${out}`);
  return { stderr, records: recordsIn(out) };
}

const holdings = ({ records }) =>
  records.map(({ assets, weights, objective }) => [assets, weights, objective]);

/** In this process, and with no reference optima. */
async function score(text, { experiment = {}, ...options } = {}) {
  const warnings = [];
  const paths = [text].flat().map((own) => write('mine.csv', own));
  const scoring = await scoreFiles(
    paths,
    { datasets: [MARKET], cardinality: 3, ...experiment },
    { ...options, onWarning: (warning) => warnings.push(warning.replace(/^\S*mine\.csv[:,] /, '')) },
  );
  return { ...scoring, warnings };
}

describe('files as people have them', () => {
  const THREE = words`--datasets ${MARKET} --cardinality 3`;

  testWithData('assets that count from 0', async () => {
    const flags = [...HANG_SENG, '--cardinality', '3'];
    const guessed = await scored('zero-based-long.csv', flags);
    expect(guessed.stderr).toMatch(/counted from 1.*--first-asset 0/);
    const told = await scored('zero-based-long.csv', [...flags, '--first-asset', '0']);
    expect(told.stderr).toContain('counted from 0');
    expect(holdings(told)).toEqual(holdings(await scored('zero-based-long.clean.csv', flags)));
  });

  test('figures beside the weights', async () => {
    expect(holdings(await scored('score-extra-figures.csv', THREE))).toEqual(
      holdings(await scored('score-extra-figures.clean.csv', THREE)),
    );
  });

  test('single precision', async () => {
    const clean = holdings(await scored('score-float32.clean.csv', THREE));
    expect(holdings(await scored('score-float32.csv', THREE))).toEqual(
      clean.map(([assets, weights, objective]) => [
        assets,
        weights.map((weight) => expect.closeTo(weight, 7)),
        expect.closeTo(objective, 9),
      ]),
    );
  });

  test('two algorithms', async () => {
    expect((await scored('score-two-algorithms.csv', THREE)).records).toMatchObject([
      { algorithm: 'bees', assets: ['ALDR', 'BRCH', 'CEDR'] },
      { algorithm: 'ants', assets: ['DOGW', 'ELMM', 'FIRR'] },
    ]);
  });

  testWithData('a weight at the floor, with a tolerance as large', async () => {
    const { records } = await scored(
      'score-at-the-floor.csv',
      words`${HANG_SENG} --cardinality 2 --tolerance 0.01`,
    );
    expect(records).toMatchObject([{ assets: ['5', '9'], weights: [0.99, 0.01] }]);
  });

  testWithData('a target that is out of reach', async () => {
    const flags = words`${HANG_SENG} --cardinality 2 --target-return 0.004,0.02`;
    expect((await scored('score-unreachable.csv', flags)).stderr).not.toContain('absent');
  });

  testWithData('whole lots at three decimals', async () => {
    const prices = besideData('prices', 'stock_prices.csv');
    const flags = words`--datasets ${prices} --start 2015 --cardinality 8 --capital 100000`;
    const [{ lots, invested }] = (await scored('score-rounded-lots.csv', flags)).records;
    expect(lots.filter(Number.isInteger)).toHaveLength(8);
    expect(invested).toSatisfy((amount) => amount >= 99_000 && amount <= 100_000);
  });
});

test('only a target that is out of reach may be left out, and an answer to it is still infeasible', async () => {
  const flags = words`--datasets ${MARKET} --cardinality 2 --target-return`;
  const file = (more) => write('mine.csv', `targetReturn,ALDR,BRCH\n0.001,0.5,0.5\n${more}`);
  await succeed(words`score ${file('0.5,NaN,NaN')} ${flags} 0.001,0.5`);
  expect((await cli(words`score ${file('')} ${flags} 0.001,0.002,0.5`)).stderr).toMatch(
    /^1 infeasible or absent/m,
  );
  const { code, stderr } = await cli(words`score ${file('0.5,0.5,0.5')} ${flags} 0.001,0.5`);
  expect(code).toBe(3);
  expect(stderr).toContain('1 infeasible, at goals that are left out for everyone');
});

test('a rejection names the tolerance that mends it, if one does', async () => {
  const file = write('mine.csv', 'lambda,ALDR,BRCH,CEDR\n0,0.5000,0.3000,0.1991\n1,0.5,0.5,0');
  const command = words`score ${file} --datasets ${MARKET} --cardinality 3`;
  const { stderr } = await cli(command);
  expect(stderr).toMatch(/sum to 0.9991, not 1 .*; --tolerance 0.0003 would accept it\n/);
  expect(stderr).toMatch(/2 assets are held, not 3 \([^;]*\n/);
  expect((await cli([...command, '--tolerance', '0.0003'])).stderr).toContain('1 feasible portfolio scored');
});

test("a solver's dust is not a holding, however much of it there is", async () => {
  const dust = Array.from({ length: 57 }, (_, k) => (k % 9 === 0 ? -3.123456789e-7 : 4.123456789e-6));
  const weights = [0.01, 0.01, 0.98 - dust.reduce((a, b) => a + b), ...dust];
  const text = `lambda,${weights.map((_, k) => `w${k}`)}\n0.5,${weights}`;
  const { records } = await score(text, { experiment: { datasets: ['synthetic-60'] } });
  expect(records).toMatchObject([{ status: 'ok', weights: { length: 3 } }]);
});

describe('assets by number', () => {
  const numbered = fixture('six.txt');
  const long = (assets) =>
    `lambda,asset,weight\n${assets.map((asset, k) => `1,${asset},${[0.5, 0.3, 0.2][k]}\n`).join('')}`;
  const on = (datasets, firstAsset) => ({ experiment: { datasets: [datasets] }, firstAsset });

  test.each([
    [long([1, 2, 3]), numbered, undefined, '1,2,3', /from 1, as six numbers them/],
    [long([0, 2, 3]), numbered, undefined, '1,3,4', /from 0, since there is an asset 0/],
    [long(['1.0', '2.0', '6.0']), numbered, undefined, '1,2,6', /from 1, since there is an asset 6/],
    [long(['x[1]', 'x[2]', 'x[3]']), numbered, 0, '2,3,4', /from 0, as --first-asset says/],
    [long([1, 2, 3]), MARKET, 0, 'BRCH,CEDR,DOGW', /from 0/],
    ['lambda,1,2,4\n1,0.5,0.3,0.2', numbered, 0, '2,3,5', /from 0/],
    ['lambda,0,1,2,3,4,5,f1\n1,0.5,0.3,0.2,0,0,0,9', numbered, undefined, '1,2,3', /from 0, in the order of/],
  ])('%j', async (text, market, firstAsset, assets, note) => {
    const { records, notes } = await score(text, on(market, firstAsset));
    expect([records[0].assets.join(), notes]).toEqual([assets, [expect.stringMatching(note)]]);
  });

  test.each([
    [long([0, 2, 6]), numbered, undefined, /neither from 0 nor from 1/],
    [long([1, 2, 6]), numbered, 0, /no asset "6"; it has 0 to 5, by --first-asset/],
    [long([1, 2, 3]), MARKET, undefined, /give --first-asset 0 or 1/],
    [[long([0, 2, 3]), long([1, 2, 3])], numbered, undefined, /does not show how it counts/],
  ])('refuses %j', async (text, market, firstAsset, cause) => {
    await expect(score(text, on(market, firstAsset))).rejects.toThrow(cause);
  });

  test('doubts a count under which nearly every portfolio is worse', async () => {
    const rows = [1, 2, 3, 4, 5].flatMap((seed) => [1, 2, 3].map((asset) => `0,${seed},${asset},0.333`));
    const text = ['lambda,seed,asset,weight', ...rows].join('\n');
    expect((await score(text, on(numbered))).warnings).toEqual([
      expect.stringMatching(/^5 of its 5.*--first-asset 0$/),
    ]);
    expect((await score(text, on(numbered, 0))).warnings).toEqual([]);
  });

  test('finds the count that gives the stated return', async () => {
    const text = 'lambda,asset,weight,return\n1,1,0.500,0.00270\n1,2,0.300,\n1,3,0.200,';
    expect((await score(text, on(numbered))).warnings).toEqual([
      expect.stringMatching(/"return" is 0.0027, and the weights give 0.0017;.*agree with --first-asset 0/),
    ]);
    expect((await score(text, on(numbered, 0))).warnings).toEqual([]);
  });
});

describe('stated figures', () => {
  const WEIGHTS = [
    [0.2, [0.5012, 0.2994, 0.1994]],
    [0.9, [0.1021, 0.2468, 0.6511]],
  ];
  async function stating(heading, figureOf, reading = {}) {
    const { means, covariance } = (await loadDataset(MARKET, reading)).market;
    const rows = WEIGHTS.map(([lambda, weights]) => {
      const dot = (values) => weights.reduce((total, weight, k) => total + weight * values[k], 0);
      const variance = dot(weights.map((_, k) => dot(covariance.subarray(6 * k))));
      return [lambda, figureOf(dot(means), variance, lambda).toPrecision(5), ...weights].join();
    });
    return (await score([`lambda,${heading},ALDR,BRCH,CEDR`, ...rows].join('\n'))).warnings;
  }

  test.each([
    ['Expected Return', (mean) => mean],
    ['Return (%)', (mean) => 100 * mean],
    ['variance', (_, variance) => variance],
    ['risk', (_, variance) => variance],
    ['risk', (_, variance) => Math.sqrt(variance)],
    ['Fitness', (mean, variance, lambda) => lambda * variance - (1 - lambda) * mean],
  ])('a right %s gets no warning', async (heading, figureOf) => {
    expect(await stating(heading, figureOf)).toEqual([]);
  });

  test.each([
    ['return', (mean) => mean, { returns: 'log' }, 'agree with --returns log.'],
    [
      'variance',
      (_, variance) => variance,
      { shrinkage: 'ledoit-wolf' },
      'agree with --shrinkage ledoit-wolf.',
    ],
    [
      'return',
      (mean) => 52 * mean,
      { returns: 'log' },
      'agree with --returns log, for a year of 52 periods.',
    ],
    ['variance', (_, variance) => Math.sqrt(variance), {}, 'agree as the standard deviation.'],
    ['objective', (mean, variance, lambda) => (1 - lambda) * mean - lambda * variance, {}, 'opposite sign'],
    ['objective', (mean, variance, lambda) => (1 - lambda) * variance - lambda * mean, {}, 'give 1 − λ'],
    ['return', (mean) => mean, { start: '2023-03' }, '--start'],
  ])('a %s that differs is explained (%#)', async (heading, figureOf, reading, cause) => {
    expect(await stating(heading, figureOf, reading)).toEqual([expect.stringContaining(cause)]);
  });
});

describe('the account of a table', () => {
  test.each([
    ['lambda,ALDR,BRCH,CEDR,note\n1,0.5,0.3,0.2,fine', '"note" not used'],
    ['method,lambda,asset,weight\nGA,1,ALDR,0.5\nga,1,BRCH,0.3\nga.,1,CEDR,0.2', 'are read as one algorithm'],
    [
      'method,lambda,asset,weight\nMean,1,ALDR,0.5\nMean,1,BRCH,0.3\nMean,1,CEDR,0.2\nTotal,3,,1',
      'of totals: row 5',
    ],
    ['lambda,aldr,BRCH,CEDR\n1,0.5,0.3,0.2', 'read "aldr" as ALDR'],
    ['lambda,ALDR,BRCH,CEDR\n1,50,30,20', 'its weights sum to 100, and are read as percentages'],
    ['lambda,ALDR,BRCH,CEDR\n1,0.5,0.3,0.2\nMean,0.5,0.3,0.2', 'dropped 1 row of totals: row 3'],
    [
      'dataset,lambda,ALDR,BRCH,CEDR\nmarket,1,0.5,0.3,0.2\ndax,1,1,0,0',
      'dropped 1 row of other markets: dax',
    ],
    ['lambda,asset,weight\n1,ALDR,0.5\n1,BRCH,0.3\n1,CEDR,0.2\n1,IBM,0', 'that market lacks: IBM'],
    ['lambda,asset,weight,return\n1,ALDR,0.5,1\n1,BRCH,0.3,2\n1,CEDR,0.2,3', 'changes within the portfolio'],
  ])('warns of %j', async (text, warning) => {
    const { records, warnings } = await score(text);
    expect(records).toMatchObject([{ assets: ['ALDR', 'BRCH', 'CEDR'], weights: [0.5, 0.3, 0.2] }]);
    expect(warnings).toEqual([expect.stringContaining(warning)]);
  });

  test.each([
    ['lambda,gap,ALDR,BRCH,CEDAR\n1,0.07,0.5,0.3,0.2', /sum to 1 only with "CEDAR"/],
    ['lambda,ALDR,aldr,CEDR\n1,0.5,0.3,0.2', /ALDR also has column 2/],
    ['fold,lambda,asset,weight\na,1,ALDR,1\nb,1,BRCH,1', /"fold" tells portfolios apart/],
    ['dataset,lambda,ALDR\ndax,1,1\nftse,1,1', /portfolios on "dax", "ftse"/],
    ['algorithm,lambda,ALDR\nga,0,1\n,1,1', /row 3, column 1: it names no algorithm/],
  ])('refuses %j', async (text, cause) => {
    await expect(score(text)).rejects.toThrow(cause);
  });

  test('names are text, and a label goes before the names of several algorithms', async () => {
    const text = [
      'method,lambda,ALDR,BRCH,CEDR',
      ...['NA', 'na', "'=x"].map((name) => `${name},1,0.5,0.3,0.2`),
    ];
    const { records, warnings } = await score(text.join('\n'));
    expect(records.map(({ algorithm }) => algorithm)).toEqual(['NA', 'na', '=x']);
    expect(warnings).toEqual(['"NA" and "na" are scored as different algorithms']);
    const labelled = await score([text.join('\n'), text.slice(0, 2).join('\n')], { label: 'old' });
    expect(labelled.records.map(({ algorithm }) => algorithm)).toEqual(['old-NA', 'old-na', 'old-=x', 'old']);
  });
});

test('a folder that an earlier release scored takes the same file again, and keeps its results', async () => {
  const out = scratch();
  cpSync(fixture('released/results'), out, { recursive: true });
  const { code, stderr } = await cli(
    words`score ${fixture('released/mine.csv')} --datasets ${MARKET} --cardinality 3 --out ${out}`,
  );
  expect([code, stderr]).toEqual([3, expect.not.stringContaining('warning')]);
  expect(read(out, 'results.jsonl')).toBe(read(fixture('released/results/results.jsonl')));
});
