import type { Limits } from '../problem/limits.js';
import type { Portfolio } from '../problem/problem.js';
import type { WeightProgram } from './weight-program.js';

const SLACK = 1e-11;
const NOBODY = -1;

/** Turns the weights that a program has found into whole lots near them. */
export class LotRounding {
  private readonly lots: Float64Array;
  private readonly sizes: Float64Array;
  private readonly dearestFirst: number[] = [];
  /** The amount invested, and each posed row's sum less its right side. */
  private invested = 0;
  private readonly slacks: Float64Array;

  constructor(
    private readonly limits: Limits,
    private readonly lotShares: Float64Array,
    private readonly program: WeightProgram,
  ) {
    this.lots = new Float64Array(limits.maxCount);
    this.sizes = new Float64Array(limits.maxCount);
    this.slacks = new Float64Array(limits.rows.length);
  }

  /** Rounds in place, and returns by how much the lots still break the limits. */
  round({ assets, weights }: Portfolio, count: number, invested: number): number {
    const { lots, sizes, dearestFirst, slacks } = this;
    const { floors, caps, posed } = this.program;
    for (let k = 0; k < count; k++) {
      const size = (sizes[k] = this.lotShares[assets[k]]);
      let place = k;
      for (; place > 0 && sizes[dearestFirst[place - 1]] < size; place--)
        dearestFirst[place] = dearestFirst[place - 1];
      dearestFirst[place] = k;
      lots[k] = 0;
    }
    this.invested = 0;
    for (let row = 0; row < posed.length; row++) slacks[row] = -posed[row].least;
    // Each rounding error is carried on to a cheaper lot, which can make up for it.
    for (let place = 0, wanted = 0; place < count; place++) {
      const k = dearestFirst[place];
      wanted += weights[k] * invested;
      const amount = Math.max(floors[k], Math.min(caps[k], wanted - this.invested));
      this.buy(assets, k, Math.round(amount / sizes[k]));
    }
    let shortfall = this.shortfallAfter(assets, NOBODY, 0, NOBODY, 0);
    for (
      let round = 0, before = Infinity;
      shortfall > SLACK && shortfall < before && round < 2 * count + 4;
      round++
    ) {
      before = shortfall;
      shortfall = this.trade(assets, count, shortfall);
    }
    for (let k = 0; k < count; k++) weights[k] = (lots[k] * sizes[k]) / this.invested;
    return shortfall > SLACK ? shortfall : 0;
  }

  /** Makes the sale, the purchase or both that most lessen the shortfall, and returns what is left of it. */
  private trade(assets: Int32Array, count: number, shortfall: number): number {
    const { lots, sizes } = this;
    const { floors, caps } = this.program;
    let [best, seller, sold, buyer, bought] = [shortfall - SLACK, NOBODY, 0, NOBODY, 0];
    for (let from = NOBODY; from < count && best > SLACK; from++) {
      const sale =
        from === NOBODY
          ? 0
          : Math.min(
              Math.ceil(shortfall / sizes[from] - 1e-6),
              Math.round(lots[from] - floors[from] / sizes[from]),
            );
      if (from !== NOBODY && sale < 1) continue;
      const amount = from === NOBODY ? shortfall : sale * sizes[from];
      for (let to = NOBODY; to < count && best > SLACK; to++) {
        const purchase =
          to === NOBODY
            ? 0
            : Math.min(
                Math.max(1, Math.round(amount / sizes[to])),
                Math.round(caps[to] / sizes[to] - lots[to]),
              );
        const after = to === from ? Infinity : this.shortfallAfter(assets, from, sale, to, purchase);
        if (after < best) [best, seller, sold, buyer, bought] = [after, from, sale, to, purchase];
      }
    }
    if (seller !== NOBODY) this.buy(assets, seller, -sold);
    if (buyer !== NOBODY) this.buy(assets, buyer, bought);
    return seller === buyer ? shortfall : best;
  }

  private buy(assets: Int32Array, slot: number, lots: number): void {
    const { posed } = this.program;
    const amount = lots * this.sizes[slot];
    this.lots[slot] += lots;
    this.invested += amount;
    for (let row = 0; row < posed.length; row++)
      this.slacks[row] += amount * posed[row].coefficients[assets[slot]];
  }

  private shortfallAfter(
    assets: Int32Array,
    from: number,
    sale: number,
    to: number,
    purchase: number,
  ): number {
    const { posed } = this.program;
    const sold = from === NOBODY ? 0 : sale * this.sizes[from];
    const bought = to === NOBODY ? 0 : purchase * this.sizes[to];
    const invested = this.invested - sold + bought;
    let total = Math.max(0, this.limits.minInvested - invested, invested - 1);
    for (let row = 0; row < posed.length; row++) {
      const { coefficients } = posed[row];
      const change =
        bought * coefficients[assets[Math.max(0, to)]] - sold * coefficients[assets[Math.max(0, from)]];
      total -= Math.min(0, this.slacks[row] + change);
    }
    return total;
  }
}
