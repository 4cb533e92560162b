import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import { isMissing } from '../text/numbers.js';
import { runsOneWay, type Column } from './columns.js';
import type { History } from './history.js';
import { stepsOf } from './time-kinds.js';

/** A few made-up prices may well rise evenly. */
const LEAST_ROWS = 6;

/** A counter or a date would pass for an asset with next to no risk, and take all the money. */
export function checkNotRegular({ cells }: Column, name: string, source: string): void {
  const filled = cells.filter((cell) => !isMissing(cell));
  const values = filled.map(Number);
  const steps = stepsOf(values);
  const isEven = runsOneWay(values) && steps.every((step) => Math.abs(step - steps[0]) <= 0.02 * steps[0]);
  const isWhole = filled.every((cell) => /^\d+$/.test(cell));
  const usual = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  const isStamp =
    isWhole && runsOneWay(values) && steps.filter((step) => step === usual).length > steps.length / 2;
  if (filled.length < LEAST_ROWS || !(isEven || isStamp)) return;
  throw new InputError(
    `${source}: the column ${quoted(name)} is too regular to be an asset, and looks like a counter or a time; ` +
      "leave it out with --exclude, make it the --date-column, or keep it with --include '*'",
  );
}

/** Moments in an undated table would pass for a few periods of returns. */
export function checkNotMoments({ labels, periods, isDated }: History, source: string): void {
  if (isDated || periods.length < 3) return;
  const rows = periods.map(({ values }) => values);
  const isNamedSo =
    /^(?:s\.?d|std|sigma|vol(?:atility)?$|risk$|variance|standard)/i.test(labels[1] ?? '') &&
    /mean|^mu$|expected|return/i.test(labels[0]);
  const isMeanAndSd =
    labels.length === 2 &&
    rows.every(
      ([mean, sd]) => sd > 0 && (isNamedSo || (labels[0] === '1' && sd < 1 && 2 * Math.abs(mean) < sd)),
    );
  const isSymmetric =
    rows.length === labels.length && rows.every((row, i) => row.every((value, j) => value === rows[j][i]));
  if (!isMeanAndSd && !isSymmetric) return;
  throw new InputError(
    `${source} looks like ${isSymmetric ? 'a covariance matrix' : 'a mean and a standard deviation for each asset'}, not a history; ` +
      'a market takes a file of means with --covariance FILE. If it is a history, give --values',
  );
}
