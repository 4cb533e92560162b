import { gainOf } from '../problem/portable/objective.js';
import type { Submarket, TreeRow } from './submarket.js';

/** One row of an augmented Lagrangian: its dual is `estimate`, plus `penalty` for each unit by which it is broken. */
export interface DualRow extends TreeRow {
  readonly penalty: number;
  estimate: number;
  dual: number;
  sum: number;
}

/** The multipliers that are above 0, by the keys of their rows. */
export type DualEstimates = ReadonlyMap<string, number>;

/** A node with more order rows than this keeps only those of groups that have weight. Any subset gives a valid bound. */
const MOST_ORDER_ROWS = 100;

/** The rows that bind at a node, and their duals, which the relaxation's gradient always includes. */
export class RowDuals {
  rows: DualRow[] = [];
  private readonly standing: DualRow[];
  private readonly curvatures: Float64Array;
  /** The curvature of the objective along a typical asset. */
  private readonly typical: number;

  constructor(
    private readonly market: Submarket,
    private readonly gradient: Float64Array,
  ) {
    const { assetCount, lambda, means, covariance } = market;
    this.curvatures = new Float64Array(assetCount);
    this.typical = means
      .map((mean, k) => 2 * lambda * covariance[k * (assetCount + 1)] + gainOf(lambda, Math.abs(mean)))
      .sort()[assetCount >> 1];
    this.standing = market.rows.map((row) => this.withDual(row));
  }

  /**
   * Sets up a node's rows and adds their duals to the gradient, which must not include any yet. `held` are the assets
   * that the node holds.
   */
  enter(live: Int32Array, held: readonly number[], weights: Float64Array, estimates: DualEstimates): void {
    this.rows = this.market.orderRow
      ? [...this.standing, ...this.orderRows(live, held, weights, estimates)]
      : this.standing;
    for (const row of this.rows) {
      row.sum = row.dual = 0;
      row.estimate = estimates.get(row.key) ?? 0;
      for (let k = 0; k < live.length; k++) row.sum += row.coefficients[live[k]] * weights[live[k]];
      this.updateDual(row, live);
    }
  }

  private orderRows(
    live: Int32Array,
    held: readonly number[],
    weights: Float64Array,
    estimates: DualEstimates,
  ): DualRow[] {
    const { groupOf, orderRow } = this.market;
    const groupsOf = (assets: readonly number[]): Set<number> =>
      new Set(assets.map((asset) => groupOf[asset]).filter((group) => group >= 0));
    const [present, weighted] = [
      groupsOf([...live]),
      groupsOf([...live].filter((asset) => weights[asset] > 0)),
    ];
    const pairs = [...groupsOf(held)].flatMap((earlier) =>
      [...present].filter((later) => later > earlier).map((later) => [earlier, later]),
    );
    return pairs
      .filter(
        ([earlier, later]) =>
          pairs.length <= MOST_ORDER_ROWS || weighted.has(later) || estimates.has(`${earlier} ${later}`),
      )
      .flatMap(([earlier, later]) => (orderRow ? this.withDual(orderRow(earlier, later)) : []));
  }

  private withDual(row: TreeRow): DualRow {
    const { coefficients } = row;
    const centre = coefficients.reduce((total, value) => total + value, 0) / coefficients.length;
    const spread =
      coefficients.reduce((total, value) => total + (value - centre) * (value - centre), 0) /
      coefficients.length;
    return {
      ...row,
      penalty: (0.05 * this.typical) / Math.max(spread, 1e-12),
      estimate: 0,
      dual: 0,
      sum: 0,
    };
  }

  /**
   * Makes each dual the new estimate, as in the method of multipliers. Returns roughly how much the bound can still
   * gain.
   */
  advance(live: Int32Array): number {
    let gain = 0;
    for (const row of this.rows) {
      gain += Math.abs((row.dual - row.estimate) * (row.rightSide - row.sum));
      row.estimate = row.dual;
      this.updateDual(row, live);
    }
    return gain;
  }

  estimates(): DualEstimates {
    return new Map(
      this.rows.filter(({ estimate }) => estimate > 0).map(({ key, estimate }) => [key, estimate]),
    );
  }

  /** Computes `curvature` for a small step from `giver` to each live asset. */
  curvaturesFrom(giver: number, live: Int32Array): Float64Array {
    const { curvatures, rows } = this;
    if (rows.length > 0 || this.market.orderRow) for (let k = 0; k < live.length; k++) curvatures[k] = 0;
    for (let index = 0; index < rows.length; index++) {
      const { coefficients, penalty, dual } = rows[index];
      if (dual === 0) continue;
      const own = coefficients[giver];
      for (let k = 0; k < live.length; k++) {
        const change = coefficients[live[k]] - own;
        curvatures[k] += penalty * change * change;
      }
    }
    return curvatures;
  }

  /** What the rows add to the curvature of moving weight from one asset to another, over a step of `amount`. */
  curvature(giver: number, taker: number, amount: number): number {
    let total = 0;
    for (let k = 0; k < this.rows.length; k++) {
      const { coefficients, penalty, dual, estimate, rightSide, sum } = this.rows[k];
      const change = coefficients[taker] - coefficients[giver];
      if (dual > 0 || estimate + penalty * (rightSide - sum - amount * change) > 0)
        total += penalty * change * change;
    }
    return total;
  }

  move(live: Int32Array, giver: number, taker: number, amount: number): void {
    for (let k = 0; k < this.rows.length; k++) {
      const row = this.rows[k];
      row.sum += amount * (row.coefficients[taker] - row.coefficients[giver]);
      this.updateDual(row, live);
    }
  }

  private updateDual(row: DualRow, live: Int32Array): void {
    const { gradient } = this;
    const { coefficients } = row;
    const dual = Math.max(0, row.estimate + row.penalty * (row.rightSide - row.sum));
    const rise = dual - row.dual;
    row.dual = dual;
    if (rise !== 0) for (let k = 0; k < live.length; k++) gradient[live[k]] -= rise * coefficients[live[k]];
  }
}
