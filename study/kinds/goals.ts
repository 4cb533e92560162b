import { weightlessAssetsMatter, type Constraints } from '../../algorithms/problem/constraints.js';
import { faultOf, lotsOf } from '../../algorithms/problem/feasibility.js';
import type { Holdings } from '../../algorithms/problem/front.js';
import {
  objectiveAt,
  objectiveCeiling,
  objectiveScale,
  returnAndVariance,
  worstPoint,
} from '../../algorithms/problem/measures.js';
import { entropyOf } from '../../algorithms/problem/portable/objective.js';
import { createProblem, mayGoUnsolved, type Problem } from '../../algorithms/problem/problem.js';
import {
  FEASIBILITY,
  OPTIMUM_TOLERANCE,
  PROOF_TOLERANCE,
  ROUNDING,
  SAME_FIGURE,
} from '../../core/portable/tolerances.js';
import {
  figuresOf,
  type GoalRecord,
  type OkRecord,
  type StoredPortfolio,
  type UnsolvedRecord,
} from '../stored/record.js';
import {
  areLimits,
  INCOMPLETE,
  isBoolean,
  isNumber,
  type Disagreement,
  type FieldTests,
  type KnownMarket,
  type RecordRules,
  type ResultField,
  type StudyKind,
  type Unchecked,
  type UncheckedRecord,
} from './study-kind.js';

/** Earlier releases projected even feasible weights when they scored them, and dropped weights up to this size. */
const SCORING_NOISE = 1e-8;

const FIELDS: FieldTests<Exclude<keyof OkRecord, ResultField>> = {
  ...{
    objective: isNumber,
    return: isNumber,
    variance: isNumber,
    entropy: isNumber,
    outOfSampleError: isNumber,
  },
  ...{ assets: Array.isArray, weights: Array.isArray, lots: Array.isArray, invested: isNumber },
  ...{ bound: isNumber, proven: isBoolean, convergence: Array.isArray },
  ...{ shipped: (value) => value === true, foundBy: (value) => typeof value === 'string', limits: areLimits },
};

const records: RecordRules<GoalRecord> = {
  fields: FIELDS,
  parse,
  answerIn: (record) => (record.status === 'ok' ? [record.assets, record.weights] : [[], []]),
  convergenceOf: (record) => (record.status === 'ok' ? record.convergence : undefined),
  portfoliosIn: (record) => (record.status === 'ok' ? [record] : []),
  asOneResult: (record) => record,
  gapToBound: (record) =>
    record.status === 'ok' ? record.objective - (record.bound ?? -Infinity) : Infinity,
  lacksWeights: () => false,
  isScoredAlike,
  boundOf: ({ bound }) => bound,
  certificateOf: ({ bound, proven }) => ((bound ?? proven) === undefined ? undefined : [bound, proven]),
  isSettled: ({ proven }) => proven === true,
  mayOmitVersion: ({ proven }) => proven === true,
  metEarlierStoppingRule: () => false,
  fault: (record, problem, { indices }) =>
    record.status === 'ok' ? solvedFault(record, problem, indices) : unsolvedFault(record, problem),
  marketlessFault: (record, constraints) =>
    record.status === 'ok' ? (weightsFault(record, constraints) ?? figuresFault(record)) : undefined,
  isExcusable,
};

/** Each task of this kind answers one goal, a value of λ or a target return, with one portfolio. */
export const goalsStudy: StudyKind = {
  describe: () => 'one goal at a time',
  solved: records,
  lossOf: (record: GoalRecord) => {
    const figures = figuresOf(record);
    return { objective: figures.objective, scale: objectiveScale(record.lambda, figures) };
  },
  // A time limit can stop `exact` before its first portfolio.
  mayLackBound: ({ status }, isLimited) => status !== 'ok' && isLimited,
  disagreementOf,
};

