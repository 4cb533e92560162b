import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../core/errors.js';
import { dateReader } from '../../datasets/text/date-format.js';
import { parseDate } from '../../datasets/text/dates.js';

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const two = (value) => String(value).padStart(2, '0');

/** Each way to write a field: its spelling in strftime, Luxon, a spreadsheet and capitals, and its text. */
const WAYS = {
  year: [
    ['%Y', 'yyyy', 'yyyy', 'YYYY', (date) => date.getUTCFullYear()],
    ['%Y', 'y', 'yyy', 'YYYY', (date) => date.getUTCFullYear()],
    ['%y', 'yy', 'yy', 'YY', (date) => two(date.getUTCFullYear() % 100)],
    ['%y', 'yy', 'y', 'Y', (date) => two(date.getUTCFullYear() % 100)],
  ],
  month: [
    ['%m', 'MM', 'mm', 'MM', (date) => two(date.getUTCMonth() + 1)],
    ['%-m', 'M', 'm', 'M', (date) => date.getUTCMonth() + 1],
    ['%b', 'MMM', 'mmm', 'MMM', (date) => MONTHS[date.getUTCMonth()].slice(0, 3)],
    ['%B', 'LLLL', 'mmmm', 'MMMM', (date) => MONTHS[date.getUTCMonth()]],
  ],
  day: [
    ['%d', 'dd', 'dd', 'DD', (date) => two(date.getUTCDate())],
    ['%-d', 'd', 'd', 'D', (date) => date.getUTCDate()],
  ],
  hour: [
    ['%H', 'HH', 'hh', 'HH', (date) => two(date.getUTCHours())],
    ['%-H', 'H', 'h', 'H', (date) => date.getUTCHours()],
  ],
  halfDayHour: [['%I', 'hh', 'hh', 'HH', (date) => two(date.getUTCHours() % 12 || 12)]],
  half: [[' %p', ' a', ' AM/PM', ' AM/PM', (date) => (date.getUTCHours() < 12 ? ' AM' : ' PM')]],
  minute: [['%M', 'mm', 'mm', 'MM', (date) => two(date.getUTCMinutes())]],
  second: [['%S', 'ss', 'ss', 'SS', (date) => two(date.getUTCSeconds())]],
  zone: ['-0500', '+05:30', '+01', 'Z'].map((text) => ['%z', 'ZZ', 'ZZZ', 'Z', () => text]),
};
const CLOCKS = [[], ['hour'], ['hour', 'minute'], ['hour', 'minute', 'second'], ['halfDayHour', 'minute']];
const STEPS = [86_400_000, 3_600_000, 60_000, 1000];

const layouts = fc.record({
  time: fc.integer({ min: Date.UTC(1950, 0) / 1000, max: Date.UTC(2050, 0) / 1000 - 1 }),
  dialect: fc.nat(3),
  ways: fc.record(
    Object.fromEntries(Object.entries(WAYS).map(([unit, all]) => [unit, fc.constantFrom(...all)])),
  ),
  order: fc.shuffledSubarray(['year', 'month', 'day'], { minLength: 3 }),
  missing: fc.constantFrom('', '', '', '', '', '', 'year', 'month'),
  clock: fc.constantFrom(...CLOCKS),
  dateMark: fc.constantFrom('-', '/', '.', ' ', ':', ''),
  clockMark: fc.constantFrom(':', '.', '-', ''),
  between: fc.constantFrom(' ', ', ', '_', ''),
  isClockFirst: fc.boolean(),
  hasZone: fc.boolean(),
});

