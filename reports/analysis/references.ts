import { objectiveScale } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { Ledger } from '../folder/ledger.js';
import { OPTIMUM_ALGORITHM, optimumSeries, type Series } from '../folder/manifest.js';
import { describeTask, type OkRecord } from '../folder/record.js';
import { OPTIMUM_TOLERANCE } from './indicators.js';

/** The optimum of one problem, or the best portfolio known where it is not proven. */
export interface Reference extends FrontierPoint {
  readonly lambda: number;
  readonly objective: number;
  readonly entropy: number;
  readonly bound: number;
  readonly proven: boolean;
}

/** Gathers the reference of every problem from a folder's records, and holds each record to the bounds. */
export class References {
  readonly ledger: Ledger;
  private readonly certified: (OkRecord | undefined)[] = [];
  private readonly best: (OkRecord | undefined)[] = [];

  constructor(
    series: readonly Series[],
    private readonly lambdas: readonly number[],
  ) {
    this.ledger = new Ledger(optimumSeries(series), lambdas);
  }

  offer(record: OkRecord): void {
    const index = this.indexOf(record, record.lambda);
    if (record.objective < (this.best[index]?.objective ?? Infinity)) this.best[index] = record;
    const certified = this.certified[index];
    if (!certified?.proven && (record.bound ?? -Infinity) > (certified?.bound ?? -Infinity))
      this.certified[index] = record;
  }

  /** One for each λ; undefined unless all are there. */
  of(problem: Pick<Series, 'dataset' | 'minEntropy'>): Reference[] | undefined {
    const references = this.lambdas.flatMap((lambda) => {
      const index = this.indexOf(problem, lambda);
      const [certified, best] = [this.certified[index], this.best[index]];
      if (certified?.bound === undefined || !best) return [];
      const { bound, proven = false } = certified;
      if (best.objective < bound - OPTIMUM_TOLERANCE * objectiveScale(lambda, best)) {
        throw new InputError(
          `IMPOSSIBLE RESULT: ${describeTask(best)} has the objective ${best.objective}, below the certified bound ` +
            `${bound}. Either the folder was edited or this is a bug; no figure from it can be trusted`,
        );
      }
      const { objective, return: expected, variance, entropy } = proven ? certified : best;
      return { lambda, objective, return: expected, variance, entropy, bound, proven };
    });
    return references.length === this.lambdas.length ? references : undefined;
  }

  private indexOf({ dataset, minEntropy }: Pick<Series, 'dataset' | 'minEntropy'>, lambda: number): number {
    return this.ledger.indexOf({ algorithm: OPTIMUM_ALGORITHM, dataset, minEntropy, lambda, seed: 1 });
  }
}

/** f − f*. A gap within the tolerance of the proof is rounding, and is 0. */
export function gapTo(reference: Reference, objective: number): number {
  const gap = objective - reference.objective;
  return gap > Math.max(1e-16, 1e-9 * objectiveScale(reference.lambda, reference)) ? gap : 0;
}
