import { expect, test, vi } from 'vitest';
import { syntheticMarket } from '../../dist/datasets/synthetic.js';
import { MarketCache } from '../../dist/harness/tasks/market-cache.js';

test('a market that was put aside comes back to the bit, in shared memory', () => {
  const originals = [1, 7, 3, 12, 5].map((size) => syntheticMarket(size));
  const cache = new MarketCache(0);
  const markets = originals.map((market) => cache.onDemand(market));
  for (const k of [0, 3, 1, 4, 0, 2, 3]) {
    const { covariance } = markets[k];
    expect(covariance === originals[k].covariance).toBe(false);
    expect(covariance).toEqual(originals[k].covariance);
    expect(covariance.buffer).toBeInstanceOf(SharedArrayBuffer);
    expect(markets[k].covariance).toBe(covariance);
  }
});

test('without a temporary folder every market stays in memory', () => {
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, '/no/such/folder');
  const [originals, cache] = [[2, 3, 4, 5].map((size) => syntheticMarket(size)), new MarketCache(0)];
  const markets = originals.map((market) => cache.onDemand(market));
  vi.unstubAllEnvs();
  markets.forEach(({ covariance }, k) => expect(covariance).toBe(originals[k].covariance));
});