function parse(value: UncheckedRecord): OkRecord | string {
  const { convergence = [], bound = 0 } = value;
  const isComplete =
    [value.objective, value.entropy, bound].every(Number.isFinite) &&
    isWholePortfolio(value) &&
    Array.isArray(convergence) &&
    convergence.every((pair) => Array.isArray(pair) && pair.length === 2 && pair.every(Number.isFinite));
  if (!isComplete) return INCOMPLETE;
  const record = value as OkRecord;
  const objective = objectiveAt(record, record);
  const isConsistent =
    Math.abs(objective - record.objective) <= SAME_FIGURE * objectiveScale(record.lambda, record);
  return isConsistent ? record : 'its objective does not follow from its return and variance';
}

export function isWholePortfolio(value: Unchecked<StoredPortfolio> | null): boolean {
  const { assets, weights } = value ?? {};
  return (
    Number.isFinite(value?.return) &&
    Number.isFinite(value?.variance) &&
    Array.isArray(assets) &&
    Array.isArray(weights) &&
    assets.length === weights.length &&
    weights.every(Number.isFinite)
  );
}

function isScoredAlike(stored: OkRecord, again: OkRecord): boolean {
  const weightIn = ({ assets, weights }: OkRecord, asset: string): number =>
    weights[assets.indexOf(asset)] ?? 0;
  return [...stored.assets, ...again.assets].every(
    (asset) => Math.abs(weightIn(stored, asset) - weightIn(again, asset)) <= SCORING_NOISE,
  );
}

/** Asset indices by label. */
type Indices = ReadonlyMap<string, number>;

/** Turns the labels of a stored portfolio into indices. An asset that the market lacks becomes −1. */
export function holdingsIn({ assets, weights }: StoredPortfolio, indices: Indices): Holdings {
  return { assets: assets.map((label) => indices.get(label) ?? -1), weights };
}

/** Says why a stored portfolio is not feasible or has the wrong figures, or gives undefined. */
export function storedPortfolioFault(
  stored: StoredPortfolio,
  problem: Problem,
  indices: Indices,
): string | undefined {
  const { assets, weights } = holdingsIn(stored, indices);
  if (assets.includes(-1)) return 'it holds an asset that the market does not have';
  const fault = faultOf(problem, { assets, weights });
  if (fault !== undefined) return fault;
  const bought = lotsOf(problem, assets, weights);
  if (String(stored.lots) !== String(bought?.lots)) return 'its lots do not follow from its weights';
  const invested = bought?.invested ?? 0;
  if (!(Math.abs((stored.invested ?? 0) - invested) <= SAME_FIGURE * invested))
    return 'what it invested does not follow from its lots';
  const due = returnAndVariance(problem, assets, weights);
  const room = ROUNDING * objectiveScale(0.5, due);
  if (Math.abs(due.return - stored.return) <= room && Math.abs(due.variance - stored.variance) <= room)
    return undefined;
  const name = Math.abs(due.return - stored.return) > room ? 'return' : 'variance';
  return `its figures do not follow from its weights, which give a ${name} of ${due[name]}, not ${stored[name]}`;
}

/** Checks a portfolio as far as is possible without its market. */
export function weightsFault({ weights }: StoredPortfolio, { cardinality }: Constraints): string | undefined {
  let [total, held] = [0, 0];
  for (const weight of weights) {
    if (weight < -FEASIBILITY) return `it has a weight of ${weight}`;
    total += weight;
    held += Number(weight > 0);
  }
  if (Math.abs(total - 1) > FEASIBILITY) return `the weights sum to ${total}, not 1`;
  return held > cardinality ? `${held} assets are held, not ${cardinality}` : undefined;
}

function solvedFault(record: OkRecord, problem: Problem, indices: Indices): string | undefined {
  return storedPortfolioFault(record, problem, indices) ?? figuresFault(record);
}

function unsolvedFault(record: UnsolvedRecord, problem: Problem): string | undefined {
  const [worst, ceiling] = [worstPoint(problem), objectiveCeiling({ ...problem, lambda: record.lambda })];
  const { bound = -Infinity, proven = false } = record;
  // A proof that there is no portfolio has a bound above the objective of any portfolio.
  if (!hasWholeCertificate(record) || bound > ceiling || proven !== (bound === ceiling))
    return 'its bound does not fit its result';
  const isAtWorst = record.worst.return === worst.return && record.worst.variance === worst.variance;
  if (!isAtWorst)
    return 'it does not fit its problem, whose lowest return and highest variance are not its "worst"';
  return record.selfReported === true || mayGoUnsolved(problem)
    ? undefined
    : 'it does not fit its problem, in which any search finds a portfolio';
}

