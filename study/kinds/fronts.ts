import { isDeepStrictEqual } from 'node:util';
import {
  cutPassedBy,
  sidesMeet,
  sidesOf,
  type Corner,
  type Cut,
} from '../../algorithms/problem/enclosure.js';
import { faultOf } from '../../algorithms/problem/feasibility.js';
import { hypervolume, nonDominated, type FrontBox, type Holdings } from '../../algorithms/problem/front.js';
import { describeGoal, goalValue } from '../../algorithms/problem/goal.js';
import { blend, returnAndVariance } from '../../algorithms/problem/measures.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import {
  CLOSED_FRONT,
  OPTIMUM_TOLERANCE,
  PROOF_TOLERANCE,
  ROUNDING,
  SAME_FIGURE,
} from '../../core/portable/tolerances.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { differingField, isFrontRecord, type FrontRecord, type StoredPortfolio } from '../stored/record.js';
import { goalsStudy, holdingsIn, isWholePortfolio, storedPortfolioFault, weightsFault } from './goals.js';
import {
  INCOMPLETE,
  isNumber,
  isObject,
  type Disagreement,
  type FieldTests,
  type KnownMarket,
  type RecordRules,
  type ResultField,
  type StudyKind,
  type Unchecked,
  type UncheckedRecord,
} from './study-kind.js';

const FIELDS: FieldTests<Exclude<keyof FrontRecord, ResultField>> = {
  ...{ portfolios: Array.isArray, hypervolume: isNumber, unverified: isObject },
  ...{ hypervolumeBound: isNumber, corners: Array.isArray, cuts: Array.isArray },
};

const records: RecordRules<FrontRecord> = {
  fields: FIELDS,
  parse: (value) => (isWholeFront(value) ? (value as FrontRecord) : INCOMPLETE),
  answerIn: ({ portfolios }) => [portfolios],
  convergenceOf: () => undefined,
  portfoliosIn: ({ portfolios }) => portfolios,
  asOneResult: () => undefined,
  gapToBound: ({ hypervolume, hypervolumeBound = Infinity }) => hypervolumeBound - hypervolume,
  lacksWeights: ({ unverified }) => Boolean(unverified),
  isScoredAlike: (stored, again) => isDeepStrictEqual(stored.portfolios, again.portfolios),
  boundOf: ({ hypervolumeBound }) => hypervolumeBound,
  certificateOf: ({ cuts }) => cuts,
  isSettled: (record) => hasSettledHypervolume(record) && sidesMeet(record.corners ?? [], record.cuts ?? []),
  mayOmitVersion: ({ cuts }) => cuts !== undefined,
  // Earlier versions stopped once the hypervolume was known, even if the two sides of the front had not met.
  metEarlierStoppingRule: hasSettledHypervolume,
  fault: (record, problem, { indices, box }) => storedFrontFault(record, problem, indices, box()),
  marketlessFault: ({ unverified, portfolios }, constraints) =>
    unverified ? undefined : firstFault(portfolios, 'portfolio', (one) => weightsFault(one, constraints)),
  isExcusable: () => false,
};

/** Each task of this kind gives a whole front of portfolios, none of which dominates another. */
export const frontsStudy: StudyKind = {
  describe: ({ frontSize = 0 }) => `fronts of ${frontSize}`,
  solved: records,
  // The objective is the negated hypervolume, so that its gap is the hypervolume gap.
  lossOf: (record) => ({ objective: isFrontRecord(record) ? -record.hypervolume : 0, scale: 1 }),
  // A time limit can stop `exact` before its first cut, and a search that found nothing has no cuts.
  mayLackBound: ({ status }, isLimited) => status !== 'ok' || isLimited,
  disagreementOf: (stored, again) => {
    if (isFrontRecord(stored)) {
      if (isFrontRecord(again)) return frontDisagreement(stored, again);
      return {
        kind: again.proven ? 'contradiction' : 'not repeated',
        text: 'a new proof finds no portfolio',
      };
    }
    if (!isFrontRecord(again)) return goalsStudy.disagreementOf(stored, again);
    return { kind: stored.proven ? 'contradiction' : 'not repeated', text: 'a portfolio is feasible' };
  },
};

/** Whether the hypervolume has met its bound. That says nothing of the part of a front that lies outside the box. */
function hasSettledHypervolume({ hypervolume, hypervolumeBound = Infinity }: FrontRecord): boolean {
  return hypervolumeBound - hypervolume <= CLOSED_FRONT;
}

function isWholeFront(value: UncheckedRecord): boolean {
  const { portfolios, hypervolume, hypervolumeBound, corners, cuts } = value;
  const rounding = (value.unverified ?? { return: 0, variance: 0 }) as Partial<FrontierPoint>;
  const isListOf = <Shape>(list: unknown, isWhole: (item: Unchecked<Shape> | null) => boolean): boolean =>
    Array.isArray(list) && list.length > 0 && list.every(isWhole);
  return (
    [hypervolume, rounding.return, rounding.variance].every(Number.isFinite) &&
    isListOf(portfolios, isWholePortfolio) &&
    ([hypervolumeBound, corners, cuts].every((field) => field === undefined) ||
      (Number.isFinite(hypervolumeBound) &&
        isListOf<Corner>(
          corners,
          (one) => isWholePortfolio(one) && Number.isFinite(one?.middleVariance ?? 0),
        ) &&
        isListOf<Cut>(cuts, (cut) =>
          [cut?.lambda, cut?.targetReturn ?? 0, cut?.bound].every(Number.isFinite),
        )))
  );
}

