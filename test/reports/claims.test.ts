import { expect, test } from 'vitest';
import { Random } from '../../core/random.js';
import { INDICATOR_NAMES, INDICATORS } from '../../reports/analysis/indicators.js';
import { testClaims } from '../../reports/paper/claims.js';
import { verdictTable } from '../../reports/paper/verdict-tables.js';
import { createInstance, marketsOf } from '../../study/instances/instance.js';
import { MARKETS } from '../support/needs.js';

/** A reproduction in which each series is as bad as its level, a number or a function of the market and measure. */
function claimsOf(levels, { seeds = 10, random = new Random('claims') } = {}) {
  const series = MARKETS.flatMap((dataset, market) =>
    Object.entries(levels).map(([key, level]) => {
      const valuesOf = (name) => {
        const sign = INDICATORS[name].better === 'lower' ? 1 : -1;
        return Array.from(
          { length: seeds },
          () => sign * ((level.call?.(null, market, name) ?? level) + 0.1 * random.normal()),
        );
      };
      return {
        instance: createInstance(
          { name: dataset },
          { minEntropy: key.endsWith('Floor') ? Math.LN2 : 0 },
          [],
          {},
        ),
        algorithm: { label: key.replace('Floor', '') },
        indicators: Object.fromEntries(INDICATOR_NAMES.map((name) => [name, valuesOf(name)])),
      };
    }),
  );
  return testClaims({ markets: marketsOf(series), series });
}

const verdictsOf = (...given) => claimsOf(...given).map(({ verdict }) => verdict);
const AS_PRINTED = { mfaFloor: 1, faFloor: 2, mfa: 2, ga: 3, ts: 3, sa: 3, pso: 3 };

test("the paper's claims fall whichever way the runs do", () => {
  expect(verdictsOf(AS_PRINTED)).toEqual(Array(3).fill('supported'));
  expect(verdictsOf({ ...AS_PRINTED, mfaFloor: 5, ga: 1 })).toEqual(Array(3).fill('contradicted'));
  expect(verdictsOf({ ...AS_PRINTED, mfaFloor: 2, ga: 2 })).toEqual(Array(3).fill('undecided'));
});

test('measures that disagree are mixed', () => {
  const apartOn = (odd) => (_, name) => (name === odd ? 0 : 3);
  expect(verdictsOf({ ...AS_PRINTED, mfa: apartOn('meanReturnError') })[1]).toBe('mixed');
  const { verdict, opponents } = claimsOf({ ...AS_PRINTED, ga: apartOn('optimaFound') })[2];
  expect([verdict, ...opponents.map((one) => one.verdict)]).toEqual([
    'mixed',
    'mixed',
    'supported',
    'supported',
    'supported',
  ]);
});

test('algorithms that win on different markets are mixed, and the table says which way each goes', () => {
  const levels = { mfaFloor: 1, faFloor: (market) => (market === 1 ? 0.7 : 1.3) };
  const random = new Random('split');
  const trials = Array.from({ length: 100 }, () => claimsOf(levels, { random }));
  expect(trials.filter(([{ verdict }]) => verdict === 'mixed').length).toBeGreaterThanOrEqual(95);
  const { cells } = verdictTable(trials[0]).groups[0].rows[0];
  expect(cells.slice(1, 4).map(({ text }) => text)).toEqual(['mixed', 'all but dax', 'dax']);
});

test('a majority of markets is no support while one stands against it, however few the seeds', () => {
  for (const seeds of [3, 4, 5, 6])
    expect(verdictsOf({ mfaFloor: 1, faFloor: (market) => (market === 1 ? 0 : 2) }, { seeds })).not.toContain(
      'supported',
    );
});

test('identical algorithms get any verdict but undecided in at most 5% of trials', () => {
  const random = new Random('identical');
  const verdicts = Array.from({ length: 400 }, () => verdictsOf({ mfaFloor: 1, faFloor: 1 }, { random })[0]);
  expect(verdicts.filter((verdict) => verdict !== 'undecided').length).toBeLessThanOrEqual(20);
});
