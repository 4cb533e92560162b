import type { Goal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import { OPTIMUM_TOLERANCE, PROOF_TOLERANCE } from '../../core/tolerances.js';
import type { FrontierPoint } from '../../datasets/market.js';
import type { Instance } from '../folder/instance.js';
import { Ledger } from '../folder/ledger.js';
import { describeTask, type GoalRecord, type OkRecord, type TaskIdentity } from '../folder/record.js';
import { OPTIMUM_ALGORITHM, optimumSeries, type Series } from '../folder/series.js';
import { isInDoubt } from '../folder/versions.js';

/** The optimum of one problem, or the best portfolio known where it is not proven. */
export interface Reference extends FrontierPoint, Goal {
  readonly objective: number;
  readonly entropy: number;
  readonly bound: number;
  readonly proven: boolean;
}

export interface Frontier {
  /** One for each goal at which some portfolio is known. */
  readonly references: readonly Reference[];
  /** The other goals, which count for nobody. */
  readonly leftOut: readonly (Goal & { readonly proven: boolean })[];
  /** The goals whose only proof or bound is in doubt. Their bound is −∞. */
  readonly inDoubt: number;
}

/** Gathers the reference of every problem from a folder's records, and holds each record to the bounds. */
export class References {
  readonly ledger: Ledger;
  private readonly certified: (GoalRecord | undefined)[] = [];
  private readonly best: (OkRecord | undefined)[] = [];

  constructor(series: readonly Series[]) {
    this.ledger = new Ledger(optimumSeries(series));
  }

  /** Of a record that is in no figure. Passing a bound is an error whatever else is wrong with it. */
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
  }

  /** Undefined unless `exact` has run at every goal. */
  of(instance: Instance): Frontier | undefined {
    const start = this.ledger.startOf({ algorithm: OPTIMUM_ALGORITHM, instance });
    const [references, leftOut]: [Reference[], Frontier['leftOut'][number][]] = [[], []];
    let inDoubt = 0;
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
        } = proven && certified.status === 'ok' ? certified : best;
        references.push({ ...goal, objective, return: expected, variance, entropy, bound, proven });
      }
    }
    return { references, leftOut, inDoubt };
  }
}

/** Field by field, since it runs for every record. */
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
      `${bound}. Either the folder was edited or this is a bug; no figure from it can be trusted`,
  );
}

/** f − f*. A gap within the tolerance of the proof is rounding, and is 0. */
export function gapTo(reference: Reference, objective: number): number {
  const gap = objective - reference.objective;
  return gap > Math.max(1e-16, PROOF_TOLERANCE * objectiveScale(reference.lambda, reference)) ? gap : 0;
}
