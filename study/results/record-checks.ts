import { equalEvaluations } from '../../algorithms/problem/algorithm.js';
import { createProblem, type Problem } from '../../algorithms/problem/problem.js';
import { groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import type { FrontierPoint } from '../../datasets/market.js';
import type { Instance } from '../instances/instance.js';
import { allowanceOf, OPTIMUM_ALGORITHM, type Series } from '../instances/series.js';
import type { KnownMarket } from '../kinds/study-kind.js';
import { isPortfolio, rulesOf, studyKindOf } from '../kinds/table.js';
import { countsForItself, neededFormat, type AlgorithmEntry, type Manifest } from '../stored/manifest.js';
import type { DoneRecord } from '../stored/record.js';
import { DEFAULT_NODE_LIMIT, isCombined } from './best-known.js';
import { outOfSampleFault } from './out-of-sample.js';
import { shippedFault } from './record-table.js';
import { versionFault } from './versions.js';

/** A folder keeps only the digests of its markets. These are the markets that were found again. */
export interface AvailableMarkets {
  readonly of: (instance: Instance) => KnownMarket | undefined;
  /** Gives the unconstrained frontier that the folder should have. */
  readonly frontierOf?: (instance: Instance) => readonly FrontierPoint[] | undefined;
  /** Why each missing market was not found, by name. A market that is neither found nor here was just checked by a run. */
  readonly absent: ReadonlyMap<string, string>;
}

export const JUST_CHECKED: AvailableMarkets = { of: () => undefined, absent: new Map() };

export function uncheckedWarnings({ absent }: AvailableMarkets): string[] {
  return Array.from(
    groupBy(absent, ([, reason]) => reason),
    ([reason, own]) =>
      `The figures on ${listed(own.map(([name]) => name))} are not checked against their weights, since the market is not at hand: ${reason}.`,
  );
}

/** Says why a stored record cannot be what its task gave, or gives undefined. */
export type RecordCheck = (record: DoneRecord, series: Series) => string | undefined;

/**
 * A problem holds on to its covariance and its bounds, so the cache of problems is limited to about this many
 * numbers.
 */
const KEPT_NUMBERS = 2e6;
/** The numbers that a problem's bounds take for each asset. */
const NUMBERS_AN_ASSET = 10;

/** What the records of one series are held to. */
interface Terms {
  readonly solver?: AlgorithmEntry;
  readonly budget?: number;
  readonly known?: KnownMarket;
  /** The problems by target return. λ does not affect what is feasible. */
  readonly problems: Map<number | undefined, Problem>;
}

/**
 * The one check of a stored record, for resuming, reports and `verify`. Without the market it does what it can. With
 * `onExcused`, a record that an earlier release accepted under its own rules passes, so that its folder opens whole.
 */
export function recordCheck(
  manifest: Manifest,
  markets: Pick<AvailableMarkets, 'of'>,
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
      (isPortfolio(record) && record.shipped ? shippedFault(record, series.instance) : undefined) ??
      versionFault(record, solver, constraints, format) ??
      costFault(record, budget);
    if (fault !== undefined) return fault;
    const rules = rulesOf(record);
    if (!known)
      return rules.marketlessFault(record, constraints) ?? outOfSampleFault(record, series.instance);
    let problem = problems.get(record.targetReturn);
    if (!problem) {
      problem = createProblem(known.market, constraints, record);
      if (problems.size * NUMBERS_AN_ASSET * market.assetCount < KEPT_NUMBERS)
        problems.set(record.targetReturn, problem);
      numbers += NUMBERS_AN_ASSET * market.assetCount;
    }
    const broken = rules.fault(record, problem, known) ?? outOfSampleFault(record, series.instance, known);
    if (broken === undefined || !onExcused || !rules.isExcusable(record, constraints, known)) return broken;
    onExcused();
    return undefined;
  };
}

/** Checks that a record claims only what its solver can give. A reference optimum has no solver in the manifest. */
function claimFault(record: DoneRecord, solver?: AlgorithmEntry): string | undefined {
  const { kind, name } = solver ?? { kind: 'built-in', name: OPTIMUM_ALGORITHM };
  const rules = rulesOf(record);
  const certificate = rules.certificateOf(record);
  const isLimited = solver ? 'timeLimit' in solver.parameters : record.provisional === true;
  const isExact = kind === 'built-in' && name === OPTIMUM_ALGORITHM;
  if (certificate !== undefined && !isExact) return `it has a bound, which only ${OPTIMUM_ALGORITHM} gives`;
  if (certificate === undefined && isExact && !studyKindOf(record).mayLackBound(record, isLimited))
    return `it has no bound, which ${OPTIMUM_ALGORITHM} always gives`;
  if (record.provisional && solver)
    return 'it is marked as provisional, which only a reference optimum can be';
  if (solver && isCombined(record)) return 'it has a mark that only a reference optimum can have';
  if ((rules.asOneResult(record)?.limits?.nodeLimit ?? Infinity) <= DEFAULT_NODE_LIMIT)
    return 'it states a raised node limit that is not above the default';
  if (rules.lacksWeights(record) && kind !== 'scored')
    return 'it is marked as having no weights, which only a scored front can be';
  if (record.readMarket && kind !== 'module' && solver?.protocol === undefined)
    return 'it is marked as having read the market, which only a plug-in or a solver of protocol 2 can be';
  return record.selfReported && !(solver && countsForItself(solver)) && kind !== 'scored'
    ? 'it is marked as self-reported, though the harness ran it'
    : undefined;
}

/**
 * Gives a task's budget of evaluations, or undefined if the folder does not say. An external solver may go by its
 * seconds.
 */
function budgetOf(
  settings: Manifest['experiment'],
  solver: AlgorithmEntry,
  instance: Instance,
): number | undefined {
  if (!solver.budgeted) return undefined;
  if (settings.seconds !== undefined)
    return countsForItself(solver) ? undefined : allowanceOf(settings, solver.label, instance.tags)?.work;
  if (settings.budget === 'paper') return settings.evaluations;
  return settings.evaluations ?? equalEvaluations(instance.market.assetCount, instance.goals[0]);
}

/** A cost that nobody reported is NaN, and passes. */
function costFault({ evaluations, ms, selfReported }: DoneRecord, budget = Infinity): string | undefined {
  if (evaluations > budget) return `it used ${evaluations} evaluations of a budget of ${budget}`;
  if (evaluations < 0 || (evaluations % 1 > 0 && !selfReported)) return `it used ${evaluations} evaluations`;
  return ms < 0 ? `it took ${ms} ms` : undefined;
}
