import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';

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
export function datePattern(format: string): Piece[] {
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
