import { READING_CHOICES, type ReadingOptions } from '../dataset.js';

export type DateOrder = NonNullable<ReadingOptions['dateOrder']>;

export const DAY_MS = 86_400_000;
const TIME =
  /[T\s,]+(\d{1,2}):(\d{2})(?::(\d{2}(?:\.\d+)?))?\s*([ap])?\.?(?:m\.?)?\s*(?:Z|[A-Z]{3,4})?(?:[+-]\d{2}:?(?:\d{2})?)?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;

let monthNames: Map<string, number> | undefined;

export function monthOf(name: string): number {
  const plain = (text: string): string => text.toLowerCase().replace('.', '');
  monthNames ??= new Map([
    ['mrz', 3],
    ...['nl', 'it', 'pt', 'es', 'fr', 'de', 'en-GB', 'en-US'].flatMap((locale) =>
      (['long', 'short'] as const).flatMap((month) => {
        const format = new Intl.DateTimeFormat(locale, { month, timeZone: 'UTC' });
        return Array.from(
          { length: 12 },
          (_, index) => [plain(format.format(Date.UTC(2000, index, 15))), index + 1] as const,
        );
      }),
    ),
  ]);
  return monthNames.get(plain(name)) ?? NaN;
}

/**
 * Parses a date to milliseconds by the clock as written, ignoring any time zone. Anything that is not a date gives NaN.
 */
export function parseDate(cell: string, order: DateOrder): number {
  if (cell.length < 5 || cell.length > 50) return NaN;
  const time = TIME.exec(cell);
  const day = parseDay(
    (time ? cell.slice(0, time.index) : cell).normalize('NFKC').replace(/^'/, '').replace(WEEKDAY, ''),
    order,
  );
  if (!time) return day;
  const half = time.at(4)?.toLowerCase();
  const hours = half ? (Number(time[1]) % 12) + (half === 'p' ? 12 : 0) : Number(time[1]);
  return day + 1000 * (3600 * hours + 60 * Number(time[2]) + Number(time.at(3) ?? 0));
}

export function isDate(cell: string): boolean {
  return READING_CHOICES.dateOrder.some((order) => !Number.isNaN(parseDate(cell, order)));
}

function parseDay(text: string, order: DateOrder): number {
  const quarter = /^(\d{4})[- ]?Q([1-4])$/i.exec(text);
  if (quarter) return dayOf(quarter[1], 3 * Number(quarter[2]), 1);
  const week = /^(\d{4})-?W(\d\d?)$/i.exec(text);
  if (week) return dayOf(week[1], 1, 1) + 7 * DAY_MS * (Number(week[2]) - 1);
  const compact =
    /^((?:18|19|20)\d{2})(\d{2})(\d{2})$/.exec(text) ?? /^(\d{4})(?:[-/](?=\d\d)|m)(\d\d?)()$/i.exec(text);
  if (compact) return dayOf(compact[1], Number(compact[2]), Number(compact[3] || 1));
  const monthly = /^(\d{1,2})[-/]((?:19|20)\d{2})$/.exec(text);
  if (monthly) return dayOf(monthly[2], Number(monthly[1]), 1);
  const numeric = /^(\d{1,4})([-/.年]) ?(\d{1,2})(?:\2|月) ?(\d{1,4})[日.]?$/.exec(text);
  if (numeric) {
    const [, first, , second, third] = numeric;
    if (first.length === 4 || order === 'ymd') return dayOf(first, Number(second), Number(third));
    return order === 'dmy'
      ? dayOf(third, Number(second), Number(first))
      : dayOf(third, Number(first), Number(second));
  }
  const words = text.replace(/(?<=\d)(?:st|nd|rd|th)\b| (?:of|de)(?= )/gi, '').match(/\p{L}+|\d+/gu) ?? [];
  const names = words.filter((word) => !/^\d/.test(word));
  const numbers = words.filter((word) => /^\d/.test(word));
  if (names.length !== 1 || names[0].length < 3 || numbers.length === 0 || numbers.length > 2) return NaN;
  const [day, year] =
    numbers.length === 1 ? ['1', numbers[0]] : numbers[0].length === 4 ? numbers.reverse() : numbers;
  return dayOf(year, monthOf(names[0]), Number(day));
}

/** A two-digit year lies between 1950 and 2049. */
export function fullYear(twoDigits: number): number {
  return twoDigits + (twoDigits < 50 ? 2000 : 1900);
}

function dayOf(year: string, month: number, day: number): number {
  if (year.length !== 2 && year.length !== 4) return NaN;
  const date = new Date(Date.UTC(year.length === 4 ? Number(year) : fullYear(Number(year)), month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : NaN;
}
