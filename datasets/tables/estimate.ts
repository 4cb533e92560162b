import type { Dataset, ReadingOptions } from '../dataset.js';
import { counted, InputError, listed } from '../input-error.js';
import { closeGaps } from './gaps.js';
import type { History } from './history.js';
import { sampleMarket, shrinkCovariance } from './moments.js';
import { detectValueKind } from './value-kind.js';

/** A price that changes by this factor in one period is more often a typing error or a split than a return. */
const SUSPECT_FACTOR = 8;
/** Some sources write -99.99% for a missing return. */
const SUSPECT_RETURN = -0.98;

/** From a history of prices or returns to a market. */
export function estimateMarket(
  history: History,
  name: string,
  source: string,
  options: ReadingOptions,
): Dataset {
  if (history.mixedPercent && options.values !== 'returns') throw history.mixedPercent;
  const {
    values: kind = detectValueKind(history, source),
    returns: method = 'simple',
    shrinkage = 'none',
  } = options;
  const arePrices = kind === 'prices';
  if (arePrices && history.notPositive) throw history.notPositive;
  const { labels, periods, warnings } = closeGaps(history, arePrices, options, source);

  const length = periods.length - (arePrices ? 1 : 0);
  const returns = new Float64Array(labels.length * length);
  const divisor = kind === 'percent-returns' && !history.hasPercentSigns ? 100 : 1;
  const jumps: string[] = [];
  for (let t = 0; t < length; t++) {
    for (let asset = 0; asset < labels.length; asset++) {
      let value = periods[t].values[asset] / divisor;
      if (arePrices) {
        const ratio = periods[t + 1].values[asset] / value;
        if (ratio > SUSPECT_FACTOR || ratio < 1 / SUSPECT_FACTOR)
          jumps.push(`${labels[asset]} (${periods[t + 1].name})`);
        value = method === 'log' ? Math.log(ratio) : ratio - 1;
      } else if (value < SUSPECT_RETURN) jumps.push(`${labels[asset]} (${periods[t].name})`);
      returns[asset * length + t] = value;
    }
  }
  if (jumps.length > 0) {
    const doubt = arePrices
      ? `prices that change more than ${SUSPECT_FACTOR}-fold in one step, as after a split or with the wrong --decimal`
      : 'returns near or below -100%, which may be codes for a missing value';
    warnings.push(`${doubt}: ${listed(jumps)}`);
  }
  if (!arePrices && options.returns)
    warnings.push('--returns has no effect, because the table already holds returns');

  const market = sampleMarket(name, labels, returns);
  const estimator =
    shrinkage === 'ledoit-wolf'
      ? `Ledoit-Wolf, intensity ${shrinkCovariance(market, returns).toFixed(4)}`
      : `sample${length <= labels.length ? ', singular because there are too few periods (see --shrinkage)' : ''}`;
  if (!market.covariance.every(Number.isFinite))
    throw new InputError(`${source}: its returns are too large to square`);
  const span = `${periods[0].name} to ${periods[periods.length - 1].name}`;
  return {
    market,
    facts: [
      ...history.facts,
      [
        'Values',
        arePrices
          ? `prices, turned into ${method} returns`
          : `returns${divisor > 1 || history.hasPercentSigns ? ' in percent' : ''}, used as they are`,
      ],
      ['Used', `${counted(length, 'return')} of each asset, ${span}`],
      ['Covariance', estimator],
    ],
    warnings: [...history.warnings, ...warnings],
  };
}
