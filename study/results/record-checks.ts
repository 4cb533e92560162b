import { equalEvaluations } from '../../algorithms/problem/algorithm.js';
import { weightlessAssetsMatter, type Constraints } from '../../algorithms/problem/constraints.js';
import { objectiveCeiling, objectiveScale, worstPoint } from '../../algorithms/problem/measures.js';
import { entropyOf } from '../../algorithms/problem/portable/objective.js';
import { createProblem, mayGoUnsolved, type Problem } from '../../algorithms/problem/problem.js';
import {
  FEASIBILITY,
  OPTIMUM_TOLERANCE,
  PROOF_TOLERANCE,
  SAME_FIGURE,
} from '../../core/portable/tolerances.js';
import type { Instance } from '../instances/instance.js';
import { allowanceOf, OPTIMUM_ALGORITHM, type Series } from '../instances/series.js';
import { firstFault, storedFrontFault, storedPortfolioFault } from '../kinds/fronts.js';
import type { KnownMarket, MarketsAtHand } from '../kinds/markets.js';
import { neededFormat, type AlgorithmEntry, type Manifest } from '../stored/manifest.js';
import {
  isFrontRecord,
  type DoneRecord,
  type GoalRecord,
  type OkRecord,
  type StoredPortfolio,
} from '../stored/record.js';
import { versionFault } from './versions.js';

/** Why a stored record cannot be what its task gave, or undefined. */
export type RecordCheck = (record: DoneRecord, series: Series) => string | undefined;

/** A problem holds on to its covariance and its bounds. The problems that are kept hold about so many numbers. */
const KEPT_NUMBERS = 2e6;
/** What a problem's bounds take. */
const NUMBERS_AN_ASSET = 10;

/** What the records of one series are held to. */
interface Terms {
  readonly solver?: AlgorithmEntry;
  readonly budget?: number;
  readonly known?: KnownMarket;
  /** By target. λ has no say in what is feasible. */
  readonly problems: Map<number | undefined, Problem>;
}

/**
 * The one check of a stored record, for resuming, reports and `verify`. Without the market it does what it can. With
 * `onExcused`, a record that an earlier release accepted under its own rules passes, so that its folder opens whole.
 */
export function recordCheck(
  manifest: Manifest,
  markets: Pick<MarketsAtHand, 'of'>,
  file: 'results' | 'optima',
  onExcused?: () => void,
): RecordCheck {
  const [{ experiment }, format] = [manifest, neededFormat(manifest)];
  const solvers = new Map(
    file === 'results' ? experiment.algorithms.map((entry) => [entry.label, entry]) : [],
  );
  const kept = new Map<Series, Terms>();
  let numbers = 0;
  const termsOf = (series: Series): Terms => {
    const { algorithm, instance } = series;
    if (numbers > KEPT_NUMBERS) {
      kept.clear();
      numbers = 0;
    }
    numbers += instance.market.assetCount * instance.market.assetCount;
    const solver = solvers.get(algorithm);
    const budget = solver && budgetOf(experiment, solver, instance);
    const terms = { solver, budget, known: markets.of(instance), problems: new Map() };
    kept.set(series, terms);
    return terms;
  };
  return (record, series) => {
    const { solver, budget, known, problems } = kept.get(series) ?? termsOf(series);
    const { constraints, market } = series.instance;
    const fault =
      claimFault(record, solver) ??
      versionFault(record, solver, constraints, format) ??
      costFault(record, budget);
    if (fault !== undefined) return fault;
    if (!known) return marketlessFault(record, constraints);
    let problem = problems.get(record.targetReturn);
    if (!problem) {
      problem = createProblem(known.market, constraints, record);
      if (problems.size * NUMBERS_AN_ASSET * market.assetCount < KEPT_NUMBERS)
        problems.set(record.targetReturn, problem);
      numbers += NUMBERS_AN_ASSET * market.assetCount;
    }
    const broken = storedFault(record, problem, known);
    if (broken === undefined || !onExcused || !isExcusable(record, constraints, known)) return broken;
    onExcused();
    return undefined;
  };
}

/** Version 1 counted an asset with no weight as held, and let lots pass the capital by rounding. The figures must still be right. */
function isExcusable(record: DoneRecord, constraints: Constraints, known: KnownMarket): boolean {
  if (record.version !== undefined || record.status !== 'ok' || isFrontRecord(record)) return false;
  const { cardinality, lots } = constraints;
  if (!weightlessAssetsMatter(constraints) && !((record.invested ?? 0) > (lots?.capital ?? Infinity)))
    return false;
  const loose = createProblem(
    known.market,
    { cardinality, minWeight: 0, maxWeight: 1, minEntropy: 0 },
    { lambda: 1 },
  );
  return storedFault({ ...record, lots: undefined, invested: undefined }, loose, known) === undefined;
}

