import { InputError } from '../../core/errors.js';
import { checkAssetCount } from '../market.js';
import type { Reading } from '../reading.js';
import { NOT_SELECTED } from '../selection.js';
import type { History } from '../tables/history.js';
import type { NumberLine } from '../text/number-lines.js';

/** N and T; T + 1 prices of the index, which is not an asset; then T + 1 prices of each stock. */
export function parseIndtrack(lines: Iterable<NumberLine>, { source, selection, account }: Reading): History {
  const numbers: number[] = [];
  for (const { line, numbers: more } of lines) {
    if (numbers.length === 0) checkAssetCount(more[0], source);
    const column = more.findIndex((value) => value <= 0);
    if (column >= 0)
      throw new InputError(
        `${source}, line ${line}, column ${column + 1}: the price ${more[column]} is not above 0`,
      );
    for (const value of more) numbers.push(value);
  }
  const [size, weeks] = numbers;
  const expected = (size + 1) * (weeks + 1);
  // OR-Library's indtrack7 has a whole series more than it declares.
  const surplus = (numbers.length - 2 - expected) / (weeks + 1);
  if (surplus < 0 || !Number.isInteger(surplus) || !Number.isInteger(weeks)) {
    throw new InputError(
      `${source} ${surplus < 0 ? 'is truncated' : 'is too long'}: an index and ${size} stocks over ` +
        `${weeks} periods need ${expected} prices, and it has ${numbers.length - 2}`,
    );
  }
  const all = Array.from({ length: size }, (_, asset) => String(asset + 1));
  const labels = all.filter((label) => selection.keeps(label));
  account.leaveOut(
    'asset',
    NOT_SELECTED,
    all.filter((label) => !selection.keeps(label)),
  );
  if (surplus > 0) account.doubt(`dropped ${surplus} series after the ${size} stocks that the file declares`);
  return {
    labels,
    periods: Array.from({ length: weeks + 1 }, (_, week) => ({
      ...{ name: `period ${week}`, source, line: 0, column: 0 },
      values: Float64Array.from(labels, (label) => numbers[2 + Number(label) * (weeks + 1) + week]),
    })),
    part: 'date',
    isDated: false,
    hasPercentSigns: false,
    facts: [['Format', 'OR-Library indtrack, without its index']],
  };
}
