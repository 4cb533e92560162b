import { faultOf } from '../../algorithms/problem/feasibility.js';
import { objectiveAt, objectiveScale, returnAndVariance } from '../../algorithms/problem/measures.js';
import { createProblem } from '../../algorithms/problem/problem.js';
import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import type { Instance } from '../../study/instances/instance.js';
import { asOneResult } from '../../study/kinds/table.js';
import type { AvailableMarkets } from '../../study/results/record-checks.js';
import { problemKey, shippedEntry } from '../../study/results/record-table.js';
import { figuresOf, type DoneRecord, type GoalRecord } from '../../study/stored/record.js';
import type { Findings, Item } from './findings.js';

/**
 * Holds a folder's bounds and references against the portfolios in the table of records. That takes no search, so it
 * needs no `--proofs`. The references must be offered before the results.
 */
export class TableCheck {
  /** The references that the table beats, by their problems, with the objective that a result needs to make up for that. */
  private readonly beaten = new Map<string, { items: Item[]; objective: number }>();

  constructor(private readonly markets: AvailableMarkets) {}

  faultOf(done: DoneRecord, instance: Instance, item: Item): string | undefined {
    const record = asOneResult(done);
    if (!record) return undefined;
    const { objective } = figuresOf(record);
    if (item.list === 'results' && this.beaten.size > 0) {
      const key = problemKey(instance, record);
      if (objective <= (this.beaten.get(key)?.objective ?? -Infinity)) this.beaten.delete(key);
    }
    const known = record.bound === undefined ? undefined : this.tableObjective(record, instance);
    if (known === undefined) return undefined;
    if (known.tied < (record.bound ?? -Infinity))
      return `its bound ${record.bound} is false: the table of records has a portfolio with the objective ${known.objective}`;
    if (item.list === 'optima' && known.tied < objective) {
      const key = problemKey(instance, record);
      this.beaten.set(key, { items: [...(this.beaten.get(key)?.items ?? []), item], objective: known.tied });
    }
    return undefined;
  }

  /** Lists the references from which a report would measure too small a gap. They may be honest, and only out of date. */
  finish(findings: Findings): void {
    for (const item of [...this.beaten.values()].flatMap(({ items }) => items))
      findings.skip(
        item,
        'of the reference optima could not be confirmed: the table of records has a better portfolio than the folder, ' +
          'so its gaps are too small; resuming the folder brings it up to date',
      );
  }

  /** Computes the objective of the table's portfolio from its weights, and the highest one that ties with it. */
  private tableObjective(
    record: GoalRecord,
    instance: Instance,
  ): { objective: number; tied: number } | undefined {
    const entry = shippedEntry(instance, record);
    const known = entry && this.markets.of(instance);
    if (!known) return undefined;
    const problem = createProblem(known.market, instance.constraints, record);
    if (faultOf(problem, entry) !== undefined) return undefined;
    const point = returnAndVariance(problem, entry.assets, entry.weights);
    const objective = objectiveAt(record, point);
    return { objective, tied: objective + OPTIMUM_TOLERANCE * objectiveScale(record.lambda, point) };
  }
}
