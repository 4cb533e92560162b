import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { dateReader } from '../text/date-format.js';
import { DAY_MS, parseDate, type DateOrder } from '../text/dates.js';
import { cellError } from '../text/rows.js';
import { isStrictlyMonotonic } from './columns.js';
import type { Period } from './history.js';
import { isCount, timeKindOf, type TimeColumn } from './time-column.js';

export interface Times {
  /** There is a time for each period. */
  readonly times: readonly number[];
  /** Whether the times are true milliseconds, and not merely numbers in the right order. */
  readonly isCalendar: boolean;
}

const LONGEST_SURE_SPAN = 60 * 366 * DAY_MS;

export function readTimes(periods: readonly Period[], holds: TimeColumn['holds'], reading: Reading): Times {
  return holds === 'dates' ? readDates(periods, reading) : readNumbers(periods, holds, reading);
}

function notATime(fault: Period, periods: readonly Period[], manner = ''): InputError {
  const hint = periods.some(({ name }) => /\d/.test(name))
    ? 'see --date-format and --date-column'
    : 'a file of means needs --covariance';
  return cellError(
    fault.source,
    fault,
    fault.column,
    `${quoted(fault.name)} is not a date${manner}; ${hint}`,
  );
}

/** Rows are reordered only by what is known to be a time. Any other numbers may at most say which end is the oldest. */
function readNumbers(
  periods: readonly Period[],
  holds: TimeColumn['holds'],
  { source, options, account }: Reading,
): Times {
  const names = periods.map(({ name }) => name);
  const kind = holds === 'numbers' ? timeKindOf(names) : undefined;
  if (kind) return { times: names.map(kind.read), isCalendar: true };
  const fault = periods.find(({ name }) => !/^-?\d+(\.\d+)?$/.test(name));
  if (fault) throw notATime(fault, periods);
  const times = names.map(Number);
  const early = holds === 'numbers' ? timeKindOf(names.slice(0, 3)) : undefined;
  const stray =
    early?.name === 'yyyymm' ? periods.find(({ name }) => Number.isNaN(early.read(name))) : undefined;
  if (stray && /^\d{4}$/.test(stray.name))
    throw cellError(
      source,
      stray,
      stray.column,
      `${quoted(stray.name)} is a year among months; put an empty row and the header above it`,
    );

  const isNumbered = holds === 'numbers' && times.every((time) => Number.isInteger(time) && time < 1700);
  const isRising = isStrictlyMonotonic(times) && times[0] < times[1];
  if (holds === 'index' && isCount(names) && !isRising)
    account.doubt('its first column counts down, so the last row is taken as the oldest (see --date-column)');
  else if (!(
    isRising ||
    isNumbered ||
    options.dateColumn !== undefined ||
    (holds === 'numbers' && isStrictlyMonotonic(times)) ||
    times.length < 2
  )) {
    throw new InputError(
      `${source}: column ${periods[0].column + 1} is not in order, and is not known to be a time; ` +
        `give --date-format, or --date-column ${periods[0].column + 1} to sort by it, or --date-column none`,
    );
  }
  return { times, isCalendar: false };
}

function readDates(periods: readonly Period[], { source, options }: Reading): Times {
  const { dateFormat, dateOrder } = options;
  const read = (reader: (cell: string) => number): number[] =>
    inOneCentury(
      periods,
      periods.map(({ name }) => reader(name)),
      dateFormat,
    );
  const inOrder = (order: DateOrder): number[] => read((name) => parseDate(name, order));
  let readings =
    dateFormat === undefined
      ? (dateOrder ? [dateOrder] : (['dmy', 'mdy'] as const)).map(inOrder)
      : [read(dateReader(dateFormat))];
  // A two-digit year may come first too. That is rare, so it counts only where nothing else leaves the rows in order.
  if (
    readings.length > 1 &&
    periods.length > 5 &&
    !readings.some(isStrictlyMonotonic) &&
    isStrictlyMonotonic(inOrder('ymd'))
  )
    readings = [inOrder('ymd')];
  const valid = readings.filter((times) => !times.some(Number.isNaN));
  if (valid.length === 0) {
    const manner =
      dateFormat === undefined
        ? dateOrder
          ? ` in the order ${dateOrder}`
          : ''
        : ` in the format ${dateFormat}`;
    throw notATime(
      periods[Math.max(...readings.map((times) => times.findIndex(Number.isNaN)))],
      periods,
      manner,
    );
  }

  const [times, otherTimes = times] = valid;
  const [order, otherOrder] = [times, otherTimes].map((own) =>
    [...own.keys()].sort((a, b) => own[a] - own[b]),
  );
  // Only day-first countries write dates with dots.
  const differing = periods.findIndex(
    ({ name }, k) => times[k] !== otherTimes[k] && !/^\d+\.\d+\./.test(name),
  );
  const isRanged = (options.start ?? options.end) !== undefined;
  if (differing >= 0 && (isRanged || order.some((index, place) => index !== otherOrder[place]))) {
    const { name, line } = periods[differing];
    throw new InputError(
      `${source}, row ${line}: ${quoted(name)} may have its day or its month first; give --date-order dmy or mdy`,
    );
  }
  return { times, isCalendar: differing < 0 };
}

/**
 * Assigns centuries to two-digit years so that the rows are in order, or else so that the history spans at most 60
 * years.
 */
function inOneCentury(periods: readonly Period[], times: number[], format?: string): number[] {
  const spanOf = (all: number[]): number =>
    all.reduce((a, b) => Math.max(a, b)) - all.reduce((a, b) => Math.min(a, b));
  const yearOf = (time: number): number => new Date(time).getUTCFullYear();
  // In a format such as MMddyy, 012020 only seems to hold its century.
  const readFull = format === undefined ? undefined : dateReader(format, () => NaN);
  const hasCenturies = periods.some(({ name }, k) =>
    readFull ? !Number.isNaN(readFull(name)) : name.includes(String(yearOf(times[k]))),
  );
  if (
    hasCenturies ||
    times.length === 0 ||
    isStrictlyMonotonic(times) ||
    !(spanOf(times) > LONGEST_SURE_SPAN)
  )
    return times;
  const shifted = [...new Set(times.map(yearOf))].map((cut) =>
    times.map((time) => (yearOf(time) >= cut ? new Date(time).setUTCFullYear(yearOf(time) - 100) : time)),
  );
  const found = shifted.find(isStrictlyMonotonic) ?? shifted.find((all) => spanOf(all) <= LONGEST_SURE_SPAN);
  if (found) return found;
  throw new InputError(
    `${periods[0].source}: its years have two digits and are in no order, so their centuries are unknown; sort the rows, or write the years in full`,
  );
}
