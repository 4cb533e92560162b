import { expect, test } from 'vitest';
import { InputError } from '../../dist/core/errors.js';
import { Random } from '../../dist/core/random.js';
import { scoreFiles } from '../../dist/harness/scoring/score.js';
import { read, ROOT, scratch, write } from '../support/files.js';

/** Tickers that look like a missing value, a heading, a unit and a number. */
const TICKERS = ['NA', 'RUN', 'BP.L', 'BRK.B', 'VAR', '7203'];
const prices = read(ROOT, 'test/fixtures/portfolios/market.csv').replace(/.*/, `Date,${TICKERS}`);
const MARKETS = [
  { path: write('named.csv', prices), labels: TICKERS },
  { path: `${ROOT}/test/fixtures/portfolios/six.txt`, labels: ['1', '2', '3', '4', '5', '6'] },
];

function draw(seed) {
  const random = new Random(`portfolio layouts ${seed}`);
  const chance = (share) => random.uniform() < share;
  const pick = (items) => items[random.below(items.length)];
  const shuffled = (items) =>
    items
      .map((item) => [random.uniform(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const { path, labels } = pick(MARKETS);
  const algorithms = pick([['mine'], ['None'], ['bees', 'NA']]);
  const seeds = pick([[1], [1, 7]]);
  const portfolios = algorithms.flatMap((algorithm) =>
    seeds.flatMap((run) =>
      [0, 0.25, 1].map((lambda) => {
        const cuts = shuffled([1, 2, 25, 33, 50, 99]).slice(0, random.below(4));
        const ends = [0, ...cuts.sort((a, b) => a - b), 100];
        const percents = shuffled(labels.map((_, k) => (ends[k + 1] ?? 100) - (ends[k] ?? 100)));
        return { algorithm, seed: run, lambda, percents };
      }),
    ),
  );

  const delimiter = pick([',', ';', '\t', '|']);
  const mark = delimiter !== ',' && chance(0.4) ? ',' : '.';
  const written = (value) => String(value).replace('.', mark);
  const [unit, weightOf] = pick([
    ['', (percent) => written(percent / 100)],
    ['', (percent) => written((percent / 100).toExponential(3))],
    ['', (percent) => written(Math.fround(percent / 100))],
    ['', (percent) => `${percent}%`],
    ['', (percent) => written(percent.toFixed(1))],
    [' (%)', (percent) => String(percent)],
  ]);
  const first = chance(0.4) ? random.below(2) : undefined;
  const prefix = pick(['', 'w', 'Asset ']);
  const respelt = chance(0.2) ? (label) => label.replace('.', '-').replace('VAR', 'var') : (label) => label;
  const nameOf = (asset) => (first === undefined ? respelt(labels[asset]) : `${prefix}${asset + first}`);
  const facts = [
    [pick(['lambda', 'Lambda', 'λ']), ({ lambda }) => written(lambda)],
    ...(algorithms[0] === 'mine' ? [] : [[pick(['algorithm', 'Method', 'colony']), (one) => one.algorithm]]),
    ...(seeds.length > 1 ? [[pick(['seed', 'Seed', 'run', 'fold']), (one) => one.seed]] : []),
    ...[
      ['Fitness', () => written(-0.002)],
      ['Returns', () => 'n/a'],
      ['gap', () => written(0.25)],
      ['comment', () => 'as found'],
      ['', (_, line) => line],
    ].filter(() => chance(0.25)),
  ];
  const isLong = chance(0.5);
  const listsZeros = chance(0.3);
  const assets = [...labels.keys()];
  const lines = isLong
    ? portfolios.flatMap((one) =>
        assets.filter((asset) => listsZeros || one.percents[asset] > 0).map((asset) => ({ ...one, asset })),
      )
    : portfolios;
  const wide = assets.map((asset) => [
    nameOf(asset) + unit,
    ({ percents }) => (percents[asset] > 0 || listsZeros ? weightOf(percents[asset]) : ''),
  ]);
  const long = [
    [pick(['asset', 'Ticker']), ({ asset }) => nameOf(asset)],
    [pick(['weight', 'Weight']) + unit, ({ asset, percents }) => weightOf(percents[asset])],
  ];
  const columns = (chance(0.5) ? shuffled : (items) => items)([...facts, ...(isLong ? long : wide)]);
  const text = [
    ...(chance(0.3) ? ['Results of the second experiment', ''] : []),
    columns.map(([heading]) => heading).join(delimiter),
    ...shuffled(lines).map((line, k) => columns.map(([, cellOf]) => cellOf(line, k)).join(delimiter)),
    ...(chance(0.3) ? ['', 'Source: own calculations'] : []),
  ].join(pick(['\n', '\r\n']));
  const isNamed = facts.some(([heading]) => /algorithm|method/i.test(heading));
  const expected = portfolios.map(({ algorithm, seed: run, lambda, percents }) =>
    summary({
      ...{ algorithm: isNamed ? algorithm : 'mine', seed: run, lambda },
      assets: labels.filter((_, asset) => percents[asset] > 0),
      weights: percents.filter(Boolean).map((percent) => percent / 100),
    }),
  );
  return { path, text, firstAsset: first, expected };
}

function summary({ algorithm, seed, lambda, assets, weights }) {
  return [algorithm, seed, lambda, assets, weights?.map((weight) => weight.toFixed(6))].join(' ');
}

test('random portfolios in random layouts are read as they were meant, or refused', async () => {
  const [cases, folder] = [200, scratch()];
  let refused = 0;
  for (let seed = 0; seed < cases; seed++) {
    const { path, text, firstAsset, expected } = draw(seed);
    const result = await scoreFiles(
      [write('mine.csv', text, folder)],
      { datasets: [path], cardinality: '1..4' },
      { firstAsset, onWarning: () => undefined },
    ).catch((error) => error);
    if (result instanceof InputError) refused++;
    else
      expect(result.records?.map(summary).sort() ?? result, `seed ${seed}\n${text}`).toEqual(expected.sort());
  }
  expect(refused).toBeLessThan(cases / 3);
});
