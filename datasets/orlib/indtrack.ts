import { InputError } from '../input-error.js';
import { checkAssetCount } from '../market.js';
import type { History } from '../tables/history.js';
import type { NumberLine } from '../text/number-lines.js';

/** N and T; T + 1 prices of the index, which is not an asset; then T + 1 prices of each stock. */
export function parseIndtrack(lines: Iterable<NumberLine>, source: string): History {
  const numbers: number[] = [];
  let notPositive: InputError | undefined;
  for (const { line, numbers: more } of lines) {
    const column = more.findIndex((value) => value <= 0);
    if (column >= 0)
      notPositive ??= new InputError(
        `${source}, line ${line}, column ${column + 1}: the price ${more[column]} is not above 0`,
      );
    for (const value of more) if (numbers.push(value) === 1) checkAssetCount(value, source);
  }
  const [size, weeks] = numbers;
  const expected = (size + 1) * (weeks + 1);
  // OR-Library's indtrack7 has a whole series more than it declares.
  const surplus = (numbers.length - 2 - expected) / (weeks + 1);
  if (surplus < 0 || !Number.isInteger(surplus)) {
    throw new InputError(
      `${source} ${surplus < 0 ? 'is truncated' : 'is too long'}: an index and ${size} stocks over ` +
        `${weeks} periods need ${expected} prices, and it has ${numbers.length - 2}`,
    );
  }
  return {
    labels: Array.from({ length: size }, (_, asset) => String(asset + 1)),
    periods: Array.from({ length: weeks + 1 }, (_, week) => ({
      name: `period ${week}`,
      line: 0,
      values: new Float64Array(size).map((_, asset) => numbers[2 + (asset + 1) * (weeks + 1) + week]),
    })),
    hasPercentSigns: false,
    notPositive,
    facts: [['Format', 'OR-Library indtrack, without its index']],
    warnings:
      surplus > 0 ? [`dropped ${surplus} series after the ${size} stocks that the file declares`] : [],
  };
}
