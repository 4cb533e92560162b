import type { Int } from '../../../../core/float-bits.js';

/** One trial of current-to-pbest/1: where its five vectors start among the keys, its F, and its CR in 65,536ths. */
export class Crossing {
  own: Int = 0;
  best: Int = 0;
  plus: Int = 0;
  minus: Int = 0;
  into: Int = 0;
  scale: number = NaN;
  rate: Int = 0;
}

/** Mutates one key: v = x + F·(best − x) + F·(r₁ − r₂). A key that leaves [0, 1] goes halfway to the bound instead. */
export function mutantKey(keys: Float64Array, crossing: Crossing, asset: Int): number {
  const { own, best, plus, minus, scale } = crossing;
  const key = keys[own + asset];
  const mutant = key + scale * (keys[best + asset] - key + keys[plus + asset] - keys[minus + asset]);
  return mutant > 1 ? 0.5 * (1 + key) : mutant < 0 ? 0.5 * key : mutant;
}
