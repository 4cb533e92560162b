import { InputError } from '../core/errors.js';
import { quoted } from '../core/wording.js';
import { whyNotSemidefinite } from './covariance.js';
import { marketDigest, type Market } from './market.js';

/** Of a correlation. It allows for the order of a sum, and stays below the tolerance of a proof. */
const ASYMMETRY = 1e-10;

/** The digests of the markets that are known to be sound, which spares them the O(N³) test. */
const sound = new Set<string>();

/** For a market that the readers have checked, or estimated from returns. */
export function vouchFor(market: Market): void {
  sound.add(marketDigest(market));
}

/** For the library, whose callers may build a market themselves. Every bound assumes what this checks. */
export function checkMarket(market: Market): void {
  const { labels, means, covariance } = market as Partial<Market>;
  const isShaped =
    means instanceof Float64Array &&
    covariance instanceof Float64Array &&
    labels?.length === means.length &&
    covariance.length === means.length * means.length;
  if (isShaped && sound.has(marketDigest(market))) return;
  if (!isShaped || !means.every(Number.isFinite) || !covariance.every(Number.isFinite)) {
    throw new InputError(
      "a market has N labels, and Float64Arrays of N finite means and N × N covariances, as loadDataset's .market does",
    );
  }
  const fault = whyNotSymmetric(market) ?? whyNotSemidefinite(market);
  if (fault !== undefined) throw new InputError(`${market.name}: ${fault}`);
  vouchFor(market);
}

function whyNotSymmetric({ labels, covariance }: Market): string | undefined {
  const size = labels.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const [lower, upper] = [covariance[i * size + j], covariance[j * size + i]];
      const unit = Math.sqrt(Math.abs(covariance[i * (size + 1)] * covariance[j * (size + 1)]));
      if (Math.abs(lower - upper) > ASYMMETRY * unit)
        return `the covariance is not symmetric: it has ${upper} for ${quoted(labels[j])} and ${quoted(labels[i])}, and ${lower} the other way round`;
    }
  }
  return undefined;
}
