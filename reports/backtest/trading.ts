import type { FrontierPoint } from '../../datasets/market.js';

/** What a strategy wants to hold from a date on, as shares of its wealth. The rest is cash, which earns nothing. */
export interface Order {
  readonly assets: ArrayLike<number>;
  readonly weights: ArrayLike<number>;
  /** The portfolio's figures within its window. */
  readonly promised: FrontierPoint;
}

/** The simple returns of a history, by period and then by asset. NaN is no price. */
export interface Returns {
  readonly assetCount: number;
  readonly values: Float64Array;
}

/** One date of trading. The weights are by asset, and are overwritten after it. */
export interface Rebalancing {
  readonly date: number;
  readonly drifted: Float64Array;
  readonly weights: Float64Array;
}

export interface Track {
  /** The return of each period from the first date on, net of cost. */
  readonly returns: Float64Array;
  /** The turnover, Σ|new − drifted|, at each date after the first purchase. */
  readonly trades: Float64Array;
  /** The mean over the periods of what their windows promised. */
  readonly promised: FrontierPoint;
  /** The number of dates with no order, at which the strategy kept what it had. */
  readonly datesWithoutPortfolio: number;
  /** How often a held asset had no price at a date or at the end, and so was valued at its last one. */
  readonly stoppedHoldings: number;
}

/** Trades to each order at its date, and lets the weights drift until the next. */
export function trade(
  { assetCount, values }: Returns,
  dates: readonly number[],
  orderAt: (place: number) => Order | undefined,
  cost: number,
  onRebalancing?: (rebalancing: Rebalancing) => void,
): Track {
  const end = values.length / assetCount;
  const returns = new Float64Array(end - dates[0]);
  const [weights, drifted] = [new Float64Array(assetCount), new Float64Array(assetCount)];
  const isStopped = new Uint8Array(assetCount);
  const trades: number[] = [];
  const totals = { return: 0, variance: 0, periods: 0, datesWithoutPortfolio: 0, stoppedHoldings: 0 };
  for (const [place, date] of dates.entries()) {
    const [order, until] = [orderAt(place), dates.at(place + 1) ?? end];
    drifted.set(weights);
    if (order) {
      weights.fill(0);
      for (let k = 0; k < order.assets.length; k++) weights[order.assets[k]] = order.weights[k];
    } else totals.datesWithoutPortfolio++;
    const traded =
      totals.periods > 0
        ? weights.reduce((total, weight, asset) => total + Math.abs(weight - drifted[asset]), 0)
        : 0;
    if (totals.periods > 0) trades.push(traded);
    onRebalancing?.({ date, drifted, weights });
    if (order) {
      totals.return += (until - date) * order.promised.return;
      totals.variance += (until - date) * order.promised.variance;
      totals.periods += until - date;
    }

    for (let period = date; period < until; period++) {
      const row = period * assetCount;
      let earned = 0;
      for (let asset = 0; asset < assetCount; asset++) earned += weights[asset] * (values[row + asset] || 0);
      for (let asset = 0; asset < assetCount; asset++)
        weights[asset] = earned > -1 ? (weights[asset] * (1 + (values[row + asset] || 0))) / (1 + earned) : 0;
      returns[period - dates[0]] = period === date ? earned - cost * traded * (1 + earned) : earned;
    }
    weights.forEach((weight, asset) => {
      const hasStopped = weight > 0 && Number.isNaN(values[(until - 1) * assetCount + asset]);
      totals.stoppedHoldings += Number(hasStopped && !isStopped[asset]);
      isStopped[asset] = Number(hasStopped);
    });
  }
  const { periods, datesWithoutPortfolio, stoppedHoldings } = totals;
  const promised = { return: totals.return / periods, variance: totals.variance / periods };
  return { returns, trades: Float64Array.from(trades), promised, datesWithoutPortfolio, stoppedHoldings };
}

/** Returns the wealth after each period, starting from 1. */
export function wealthOf(returns: Float64Array): Float64Array {
  let wealth = 1;
  return returns.map((earned) => (wealth *= 1 + earned));
}

/** Returns, for each period, the share by which wealth is below its highest so far. */
export function drawdownsOf(returns: Float64Array): Float64Array {
  let peak = 1;
  return wealthOf(returns).map((wealth) => 1 - wealth / (peak = Math.max(peak, wealth)));
}
