import { expect, test } from 'vitest';
import { Random } from '../../../core/random.js';
import { judgeSeries } from '../../../harness/gate/judge.js';

/** Gaps that differ a thousandfold between λ, and whose tasks sometimes stall. */
function series(random, change = (gap) => gap, level = 1e-4) {
  const draw = (k) => level * 2 ** k * Math.exp(0.5 * random.normal()) * (random.uniform() < 0.03 ? 30 : 1);
  return Array.from({ length: 11 }, (_, k) => ({
    goal: { lambda: k / 10 },
    scale: 1,
    before: Array.from({ length: 10 }, () => draw(k)),
    after: Array.from({ length: 10 }, () => change(draw(k), k)),
  }));
}

const verdictOf = (samples, deadBand) => judgeSeries([samples], deadBand)[0].verdict;

test('one error rate covers every series and test', () => {
  const random = new Random('harmless');
  const alarms = Array.from({ length: 100 }, () => judgeSeries([1, 2, 3].map(() => series(random)))).filter(
    (all) => all.some(({ verdict }) => verdict === 'regressed'),
  );
  expect(alarms.length).toBeLessThanOrEqual(5);
});

test.each([
  ['a doubled gap', (gap) => 2 * gap, 'regressed'],
  ['a halved gap', (gap) => gap / 2, 'improved'],
  ['a far wider gap at the easiest λ alone', (gap, k) => (k === 0 ? 200 * gap : gap), 'regressed'],
])('%s', (name, change, verdict) => {
  expect(verdictOf(series(new Random(name), change))).toBe(verdict);
});

test('a sure widening passes under a quarter, under the floor, or inside an explicit dead band', () => {
  const widened = (gap, factor) => [
    { goal: { lambda: 0 }, scale: 1, before: Array(10).fill(gap), after: Array(10).fill(gap * factor) },
  ];
  expect([1.2, 1.3].map((factor) => verdictOf(widened(1e-3, factor)))).toEqual(['changed', 'regressed']);
  expect(verdictOf(widened(1e-12, 1000))).toBe('changed');
  expect([0.03, 0.01].map((band) => verdictOf(widened(1e-3, 1.2), band))).toEqual(['changed', 'regressed']);
});

test('a wide gap fails once the objective rises by over 1% of its scale, unless a dead band says otherwise', () => {
  const moved = (after) => [
    { goal: { lambda: 0 }, scale: 2, before: Array(10).fill(1), after: Array(10).fill(after) },
  ];
  expect([1.019, 1.021, 0.979].map((gap) => verdictOf(moved(gap)))).toEqual([
    'changed',
    'regressed',
    'improved',
  ]);
  expect([6, 5].map((band) => verdictOf(moved(1.11), band))).toEqual(['changed', 'regressed']);
});

test('a gain of a few percent on the whole does not excuse a far wider gap at one λ', () => {
  const samples = [1e-4, 1, 1, 1].map((gap, k) => {
    const before = Array.from({ length: 10 }, (_, seed) => gap * (1 + seed / 1000));
    return { goal: { lambda: k / 3 }, scale: 1, before, after: before.map((one) => one * (k ? 0.95 : 100)) };
  });
  expect(verdictOf(samples)).toBe('regressed');
});
