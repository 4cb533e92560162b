import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { retryWhileBusy } from '../../core/files.js';
import { emptyMarket, type Market } from '../../datasets/market.js';

/** At least two covariances stay in memory, because the tasks of two markets overlap as one ends and the next begins. */
const LEAST_KEPT = 2;

const openFiles = new FinalizationRegistry(closeSync);

/**
 * Keeps the covariances that were last used. Any other waits in a scratch file, so that a data file is read only once,
 * and may change during a run.
 */
export class MarketCache {
  /** The most recently used market comes last. */
  private readonly kept = new Map<Market, Float64Array>();
  private readonly offsets = new Map<Market, number>();
  private keptBytes = 0;
  private fileBytes = 0;
  private file?: number;

  constructor(private budgetBytes = MARKET_BYTES) {}

  /** Gives a copy of the market whose covariance is in memory only while it is needed. */
  onDemand({ covariance, ...rest }: Market): Market {
    const fetch = (): Float64Array => this.keep(market, this.kept.get(market) ?? this.read(market));
    const market: Market = {
      ...rest,
      get covariance() {
        return fetch();
      },
    };
    this.keep(market, covariance);
    return market;
  }

  private keep(market: Market, covariance: Float64Array): Float64Array {
    if (!this.kept.delete(market)) this.keptBytes += covariance.byteLength;
    this.kept.set(market, covariance);
    for (const [oldest, numbers] of this.kept) {
      if (this.keptBytes <= this.budgetBytes || this.kept.size <= LEAST_KEPT) break;
      if (!this.offsets.has(oldest) && !this.write(oldest, numbers)) break;
      this.kept.delete(oldest);
      this.keptBytes -= numbers.byteLength;
      noteDropped(numbers.byteLength);
    }
    return covariance;
  }

  private write(market: Market, covariance: Float64Array): boolean {
    try {
      if (this.file === undefined) {
        // Once it has no name, the file goes with the process, however that ends.
        const path = join(tmpdir(), `frontier-bench-${randomUUID()}`);
        this.file = openSync(path, 'wx+', 0o600);
        openFiles.register(this, this.file);
        retryWhileBusy(() => {
          rmSync(path);
        });
      }
      writeFileSync(this.file, covariance);
    } catch {
      // With no room on the disk, the rest stay in memory.
      this.budgetBytes = Infinity;
      return false;
    }
    this.offsets.set(market, this.fileBytes);
    this.fileBytes += covariance.byteLength;
    return true;
  }

  private read(market: Market): Float64Array {
    const { covariance } = emptyMarket(market.name, market.labels.length, market.labels);
    const size = readSync(
      this.file ?? -1,
      covariance,
      0,
      covariance.byteLength,
      this.offsets.get(market) ?? 0,
    );
    if (size < covariance.byteLength) throw new Error(`the scratch file has lost part of ${market.name}`);
    return covariance;
  }
}

const MARKET_BYTES = 64 * 1024 * 1024;

let dropped = 0;

/**
 * Tells of a covariance that this thread no longer uses. The garbage collector does not count shared memory, and so
 * would leave any amount of it lying.
 */
export function noteDropped(bytes: number): void {
  dropped += bytes;
  if (dropped < MARKET_BYTES / 2) return;
  dropped = 0;
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
}
