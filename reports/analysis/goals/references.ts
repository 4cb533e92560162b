import type { Goal } from '../../../algorithms/problem/goal.js';
import { objectiveScale } from '../../../algorithms/problem/measures.js';
import { InputError } from '../../../core/errors.js';
import { OPTIMUM_TOLERANCE, PROOF_TOLERANCE } from '../../../core/portable/tolerances.js';
import type { FrontierPoint } from '../../../datasets/market.js';
import { cacheFolder } from '../../../datasets/orlib/catalogue.js';
import type { Instance } from '../../../study/instances/instance.js';
import { OPTIMUM_ALGORITHM, optimumSeries, type Series } from '../../../study/instances/series.js';
import { Ledger } from '../../../study/results/ledger.js';
import { isInDoubt } from '../../../study/results/versions.js';
import {
  describeTask,
  type GoalRecord,
  type OkRecord,
  type TaskIdentity,
} from '../../../study/stored/record.js';

/** The optimum of one problem, or the best portfolio known where it is not proven. */
export interface Reference extends FrontierPoint, Goal {
  readonly objective: number;
  readonly entropy: number;
  readonly outOfSampleError?: number;
  readonly bound: number;
  readonly proven: boolean;
  /** This is set if the bound or the proof is from the package's table of records. */
  readonly shipped?: boolean;
  /** The algorithm that found this portfolio, if it is not proven. */
  readonly foundBy?: string;
  /** The best seed of each algorithm that did better than `exact`, if there is no proof. */
  readonly beatenBy?: readonly Win[];
}

export interface Win {
  readonly algorithm: string;
  readonly seed: number;
  /**
   * How far it is below the objective of `exact`, as a share of the objective's scale. It is absent if `exact` found
   * no portfolio.
   */
  readonly margin?: number;
  /** Who had found the portfolio that it beat, if that was not this folder's search by `exact`. */
  readonly formerHolder?: string;
}

/** Looks up a reference that is known from outside the folder. */
export type ReferenceLookup = (instance: Instance) => (goal: Goal) => Reference | undefined;

export interface Frontier {
  /** There is a reference for each goal at which some portfolio is known. */
  readonly references: readonly Reference[];
  /** The goals with no known portfolio, which count for no algorithm. */
  readonly leftOut: readonly (Goal & { readonly proven: boolean })[];
  /** The number of goals whose only proof or bound is in doubt. Their bound is −∞. */
  readonly inDoubt: number;
}

/** Gathers the reference of every problem from a folder's records, and holds each record to the bounds. */
export class References {
  private readonly ledger: Ledger;
  private readonly certified: (GoalRecord | undefined)[] = [];
  private readonly best: (OkRecord | undefined)[] = [];
  /** For each goal without a proof, this has the objective of `exact`, and each algorithm's best result below that. */
  private readonly contests = new Map<
    number,
    { objective: number; holder?: string; rivals: Map<string, OkRecord> }
  >();

  constructor(
    series: readonly Series[],
    private readonly elsewhere?: ReferenceLookup,
  ) {
    this.ledger = new Ledger(optimumSeries(series));
  }

  /** Checks a record that is in no figure. Passing a bound is an error whatever else is wrong with it. */
  holdToBound(record: GoalRecord): void {
    const bound = record.bound ?? this.certified[this.ledger.indexOf(referenceTask(record))]?.bound;
    if (record.status === 'ok' && bound !== undefined) checkAbove(bound, record);
  }

  offer(record: GoalRecord): void {
    const task = referenceTask(record);
    const index = this.ledger.indexOf(task);
    if (record.status === 'ok' && record.objective < (this.best[index]?.objective ?? Infinity))
      this.best[index] = record;
    const certified = this.certified[index];
    const constraints = this.ledger.instanceOf(task)?.constraints;
    if (constraints && isInDoubt(record, constraints))
      this.certified[index] ??= { ...record, bound: -Infinity, proven: false };
    else if (!certified?.proven && (record.bound ?? -Infinity) > (certified?.bound ?? -Infinity))
      this.certified[index] = record;
    if (this.certified[index]?.proven === false) this.enter(index, record);
  }

