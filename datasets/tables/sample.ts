// --track and --in-sample divide a history: the first takes the index out of the assets, and the second cuts off the
// periods that no estimate may see.
import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import { spansOf } from '../account.js';
import type { Reading } from '../reading.js';
import type { History, Period } from './history.js';

/** Moves the column that --track names out of the assets, and into each period's `index`. */
export function withIndexApart(history: History, { source, options: { track }, account }: Reading): History {
  if (track === undefined) return history;
  const { labels, periods } = history;
  const name =
    labels.find((label) => label === track) ??
    labels.find((label) => label.toLowerCase() === track.toLowerCase());
  if (name === undefined)
    throw new InputError(
      `${source} has no ${quoted(track)} to --track; it has ${listed(labels.map(quoted), 12)}`,
    );
  if (labels.length === 1) throw new InputError(`${source} has no asset beside the index ${quoted(name)}`);
  const column = labels.indexOf(name);
  account.recast(name, 'index');
  return withAssets(
    { ...history, index: name, periods: periods.map((one) => ({ ...one, index: one.values[column] })) },
    [...labels.keys()].filter((asset) => asset !== column),
  );
}

/** Copies a history with only some of its assets, in the order given. */
export function withAssets(history: History, assets: readonly number[]): History {
  return {
    ...history,
    labels: assets.map((asset) => history.labels[asset]),
    periods: history.periods.map((period) => {
      const values = new Float64Array(assets.length);
      for (let k = 0; k < assets.length; k++) values[k] = period.values[assets[k]];
      return { ...period, values };
    }),
  };
}

/** A search depends on the order of the assets, and a long table may name those of its last date first. */
export function inOrderOfLabels(history: History): History {
  const { labels, isLong } = history;
  if (!isLong) return history;
  return withAssets(
    history,
    [...labels.keys()].sort((a, b) => (labels[a] < labels[b] ? -1 : 1)),
  );
}

/** Drops the periods that pass a test, and enters them in the account. */
export function withoutPeriods(
  history: History,
  why: string,
  test: (period: Period, row: number) => boolean,
  { account }: Reading,
): History {
  const isDropped = history.periods.map(test);
  const periods = history.periods.filter((_, row) => !isDropped[row]);
  const names = history.periods.map(({ name }) => name);
  account.drop(history.part, why, spansOf(names, isDropped), names.length - periods.length);
  return { ...history, periods };
}

export function withoutEmptyPeriods(history: History, reading: Reading): History {
  return withoutPeriods(history, 'with no value', ({ values }) => values.every(Number.isNaN), reading);
}

/** A period without the index has no excess return. It is dropped whatever --gaps says, since no index is made up. */
export function whereIndexIsKnown(history: History, reading: Reading): History {
  if (history.index === undefined) return history;
  const why = `with no value of the index ${quoted(history.index)}`;
  return withoutPeriods(history, why, ({ index }) => Number.isNaN(index), reading);
}

/** The first `count` periods, with the assets that have a value in them. */
export function firstPeriods(history: History, count: number): History {
  const periods = history.periods.slice(0, count);
  const listedAssets = [...history.labels.keys()].filter((asset) =>
    periods.some(({ values }) => !Number.isNaN(values[asset])),
  );
  return withAssets({ ...history, periods }, listedAssets);
}

/** Counts the periods that give the returns of --in-sample, which are all of them if it is not given. */
export function sampleLength({ periods }: History, arePrices: boolean, { source, options }: Reading): number {
  const available = Math.max(0, periods.length - Number(arePrices));
  const { inSample = available } = options;
  if (inSample > available)
    throw new InputError(
      `${source} has ${counted(available, 'return')}, fewer than the ${inSample} of --in-sample`,
    );
  return inSample + Number(arePrices);
}

/**
 * Prepares the periods after the sample for the assets that the sample kept. None of those may be dropped now, since a
 * portfolio may hold it. `later` starts with the sample's last period if the values are prices, and `lastValues` are
 * the last that the estimate used.
 */
export function closeLaterGaps(
  later: History,
  arePrices: boolean,
  lastValues: Float64Array,
  reading: Reading,
): History {
  const { gaps = 'drop-rows' } = reading.options;
  let rest = whereIndexIsKnown(later, reading);
  if (gaps === 'drop-rows') {
    // An asset whose values have ended must not take every later row with it.
    const ends = rest.labels.map((_, asset) =>
      rest.periods.findLastIndex(({ values }) => !Number.isNaN(values[asset])),
    );
    const hasGap = ({ values }: Period, row: number): boolean =>
      values.some((value, asset) => Number.isNaN(value) && row < ends[asset]);
    rest = withoutPeriods(rest, 'with a gap out of sample (see --gaps)', hasGap, reading);
  }
  const filled = new Set<string>();
  let previous = lastValues;
  const periods = rest.periods.map((period) => {
    previous = period.values.map((value, asset) => {
      if (!Number.isNaN(value)) return value;
      filled.add(rest.labels[asset]);
      return arePrices ? previous[asset] : 0;
    });
    return { ...period, values: previous };
  });
  if (filled.size > 0)
    reading.account.doubt(`out of sample, a missing value counts as a return of 0 in ${listed([...filled])}`);
  return { ...rest, periods };
}
