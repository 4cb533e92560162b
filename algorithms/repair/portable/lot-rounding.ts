import type { Int } from '../../../core/float-bits.js';
import type { Model } from '../../problem/model.js';
import { rankDescending } from '../../problem/order.js';
import type { HeldRows } from '../../problem/portable/rows.js';
import type { Portfolio } from '../../problem/problem.js';

const SLACK = 1e-11;
const NOBODY = -1;

/** Turns weights that meet the linear constraints into whole lots near them. */
export class LotRounding {
  /** For each slot, these hold the number of lots and the size of one lot. */
  private readonly lots: Float64Array;
  private readonly sizes: Float64Array;
  /**
   * For each asset, these hold the minimum and maximum numbers of lots, and the number that the whole capital would
   * buy.
   */
  private readonly fewest: Float64Array;
  private readonly most: Float64Array;
  private readonly lotsInAll: Float64Array;
  private readonly dearestFirst: Int32Array;
  /** Each asset's rank by the cost of a lot; and a bit set of ranks, with their slots. */
  private readonly ranks: Int32Array;
  private readonly rankSet: Int32Array;
  private readonly slotsByRank: Int32Array;
  private costsDiffer: boolean = false;
  private count: Int = 0;
  /** The amount invested, and each row's sum less its right side. */
  private invested: number = NaN;
  private readonly slacks: Float64Array;

  constructor(
    private readonly model: Model,
    private readonly held: HeldRows,
  ) {
    const { maxCount, floors, caps, lotShares } = model;
    this.lots = new Float64Array(maxCount);
    this.sizes = new Float64Array(maxCount);
    this.dearestFirst = new Int32Array(maxCount);
    this.slacks = new Float64Array(held.rightSides.length);
    this.fewest = new Float64Array(lotShares.length);
    this.most = new Float64Array(lotShares.length);
    this.lotsInAll = new Float64Array(lotShares.length);
    this.ranks = new Int32Array(lotShares.length);
    this.rankSet = new Int32Array((lotShares.length + 31) >> 5);
    this.slotsByRank = new Int32Array(lotShares.length);
    rankDescending(lotShares, this.slotsByRank);
    for (let slot = 0; slot < maxCount; slot++) this.dearestFirst[slot] = slot;
    for (let asset = 0; asset < lotShares.length; asset++) {
      this.ranks[this.slotsByRank[asset]] = asset;
      this.lotsInAll[asset] = 1 / lotShares[asset];
      this.fewest[asset] = nearestWhole(floors[asset] / lotShares[asset]);
      this.most[asset] = nearestWhole(caps[asset] / lotShares[asset]);
      if (lotShares[asset] !== lotShares[0]) this.costsDiffer = true;
    }
  }

  /**
   * Rounds in place, for the assets whose rows were last posed. Returns by how much the lots still break the limits.
   * @inline
   */
  round(portfolio: Portfolio, count: Int, invested: number): number {
    const { lots, sizes, fewest, most, lotsInAll, dearestFirst, slacks, held } = this;
    const { lotShares } = this.model;
    const { assets, weights } = portfolio;
    if (this.costsDiffer) this.sortByCost(assets, count);
    // Each rounding error is carried on to a cheaper lot, which can make up for it.
    let spent = 0.0;
    for (let place = 0, wanted = 0.0; place < count; place++) {
      const k = dearestFirst[place];
      const asset = assets[k];
      const size = lotShares[asset];
      sizes[k] = size;
      wanted += weights[k] * invested;
      let own = nearestWhole((wanted - spent) * lotsInAll[asset]);
      if (own < fewest[asset]) own = fewest[asset];
      if (own > most[asset]) own = most[asset];
      const amount = own * size;
      lots[k] = own;
      weights[k] = amount;
      spent += amount;
    }
    this.count = count;
    this.invested = spent;
    for (let row = 0; row < held.count; row++)
      slacks[row] = held.sumOf(row, weights, count) - held.rightSides[row];
    let shortfall = this.shortfallAfter(NOBODY, 0, NOBODY, 0);
    for (
      let round = 0, before = Infinity;
      shortfall > SLACK && shortfall < before && round < 2 * count + 4;
      round++
    ) {
      before = shortfall;
      shortfall = this.trade(assets, shortfall);
    }
    for (let k = 0, scale = 1 / this.invested; k < count; k++) weights[k] = lots[k] * sizes[k] * scale;
    return shortfall > SLACK ? shortfall : 0.0;
  }

  private sortByCost(assets: Int32Array, count: Int): void {
    const { ranks, rankSet, slotsByRank, dearestFirst } = this;
    for (let k = 0; k < count; k++) {
      const rank = ranks[assets[k]];
      rankSet[rank >> 5] |= 1 << (rank & 31);
      slotsByRank[rank] = k;
    }
    for (let word = 0, place = 0; place < count; word++) {
      for (let bits = rankSet[word]; bits !== 0; bits &= bits - 1)
        dearestFirst[place++] = slotsByRank[32 * word + 31 - Math.clz32(bits & -bits)];
      rankSet[word] = 0;
    }
  }

  /** Makes the sale, the purchase or both that most lessen the shortfall, and returns what is left of it. */
  private trade(assets: Int32Array, shortfall: number): number {
    const { lots, sizes, fewest, most, count } = this;
    let best = shortfall - SLACK;
    let seller = NOBODY;
    let buyer = NOBODY;
    let sold = 0.0;
    let bought = 0.0;
    for (let from = NOBODY; from < count && best > SLACK; from++) {
      const sale =
        from === NOBODY
          ? 0.0
          : Math.min(Math.ceil(shortfall / sizes[from] - 1e-6), lots[from] - fewest[assets[from]]);
      if (from !== NOBODY && sale < 1) continue;
      const amount = from === NOBODY ? shortfall : sale * sizes[from];
      for (let to = NOBODY; to < count && best > SLACK; to++) {
        const purchase =
          to === NOBODY
            ? 0.0
            : Math.min(Math.max(1, nearestWhole(amount / sizes[to])), most[assets[to]] - lots[to]);
        const after = to === from ? Infinity : this.shortfallAfter(from, sale, to, purchase);
        if (after >= best) continue;
        best = after;
        seller = from;
        sold = sale;
        buyer = to;
        bought = purchase;
      }
    }
    if (seller !== NOBODY) this.buy(seller, -sold);
    if (buyer !== NOBODY) this.buy(buyer, bought);
    return seller === buyer ? shortfall : best;
  }

  private buy(slot: Int, lots: number): void {
    const { held } = this;
    const amount = lots * this.sizes[slot];
    this.lots[slot] += lots;
    this.invested += amount;
    for (let row = 0; row < held.count; row++)
      this.slacks[row] += amount * held.coefficients[row * this.count + slot];
  }

  /** @inline */
  private shortfallAfter(from: Int, sale: number, to: Int, purchase: number): number {
    const { coefficients, count: rowCount } = this.held;
    const sold = from === NOBODY ? 0.0 : sale * this.sizes[from];
    const bought = to === NOBODY ? 0.0 : purchase * this.sizes[to];
    const invested = this.invested - sold + bought;
    let total = Math.max(0, Math.max(this.model.minInvested - invested, invested - 1));
    for (let row = 0, start = 0; row < rowCount; row++, start += this.count) {
      const change =
        bought * coefficients[start + (to < 0 ? 0 : to)] - sold * coefficients[start + (from < 0 ? 0 : from)];
      total -= Math.min(0, this.slacks[row] + change);
    }
    return total;
  }
}

/** @inline */
function nearestWhole(value: number): number {
  return Math.floor(value + 0.5);
}
