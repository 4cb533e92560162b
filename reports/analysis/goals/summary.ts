import { median } from 'simple-statistics';
import { goalValue, type Goal } from '../../../algorithms/problem/goal.js';
import { objectiveScale } from '../../../algorithms/problem/measures.js';
import { isBasic } from '../../../algorithms/problem/problem.js';
import type { FrontierPoint } from '../../../datasets/market.js';
import type { Instance } from '../../../study/instances/instance.js';
import { eachSeed, type Seeds } from '../../../study/instances/series.js';
import { columnsOf, type Indicator } from '../indicators.js';
import { lopsidedMeans, TermMeans, type LopsidedMeans } from './dominant-goals.js';
import { errorsFrom, type ReferenceFrontier } from './frontier-errors.js';
import { gapIndicators } from './indicators.js';
import { gapTo, type Frontier } from './references.js';

/** The figures of one series. Only seeds with a whole frontier enter them. */
export interface Summary {
  readonly seeds: readonly number[];
  /** One value for each of `seeds`; NaN where an indicator is undefined. */
  readonly indicators: Readonly<Record<Indicator, readonly number[]>>;
  readonly incompleteSeeds: number;
  /** The median time of a task; NaN without any. */
  readonly taskSeconds: number;
  /** The portfolios of the first of `seeds`. */
  readonly frontier: readonly FrontierPoint[];
  /** The mean over seeds, at each goal that has a reference. */
  readonly gaps: readonly number[];
  readonly lopsided?: LopsidedMeans;
  /** Under `front`: that of each of `seeds`, and whether some came without weights. */
  readonly fronts?: readonly (readonly FrontierPoint[])[];
  readonly isUnverified?: boolean;
  /** The most hypervolume that such a front may owe to the rounding of its figures. */
  readonly roundingGain?: number;
}

/** Objective, return, variance, evaluations and ms are all that is kept of a record. */
export const FIELDS = 5;
export const [OK, FAILED, UNSOLVED] = [1, 2, 3];

/** The tasks of one series, by seed and then by goal. */
export interface Tasks {
  readonly seeds: Seeds;
  /** Whether any task of the folder has no portfolio, as a scored one can even in a basic problem. */
  readonly hasUnsolved: boolean;
  readonly states: Uint8Array;
  readonly figures: Float64Array;
}

export function summarise(
  { seeds: planned, hasUnsolved, states, figures }: Tasks,
  { goals, constraints }: Instance,
  yardstick: ReferenceFrontier,
  optimum: Frontier | undefined,
): Summary {
  const seeds: number[] = [];
  const rows: Partial<Record<Indicator, number>>[] = [];
  const leftOut = new Set(optimum?.leftOut.map(goalValue));
  const places = [...goals.keys()].filter((place) => !leftOut.has(goalValue(goals[place])));
  const counted: Goal[] = places.map((place) => goals[place]);
  const scales = optimum?.references.map((reference) => objectiveScale(reference.lambda, reference)) ?? [];
  const proofs = optimum?.references.map(({ proven }) => proven);
  const gapTotals = places.map(() => 0);
  const times: number[] = [];
  const means = new TermMeans();
  let frontier: FrontierPoint[] = [];
  let incompleteSeeds = 0;
  for (const [order, seed] of places.length > 0 ? [...eachSeed(planned)].entries() : []) {
    const tasks = places.map((place) => order * goals.length + place);
    if (tasks.some((task) => states[task] !== OK && states[task] !== UNSOLVED)) {
      incompleteSeeds++;
      continue;
    }
    const total = (field: number): number =>
      tasks.reduce((sum, task) => sum + figures[FIELDS * task + field], 0);
    const gaps = tasks.map((task, k) =>
      optimum ? gapTo(optimum.references[k], figures[FIELDS * task]) : NaN,
    );
    for (const task of tasks) times.push(figures[FIELDS * task + 4]);
    gaps.forEach((gap, k) => (gapTotals[k] += gap));
    const points = tasks.map((task) => ({
      return: figures[FIELDS * task + 1],
      variance: figures[FIELDS * task + 2],
      ...(states[task] === UNSOLVED && { isUnsolved: true }),
    }));
    const solved = points.filter(({ isUnsolved }) => !isUnsolved);
    const terms = yardstick.termsOf(points, counted);
    means.add(terms);
    rows.push({
      ...errorsFrom(terms),
      ...gapIndicators(gaps, scales, proofs),
      unsolved:
        !hasUnsolved && isBasic({ ...constraints, ...goals[0] }) ? NaN : points.length - solved.length,
      evaluations: total(3) / tasks.length,
      seconds: Math.round(total(4) * 1000) / 1e6,
    });
    if (seeds.push(seed) === 1) frontier = solved;
  }
  const meanGaps = gapTotals.map((total) => total / seeds.length);
  const gapTerms = { objectiveGap: meanGaps, relativeGap: meanGaps.map((gap, k) => gap / scales[k]) };
  return {
    seeds,
    indicators: columnsOf(rows),
    incompleteSeeds,
    taskSeconds: times.length > 0 && times.every(Number.isFinite) ? median(times) / 1000 : NaN,
    frontier,
    gaps: meanGaps,
    lopsided: lopsidedMeans({ ...means.terms, ...gapTerms }, counted),
  };
}
