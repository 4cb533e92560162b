import { isDeepStrictEqual } from 'node:util';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import { asOneResult, isPortfolio, isSettled, rulesOf } from '../kinds/table.js';
import type { DoneRecord, GoalRecord, OkRecord, RunRecord } from '../stored/record.js';

// How two references for one problem become one, which has the better portfolio and the better bound.

/** `exact` explores at most about this many nodes by default, so only a larger limit counts as raised. */
export const DEFAULT_NODE_LIMIT = 350_000;

/** Whether a reference is anything other than the result of one search by `exact` within its default limits. */
export function isCombined(record: RunRecord): boolean {
  return 'shipped' in record || 'foundBy' in record || 'limits' in record;
}

/** Whether a portfolio's objective is below a value by more than rounding. */
export function isBelow(record: OkRecord, value: number): boolean {
  return record.objective < value - OPTIMUM_TOLERANCE * objectiveScale(record.lambda, record);
}

/** Whether a result is a better portfolio than an unproven reference has. One that passes the bound is an error instead. */
export function beats(result: RunRecord, reference: DoneRecord): result is OkRecord {
  const known = asOneResult(reference);
  if (!isPortfolio(result) || !known || known.proven) return false;
  if (isBelow(result, known.bound ?? -Infinity)) return false;
  return known.status !== 'ok' || isBelow(result, known.objective);
}

/** Gives a reference another's portfolio, and keeps its bound. */
export function withPortfolio(reference: DoneRecord, found: OkRecord): OkRecord {
  const { objective, variance, entropy, assets, weights, lots, invested } = found;
  const { convergence, error, worst, ...rest } = reference as OkRecord & { error?: string; worst?: unknown };
  return {
    ...rest,
    ...{ status: 'ok', objective, return: found.return, variance, entropy, assets, weights },
    ...(lots && { lots, invested }),
    ...(rest.bound !== undefined && { bound: Math.min(rest.bound, objective) }),
    foundBy: found.foundBy ?? found.algorithm,
  };
}

/** Joins two references for one problem. It returns the first itself if the second adds nothing to it. */
export function betterOf(first: DoneRecord | undefined, second: DoneRecord): DoneRecord {
  if (!first) return second;
  const [one, other] = [asOneResult(first), asOneResult(second)];
  if (one && other) return joinedResults(one, other);
  // Records that cannot be joined are kept whole, and the one nearer its bound wins.
  const isNearer = rulesOf(second).gapToBound(second) < rulesOf(first).gapToBound(first);
  return !isSettled(first) && (isSettled(second) || isNearer) ? second : first;
}

function joinedResults(first: GoalRecord, second: GoalRecord): DoneRecord {
  const [firstBound, secondBound] = [first.bound ?? -Infinity, second.bound ?? -Infinity];
  // A portfolio can be checked and a bound cannot, so a bound that a portfolio passes is dropped.
  if (isPortfolio(second) && isBelow(second, firstBound)) return second;
  if (isPortfolio(first) && isBelow(first, secondBound)) return first;
  if (first.proven || second.proven) return first.proven ? first : second;

  const [bounded, other] = secondBound > firstBound ? [second, first] : [first, second];
  const joined = beats(other, bounded) ? withPortfolio(bounded, other) : bounded;
  // It also inherits the furthest search of the two, so that this is not made again.
  const isProvisional = first.provisional === true && second.provisional === true;
  const counting = [first, second].filter(({ provisional }) => isProvisional || !provisional);
  const version = Math.max(...counting.map((one) => one.version ?? 1));
  const limits = areHigher(second.limits, first.limits) ? second.limits : first.limits;
  const isSame = (joined.version ?? 1) >= version && isDeepStrictEqual(joined.limits, limits);
  if (isSame && (joined.provisional ?? false) === isProvisional) return joined;
  const { provisional, ...rest } = joined;
  return {
    ...rest,
    ...(version > 1 && { version }),
    ...(limits && { limits }),
    ...(isProvisional && { provisional }),
    // The mark tells `verify` that no single search gave this record.
    ...(joined.status === 'ok' && { foundBy: joined.foundBy ?? joined.algorithm }),
  };
}

/** Whether a search within the first limits may get further than one did within the second. */
export function areHigher(limits: OkRecord['limits'], tried: OkRecord['limits']): boolean {
  if (!limits || limits.nodeLimit <= DEFAULT_NODE_LIMIT) return false;
  if (!tried || limits.nodeLimit > tried.nodeLimit) return true;
  return (limits.timeLimit ?? Infinity) > (tried.timeLimit ?? Infinity);
}