/** The blends within an arc all hold the same assets, so any blend between two feasible ones is feasible. */
const NEAR_THE_ENDS = [1e-6, 1 - 1e-6];

export function firstFault<Item>(
  items: readonly Item[],
  noun: string,
  faultIn: (item: Item, place: number) => string | undefined,
): string | undefined {
  for (const [place, item] of items.entries()) {
    const fault = faultIn(item, place);
    if (fault !== undefined) return `${noun} ${place + 1} of ${items.length}: ${fault}`;
  }
  return undefined;
}

export function arcFault(problem: Problem, from: Holdings | undefined, to: Holdings): string | undefined {
  if (!from || problem.lots) return 'it cannot be blended with the one before';
  return NEAR_THE_ENDS.map((share) => faultOf(problem, blend(from, to, share))).find(Boolean);
}

export function excessOf({
  portfolios,
  frontSize = 0,
}: Pick<FrontRecord, 'portfolios' | 'frontSize'>): string | undefined {
  return portfolios.length > frontSize
    ? `its front has ${portfolios.length} portfolios that none dominates, and --front-size is ${frontSize}`
    : undefined;
}

function storedFrontFault(
  record: FrontRecord,
  problem: Problem,
  indices: KnownMarket['indices'],
  box: FrontBox,
): string | undefined {
  const { portfolios, corners, cuts, unverified } = record;
  if (nonDominated(portfolios).length < portfolios.length) return 'one of its portfolios dominates another';
  const faultIn = (one: StoredPortfolio): string | undefined => storedPortfolioFault(one, problem, indices);
  const isBare = unverified && record.selfReported && portfolios.every(({ assets }) => assets.length === 0);
  const fault =
    excessOf(record) ??
    (isBare ? undefined : firstFault(portfolios, 'portfolio', faultIn)) ??
    firstFault(corners ?? [], 'corner', (one, place) => {
      const own = faultIn(one);
      if (own !== undefined || one.middleVariance === undefined) return own;
      const [from, to] = [corners?.[place - 1], one].map((end) => end && holdingsIn(end, indices));
      if (!from || !to) return 'it cannot be blended with the one before';
      const { assets, weights } = blend(from, to, 0.5);
      const drift = Math.abs(returnAndVariance(problem, assets, weights).variance - one.middleVariance);
      return drift > SAME_FIGURE * one.middleVariance
        ? 'its middleVariance does not follow from its weights'
        : arcFault(problem, from, to);
    });
  if (fault !== undefined) return fault;
  const due =
    corners && cuts
      ? sidesOf(corners, cuts, box)
      : { hypervolume: hypervolume(portfolios, box), hypervolumeBound: 0 };
  const drift =
    Math.abs(due.hypervolume - record.hypervolume) +
    Math.abs(due.hypervolumeBound - (record.hypervolumeBound ?? 0));
  return drift > ROUNDING ? 'its hypervolume does not follow from its portfolios and cuts' : undefined;
}

function frontDisagreement(stored: FrontRecord, again: FrontRecord): Disagreement | undefined {
  const [{ cuts = [] }, { cuts: newCuts = [], corners = again.portfolios }] = [stored, again];
  const describe = (cut: Cut): string => `bound ${cut.bound} at ${describeGoal(cut)}`;
  const falseCut = corners.map((point) => cutPassedBy(point, cuts, OPTIMUM_TOLERANCE)).find(Boolean);
  if (falseCut)
    return { kind: 'contradiction', text: `its ${describe(falseCut)} is false: a portfolio passes it` };
  if (stored.hypervolume > (again.hypervolumeBound ?? Infinity) + CLOSED_FRONT)
    return {
      kind: 'contradiction',
      text: `its hypervolume ${stored.hypervolume} is above the bound of a new proof`,
    };
  const keyOf = (cut: Cut): string => `${cut.lambda} ${goalValue(cut)}`;
  const bounds = new Map(newCuts.map((cut) => [keyOf(cut), cut.bound]));
  const lacking = cuts.find(
    (cut) => (bounds.get(keyOf(cut)) ?? Infinity) < cut.bound - PROOF_TOLERANCE * Math.abs(cut.bound),
  );
  if (lacking)
    return { kind: 'unconfirmed', text: `its ${describe(lacking)} is not confirmed by a new proof` };
  const differing = differingField(stored, again, ['portfolios', 'corners', 'cuts']);
  return differing === undefined
    ? undefined
    : { kind: 'not repeated', text: `a new proof does not repeat its ${differing}` };
}
