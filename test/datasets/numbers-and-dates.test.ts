import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDate } from '../../datasets/text/dates.js';
import { parseNumber } from '../../datasets/text/numbers.js';

test.each([
  ['en-US', 'point'],
  ['en-IN', 'point'],
  ['de-CH', 'point'],
  ['de-DE', 'comma'],
  ['fr-FR', 'comma'],
  ['sv-SE', 'comma'],
])('an amount as %s writes it is read back', (locale, mark) => {
  const styles = fc.constantFrom({}, { style: 'currency', currency: 'EUR' });
  fc.assert(
    fc.property(fc.integer(), styles, (cents, style) => {
      const text = new Intl.NumberFormat(locale, { ...style, maximumFractionDigits: 2 }).format(cents / 100);
      expect(parseNumber(text, mark)).toBe(cents / 100);
    }),
  );
});

test.each([
  ['1.1%', 0.011],
  ['(2.5)', -2.5],
  ['1.5E-3', 0.0015],
  ['0x10', NaN],
  ['1,2', NaN],
  ['1.2.3', NaN],
  ['12abc', NaN],
  ['1e999', NaN],
  ['', NaN],
])('%j is %d', (text, value) => {
  expect(parseNumber(text, 'point')).toBe(value);
});

test.each([
  ['en-US', 'mdy'],
  ['en-GB', 'dmy'],
  ['de-DE', 'dmy'],
  ['sv-SE', 'dmy'],
  ['ja-JP', 'mdy'],
])('a date as %s writes it is read back', (locale, order) => {
  const styles = locale === 'sv-SE' ? ['short'] : ['short', 'medium', 'long'];
  fc.assert(
    fc.property(fc.nat(25_000), fc.constantFrom(...styles), (days, dateStyle) => {
      const time = days * 86_400_000;
      const text = new Intl.DateTimeFormat(locale, { dateStyle, timeZone: 'UTC' }).format(time);
      expect(parseDate(text, order)).toBe(time);
    }),
  );
});

test.each(['2023-02-29', '31/31/2020', 'AAPL', '123.45'])('%s is not a date', (text) => {
  expect(parseDate(text, 'dmy')).toBeNaN();
});