/** Version 1 counted an asset with no weight as held, and let lots pass the capital by rounding. The figures must still be right. */
function isExcusable(record: GoalRecord, constraints: Constraints, known: KnownMarket): boolean {
  if (record.version !== undefined || record.status !== 'ok') return false;
  const { cardinality, lots } = constraints;
  if (!weightlessAssetsMatter(constraints) && !((record.invested ?? 0) > (lots?.capital ?? Infinity)))
    return false;
  const loose = createProblem(
    known.market,
    { cardinality, minWeight: 0, maxWeight: 1, minEntropy: 0 },
    { lambda: 1 },
  );
  return solvedFault({ ...record, lots: undefined, invested: undefined }, loose, known.indices) === undefined;
}

function hasWholeCertificate({ bound, proven }: GoalRecord): boolean {
  return bound === undefined ? proven === undefined : typeof proven === 'boolean';
}

/** Checks the figures of a record that follow from its other figures. A proof's bound is just below its objective. */
function figuresFault(record: OkRecord): string | undefined {
  const { objective, bound = objective, proven, weights } = record;
  const scale = objectiveScale(record.lambda, record);
  if (
    !hasWholeCertificate(record) ||
    bound > objective ||
    (proven && objective - bound > 2 * PROOF_TOLERANCE * scale)
  )
    return 'its bound does not fit its result';
  if (Math.abs(entropyOf(weights, weights.length) - record.entropy) > SAME_FIGURE)
    return 'its entropy does not follow from its weights';
  return leadsToResult(record, scale) ? undefined : 'its convergence does not lead to its result';
}

function leadsToResult({ convergence = [], evaluations, objective }: OkRecord, scale: number): boolean {
  let spent = 0;
  let best = Infinity;
  for (const pair of convergence) {
    if (!Number.isInteger(pair[0]) || pair[0] < spent || pair[1] > best) return false;
    spent = pair[0];
    best = pair[1];
  }
  return (
    convergence.length === 0 ||
    (spent <= Math.max(1, evaluations) && Math.abs(best - objective) <= 2 * OPTIMUM_TOLERANCE * scale)
  );
}

function disagreementOf(stored: GoalRecord, again: GoalRecord): Disagreement | undefined {
  const [{ bound = -Infinity }, { bound: newBound = -Infinity }] = [stored, again];
  const [{ objective }, found] = [figuresOf(stored), figuresOf(again)];
  const scale = objectiveScale(stored.lambda, found);
  const room = OPTIMUM_TOLERANCE * scale;
  if (again.status === 'ok' && found.objective < bound - room)
    return {
      kind: 'contradiction',
      text: `its bound ${bound} is false: a portfolio has the objective ${found.objective}`,
    };
  if (stored.status === 'ok' && objective < newBound - room)
    return {
      kind: 'contradiction',
      text: `its objective ${objective} is below the bound ${newBound} of a new proof`,
    };
  if (newBound < bound - 2 * PROOF_TOLERANCE * scale) {
    const text = `its bound ${bound} is not confirmed: a new proof reaches ${newBound}`;
    return { kind: stored.proven ? 'unconfirmed' : 'not repeated', text };
  }
  if (stored.proven) return undefined;
  // Another algorithm may have given a reference a better portfolio than `exact` finds.
  const isImproved = 'foundBy' in stored && (again.status !== 'ok' || objective < found.objective);
  if (!isImproved && (stored.status !== again.status || Math.abs(objective - found.objective) > room))
    return {
      kind: 'not repeated',
      text: `its objective is ${objective}, and a new proof ends at ${found.objective}`,
    };
  return newBound > bound + room || again.proven
    ? {
        kind: again.proven ? 'not repeated' : 'higher bound',
        text: `its bound is ${bound}, and a new proof reaches ${newBound}`,
      }
    : undefined;
}
