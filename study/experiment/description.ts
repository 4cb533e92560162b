import { isDeepStrictEqual } from 'node:util';
import { equalEvaluations } from '../../algorithms/problem/algorithm.js';
import { constraintTexts, isWeightStep } from '../../algorithms/problem/constraints.js';
import { goalsText } from '../../algorithms/problem/goal.js';
import { BUDGETS } from '../../algorithms/problem/run.js';
import { dataDigest, type Instance } from '../instances/instance.js';
import { allowanceOf } from '../instances/series.js';
import { kindNameOf, type KindName } from '../kind.js';
import type { AlgorithmEntry, FolderSettings } from '../stored/manifest.js';

/** What two series must share for a comparison to be fair. The keys name the CSV's columns, and the values are for messages. */
export const CONDITIONS = {
  cardinality: 'K',
  bounds: 'the bounds on a weight',
  further: 'further constraints',
  goals: 'λ or the targets',
  budget: 'the budget',
  data: 'the data',
} as const;

export type Condition = keyof typeof CONDITIONS;

/**
 * The conditions as a CSV states them, in text that a spreadsheet leaves as it is. An absent one is not known. Two texts
 * are equal only if their conditions are, so they may be compared whole. Any other question goes to the traits.
 */
export type Conditions = Readonly<Partial<Record<Condition, string>>>;

export const CONDITION_NAMES = Object.keys(CONDITIONS) as Condition[];

/** The facts about a problem and its budget that code decides by. */
export interface Traits {
  /** A backtest's window counts as a problem with goals. */
  readonly kind: KindName;
  readonly hasTargets: boolean;
  /** Whether every weight is a multiple of one step, as under --lot. */
  readonly hasWeightStep: boolean;
  /** Under `paper` each algorithm has its own count. `none` is for a solver that works to no budget, such as `swap`. */
  readonly budget: (typeof BUDGETS)[number] | 'time' | 'none' | 'unknown';
}

/** The problem and the budget of one series, whether a results folder or a CSV file states them. */
export interface Description extends Conditions {
  readonly traits?: Traits;
}

export function isTimed({ traits }: Description): boolean {
  return traits?.budget === 'time';
}

export function needsNoBudget({ traits }: Description): boolean {
  return traits?.budget === 'none';
}

/** The conditions of an instance, which are all but the budget. */
export function problemConditions({ market, constraints, goals }: Instance): Conditions {
  return {
    ...constraintTexts(constraints),
    goals: goalsText(goals),
    data: `sha256:${dataDigest(market).slice(0, 8)}`,
  };
}

export function describeSeries(
  settings: FolderSettings,
  instance: Instance,
  algorithm: AlgorithmEntry,
): Description {
  const { data, ...problem } = problemConditions(instance);
  const [budget, text] = budgetOf(settings, instance, algorithm);
  const [goal] = instance.goals;
  const traits = {
    kind: kindNameOf(goal),
    hasTargets: goal.targetReturn !== undefined,
    hasWeightStep: isWeightStep(instance.constraints.lots),
    budget,
  };
  return { ...problem, budget: text, data, traits };
}

function budgetOf(
  settings: FolderSettings,
  { market, goals, tags }: Instance,
  algorithm: AlgorithmEntry,
): [budget: Traits['budget'], text: string] {
  const allowance = allowanceOf(settings, algorithm.label, tags);
  if (allowance) return ['time', `time ${allowance.seconds} s on ${allowance.machine}`];
  if (!algorithm.budgeted)
    return algorithm.kind === 'scored' ? ['unknown', 'unknown'] : ['none', 'none needed'];
  const { budget, evaluations = budget === 'paper' ? '' : equalEvaluations(market.assetCount, goals[0]) } =
    settings;
  return [budget, `${budget} ${evaluations}`.trim()];
}

/** Parses the conditions that a file states. It is the only code that looks inside their text. */
export function traitsIn({ goals = '', further = '', budget = '' }: Conditions): Traits {
  return {
    kind: goals.startsWith('front') ? 'fronts' : 'goals',
    hasTargets: goals.startsWith('target returns'),
    hasWeightStep: further.includes('weights in multiples of'),
    budget: ([...BUDGETS, 'time', 'none'] as const).find((word) => budget.startsWith(word)) ?? 'unknown',
  };
}

/** Values by name: a series' conditions, a folder's settings or a scenario's terms. */
export type Terms<Name extends string = string> = Readonly<Partial<Record<Name, unknown>>>;

interface Difference<Name extends string> {
  readonly name: Name;
  readonly first: unknown;
  readonly second: unknown;
}

/** The terms on which two descriptions differ, among those named or else among all. */
export function differencesBetween<Name extends string>(
  first: Terms<NoInfer<Name>>,
  second: Terms<NoInfer<Name>>,
  names: readonly Name[] = Object.keys({ ...first, ...second }) as Name[],
): Difference<Name>[] {
  return names
    .filter((name) => !isDeepStrictEqual(first[name], second[name]))
    .map((name) => ({ name, first: first[name], second: second[name] }));
}

/** The conditions that both sides state, and state differently. */
export function conflictsBetween(first: Conditions, second: Conditions): Condition[] {
  return differencesBetween(first, second, CONDITION_NAMES)
    .filter((one) => one.first !== undefined && one.second !== undefined)
    .map(({ name }) => name);
}

/** How unlike two problems are. Another sort of goal counts most, then other data, then lots, and then each other condition. */
export function distanceBetween(first: Description, second: Description): number {
  const traits = differencesBetween(first.traits ?? {}, second.traits ?? {}, [
    'kind',
    'hasTargets',
    'hasWeightStep',
  ]);
  const weights: Partial<Record<string, number>> = {
    kind: 1000,
    hasTargets: 1000,
    data: 100,
    hasWeightStep: 10,
  };
  const names = [...traits.map(({ name }) => name), ...conflictsBetween(first, second)];
  return names.reduce((total, name) => total + (weights[name] ?? 1), 0);
}

/**
 * The settings that all experiments in one folder must share. Scenarios have constraints of their own, and the cost of
 * trading changes no portfolio, so those are left out.
 */
export function sharedSettings(settings: FolderSettings, hasScenarios: boolean): Terms {
  const { lambdas, frontSize, cardinality, minWeight, maxWeight, budget, evaluations, seconds, backtest } =
    settings;
  const ofWindows = Object.entries<unknown>({ ...backtest })
    .filter(([name]) => name !== 'cost')
    .map(([name, value]): [string, unknown] => [`the backtest's ${name}`, value]);
  return {
    ...{ lambdas, frontSize },
    ...(!hasScenarios && { cardinality, minWeight, maxWeight }),
    ...{ budget, evaluations, seconds },
    ...Object.fromEntries(ofWindows),
  };
}
