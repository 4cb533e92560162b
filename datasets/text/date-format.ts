import { DateTime, type WeekdayNumbers } from 'luxon';
import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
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

export type Unit =
  | 'year'
  | 'weekYear'
  | 'quarter'
  | 'month'
  | 'weekNumber'
  | 'ordinal'
  | 'day'
  | 'weekday'
  | 'hour'
  | 'minute'
  | 'second'
  | 'millisecond'
  | 'fraction'
  | 'meridiem'
  | 'offset'
  | 'zone';

export interface Field {
  readonly unit: Unit;
  /** The number of digits when it is padded with zeros, 'any' where it is not padded, or 'name' for a word. */
  readonly width: number | 'any' | 'name';
}

/** A piece of a format is a field, or literal text. */
export type Piece = Field | string;

/** The ways to spell each field: in strftime, then in Luxon and spreadsheets. */
const SPELLINGS: readonly (readonly [string, Unit, Field['width']])[] = [
  ['%Y yyy yyyy yyyyy YYY YYYY', 'year', 4],
  ['%y %-y yy YY', 'year', 2],
  ['y Y', 'year', 'any'],
  ['%G kkkk', 'weekYear', 4],
  ['%g kk', 'weekYear', 2],
  ['%q q', 'quarter', 1],
  ['qq', 'quarter', 2],
  ['%m mm MM LL', 'month', 2],
  ['%-m m M L', 'month', 'any'],
  ['%b %B %h mmm mmmm MMM MMMM LLL LLLL', 'month', 'name'],
  ['%V WW', 'weekNumber', 2],
  ['%-V W', 'weekNumber', 'any'],
  ['%j ooo', 'ordinal', 3],
  ['%-j o', 'ordinal', 'any'],
  ['%d dd DD', 'day', 2],
  ['%-d %e %-e d D', 'day', 'any'],
  ['%u E c', 'weekday', 1],
  ['%a %A EEE EEEE ccc cccc ddd dddd DDD DDDD', 'weekday', 'name'],
  ['%H %I HH hh', 'hour', 2],
  ['%-H %-I %k %l H h', 'hour', 'any'],
  ['%M', 'minute', 2],
  ['%-M', 'minute', 'any'],
  ['%S ss SS', 'second', 2],
  ['%-S s', 'second', 'any'],
  ['S', 'millisecond', 'any'],
  ['%f u uu uuu SSS SSSSSS SSSSSSSSS', 'fraction', 'any'],
  ['%p %P a A AM/PM am/pm A/P a/p', 'meridiem', 'name'],
  ['%z %:z Z ZZ ZZZ X XX XXX', 'offset', 'name'],
  ['%Z z', 'zone', 'name'],
];
const FIELDS = new Map(
  SPELLINGS.flatMap(([tokens, unit, width]) =>
    tokens.split(' ').map((token): [string, Field] => [token, { unit, width }]),
  ),
);

const STRFTIME_SHORTHANDS = new Map(
  Object.entries({ '%F': '%Y-%m-%d', '%D': '%m/%d/%y', '%T': '%H:%M:%S', '%R': '%H:%M' }),
);
const LUXON_SHORTHANDS = new Map(
  Object.entries({
    ...{ t: 'h:mm a', tt: 'h:mm:ss a', T: 'HH:mm', TT: 'HH:mm:ss' },
    ...{ f: 'M/d/yyyy, h:mm a', ff: 'MMM d, yyyy, h:mm a' },
    ...{ F: 'M/d/yyyy, h:mm:ss a', FF: 'MMM d, yyyy, h:mm:ss a' },
  }),
);

/** A unit means nothing without one of the larger units that it counts within. */
const WITHIN: readonly (readonly [Unit, readonly Unit[], string])[] = [
  ['weekYear', ['weekNumber'], "a week's year but no week"],
  ['weekNumber', ['weekYear'], "a week but not the week's year, which is %G or kkkk"],
  ['day', ['month'], 'a day but no month'],
  ['weekday', ['day', 'ordinal', 'weekNumber'], 'a weekday but no day'],
  ['hour', ['day', 'ordinal', 'weekday'], 'an hour but no day'],
  ['meridiem', ['hour'], 'AM or PM but no hour'],
  ['minute', ['hour'], 'minutes but no hour'],
  ['second', ['minute'], 'seconds but no minutes'],
  ['millisecond', ['second'], 'parts of a second but no seconds'],
  ['fraction', ['second'], 'parts of a second but no seconds'],
];

