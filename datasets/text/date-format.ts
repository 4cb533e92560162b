import { DateTime, type WeekdayNumbers } from 'luxon';
import { datePattern, type Field, type Piece, type Unit } from './date-pattern.js';
import { fullYear, monthOf } from './dates.js';

type Values = Partial<Record<Unit, number>>;

const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const WORDS: Partial<Record<Unit, string>> = {
  meridiem: '[ap](?:\\.?m\\.?)?',
  offset: 'Z|[+-]\\d\\d?(?::?\\d\\d)?',
  zone: '[a-z][\\w/+-]*',
};
const MOST_DIGITS: Partial<Record<Unit, number>> = { ordinal: 3, millisecond: 3, fraction: 9 };

/**
 * Reads dates in a format of strftime, Luxon or a spreadsheet, to milliseconds by the clock as written, or NaN.
 * Luxon's own parser guesses where digits can be split in two ways, and lets a field overrule another.
 */
export function dateReader(format: string, withCentury = fullYear): (cell: string) => number {
  const pieces = datePattern(format);
  const fields = pieces.filter((piece) => typeof piece !== 'string');
  const [greedy, lazy] = ['', '?'].map(
    (mode) => new RegExp(`^${pieces.map((_, place) => expressionOf(pieces, place, mode)).join('')}$`, 'iu'),
  );
  return (cell) => {
    const texts = greedy.exec(cell)?.slice(1);
    // The greedy and the lazy match agree only if the cell can be read in just one way.
    if (!texts || texts.join() !== lazy.exec(cell)?.slice(1).join()) return NaN;
    const values: Values = {};
    for (const [k, field] of fields.entries()) {
      const value = valueOf(field, texts[k], withCentury);
      if (value !== (values[field.unit] ??= value)) return NaN;
    }
    return timeOf(values);
  };
}

function expressionOf(pieces: readonly Piece[], place: number, mode: string): string {
  const piece = pieces[place];
  if (typeof piece === 'string')
    return piece.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&').replace(/\s+/g, '\\s{1,4}');
  const { unit, width } = piece;
  if (width === 'name') return `(${WORDS[unit] ?? `\\p{L}{3,12}${mode}\\.?`})`;
  // Where a separator stands between the fields, their leading zeros are optional.
  const isJoined = [pieces[place - 1], pieces[place + 1]].some(
    (other) => typeof other === 'object' && other.width !== 'name',
  );
  if (width === 4 || (isJoined && width !== 'any')) return `(\\d{${width}})`;
  return isYear(unit) ? `((?:\\d\\d){1,2}${mode})` : `(\\d{1,${MOST_DIGITS[unit] ?? 2}}${mode})`;
}

function isYear(unit: Unit): boolean {
  return unit === 'year' || unit === 'weekYear';
}

function valueOf({ unit, width }: Field, text: string, withCentury: typeof fullYear): number {
  if (isYear(unit)) return text.length === 2 ? withCentury(Number(text)) : Number(text);
  if (unit === 'fraction') return Number(`0.${text}`);
  if (width !== 'name') return Number(text);
  const word = text.toLowerCase().replace('.', '');
  if (unit === 'month') return monthOf(word);
  if (unit === 'weekday') return WEEKDAYS.findIndex((name) => name.startsWith(word)) + 1;
  return unit === 'meridiem' && word.startsWith('p') ? 12 : 0;
}

const DATE_UNITS = [
  'year',
  'weekYear',
  'quarter',
  'month',
  'weekNumber',
  'ordinal',
  'day',
  'weekday',
] as const;

function timeOf(values: Values): number {
  const {
    year,
    weekYear,
    quarter = 1,
    month = 3 * quarter - 2,
    weekNumber,
    ordinal,
    day,
    weekday = 1,
  } = values;
  const { hour = 0, minute = 0, second = 0, millisecond = 0, fraction = 0, meridiem } = values;
  const date = DateTime.fromObject(
    weekYear !== undefined
      ? { weekYear, weekNumber, weekday: weekday as WeekdayNumbers }
      : ordinal !== undefined
        ? { year, ordinal }
        : { year, month, day },
    { zone: 'utc' },
  );
  const isOneDate = DATE_UNITS.every((unit) => values[unit] === undefined || values[unit] === date[unit]);
  const seconds = 3600 * (meridiem === undefined ? hour : (hour % 12) + meridiem) + 60 * minute + second;
  const isOnClock = minute < 60 && second < 60 && seconds <= 86_400 && hour <= (meridiem === 0 ? 12 : 24);
  return isOneDate && isOnClock ? date.toMillis() + 1000 * (seconds + fraction) + millisecond : NaN;
}