/** Why a stored record is not an answer to its problem, or undefined. The problem's λ is not read. */
export function storedFault(
  record: DoneRecord,
  problem: Problem,
  { indices, box }: KnownMarket,
): string | undefined {
  if (isFrontRecord(record)) return storedFrontFault(record, problem, indices, box());
  if (record.status === 'ok') return storedPortfolioFault(record, problem, indices) ?? figuresFault(record);
  const [worst, ceiling] = [worstPoint(problem), objectiveCeiling({ ...problem, lambda: record.lambda })];
  const { bound = -Infinity, proven = false } = record;
  // A proof that there is no portfolio has a bound above that of any.
  if (!hasWholeCertificate(record) || bound > ceiling || proven !== (bound === ceiling))
    return 'its bound does not fit its result';
  const isAtWorst = record.worst.return === worst.return && record.worst.variance === worst.variance;
  if (!isAtWorst)
    return 'it does not fit its problem, whose lowest return and highest variance are not its "worst"';
  return record.selfReported === true || mayGoUnsolved(problem)
    ? undefined
    : 'it does not fit its problem, in which any search finds a portfolio';
}

/** A reference optimum has no solver in the manifest. */
function claimFault(record: DoneRecord, solver?: AlgorithmEntry): string | undefined {
  const { kind, name } = solver ?? { kind: 'built-in', name: OPTIMUM_ALGORITHM };
  const certificate = isFrontRecord(record) ? record.cuts : (record.bound ?? record.proven);
  const isExact = kind === 'built-in' && name === OPTIMUM_ALGORITHM;
  if (certificate !== undefined && !isExact) return `it has a bound, which only ${OPTIMUM_ALGORITHM} gives`;
  if (certificate === undefined && isExact && !mayLackBound(record, solver))
    return `it has no bound, which ${OPTIMUM_ALGORITHM} always gives`;
  if (record.provisional && solver)
    return 'it is marked as provisional, which only a reference optimum can be';
  if (isFrontRecord(record) && record.unverified && kind !== 'scored')
    return 'it is marked as having no weights, which only a scored front can be';
  return record.selfReported && kind !== 'command' && kind !== 'scored'
    ? 'it is marked as self-reported, though the harness ran it'
    : undefined;
}

/** A time limit can stop `exact` before its first portfolio or its front's first cut, and a front in which it found nothing has no cuts. */
function mayLackBound(record: DoneRecord, solver?: AlgorithmEntry): boolean {
  if (record.status === 'ok' && !isFrontRecord(record)) return false;
  if (record.status === 'unsolved' && record.frontSize !== undefined) return true;
  return solver ? 'timeLimit' in solver.parameters : record.provisional === true;
}

/** Undefined where the folder does not say. An external solver may go by its seconds. */
function budgetOf(
  settings: Manifest['experiment'],
  solver: AlgorithmEntry,
  instance: Instance,
): number | undefined {
  if (!solver.budgeted) return undefined;
  if (settings.seconds !== undefined)
    return solver.kind === 'command' ? undefined : allowanceOf(settings, solver.label, instance.tags)?.work;
  if (settings.budget === 'paper') return settings.evaluations;
  return settings.evaluations ?? equalEvaluations(instance.market.assetCount, instance.goals[0]);
}

/** A cost that nobody reported is NaN, and passes. */
function costFault({ evaluations, ms, selfReported }: DoneRecord, budget = Infinity): string | undefined {
  if (evaluations > budget) return `it used ${evaluations} evaluations of a budget of ${budget}`;
  if (evaluations < 0 || (evaluations % 1 > 0 && !selfReported)) return `it used ${evaluations} evaluations`;
  return ms < 0 ? `it took ${ms} ms` : undefined;
}

function marketlessFault(record: DoneRecord, { cardinality }: Constraints): string | undefined {
  const faultIn = ({ weights }: StoredPortfolio): string | undefined => {
    let [total, held] = [0, 0];
    for (const weight of weights) {
      if (weight < -FEASIBILITY) return `it has a weight of ${weight}`;
      total += weight;
      held += Number(weight > 0);
    }
    if (Math.abs(total - 1) > FEASIBILITY) return `the weights sum to ${total}, not 1`;
    return held > cardinality ? `${held} assets are held, not ${cardinality}` : undefined;
  };
  if (isFrontRecord(record))
    return record.unverified ? undefined : firstFault(record.portfolios, 'portfolio', faultIn);
  return record.status === 'ok' ? (faultIn(record) ?? figuresFault(record)) : undefined;
}

function hasWholeCertificate({ bound, proven }: GoalRecord): boolean {
  return bound === undefined ? proven === undefined : typeof proven === 'boolean';
}

/** The figures that follow from a record's others. A proof's bound is just below its objective. */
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
