import { goalValue } from '../../../algorithms/problem/goal.js';
import { objectiveScale } from '../../../algorithms/problem/measures.js';
import { CHECKPOINTS } from '../../../algorithms/problem/run.js';
import { seriesKey } from '../../../study/instances/series.js';
import { figuresOf, isFrontRecord, type GoalRecord } from '../../../study/stored/record.js';
import { nameOfResult, type Analysis, type SeriesResult } from '../analysis.js';
import { recordsIn } from '../portfolios.js';
import { TARGETS } from './indicators.js';
import { gapTo } from './references.js';

const SHARES_OF_A_TASK = [0.002, 0.003, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1];

export interface Trace {
  readonly series: SeriesResult;
  readonly record: GoalRecord;
  /** The best objective by each point of the grid. It is Infinity before the first feasible portfolio. */
  readonly best: readonly number[];
}

export interface ConvergencePoint {
  readonly evaluations: number;
  /** The mean relative gap over every λ and seed. It is Infinity until all of them have a feasible portfolio. */
  readonly meanGap: number;
  /** The share of (λ, seed, target) triples reached. */
  readonly reached: number;
}

/** Whether it worked to the budget, and its progress along the way is known. */
export function isCounted({ algorithm, isTraced }: SeriesResult): boolean {
  return algorithm.budgeted && isTraced;
}

/** Returns the checkpoints, up to the first one that no series goes beyond. */
export function evaluationGrid(series: readonly SeriesResult[]): number[] {
  const most = series
    .filter(isCounted)
    .reduce((limit, one) => one.indicators.evaluations.reduce((a, b) => Math.max(a, b), limit), 1);
  const last = CHECKPOINTS.findIndex((checkpoint) => checkpoint >= most);
  return CHECKPOINTS.slice(0, last < 0 ? undefined : last + 1);
}

/**
 * Reads the results a second time, so that convergence never stays in memory. Only seeds with a whole frontier count.
 */
export function* tracesOf(
  analysis: Analysis,
  gridOf: (record: GoalRecord) => readonly number[],
  isWanted = isCounted,
): Generator<Trace, void> {
  const wanted = new Map(
    analysis.series
      .filter(isWanted)
      .map((one) => [seriesKey(nameOfResult(one)), { one, seeds: new Set(one.seeds) }]),
  );
  for (const record of recordsIn(analysis, 'results')) {
    if (isFrontRecord(record)) continue;
    const found = wanted.get(seriesKey(record));
    const { objective } = figuresOf(record);
    const convergence = record.status === 'ok' ? record.convergence : [[1, objective]];
    if (!found?.seeds.has(record.seed) || !convergence) continue;
    let passed = 0;
    const best = gridOf(record).map((evaluations) => {
      while (passed < convergence.length && convergence[passed][0] <= evaluations) passed++;
      return passed === 0 ? Infinity : passed === convergence.length ? objective : convergence[passed - 1][1];
    });
    yield { series: found.one, record, best };
  }
}

/** Returns the convergence of each counted series that has optima, up to the end of its own budget. */
export function convergenceOf(analysis: Analysis): Map<SeriesResult, ConvergencePoint[]> {
  const grid = evaluationGrid(analysis.series);
  const means = meansOf(
    analysis,
    tracesOf(analysis, () => grid),
    grid.length,
  );
  return new Map(
    Array.from(means, ([series, { most, points }]) => [
      series,
      points
        .filter((_, point) => point === 0 || grid[point - 1] < most)
        .map((mean, point) => ({ evaluations: Math.min(grid[point], most), ...mean })),
    ]),
  );
}

/**
 * Returns the progress in time of each search that has optima, `swap` included.
 * No clock is read within a task, so a share of its evaluations
 * stands for that share of the series' median time. The last point is the result, at the time measured.
 */
export function progressInTime(
  analysis: Analysis,
): Map<SeriesResult, { seconds: number; meanGap: number }[]> {
  const traces = tracesOf(
    analysis,
    ({ evaluations }) => SHARES_OF_A_TASK.map((share) => share * Math.max(1, evaluations)),
    ({ algorithm, isTraced, taskSeconds }) => isTraced && !algorithm.deterministic && taskSeconds > 0,
  );
  return new Map(
    Array.from(meansOf(analysis, traces, SHARES_OF_A_TASK.length), ([series, { points }]) => [
      series,
      points.map(({ meanGap }, point) => ({
        seconds: SHARES_OF_A_TASK[point] * series.taskSeconds,
        meanGap,
      })),
    ]),
  );
}

function meansOf(
  analysis: Analysis,
  traces: Iterable<Trace>,
  size: number,
): Map<SeriesResult, { most: number; points: Omit<ConvergencePoint, 'evaluations'>[] }> {
  const totals = new Map(
    analysis.series.map((series) => [
      series,
      {
        references: new Map(series.optimum?.references.map((one) => [goalValue(one), one])),
        count: 0,
        most: 0,
        gaps: new Float64Array(size),
        reached: new Float64Array(size),
      },
    ]),
  );
  for (const { series, record, best } of traces) {
    const total = totals.get(series);
    const reference = total?.references.get(goalValue(record));
    if (!total || !reference) continue;
    const scale = objectiveScale(reference.lambda, reference);
    total.count++;
    total.most = Math.max(total.most, record.evaluations);
    best.forEach((objective, point) => {
      const gap = gapTo(reference, objective);
      total.gaps[point] += gap / scale;
      for (const target of TARGETS) if (gap <= target * scale) total.reached[point]++;
    });
  }
  return new Map(
    [...totals]
      .filter(([, { count }]) => count > 0)
      .map(([series, { count, most, gaps, reached }]) => [
        series,
        {
          most,
          points: Array.from(gaps, (gap, point) => ({
            meanGap: gap / count,
            reached: reached[point] / (count * TARGETS.length),
          })),
        },
      ]),
  );
}
