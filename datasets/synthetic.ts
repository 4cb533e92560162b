import { exp } from '../core/portable/exp-log.js';
import { Random } from '../core/random.js';
import { checkAssetCount, emptyMarket, type Market } from './market.js';
import type { History } from './tables/history.js';
import { INDEX_LABEL } from './tracking.js';

// These are weekly figures, of the size seen in the OR-Library markets.
const MARKET_VOLATILITY = 0.02;
const SECTOR_VOLATILITY = 0.012;
const SPECIFIC_VOLATILITY = 0.029;
const MARKET_PREMIUM = 0.003;
const ALPHA_SPREAD = 0.002;
const SECTOR_COUNT = 8;

/** A history has ten years of weekly returns. */
const HISTORY_LENGTH = 520;

type Exposures = Record<'mean' | 'sector' | 'marketRisk' | 'sectorRisk' | 'specificRisk', number>;

/**
 * Draws each asset's exposure to a market factor, to its sector's factor and to specific risk. The number of assets is
 * the seed.
 */
function exposuresOf(assetCount: number): Exposures[] {
  const name = `synthetic-${assetCount}`;
  checkAssetCount(assetCount, name);
  const random = new Random(name);
  return Array.from({ length: assetCount }, () => {
    const beta = exp(0.25 * random.normal());
    return {
      mean: MARKET_PREMIUM * beta + ALPHA_SPREAD * random.normal(),
      sector: random.below(SECTOR_COUNT),
      marketRisk: MARKET_VOLATILITY * beta,
      sectorRisk: SECTOR_VOLATILITY * (0.5 + random.uniform()),
      specificRisk: SPECIFIC_VOLATILITY * exp(0.25 * random.normal()),
    };
  });
}

export function syntheticMarket(assetCount: number): Market {
  const assets = exposuresOf(assetCount);
  const market = emptyMarket(`synthetic-${assetCount}`, assetCount);
  assets.forEach((a, i) => {
    market.means[i] = a.mean;
    assets.forEach((b, j) => {
      market.covariance[i * assetCount + j] =
        a.marketRisk * b.marketRisk +
        (a.sector === b.sector ? a.sectorRisk * b.sectorRisk : 0) +
        (i === j ? a.specificRisk * a.specificRisk : 0);
    });
  });
  return market;
}

/** Generates prices whose simple returns are independent normal draws from the synthetic market. */
export function syntheticHistory(assetCount: number): History {
  const assets = exposuresOf(assetCount);
  const source = `synthetic-${assetCount}`;
  const random = new Random(`${source} history`);
  let prices = Float64Array.from(assets, () => 20 + 80 * random.uniform());
  const periods = Array.from({ length: HISTORY_LENGTH + 1 }, (_, week) => {
    const [market, ...sectors] = Array.from({ length: 1 + SECTOR_COUNT }, () => random.normal());
    const values = prices;
    prices = prices.map((price, asset) => {
      const { mean, marketRisk, sectorRisk, sector, specificRisk } = assets[asset];
      return (
        price *
        (1 + mean + marketRisk * market + sectorRisk * sectors[sector] + specificRisk * random.normal())
      );
    });
    return { name: `week ${week}`, source, line: 0, column: 0, values };
  });
  const labels = assets.map((_, asset) => String(asset + 1));
  return { labels, periods, part: 'date', isDated: false, hasPercentSigns: false, facts: [] };
}

/**
 * Adds an index that holds a fixed number of shares of every asset, as one weighted by capitalisation does. It has a
 * random stream of its own, so the assets' prices are the same with it and without it.
 */
export function withSyntheticIndex(history: History): History {
  const random = new Random(`synthetic-${history.labels.length} index`);
  const shares = history.periods[0].values.map((price) => exp(random.normal()) / price);
  const periods = history.periods.map((period) => {
    const level = period.values.reduce((total, price, asset) => total + shares[asset] * price, 0);
    return { ...period, values: Float64Array.of(level, ...period.values) };
  });
  return { ...history, labels: [INDEX_LABEL, ...history.labels], periods };
}
