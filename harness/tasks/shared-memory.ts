import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export const MARKET_BYTES = 64 * 1024 * 1024;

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
