import { hypervolume, nonDominated } from '../../algorithms/problem/front.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { excessOf } from '../../study/kinds/fronts.js';
import { holdingsIn } from '../../study/kinds/goals.js';
import {
  isFrontRecord,
  type DoneRecord,
  type FrontRecord,
  type OkRecord,
  type TaskIdentity,
} from '../../study/stored/record.js';
import { frontBoxOf, type PlannedInstance } from '../inputs/instances.js';
import { frontRecord } from '../kinds/fronts.js';
import { rangeChecker, statedPoint } from './figure-reading.js';
import { placeOf, type Entry, type PrintedRun } from './runs.js';
import type { ScoringKind } from './scored-plan.js';

export const frontScoring: ScoringKind = {
  tableOptions: { isFront: true },
  infeasible: { fate: 'infeasible, and left out of their fronts', isStored: false },
  withGoals: (plan) => plan,
  // A front has room for many portfolios, so each gets a goal of its own.
  goalOf: ([goal]) => ({ ...goal }),
  weighted: (entries) => (isBare(entries) ? [] : entries),
  recordOf: ({ identity, problem, instance, entries, check }) => {
    const all = [...entries.values()];
    if (isBare(all)) return bareFront(identity, problem, instance, all);
    const members = all.map(check);
    const feasible = members.filter((member) => member.status === 'ok');
    return feasible.length > 0 ? verifiedFront(identity, problem, instance, feasible, all) : members[0];
  },
  notesOn: frontNotes,
};

function frontNotes(records: readonly DoneRecord[], runs: readonly PrintedRun[]): string[] {
  const given = runs.reduce((count, { entries }) => count + entries.size, 0);
  const kept = records.filter(isFrontRecord).reduce((count, { portfolios }) => count + portfolios.length, 0);
  const rest = kept < given ? `; the other ${given - kept} are dominated, repeated or infeasible` : '';
  return [`${counted(records.length, 'front')} of ${counted(kept, 'portfolio')} in all${rest}.`];
}

/** Whether a run's rows have only figures, and no weights. */
function isBare(entries: readonly Entry[]): boolean {
  const portfolios = entries.map(({ portfolio }) => portfolio);
  return (
    portfolios.every(({ weights }) => weights.size === 0) &&
    portfolios.some(({ stated }) => stated.has('return'))
  );
}

/** The front of a run's feasible portfolios. */
function verifiedFront(
  identity: TaskIdentity,
  problem: Problem,
  instance: PlannedInstance,
  feasible: readonly OkRecord[],
  [first]: readonly Entry[],
): FrontRecord {
  const portfolios = feasible.map((one) => holdingsIn(one, instance.indices));
  return withCost(frontRecord(identity, problem, instance, { portfolios }), first);
}

/** Makes the record of a front that has no weights, whose figures must be taken on trust. */
function bareFront(
  identity: TaskIdentity,
  problem: Problem,
  instance: PlannedInstance,
  entries: readonly Entry[],
): FrontRecord {
  const outOfRange = rangeChecker(problem);
  const points = entries.map((entry) => pointOf(entry, outOfRange));
  const portfolios = nonDominated(points.map(({ point }) => ({ assets: [], weights: [], ...point })));
  const most = (figure: keyof FrontierPoint): number =>
    points.reduce((top, { rounding }) => Math.max(top, rounding[figure]), 0);
  const unverified = { return: most('return'), variance: most('variance') };
  return withCost(
    {
      ...identity,
      status: 'ok',
      hypervolume: hypervolume(portfolios, frontBoxOf(instance)),
      portfolios,
      unverified,
    },
    entries[0],
  );
}

function withCost(front: Omit<FrontRecord, 'evaluations' | 'ms'>, { portfolio, table }: Entry): FrontRecord {
  const excess = excessOf(front);
  if (excess !== undefined)
    throw new InputError(
      `${table.source}, seed ${front.seed} of ${front.algorithm}: ${excess}; raise that, or tell its runs apart with a column "seed"`,
    );
  const { evaluations = NaN, seconds = NaN } = portfolio;
  return { ...front, evaluations, ms: 1000 * seconds, selfReported: true };
}

function pointOf(
  entry: Entry,
  outOfRange: ReturnType<typeof rangeChecker>,
): Record<'point' | 'rounding', FrontierPoint> {
  const stated = statedPoint(entry.portfolio);
  if (!stated)
    throw new InputError(
      `${placeOf(entry)}: without weights it needs a number under "return", and one under "variance" or "standard deviation"`,
    );
  const fault = outOfRange(entry.portfolio);
  if (fault)
    throw new InputError(`${placeOf(entry)}: ${fault}; give plain fractions, for one period of the data`);
  return {
    point: { return: stated.return.value, variance: stated.variance.value },
    rounding: { return: stated.return.rounding, variance: stated.variance.rounding },
  };
}