  private enter(index: number, record: GoalRecord): void {
    // The first record here is the one that left the goal unproven, and the reference optima are read first.
    const contest = this.contests.get(index) ?? {
      objective: record.status === 'ok' ? record.objective : Infinity,
      holder: record.status === 'ok' ? record.foundBy : undefined,
      rivals: new Map<string, OkRecord>(),
    };
    this.contests.set(index, contest);
    // The best so far may have been stored before that record.
    for (const one of [record, this.best[index]]) {
      if (one?.status === 'ok' && one.objective < (contest.rivals.get(one.algorithm) ?? contest).objective)
        contest.rivals.set(one.algorithm, one);
    }
  }

  private winsAt(index: number, scale: number): Win[] {
    const { objective = Infinity, holder, rivals } = this.contests.get(index) ?? {};
    return [...(rivals?.values() ?? [])].flatMap(({ algorithm, seed, objective: own }) => {
      if (objective === Infinity) return { algorithm, seed };
      const margin = (objective - own) / scale;
      return margin > OPTIMUM_TOLERANCE
        ? { algorithm, seed, margin, ...(holder !== undefined && { formerHolder: holder }) }
        : [];
    });
  }

  /** Returns the references of an instance, or undefined unless `exact` has run at every goal. */
  of(instance: Instance): Frontier | undefined {
    const start = this.ledger.startOf({ algorithm: OPTIMUM_ALGORITHM, instance });
    const [references, leftOut]: [Reference[], Frontier['leftOut'][number][]] = [[], []];
    let inDoubt = 0;
    const knownAt = this.elsewhere?.(instance);
    for (const [place, goal] of instance.goals.entries()) {
      const [certified, best] = [this.certified[start + place], this.best[start + place]];
      if (certified?.bound === undefined) return undefined;
      const { bound, proven = false } = certified;
      inDoubt += Number(bound === -Infinity);
      if (best) checkAbove(bound, best);
      if (!best) leftOut.push({ ...goal, proven });
      else {
        const {
          objective,
          return: expected,
          variance,
          entropy,
          outOfSampleError,
        } = proven && certified.status === 'ok' ? certified : best;
        const own = {
          ...goal,
          objective,
          return: expected,
          variance,
          entropy,
          ...(outOfSampleError !== undefined && { outOfSampleError }),
          bound,
          proven,
          ...('shipped' in certified && { shipped: true }),
        };
        const known = proven ? undefined : knownAt?.(goal);
        if (known) checkAbove(known.bound, best);
        if (proven) references.push(own);
        else if (known?.proven) references.push(known);
        else {
          const chosen =
            known && known.objective < objective
              ? known
              : { ...own, foundBy: best.foundBy ?? best.algorithm };
          const beatenBy = this.winsAt(start + place, objectiveScale(goal.lambda, best));
          references.push({ ...chosen, bound: Math.max(bound, known?.bound ?? bound), beatenBy });
        }
      }
    }
    return { references, leftOut, inDoubt };
  }
}

/**
 * Names the task of `exact` for a record's problem. It copies field by field, which is faster, since it runs for every
 * record.
 */
function referenceTask({
  dataset,
  scenario,
  window,
  minEntropy,
  lambda,
  targetReturn,
}: GoalRecord): TaskIdentity {
  return {
    algorithm: OPTIMUM_ALGORITHM,
    dataset,
    scenario,
    window,
    minEntropy,
    lambda,
    targetReturn,
    seed: 1,
  };
}

function checkAbove(bound: number, record: OkRecord): void {
  if (record.objective >= bound - OPTIMUM_TOLERANCE * objectiveScale(record.lambda, record)) return;
  throw new InputError(
    `IMPOSSIBLE RESULT: ${describeTask(record)} has the objective ${record.objective}, below the certified bound ` +
      `${bound}. Either the folder was edited or this is a bug; no figure from it can be trusted. If a new folder shows it too, ` +
      `the bound may be from the cache: delete the folders optima and best-known in ${cacheFolder()}`,
  );
}

/** Returns the gap f − f*. One within the tolerance of the proof is rounding, and is 0. */
export function gapTo(reference: Reference, objective: number): number {
  return gapAbove(reference.objective, objectiveScale(reference.lambda, reference), objective);
}

export function gapAbove(best: number, scale: number, objective: number): number {
  const gap = objective - best;
  return gap > Math.max(1e-16, PROOF_TOLERANCE * scale) ? gap : 0;
}
