// A board needs some figures that no report has. They take a second reading of the results, so only a board computes them.
import { goalValue } from '../../../algorithms/problem/goal.js';
import { objectiveScale } from '../../../algorithms/problem/measures.js';
import { seriesKey } from '../../../study/instances/series.js';
import { figuresOf, isFrontRecord, type GoalRecord } from '../../../study/stored/record.js';
import { nameOfResult, type Analysis, type SeriesResult } from '../analysis.js';
import { average, total } from '../indicator-definition.js';
import { observationsOf, type Observation } from '../observations.js';
import { recordsIn } from '../portfolios.js';
import { isCounted } from './convergence.js';
import { TARGETS } from './indicators.js';
import { gapTo, type Reference } from './references.js';

/** The indicator of what it costs to reach the targets, under each kind of budget. */
export const COST_TO_TARGETS = { evaluations: 'evaluationsToTargets', time: 'secondsToTargets' } as const;

/** On a problem with one goal, these figures are enough to measure a seed again from a better reference. */
export const RAW_FIGURES = ['objective', 'referenceObjective', 'referenceScale'] as const;

/** Yields each finished task that has a reference, as it is read. */
export function* tasksWithReferences(
  analysis: Analysis,
): Generator<{ series: SeriesResult; record: GoalRecord; reference: Reference }, void> {
  if (analysis.optima.length === 0) return;
  const wanted = new Map(analysis.series.map((one) => [seriesKey(nameOfResult(one)), one]));
  const references = new Map(
    analysis.optima.map(({ instance, references: own }) => [
      instance.id,
      new Map(own.map((one) => [goalValue(one), one])),
    ]),
  );
  for (const record of recordsIn(analysis, 'results')) {
    if (isFrontRecord(record)) return;
    const series = wanted.get(seriesKey(record));
    const reference = series && references.get(series.instance.id)?.get(goalValue(record));
    if (reference) yield { series, record, reference };
  }
}

/**
 * Returns the evaluations that a task spent on the average target: those until it was reached, or else all of them.
 * Divided by the share of targets reached, that is COCO's expected running time (Hansen et al. 2016).
 */
export function evaluationsToTargets(record: GoalRecord, reference: Reference): number {
  if (record.status !== 'ok') return record.evaluations;
  const { convergence, objective, evaluations } = record;
  if (!convergence) return NaN;
  const scale = objectiveScale(reference.lambda, reference);
  const gaps = convergence.map(([, best], k) =>
    gapTo(reference, k === convergence.length - 1 ? objective : best),
  );
  return average(
    TARGETS.map((target) => {
      const first = gaps.findIndex((gap) => gap <= target * scale);
      return first < 0 ? evaluations : Math.min(evaluations, convergence[first][0]);
    }),
  );
}

/** Returns every indicator of an analysis, and the figures that only a board needs. */
export function boardObservations(analysis: Analysis): Observation[] {
  // Each figure of a seed is a sum, with one term from each of its tasks.
  const figures = new Map<string, Record<string, number[]>>();
  const keyOf = (one: Observation | GoalRecord): string => `${seriesKey(one)}\0${one.seed}`;
  for (const { series, record, reference } of tasksWithReferences(analysis)) {
    const own = figures.get(keyOf(record)) ?? {};
    figures.set(keyOf(record), own);
    // A count that the harness did not make and limit cannot be set against one that it did.
    const isWhole = isCounted(series) && !record.selfReported && !series.privateWork;
    const spent = isWhole ? evaluationsToTargets(record, reference) : NaN;
    // No clock is read within a task, so a share of its evaluations stands for that share of its time.
    const [name, cost] = series.allowance
      ? [COST_TO_TARGETS.time, ((spent / record.evaluations) * record.ms) / 1000]
      : [COST_TO_TARGETS.evaluations, spent];
    (own[name] ??= []).push(cost / series.gaps.length);
    if (series.instance.goals.length > 1) continue;
    own.objective = [figuresOf(record).objective];
    own.referenceObjective = [reference.objective];
    own.referenceScale = [objectiveScale(reference.lambda, reference)];
  }
  return [...observationsOf(analysis)].flatMap((one) => [
    one,
    ...Object.entries((one.indicator === 'relativeGap' && figures.get(keyOf(one))) || {})
      // Tasks end in any order, so the terms are sorted to make the last digit of their sum the same in every run.
      .map(([indicator, terms]) => ({ ...one, indicator, value: total(terms.sort((a, b) => a - b)) }))
      .filter(({ value }) => Number.isFinite(value)),
  ]);
}
