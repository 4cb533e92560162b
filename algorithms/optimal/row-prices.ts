import type { Submarket, TreeRow } from './submarket.js';

/** One row in the method of multipliers: its price rises from `anchor` by `stiffness` for each unit that it is broken. */
export interface PricedRow extends TreeRow {
  readonly stiffness: number;
  anchor: number;
  price: number;
  sum: number;
}

/** The multipliers that are above 0, by the keys of their rows. */
export type Anchors = ReadonlyMap<string, number>;

/** A node with more order rows than this keeps only those of groups that have weight. Any subset gives a valid bound. */
const MOST_ORDER_ROWS = 100;

/** The rows that bind at a node, and their prices, which the relaxation's gradient always includes. */
export class RowPrices {
  rows: PricedRow[] = [];
  private readonly standing: PricedRow[];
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
      .map((mean, k) => 2 * lambda * covariance[k * (assetCount + 1)] + (1 - lambda) * Math.abs(mean))
      .sort()[assetCount >> 1];
    this.standing = market.rows.map((row) => this.priced(row));
  }

  /** For a gradient that has no prices yet. `held` are the assets that the node holds. */
  enter(live: Int32Array, held: readonly number[], weights: Float64Array, anchors: Anchors): void {
    this.rows = this.market.orderRow
      ? [...this.standing, ...this.orderRows(live, held, weights, anchors)]
      : this.standing;
    for (const row of this.rows) {
      row.sum = row.price = 0;
      row.anchor = anchors.get(row.key) ?? 0;
      for (let k = 0; k < live.length; k++) row.sum += row.coefficients[live[k]] * weights[live[k]];
      this.reprice(row, live);
    }
  }

  private orderRows(
    live: Int32Array,
    held: readonly number[],
    weights: Float64Array,
    anchors: Anchors,
  ): PricedRow[] {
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
          pairs.length <= MOST_ORDER_ROWS || weighted.has(later) || anchors.has(`${earlier} ${later}`),
      )
      .flatMap(([earlier, later]) => (orderRow ? this.priced(orderRow(earlier, later)) : []));
  }

  private priced(row: TreeRow): PricedRow {
    const { coefficients } = row;
    const centre = coefficients.reduce((total, value) => total + value, 0) / coefficients.length;
    const spread =
      coefficients.reduce((total, value) => total + (value - centre) * (value - centre), 0) /
      coefficients.length;
    return {
      ...row,
      stiffness: (0.05 * this.typical) / Math.max(spread, 1e-12),
      anchor: 0,
      price: 0,
      sum: 0,
    };
  }

  /** Makes each price the new anchor. Returns about how much the bound has yet to gain from that. */
  advance(live: Int32Array): number {
    let gain = 0;
    for (const row of this.rows) {
      gain += Math.abs((row.price - row.anchor) * (row.least - row.sum));
      row.anchor = row.price;
      this.reprice(row, live);
    }
    return gain;
  }

  anchors(): Anchors {
    return new Map(this.rows.filter(({ anchor }) => anchor > 0).map(({ key, anchor }) => [key, anchor]));
  }

  /** `curvature` of a small step to each live asset. */
  curvaturesFrom(giver: number, live: Int32Array): Float64Array {
    const { curvatures, rows } = this;
    if (rows.length > 0 || this.market.orderRow) for (let k = 0; k < live.length; k++) curvatures[k] = 0;
    for (let index = 0; index < rows.length; index++) {
      const { coefficients, stiffness, price } = rows[index];
      if (price === 0) continue;
      const own = coefficients[giver];
      for (let k = 0; k < live.length; k++) {
        const change = coefficients[live[k]] - own;
        curvatures[k] += stiffness * change * change;
      }
    }
    return curvatures;
  }

  /** What the rows add to the curvature of moving weight from one asset to another, over a step of `amount`. */
  curvature(giver: number, taker: number, amount: number): number {
    let total = 0;
    for (let k = 0; k < this.rows.length; k++) {
      const { coefficients, stiffness, price, anchor, least, sum } = this.rows[k];
      const change = coefficients[taker] - coefficients[giver];
      if (price > 0 || anchor + stiffness * (least - sum - amount * change) > 0)
        total += stiffness * change * change;
    }
    return total;
  }

  move(live: Int32Array, giver: number, taker: number, amount: number): void {
    for (let k = 0; k < this.rows.length; k++) {
      const row = this.rows[k];
      row.sum += amount * (row.coefficients[taker] - row.coefficients[giver]);
      this.reprice(row, live);
    }
  }

  private reprice(row: PricedRow, live: Int32Array): void {
    const { gradient } = this;
    const { coefficients } = row;
    const price = Math.max(0, row.anchor + row.stiffness * (row.least - row.sum));
    const rise = price - row.price;
    row.price = price;
    if (rise !== 0) for (let k = 0; k < live.length; k++) gradient[live[k]] -= rise * coefficients[live[k]];
  }
}
