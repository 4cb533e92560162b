import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { spansOf } from '../account.js';
import type { Reading } from '../reading.js';
import { DAY_MS } from '../text/dates.js';
import { cellError } from '../text/rows.js';
import { stepsOf } from './columns.js';
import type { History, Period } from './history.js';
import { readTimes } from './read-times.js';
import type { TimeColumn } from './time-column.js';

export const REPEATED = 'with the same date and values as an earlier one';

interface Timed {
  readonly period: Period;
  readonly time: number;
}

/** Sorts periods oldest first, keeps those from --start to --end, and says what their dates were taken to be. */
export function orderInTime(
  periods: readonly Period[],
  holds: TimeColumn['holds'] | undefined,
  part: History['part'],
  reading: Reading,
): { periods: readonly Period[]; description: string } {
  const { source, options, account } = reading;
  const isRanged = (options.start ?? options.end) !== undefined;
  const { times = [], isCalendar = false } =
    holds && periods.length > 0 ? readTimes(periods, holds, reading) : {};
  if (isRanged && !isCalendar)
    throw new InputError(`${source} has no dates for --start or --end; see --date-column and --date-format`);
  if (times.length === 0) return { periods, description: 'none; the rows are taken as oldest first' };

  const all = periods.map((period, k) => ({ period, time: times[k] })).sort((a, b) => a.time - b.time);
  let timed = inRange(all, part, reading);
  if (holds !== 'index') timed = withoutRepeats(timed, part, reading);
  if (isCalendar) timed = joinedByDay(timed, part, reading);
  const repeat = timed.findIndex(({ time }, k) => time === timed[k - 1]?.time);
  if (repeat >= 0) {
    const { period } = timed[repeat];
    const hint = part === 'row' ? '; a long table may need --ticker-column' : '';
    throw cellError(
      period.source,
      period,
      period.column,
      `the date ${period.name} is also in row ${timed[repeat - 1].period.line}${hint}`,
    );
  }
  const sorted = timed.map(({ time }) => time);
  const change = isCalendar ? changeOfFrequency(sorted) : undefined;
  if (change) {
    const text = `its rows change from ${change.from} to ${change.to} at ${timed[change.index].period.name}`;
    if (!isRanged)
      throw new InputError(
        `${source}: ${text}, and such returns cannot be pooled; choose the dates with --start or --end`,
      );
    account.doubt(text);
  }
  const frequency = isCalendar && sorted.length > 1 ? `, ${frequencyOf(sorted)}` : '';
  return {
    periods: timed.map(({ period }) => period),
    description: `${timed[0].period.name} to ${timed[timed.length - 1].period.name}${frequency}`,
  };
}

function inRange(
  all: readonly Timed[],
  part: History['part'],
  { source, options, account }: Reading,
): Timed[] {
  const [from] = options.start === undefined ? [-Infinity] : spanOf('--start', String(options.start));
  const [, until] = options.end === undefined ? [0, Infinity] : spanOf('--end', String(options.end));
  const isOutside = all.map(({ time }) => time < from || time >= until);
  const kept = all.filter((_, k) => !isOutside[k]);
  const names = all.map(({ period }) => period.name);
  if (kept.length === 0)
    throw new InputError(
      `${source} runs from ${names[0]} to ${names[names.length - 1]}, and has nothing from --start to --end`,
    );
  account.leaveOut(part, 'by --start or --end', spansOf(names, isOutside), all.length - kept.length);
  return kept;
}

/** Drops a row that only repeats another. A row with the same date and other values is kept, and is refused later. */
function withoutRepeats(timed: readonly Timed[], part: History['part'], { account }: Reading): Timed[] {
  return timed.filter(({ period, time }, k) => {
    const isRepeat =
      time === timed[k - 1]?.time &&
      period.fault === undefined &&
      period.values.every((value, asset) => Object.is(value, timed[k - 1].period.values[asset]));
    if (isRepeat) account.drop(part, REPEATED, [`row ${period.line} (${period.name})`]);
    return !isRepeat;
  });
}

