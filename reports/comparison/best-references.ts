// A best known portfolio may be improved or proven after a board is published. The runs on both sides of a comparison
// are therefore measured again, from the best reference that either knows.
import { PROOF_TOLERANCE } from '../../core/portable/tolerances.js';
import { groupBy } from '../../core/groups.js';
import { floorOf } from '../../study/instances/instance.js';
import { seriesKey } from '../../study/instances/series.js';
import { COST_TO_TARGETS, RAW_FIGURES } from '../analysis/goals/board-figures.js';
import { gapIndicators } from '../analysis/goals/indicators.js';
import { gapAbove } from '../analysis/goals/references.js';
import type { Observation } from '../analysis/observations.js';
import { PROVEN } from '../analysis/unproven.js';
import { problemKey } from './plausibility.js';

interface RawRun extends Record<(typeof RAW_FIGURES)[number], number> {
  readonly problem: string;
  /** The words that describe its reference. */
  readonly reference: string;
}

function isRaw({ indicator }: Observation): boolean {
  return RAW_FIGURES.some((name) => name === indicator);
}

function runKey(one: Observation): string {
  return `${seriesKey(one)}\0${one.seed}`;
}

function rawRunsOf(source: readonly Observation[]): Map<string, RawRun> {
  const runs = new Map<string, RawRun>();
  for (const [key, own] of groupBy(source.filter(isRaw), runKey)) {
    if (own.length < RAW_FIGURES.length) continue;
    const figures = Object.fromEntries(own.map(({ indicator, value }) => [indicator, value]));
    runs.set(key, {
      ...figures,
      problem: `${problemKey(own[0])}\0${floorOf(own[0])}`,
      reference: own[0].reference ?? PROVEN,
    } as RawRun);
  }
  return runs;
}

/** A proven reference is preferred, and otherwise the lower one. */
function byPreference(a: RawRun, b: RawRun): number {
  return (
    Number(b.reference === PROVEN) - Number(a.reference === PROVEN) ||
    a.referenceObjective - b.referenceObjective
  );
}

/** Measures each run that has the raw figures from the best reference of its problem, and drops those figures. */
export function fromBestReferences(sources: readonly (readonly Observation[])[]): Observation[][] {
  const runs = sources.map(rawRunsOf);
  const all = runs.flatMap((own) => [...own.values()]).sort(byPreference);
  const best = groupBy(all, ({ problem }) => problem);
  return sources.map((source, k) =>
    source.flatMap((one) => {
      const run = runs[k].get(runKey(one));
      const shared = run && best.get(run.problem)?.[0];
      if (!shared) return one;
      return isRaw(one) ? [] : byPreference(shared, run) === 0 ? one : measuredAgain(one, run, shared);
    }),
  );
}

function measuredAgain(one: Observation, run: RawRun, best: RawRun): Observation | [] {
  const { referenceObjective, referenceScale, reference } = best;
  // The targets move with the reference, and the convergence that would say when they were reached is not at hand.
  const hasMoved = Math.abs(run.referenceObjective - referenceObjective) > PROOF_TOLERANCE * referenceScale;
  if (hasMoved && Object.values<string>(COST_TO_TARGETS).includes(one.indicator)) return [];
  const gap = gapAbove(referenceObjective, referenceScale, run.objective);
  const values: Partial<Record<string, number>> = gapIndicators(
    [gap],
    [referenceScale],
    [reference === PROVEN],
  );
  const value = values[one.indicator];
  if (value === undefined) return { ...one, reference };
  return { ...one, reference, value, ...(one.printed !== undefined && { printed: String(value) }) };
}
