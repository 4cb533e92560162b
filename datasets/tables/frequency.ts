import { DAY_MS, parseDate } from '../text/dates.js';
import { isStrictlyMonotonic, stepsOf } from './columns.js';
import { timeKindOf } from './time-column.js';

const YEAR_MS = 365.25 * DAY_MS;
/** Holidays and conventions move a year's count by less than this factor, which still tells 252 from 365. */
const TOLERANCE = 1.25;

/** Counts how many periods a year has, from their names. It gives undefined if those are not known dates. */
export function periodsPerYearOf(names: readonly string[]): number | undefined {
  if (names.length < 3) return undefined;
  const kind = timeKindOf(names);
  const readings = [
    ...(['dmy', 'mdy', 'ymd'] as const).map((order) => names.map((name) => parseDate(name, order))),
    ...(kind ? [names.map(kind.read)] : []),
  ];
  const times = readings.find((all) => isStrictlyMonotonic(all) && all[0] < all[1]);
  if (!times) return undefined;
  const steps = stepsOf(times).sort((a, b) => a - b);
  const usual = steps[steps.length >> 1];
  if (usual >= 5 * DAY_MS) return YEAR_MS / usual;
  // Nights and weekends count, and longer gaps do not.
  const short = steps.filter((step) => step < 7 * DAY_MS);
  const span = short.reduce((total, step) => total + step);
  return span < 14 * DAY_MS ? undefined : (YEAR_MS * short.length) / span;
}

/** Gives a warning if --periods-per-year is not what the dates show. */
export function frequencyWarnings(given: number | undefined, shown: number | undefined): string[] {
  if (given === undefined || shown === undefined || Math.max(given / shown, shown / given) < TOLERANCE)
    return [];
  const usual = [1, 4, 12, 52, 252, 365].find((count) => Math.abs(shown / count - 1) < 0.1);
  return [
    `--periods-per-year is ${given}, but the dates show about ${usual ?? Number(shown.toPrecision(3))} a year, so the yearly figures are on the wrong scale`,
  ];
}