test('a format gives the date that was written or a refusal, and the date wherever marks part its fields', () => {
  const property = fc.property(layouts, (layout) => {
    const { dialect, ways, order, missing, clock, dateMark, clockMark, between } = layout;
    const step = STEPS[clock.length];
    const date = new Date(step * Math.floor((1000 * layout.time) / step));
    const [format, cell] = [(unit) => ways[unit][dialect], (unit) => ways[unit][4](date)].map((textOf) => {
      const day = order
        .filter((unit) => unit !== missing)
        .map(textOf)
        .join(dateMark);
      if (clock.length === 0) return day;
      const time =
        clock.map(textOf).join(clockMark) +
        (clock[0] === 'halfDayHour' ? textOf('half') : '') +
        (layout.hasZone ? textOf('zone') : '');
      return (layout.isClockFirst ? [time, day] : [day, time]).join(between);
    });
    let time = NaN;
    try {
      time = dateReader(format)(cell);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
    const isPlain = dateMark && clockMark && between && !(layout.isClockFirst && clock.length === 1);
    const allowed = missing ? [NaN] : isPlain ? [date.getTime()] : [date.getTime(), NaN];
    expect(allowed, `${cell} as ${format}`).toContainEqual(time);
  });
  fc.assert(property, { seed: 1955, numRuns: 1000 });
});

test('a format and detection give every two-digit year the same century', () => {
  for (const format of ['%d.%m.%y', 'dd.MM.yy', 'd.m.y'])
    for (let year = 0; year < 100; year++)
      expect(dateReader(format)(`03.02.${two(year)}`)).toBe(parseDate(`03.02.${two(year)}`, 'dmy'));
});

test.each([
  ['%FT%T.%f%z', '2020-02-03T16:05:09.250Z', '2020-02-03T16:05:09.250'],
  ['yyyy-MM-ddTHH:mm:ss.SSSZ', '2020-02-03T16:05:09.250+01:00', '2020-02-03T16:05:09.250'],
  ["yyyy-MM-dd'T'HH:mm z", '2020-02-03T16:05 America/New_York', '2020-02-03T16:05'],
  ['yyyy-mm-dd hh:mm:ss.00', '2020-02-03 16:05:09.25', '2020-02-03T16:05:09.250'],
  ['dd.mm.yyyy HH:MM', '03.02.2020 16:05', '2020-02-03T16:05'],
  ['[$-409]dddd\\, mmmm d\\, yyyy;@', 'Monday, February 3, 2020', '2020-02-03T00:00'],
  ['yyyy"年"m"月"d"日"', '2020年2月3日', '2020-02-03T00:00'],
  ["mmm 'yy", "Feb '20", '2020-02-01T00:00'],
  ['f', '2/3/2020, 12:05 AM', '2020-02-03T00:05'],
  ['%Y%j', '2020034', '2020-02-03T00:00'],
  ['%G-W%V', '2020-W01', '2019-12-30T00:00'],
  ['%YQ%q', '2020Q2', '2020-04-01T00:00'],
])('%s reads %s', (format, cell, time) => {
  expect(dateReader(format)(cell)).toBe(Date.parse(`${time}Z`));
});

test.each([
  ['dMyyyy', '1112020'],
  ['yyMMdd', '20200203'],
  ['%d.%m.%Y', '30.02.2020'],
  ['%d.%m.%Y', '03.02.20'],
  ['%a %F', 'Tue 2020-02-03'],
  ['%F Q%q', '2020-02-03 Q3'],
  ['yyyy-MM-dd MM', '2020-02-03 05'],
  ['%F %I:%M %p', '2020-02-03 16:05 AM'],
  ['%F %R', '2020-02-03 16:60'],
])('%s does not read %s', (format, cell) => {
  expect(dateReader(format)(cell)).toBeNaN();
});

test.each([
  ['%d.%m', /no year/],
  ['dd.mm hh:mm', /no year/],
  ['%Y-%M-%d', /a day but no month/],
  ['%G', /no week/],
  ['%Y-%V', /week's year/],
  ['%F %I:%M', /12-hour clock/],
  ['%Y %Q', /%Q, which is unknown/],
])('the format %s is refused', (format, cause) => {
  expect(() => dateReader(format)).toThrow(cause);
});
