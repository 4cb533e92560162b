import type { Int } from '../../core/float-bits.js';
import type { Random } from '../../core/random.js';
import { mutantKey, type Crossing } from './portable/keys/crossing.js';

// The two loops over all N keys. In WebAssembly, wasm/vector.ts replaces them with SIMD code that gives the same
// results.

/** Binomial crossover. A key is the mutant's if 16 random bits fall below the rate, and otherwise the target's. */
export function crossOver(keys: Float64Array, count: Int, crossing: Crossing, random: Random): void {
  const { own, into, rate } = crossing;
  for (let asset = 0, bits = 0; asset < count; asset++, bits >>>= 16) {
    if ((asset & 1) === 0) bits = random.bits();
    keys[into + asset] = (bits & 0xffff) < rate ? mutantKey(keys, crossing, asset) : keys[own + asset];
  }
}

/** Lists the assets whose key is at least `least`, and returns how many they are. */
export function listKeysFrom(
  keys: Float64Array,
  start: Int,
  count: Int,
  least: number,
  into: Int32Array,
): Int {
  let found = 0;
  for (let asset = 0; asset < count; asset++) {
    into[found] = asset;
    found += +(keys[start + asset] >= least);
  }
  return found;
}
