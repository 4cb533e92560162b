import type { Row } from '../problem/limits.js';
import type { Submarket } from './submarket.js';

/** One row in the method of multipliers: its price rises from `anchor` by `stiffness` for each unit that it is broken. */
export interface PricedRow extends Row {
  readonly index: number;
  readonly stiffness: number;
  anchor: number;
  price: number;
  sum: number;
}

/** The rows that bind at a node, and their prices, which the relaxation's gradient always includes. */
export class RowPrices {
  rows: PricedRow[] = [];
  private readonly all: readonly PricedRow[];
  private readonly curvatures: Float64Array;

  constructor(
    private readonly market: Submarket,
    private readonly gradient: Float64Array,
  ) {
    const { assetCount, lambda, means, covariance } = market;
    this.curvatures = new Float64Array(assetCount);
    const middle = (values: Float64Array): number => values.toSorted()[assetCount >> 1];
    const typical =
      market.rows.length === 0
        ? 0
        : middle(
            means.map(
              (mean, k) => 2 * lambda * covariance[k * (assetCount + 1)] + (1 - lambda) * Math.abs(mean),
            ),
          );
    this.all = market.rows.map((row, index) => {
      const centre = row.coefficients.reduce((total, value) => total + value, 0) / assetCount;
      const spread =
        row.coefficients.reduce((total, value) => total + (value - centre) * (value - centre), 0) /
        assetCount;
      return {
        ...row,
        index,
        stiffness: (0.05 * typical) / Math.max(spread, 1e-12),
        anchor: 0,
        price: 0,
        sum: 0,
      };
    });
  }

  /** For a gradient that has no prices yet. `held` are the assets that the node holds. */
  enter(live: Int32Array, held: readonly number[], weights: Float64Array, anchors: Float64Array): void {
    const { groupOf } = this.market;
    this.rows = this.all.filter(
      ({ leader }) => leader === undefined || held.some((asset) => groupOf[asset] === leader),
    );
    for (const row of this.rows) {
      row.sum = row.price = 0;
      row.anchor = anchors[row.index];
      for (let k = 0; k < live.length; k++) row.sum += row.coefficients[live[k]] * weights[live[k]];
      this.reprice(row, live);
    }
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

  anchors(): Float64Array {
    const anchors = new Float64Array(this.all.length);
    for (const row of this.rows) anchors[row.index] = row.anchor;
    return anchors;
  }

  /** `curvature` of a small step to each live asset. */
  curvaturesFrom(giver: number, live: Int32Array): Float64Array {
    const { curvatures, rows } = this;
    if (this.all.length > 0) for (let k = 0; k < live.length; k++) curvatures[k] = 0;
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
