import { exp } from '../core/exp-log.js';
import { Random } from '../core/random.js';
import { emptyMarket, type Market } from './market.js';

// Weekly figures, of the size seen in the OR-Library markets.
const MARKET_VOLATILITY = 0.02;
const SECTOR_VOLATILITY = 0.012;
const SPECIFIC_VOLATILITY = 0.029;
const MARKET_PREMIUM = 0.003;
const ALPHA_SPREAD = 0.002;
const SECTOR_COUNT = 8;

/** A market factor, a factor for each sector, and specific risk. The size is the seed. */
export function syntheticMarket(assetCount: number): Market {
  const market = emptyMarket(`synthetic-${assetCount}`, assetCount);
  const random = new Random(market.name);
  const assets = market.labels.map(() => {
    const beta = exp(0.25 * random.normal());
    return {
      mean: MARKET_PREMIUM * beta + ALPHA_SPREAD * random.normal(),
      sector: random.below(SECTOR_COUNT),
      marketRisk: MARKET_VOLATILITY * beta,
      sectorRisk: SECTOR_VOLATILITY * (0.5 + random.uniform()),
      specificRisk: SPECIFIC_VOLATILITY * exp(0.25 * random.normal()),
    };
  });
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