/**
 * Splits a format of strftime, Luxon or a spreadsheet into pieces. It refuses a format that cannot determine a date.
 */
function datePattern(format: string): Piece[] {
  const refuse = (cause: string): never => {
    throw new InputError(`--date-format ${quoted(format)} has ${cause}`);
  };
  const pieces = format.includes('%') ? fromStrftime(format, refuse) : fromLetters(format);
  const has = (unit: Unit): boolean => pieces.some((one) => typeof one !== 'string' && one.unit === unit);
  if (!has('year') && !has('weekYear')) refuse('no year; write it as %Y or yyyy, or as %y or yy');
  for (const [unit, larger, cause] of WITHIN) if (has(unit) && !larger.some(has)) refuse(cause);
  if (/%-?[Il]/.test(format) && !has('meridiem')) refuse('a 12-hour clock but no %p; a 24-hour one is %H');
  return pieces;
}

function fromStrftime(format: string, refuse: (cause: string) => never): Piece[] {
  return (format.match(/%[-:]?.?|[^%]+/gs) ?? []).flatMap((token) => {
    if (token === '%%') return '%';
    if (!token.startsWith('%')) return token;
    const full = STRFTIME_SHORTHANDS.get(token);
    return full ? fromStrftime(full, refuse) : (FIELDS.get(token) ?? refuse(`${token}, which is unknown`));
  });
}

function fromLetters(format: string): Piece[] {
  // A spreadsheet puts a locale before its format, and the format of text after it.
  const written = tokensOf(format.replace(/^\[\$-[^\]]*\]|;@$/g, ''));
  // In a format that has an hour, T is the separator of ISO 8601, and not Luxon's shorthand for a time.
  const hasHour = written.some((token) => unitOf(token) === 'hour');
  const tokens = hasHour
    ? written
    : written.flatMap((token) => tokensOf(LUXON_SHORTHANDS.get(token) ?? token));
  return tokens.map((token, place): Piece => {
    const field = FIELDS.get(token);
    if (field) return isMinutes(tokens, place) ? { ...field, unit: 'minute' } : field;
    if (/^0+$/.test(token) && unitOf(tokens[place - 2]) === 'second')
      return { unit: 'fraction', width: 'any' };
    return token === "''" ? "'" : token.replace(/^(['"])(.*)\1$/s, '$2').replace(/^\\(?=.)/s, '');
  });
}

function tokensOf(format: string): string[] {
  return format.match(/'[^']*'|"[^"]*"|\\.|AM\/PM|am\/pm|A\/P|a\/p|(.)\1*/gs) ?? [];
}

function unitOf(token = ''): Unit | undefined {
  return FIELDS.get(token)?.unit;
}

/** A spreadsheet tells minutes from months by their place, and Luxon by their case. Place comes first. */
function isMinutes(tokens: readonly string[], place: number): boolean {
  const token = tokens[place];
  if (!/^m{1,2}$/i.test(token)) return false;
  const isOnClock = (at: number): boolean =>
    unitOf(tokens.slice(0, at).findLast(unitOf)) === 'hour' ||
    unitOf(tokens.slice(at + 1).find(unitOf)) === 'second';
  const others = [...tokens.keys()].filter((at) => at !== place && unitOf(tokens[at]) === 'month');
  const isLower = token.startsWith('m');
  if (!isOnClock(place)) return isLower && others.some((at) => /^[ML]/.test(tokens[at]) && !isOnClock(at));
  return (
    isLower ||
    !/\s/.test(tokens[place - 1] ?? ' ') ||
    others.some((at) => !isOnClock(at) || tokens[at].length > 2)
  );
}
