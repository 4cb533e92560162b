// --delisted, --zero-price and --sparse-rows say where a history's series really begin and end.
import { InputError } from '../../core/errors.js';
import { counted, listed, quoted, splitAtSpaces } from '../../core/wording.js';
import { spansOf } from '../account.js';
import type { Reading } from '../reading.js';
import type { History } from './history.js';
import { withoutPeriods } from './sample.js';

/** Applies the three options. A history that none of them touches is returned as it is. */
export function withTrueEnds(history: History, arePrices: boolean, reading: Reading): History {
  const { delisted = [], zeroPrice, sparseRows } = reading.options;
  let ended = history;
  const countsLosses = arePrices && zeroPrice === 'total-loss';
  if (countsLosses || delisted.length > 0) {
    ended = { ...history, periods: history.periods.map((one) => ({ ...one, values: one.values.slice() })) };
    if (countsLosses) endAtZero(ended, reading);
    endAtLastMove(ended, arePrices, reading);
  }
  if (sparseRows !== 'drop') return ended;
  const { isSparse } = sparseRowsOf(ended);
  return withoutPeriods(ended, 'in which most assets have no value', (_, row) => isSparse[row], reading);
}

function blankAfter({ periods }: History, asset: number, last: number): void {
  for (const { values } of periods.slice(last + 1)) values[asset] = NaN;
}

function endAtZero(history: History, { source, account }: Reading): void {
  const { labels, periods } = history;
  const lost = labels.flatMap((label, asset) => {
    const zero = periods.findIndex(({ values }) => values[asset] === 0);
    if (zero < 0) return [];
    const lastPriced = periods.findLastIndex(({ values }) => values[asset] > 0);
    if (lastPriced < 0 || lastPriced > zero)
      throw new InputError(
        `${source}: the price of ${quoted(label)} is 0 in ${periods[zero].name}, but it has ${lastPriced < 0 ? 'no price before' : 'a price after'} that, so this is no total loss; empty the cell, or --exclude the asset`,
      );
    blankAfter(history, asset, zero);
    return `${label} (${periods[zero].name})`;
  });
  account.alter('asset', 'ending in a total loss', lost);
  if (lost.length > 0) account.doubt(`a price of 0 ends an asset with a total loss: ${listed(lost)}`);
}

function endAtLastMove(history: History, arePrices: boolean, { source, options, account }: Reading): void {
  const { labels, periods } = history;
  const names = (options.delisted ?? [])
    .flatMap((item) => splitAtSpaces(item, (name) => labels.includes(name)))
    .filter((name) => name !== 'none');
  const ended = names.map((name) => {
    const asset = labels.indexOf(name);
    if (asset < 0)
      throw new InputError(
        `${source} has no ${quoted(name)} for --delisted; it has ${listed(labels.map(quoted), 12)}`,
      );
    let [last, previous] = [0, NaN];
    periods.forEach(({ values: { [asset]: value } }, row) => {
      if (Number.isNaN(value)) return;
      if (value !== (arePrices ? previous : 0)) last = row;
      previous = value;
    });
    blankAfter(history, asset, last);
    return `${name} (${periods[last].name})`;
  });
  account.alter('asset', 'ended by --delisted', ended);
}

/** Finds the rows in which fewer than half the usual number of assets have a value. */
function sparseRowsOf({ periods }: History): { isSparse: boolean[]; counts: number[]; usual: number } {
  const counts = periods.map(({ values }) =>
    values.reduce((all, one) => all + Number(!Number.isNaN(one)), 0),
  );
  // The upper quartile is still the usual number where one asset's history is twice as long as the others'.
  const usual = counts.toSorted((a, b) => a - b)[Math.floor(0.75 * counts.length)];
  return { isSparse: counts.map((count) => count > 0 && 2 * count < usual), counts, usual };
}

/** Names the sparse rows and the way out, if there are any. `usual` is how many assets the other rows have. */
export function describeSparseRows(history: History): { text: string; usual: number } | undefined {
  const { isSparse, counts, usual } = sparseRowsOf(history);
  const sparse = counts.filter((_, row) => isSparse[row]);
  if (sparse.length === 0) return undefined;
  const names = history.periods.map(({ name }) => name);
  const most = sparse.reduce((a, b) => Math.max(a, b));
  return {
    usual,
    text: `${counted(sparse.length, history.part)} (${listed(spansOf(names, isSparse))}) ${sparse.length === 1 ? 'has' : 'have'} values for at most ${most} of ${history.labels.length} assets; leave such rows out with --sparse-rows drop, or with --start or --end`,
  };
}
