import { InputError } from '../../core/errors.js';
import { settleCovariance } from '../covariance.js';
import type { Dataset } from '../dataset.js';
import { checkAssetCount, emptyMarket } from '../market.js';
import type { Reading } from '../reading.js';
import { readText } from '../text/decode.js';
import { numberLines } from '../text/number-lines.js';

/** Frangioni and Gentile's four files: .mat has N and the covariance, .txt N and the means, .bds the bounds, .rho the target. */
export function readPard(name: string, reading: Reading): Omit<Dataset, 'warnings'> {
  const numbersOf = (extension: string, expected?: number): number[] => {
    const path = reading.source.replace(/mat(?=(\.gz)?$)/i, extension);
    const numbers = Array.from(numberLines(readText(path), path), (line) => line.numbers).flat();
    if (expected === undefined) checkAssetCount(numbers[0], path);
    const count = expected ?? 1 + numbers[0] * numbers[0];
    if (numbers.length !== count)
      throw new InputError(
        `${path} has ${numbers.length} numbers, and a Frangioni-Gentile instance needs ${count}`,
      );
    return numbers;
  };
  const matrix = numbersOf('mat');
  const size = matrix[0];
  const [means, bounds, [targetReturn]] = [
    numbersOf('txt', 1 + 2 * size),
    numbersOf('bds', 2 * size),
    numbersOf('rho', 1),
  ];
  if (bounds.some((bound) => bound < 0 || bound > 1))
    throw new InputError(`the bounds of ${reading.source} are not all from 0 to 1`);
  const market = emptyMarket(name, size);
  for (let i = 0; i < size; i++) {
    market.means[i] = means[1 + 2 * i];
    for (let j = 0; j < size; j++)
      market.covariance[i * size + j] = (matrix[1 + i * size + j] + matrix[1 + j * size + i]) / 2;
  }
  settleCovariance(market, () => () => 0, reading);
  const [minWeights, maxWeights] = [0, 1].map((end) => bounds.filter((_, k) => k % 2 === end));
  const facts = [
    [
      'Format',
      `a Frangioni-Gentile instance, with the target return ${targetReturn} and bounds for each asset`,
    ],
  ] as const;
  return { market, facts, instance: { targetReturn, minWeights, maxWeights } };
}
