import { median } from 'simple-statistics';
import { goalOf, goalValue } from '../../../algorithms/problem/goal.js';
import { objectiveScale } from '../../../algorithms/problem/measures.js';
import { isBasic } from '../../../algorithms/problem/problem.js';
import type { FrontierPoint } from '../../../datasets/market.js';
import type { Instance } from '../../../study/instances/instance.js';
import { eachSeed, type Series } from '../../../study/instances/series.js';
import { countsForItself } from '../../../study/stored/manifest.js';
import { figuresOf, isFrontRecord } from '../../../study/stored/record.js';
import {
  OK,
  UNSOLVED,
  type AnalysisKind,
  type Collector,
  type OptimumResult,
  type SeriesTasks,
  type Summary,
} from '../analysis.js';
import { taskIndicators } from '../indicator-definition.js';
import { columnsOf } from '../indicators.js';
import { dominantGoalsOf, TermMeans } from './dominant-goals.js';
import { ReferenceFrontier } from './frontier-errors.js';
import {
  errorTerms,
  frontierErrors,
  gapIndicators,
  gapTerms,
  PORTFOLIO_INDICATORS,
  termsOfMeans,
  trackingTerms,
  valuesOf,
  type Terms,
} from './indicators.js';
import { gapTo, References, type Frontier, type ReferenceLookup } from './references.js';

/** These are the places of the numbers that are kept of a record. The indicators of its portfolio follow them. */
const [OBJECTIVE, RETURN, VARIANCE, EVALUATIONS, MILLISECONDS, PORTFOLIO] = [0, 1, 2, 3, 4, 5];
const FIELDS = PORTFOLIO + PORTFOLIO_INDICATORS.length;

export const goalAnalysis: AnalysisKind = { collector, caveats: () => [] };

function collector(series: readonly Series[], taskCount: number, elsewhere?: ReferenceLookup): Collector {
  const references = new References(series, elsewhere);
  const figures = new Float64Array(FIELDS * taskCount);
  const untraced = new Set<string>();
  return {
    offer(record, task) {
      if (isFrontRecord(record)) return;
      references.offer(record);
      if (record.status === 'ok' && !record.convergence) untraced.add(record.algorithm);
      if (task === undefined) return;
      const { objective, return: expected, variance } = figuresOf(record);
      const own = PORTFOLIO_INDICATORS.map(({ ofPortfolio }) =>
        record.status === 'ok' ? ofPortfolio(record) : NaN,
      );
      figures.set([objective, expected, variance, record.evaluations, record.ms, ...own], FIELDS * task);
    },
    holdToBound(record) {
      if (!isFrontRecord(record)) references.holdToBound(record);
    },
    measure(instances, points) {
      const unconstrained = new ReferenceFrontier(points);
      const optima = instances.flatMap((instance) => {
        const found = references.of(instance);
        return found ? optimumResult(instance, found, unconstrained) : [];
      });
      return {
        optima,
        exactFronts: [],
        summarise(tasks) {
          const { algorithm, series: own, start } = tasks;
          const optimum = optima.find(({ instance }) => instance.id === own.instance.id);
          const isTraced = !countsForItself(algorithm) || !untraced.has(algorithm.label);
          return {
            optimum,
            isTraced,
            ...summarise(tasks, figures.subarray(FIELDS * start), unconstrained, optimum),
          };
        },
      };
    },
  };
}

function optimumResult(
  instance: Instance,
  frontier: Frontier,
  unconstrained: ReferenceFrontier,
): OptimumResult {
  const { references } = frontier;
  // At a target return the objective is the variance.
  const atBounds = references.map((one) => ({ return: one.return, variance: Math.max(0, one.bound) }));
  return {
    instance,
    ...frontier,
    errors: {
      ...frontierErrors(unconstrained, references, references),
      ...valuesOf(trackingTerms(instance, references)),
    },
    dominantGoals: dominantGoalsOf(
      termsOfMeans(errorTerms(unconstrained, references, references)),
      references.map(goalOf),
    ),
    leastLoss: frontierErrors(unconstrained, atBounds, references).averagePercentageLoss,
  };
}

function summarise(
  { series, hasUnsolved, states }: SeriesTasks,
  figures: Float64Array,
  unconstrained: ReferenceFrontier,
  optimum: Frontier | undefined,
): Summary {
  const { goals, constraints } = series.instance;
  const seeds: number[] = [];
  const rows: Partial<Record<string, number>>[] = [];
  const leftOut = new Set(optimum?.leftOut.map(goalValue));
  const places = [...goals.keys()].filter((place) => !leftOut.has(goalValue(goals[place])));
  const countedGoals = places.map((place) => goals[place]);
  const scales = optimum?.references.map((reference) => objectiveScale(reference.lambda, reference)) ?? [];
  const proofs = optimum?.references.map(({ proven }) => proven);
  const canBeUnsolved = hasUnsolved || !isBasic({ ...constraints, ...goals[0] });
  const gapTotals = places.map(() => 0);
  const times: number[] = [];
  const means = new TermMeans();
  let frontier: FrontierPoint[] = [];
  let incompleteSeeds = 0;
  for (const [order, seed] of places.length > 0 ? [...eachSeed(series)].entries() : []) {
    const tasks = places.map((place) => order * goals.length + place);
    if (tasks.some((task) => states[task] !== OK && states[task] !== UNSOLVED)) {
      incompleteSeeds++;
      continue;
    }
    const column = (field: number): number[] => tasks.map((task) => figures[FIELDS * task + field]);
    const gaps = column(OBJECTIVE).map((objective, k) =>
      optimum ? gapTo(optimum.references[k], objective) : NaN,
    );
    gaps.forEach((gap, k) => (gapTotals[k] += gap));
    const milliseconds = column(MILLISECONDS);
    for (const time of milliseconds) times.push(time);
    const points = tasks.map((task) => ({
      return: figures[FIELDS * task + RETURN],
      variance: figures[FIELDS * task + VARIANCE],
      ...(states[task] === UNSOLVED && { isUnsolved: true }),
    }));
    const solved = points.filter(({ isUnsolved }) => !isUnsolved);
    const terms: Terms = {
      ...errorTerms(unconstrained, points, countedGoals),
      ...Object.fromEntries(PORTFOLIO_INDICATORS.map(({ name }, k) => [name, column(PORTFOLIO + k)])),
    };
    const trackingErrors = points.map(({ variance }, k) => ({
      variance,
      outOfSampleError: terms.outOfSampleError?.[k],
    }));
    means.add(termsOfMeans(terms));
    const unsolved = canBeUnsolved ? points.length - solved.length : NaN;
    rows.push({
      ...valuesOf(terms),
      ...valuesOf(trackingTerms(series.instance, trackingErrors)),
      ...gapIndicators(gaps, scales, proofs),
      ...taskIndicators({ evaluations: column(EVALUATIONS), milliseconds, unsolved }),
    });
    if (seeds.push(seed) === 1) frontier = solved;
  }
  const meanGaps = gapTotals.map((total) => total / seeds.length);
  return {
    seeds,
    indicators: columnsOf(rows),
    incompleteSeeds,
    taskSeconds: times.length > 0 && times.every(Number.isFinite) ? median(times) / 1000 : NaN,
    frontier,
    gaps: meanGaps,
    dominantGoals: dominantGoalsOf(
      { ...means.terms, ...termsOfMeans(gapTerms(meanGaps, scales)) },
      countedGoals,
    ),
  };
}
