import { InputError, quoted } from '../input-error.js';
import { frequencyOf, parseDate, type DateOrder } from '../text/dates.js';
import { cellError } from '../text/rows.js';
import { runsOneWay } from './column-roles.js';
import type { Layout } from './layout.js';

interface Dated {
  readonly name: string;
  readonly line: number;
}

/** Sorts periods oldest first, and says what their dates were taken to be. */
export function orderInTime<T extends Dated>(
  periods: readonly T[],
  time: Layout['time'],
  source: string,
  given?: DateOrder,
): { periods: readonly T[]; description: string } {
  if (!time) return { periods, description: 'none; the rows are taken as oldest first' };
  const readings = time.isDate
    ? dateReadings(periods, given)
    : [periods.map(({ name }) => (/^\d+(\.\d+)?$/.test(name) ? Number(name) : NaN))];
  const valid = readings.filter((times) => !times.some(Number.isNaN));
  if (valid.length === 0) {
    const fault = periods[Math.max(...readings.map((times) => times.findIndex(Number.isNaN)))];
    const hint = periods.some(({ name }) => /\d/.test(name)) ? '' : '; a file of means needs --covariance';
    throw cellError(
      source,
      fault,
      time.column,
      `${quoted(fault.name)} is not a date${given ? ` in the order ${given}` : ''}${hint}`,
    );
  }

  const [order, otherOrder = order] = valid.map((times) =>
    [...times.keys()].sort((a, b) => times[a] - times[b]),
  );
  const doubtful = order.find((index, place) => index !== otherOrder[place]);
  // Only day-first countries write dates with dots.
  if (doubtful !== undefined && !/^\d+\.\d+\./.test(periods[doubtful].name)) {
    const { name, line } = periods[doubtful];
    throw new InputError(
      `${source}, row ${line}: ${quoted(name)} may have its day or its month first; give --date-order dmy or mdy`,
    );
  }
  const times = order.map((index) => valid[0][index]);
  const sorted = order.map((index) => periods[index]);
  const repeat = times.findIndex((value, place) => value === times[place - 1]);
  if (repeat >= 0) {
    throw cellError(
      source,
      sorted[repeat],
      time.column,
      `the date ${sorted[repeat].name} is also in row ${sorted[repeat - 1].line}`,
    );
  }
  const isSure = time.isDate && valid[valid.length - 1].every((value, index) => value === valid[0][index]);
  const frequency = isSure && times.length > 1 ? `, ${frequencyOf(times)}` : '';
  return {
    periods: sorted,
    description: `${sorted[0].name} to ${sorted[sorted.length - 1].name}${frequency}`,
  };
}

/** A two-digit year may come first too. That is rare, so it counts only where nothing else leaves the rows in order. */
function dateReadings(periods: readonly Dated[], given?: DateOrder): number[][] {
  const read = (order: DateOrder): number[] => periods.map(({ name }) => parseDate(name, order));
  if (given) return [read(given)];
  const usual = [read('dmy'), read('mdy')];
  const yearFirst = usual.some(runsOneWay) ? undefined : read('ymd');
  return yearFirst && periods.length > 5 && runsOneWay(yearFirst) ? [yearFirst] : usual;
}
