import type { Goal } from '../../algorithms/problem/goal.js';
import { quoted } from '../../core/wording.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { kindNameOf, type KindName } from '../kind.js';
import type { FolderSettings } from '../stored/manifest.js';
import {
  FAILURE_STATUSES,
  isDone,
  type DoneRecord,
  type FailedRecord,
  type GoalRecord,
  type OkRecord,
  type RunRecord,
  type UnsolvedRecord,
} from '../stored/record.js';
import { frontsStudy } from './fronts.js';
import { goalsStudy } from './goals.js';
import {
  areLimits,
  INCOMPLETE,
  isBoolean,
  isNumber,
  isObject,
  type FieldTests,
  type RecordRules,
  type ResultField,
  type StudyKind,
  type UncheckedRecord,
} from './study-kind.js';

/** A backtest solves one goal at a time in each window, so its records are those of goals. */
const STUDY_KINDS: Readonly<Record<KindName, StudyKind>> = {
  goals: goalsStudy,
  fronts: frontsStudy,
  backtest: {
    ...goalsStudy,
    describe: ({ backtest: { expanding, window = 0, step = 0 } = {} }) =>
      `a backtest with ${expanding ? 'an expanding' : 'a'} window of ${window} and a step of ${step}`,
  },
};

export function describeStudy(settings: FolderSettings): string {
  return STUDY_KINDS[kindNameOf(settings)].describe(settings);
}

export function studyKindOf({ frontSize }: Goal): StudyKind {
  return STUDY_KINDS[kindNameOf({ frontSize })];
}

/** An unsolved record has the same shape in every kind of study, and the rules for goals cover it. */
export function rulesOf(record: DoneRecord): RecordRules {
  return (record.status === 'ok' ? studyKindOf(record) : goalsStudy).solved;
}

export function isSettled(record: DoneRecord): boolean {
  return rulesOf(record).isSettled(record);
}

export function asOneResult(record: DoneRecord): GoalRecord | undefined {
  return rulesOf(record).asOneResult(record);
}

/** Whether a record is one portfolio for one goal. */
export function isPortfolio(record?: RunRecord): record is OkRecord {
  return record?.status === 'ok' && asOneResult(record) !== undefined;
}

export function hasBound(record: DoneRecord): boolean {
  return rulesOf(record).boundOf(record) !== undefined;
}

export function answerIn(record: DoneRecord): unknown[] {
  return rulesOf(record).answerIn(record);
}

/** Whether a stored record is what scoring its file again gives, apart from a fault's wording and noise in the weights. */
export function isScoredAlike(stored: RunRecord, again: DoneRecord): boolean {
  if (!isDone(stored) || !Object.is(stored.evaluations, again.evaluations) || !Object.is(stored.ms, again.ms))
    return false;
  if (stored.status !== 'ok' || again.status !== 'ok') return stored.status === again.status;
  return rulesOf(stored).isScoredAlike(stored, again);
}

/** Gives the record on a line, or says what is wrong with it. It uses no schema, because it runs millions of times. */
export function parseRecord(line: string): RunRecord | string {
  let value: UncheckedRecord | null;
  try {
    value = JSON.parse(line) as typeof value;
  } catch {
    return 'it is not JSON';
  }
  if (typeof value?.algorithm !== 'string' || typeof value.dataset !== 'string') return 'it is not a record';
  if (
    typeof (value.scenario ?? '') !== 'string' ||
    ![
      value.minEntropy,
      value.lambda,
      value.targetReturn ?? 0,
      value.frontSize ?? 1,
      value.window ?? 0,
      value.seed,
      value.version === undefined ? 1 : value.version,
    ].every(Number.isFinite)
  )
    return 'it names no task';
  const hasCost =
    (Number.isFinite(value.evaluations) && Number.isFinite(value.ms)) || restoreUnknownCost(value);
  if (value.status === 'unsolved') {
    const worst = value.worst as Partial<FrontierPoint> | null | undefined;
    const isComplete = hasCost && [worst?.return, worst?.variance, value.bound ?? 0].every(Number.isFinite);
    return isComplete ? (value as UnsolvedRecord) : INCOMPLETE;
  }
  if (value.status !== 'ok') {
    const isFailure =
      FAILURE_STATUSES.some((status) => status === value.status) && typeof value.error === 'string';
    return isFailure ? (value as FailedRecord) : 'its status is unknown';
  }
  return hasCost ? rulesOf(value as DoneRecord).parse(value) : INCOMPLETE;
}

/** A scored portfolio whose cost nobody reported has NaN for it, which JSON stores as null. */
function restoreUnknownCost(value: UncheckedRecord): boolean {
  const costs = [value.evaluations, value.ms];
  if (value.selfReported !== true || !costs.every((cost) => cost === null || Number.isFinite(cost)))
    return false;
  value.evaluations ??= NaN;
  value.ms ??= NaN;
  return true;
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isTrue = (value: unknown): boolean => value === true;

const TASK = {
  ...{ algorithm: isText, dataset: isText, scenario: isText, window: isNumber, minEntropy: isNumber },
  ...{ lambda: isNumber, targetReturn: isNumber, frontSize: isNumber, seed: isNumber, status: isText },
};
const FAILED: FieldTests<keyof FailedRecord> = { ...TASK, error: isText };
const RESULT: FieldTests<ResultField | 'checksum'> = {
  ...TASK,
  ...{ evaluations: isNumber, ms: isNumber, version: isNumber, provisional: isTrue, selfReported: isTrue },
  readMarket: isTrue,
  // An earlier release copies this along with an optimum that a later one put in the cache.
  checksum: isText,
};
const UNSOLVED: FieldTests<Exclude<keyof UnsolvedRecord, ResultField>> = {
  error: isText,
  worst: isObject,
  bound: isNumber,
  proven: isBoolean,
  limits: areLimits,
};

/** A report passes over a field that it does not know, which a later release may have added. `verify` cannot vouch for one. */
export function fieldFault(record: RunRecord): string | undefined {
  const tables: FieldTests[] = isDone(record)
    ? [RESULT, record.status === 'ok' ? rulesOf(record).fields : UNSOLVED]
    : [FAILED];
  for (const [name, value] of Object.entries(record)) {
    const fields = tables.find((table) => Object.hasOwn(table, name));
    if (!fields) return `it has the field ${quoted(name)}, which no release wrote in such a record`;
    if (!fields[name](value)) return `its ${quoted(name)} has a value that no release wrote`;
  }
  return undefined;
}