/** Gives the first moment of a year, month or day, and the first moment after it. */
function spanOf(flag: string, text: string): [number, number] {
  const [year, month, day] = (/^(\d{4})(?:[-/]?(\d\d)(?:[-/]?(\d\d))?)?$/.exec(text)?.slice(1) ?? []).map(
    Number,
  );
  const start = new Date(Date.UTC(year, (month || 1) - 1, day || 1));
  if (start.getUTCMonth() + 1 !== (Number.isNaN(month) ? 1 : month) || day === 0)
    throw new InputError(`${flag} must be a year, a month or a day, as in 2020-03-31, not ${quoted(text)}`);
  return [start.getTime(), day ? start.getTime() + DAY_MS : Date.UTC(year, month || 12)];
}

/** Exchanges stamp one day with their own hours. Where no asset has two values a day, each day becomes one period. */
function joinedByDay(timed: Timed[], part: History['part'], { account }: Reading): Timed[] {
  const hasHours = timed.some(({ time }) => time % DAY_MS !== 0);
  if (!hasHours && part === 'row') return timed;
  // Midnight east of Greenwich falls on the day before in UTC.
  const [days] = [0, DAY_MS / 2]
    .flatMap((lead) => {
      const joined = joinAll(timed, lead);
      return joined ? [joined] : [];
    })
    .concat([timed])
    .sort((a, b) => a.length - b.length);
  if (days.length === timed.length) return timed;
  if (hasHours)
    account.doubt(
      `its assets have different times of day, so ${timed.length} times were joined into ${days.length} days`,
    );
  return days;
}

function joinAll(timed: readonly Timed[], lead: number): Timed[] | undefined {
  const days = new Map<number, Period>();
  for (const { period, time } of timed) {
    const day = DAY_MS * Math.floor((time + lead) / DAY_MS);
    const earlier = days.get(day);
    if (earlier?.values.some((value, asset) => !Number.isNaN(value) && !Number.isNaN(period.values[asset])))
      return undefined;
    const values = earlier?.values.map((value, asset) =>
      Number.isNaN(value) ? period.values[asset] : value,
    );
    const traded = period.traded && { traded: Object.assign([], earlier?.traded, period.traded) };
    days.set(day, { ...period, ...earlier, ...traded, values: values ?? period.values });
  }
  return Array.from(days, ([time, period]) => ({ time, period }));
}

/**
 * A frequency's steps are shorter than `under` days. It takes `run` such steps in a row to tell it from a holiday or a
 * gap.
 */
const FREQUENCIES = [
  { name: 'intraday', under: 0.9, run: 3 },
  { name: 'daily', under: 5, run: 3 },
  { name: 'weekly', under: 20, run: 3 },
  { name: 'monthly', under: 70, run: 3 },
  { name: 'quarterly', under: 270, run: 3 },
  { name: 'yearly', under: Infinity, run: 2 },
];

function frequencyAt(step: number): (typeof FREQUENCIES)[number] {
  return FREQUENCIES.find(({ under }) => step < under * DAY_MS) ?? FREQUENCIES[0];
}

/** Names the frequency of sorted times, from their median step. */
function frequencyOf(times: readonly number[]): string {
  return frequencyAt(stepsOf(times).sort((a, b) => a - b)[(times.length - 1) >> 1]).name;
}

/** Finds where a run of steps of one frequency follows a run of another. */
function changeOfFrequency(
  times: readonly number[],
): { from: string; to: string; index: number } | undefined {
  const steps = stepsOf(times).map(frequencyAt);
  let from: string | undefined;
  for (const [index, step] of steps.entries()) {
    if (steps.slice(index, index + step.run).filter((next) => next === step).length < step.run) continue;
    from ??= step.name;
    if (step.name !== from) return { from, to: step.name, index };
  }
  return undefined;
}
