import { equalEvaluations } from '../../algorithms/problem/algorithm.js';
import { constraintTexts } from '../../algorithms/problem/constraints.js';
import { goalsText } from '../../algorithms/problem/goal.js';
import type { Instance } from '../../study/instances/instance.js';
import { allowanceOf } from '../../study/instances/series.js';
import type { AlgorithmEntry, FolderSettings } from '../../study/stored/manifest.js';

/** What two series must share for a comparison to be fair: the names of the CSV's columns, and each in words. */
export const CONDITIONS = {
  cardinality: 'K',
  bounds: 'the bounds on a weight',
  further: 'further constraints',
  goals: 'λ or the targets',
  budget: 'the budget',
  data: 'the data',
} as const;

export type Condition = keyof typeof CONDITIONS;

/** Each is text that a spreadsheet leaves as it is. One that is absent is not known. */
export type Conditions = Readonly<Partial<Record<Condition, string>>>;

export const CONDITION_NAMES = Object.keys(CONDITIONS) as Condition[];

/** The budget of a solver that works to none, as `swap` does at equal evaluations. */
export const NO_BUDGET = 'none needed';

export function isTimed({ budget = '' }: Conditions): boolean {
  return budget.startsWith('time ');
}

/** All but the budget. */
export function problemConditions({ market, constraints, goals }: Instance): Conditions {
  return {
    ...constraintTexts(constraints),
    goals: goalsText(goals),
    data: `sha256:${market.digest.slice(0, 8)}`,
  };
}

export function conditionsOf(
  settings: FolderSettings,
  instance: Instance,
  algorithm: AlgorithmEntry,
): Conditions {
  const { market, goals, tags } = instance;
  const { budget, evaluations: given } = settings;
  const allowance = allowanceOf(settings, algorithm.label, tags);
  const evaluations = given ?? (budget === 'paper' ? '' : equalEvaluations(market.assetCount, goals[0]));
  const unbudgeted = algorithm.kind === 'scored' ? 'unknown' : NO_BUDGET;
  const untimed = algorithm.budgeted ? `${budget} ${evaluations}`.trim() : unbudgeted;
  const { data, ...problem } = problemConditions(instance);
  return {
    ...problem,
    budget: allowance ? `time ${allowance.seconds} s on ${allowance.machine}` : untimed,
    data,
  };
}
