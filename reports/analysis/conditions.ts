import { createHash } from 'node:crypto';
import { equalEvaluations } from '../../algorithms/problem/algorithm.js';
import type { AlgorithmEntry, DatasetEntry, Settings } from '../folder/manifest.js';

/** What two series must share for a comparison to be fair: the names of the CSV's columns, and each in words. */
export const CONDITIONS = {
  cardinality: 'K',
  bounds: 'the bounds on a weight',
  lambdas: 'λ',
  budget: 'the budget',
  data: 'the data',
} as const;

export type Condition = keyof typeof CONDITIONS;

/** Each is text that a spreadsheet leaves as it is. One that is absent is not known. */
export type Conditions = Readonly<Partial<Record<Condition, string>>>;

export const CONDITION_NAMES = Object.keys(CONDITIONS) as Condition[];

export function conditionsOf(
  settings: Settings,
  market: DatasetEntry,
  algorithm: AlgorithmEntry,
): Conditions {
  const { cardinality, minWeight, maxWeight, lambdas, budget } = settings;
  const evaluations = settings.evaluations ?? (budget === 'paper' ? '' : equalEvaluations(market.assetCount));
  return {
    cardinality: String(cardinality),
    bounds: `${minWeight} to ${maxWeight}`,
    lambdas: lambdasText(lambdas),
    budget: algorithm.budgeted ? `${budget} ${evaluations}`.trim() : 'none needed',
    data: `sha256:${market.digest.slice(0, 8)}`,
  };
}

function lambdasText(lambdas: readonly number[]): string {
  const sorted = lambdas.map((lambda) => Number(lambda.toPrecision(12))).sort((a, b) => a - b);
  if (sorted.every((lambda, k) => Math.abs(lambda - k / (sorted.length - 1)) < 1e-9))
    return `grid of ${sorted.length}`;
  if (sorted.length <= 6) return `[${sorted.join(' ')}]`;
  return `${sorted.length} values sha256:${createHash('sha256').update(sorted.join()).digest('hex').slice(0, 8)}`;
}
