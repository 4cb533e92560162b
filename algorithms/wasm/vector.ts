import { Crossing, mutantKey } from '../heuristics/portable/keys/crossing';

/** Stands in for the typed arrays. Its address is that of its first element, so a read is one load, unchecked. */
@unmanaged
@final
export class Vector<T> {
  constructor(length: i32) {
    const bytes = <u64>length * sizeof<T>();
    if (length < 0 || bytes >= 1 << 30) unreachable();
    const start = heap.alloc(<usize>bytes + 16) + 16;
    memory.fill(start, 0, <usize>bytes);
    store<i32>(start - 4, length);
    return changetype<Vector<T>>(start);
  }

  @inline get length(): i32 {
    return load<i32>(changetype<usize>(this) - 4);
  }

  @inline @operator('[]') read(index: i32): T {
    return load<T>(changetype<usize>(this) + (index << alignof<T>()));
  }

  @inline @operator('[]=') write(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + (index << alignof<T>()), value);
  }

  fill(value: T): Vector<T> {
    for (let index = 0; index < this.length; index++) this[index] = value;
    return this;
  }
}

// The two functions below are those of heuristics/key-passes.ts, written in SIMD instructions.

/** This is generic to avoid a circular import, since `Random` is among the stand-ins that export this. */
export function crossOver<Random>(keys: Vector<f64>, count: i32, crossing: Crossing, random: Random): void {
  const base = changetype<usize>(keys);
  const own = base + 8 * crossing.own;
  const best = base + 8 * crossing.best;
  const plus = base + 8 * crossing.plus;
  const minus = base + 8 * crossing.minus;
  const into = base + 8 * crossing.into;
  const scale = f64x2.splat(crossing.scale);
  const rate = i32x4.splat(crossing.rate);
  const zero = f64x2.splat(0);
  const half = f64x2.splat(0.5);
  const one = f64x2.splat(1);
  for (let at: usize = 0, end: usize = 8 * (count & ~1); at < end; at += 16) {
    const draws = i32x4.extend_low_i16x8_u(i32x4.splat(random.bits()));
    const crosses = i64x2.extend_low_i32x4_s(i32x4.lt_s(draws, rate));
    const key = v128.load(own + at);
    const pull = f64x2.add(f64x2.sub(v128.load(best + at), key), v128.load(plus + at));
    const mutant = f64x2.add(key, f64x2.mul(scale, f64x2.sub(pull, v128.load(minus + at))));
    const isAbove = f64x2.gt(mutant, one);
    const halfway = f64x2.mul(half, f64x2.add(v128.and(isAbove, one), key));
    const bounded = v128.bitselect(halfway, mutant, v128.or(isAbove, f64x2.lt(mutant, zero)));
    v128.store(into + at, v128.bitselect(bounded, key, crosses));
  }
  if ((count & 1) === 0) return;
  const last = count - 1;
  const crosses = (random.bits() & 0xffff) < crossing.rate;
  keys[crossing.into + last] = crosses ? mutantKey(keys, crossing, last) : keys[crossing.own + last];
}

export function listKeysFrom(keys: Vector<f64>, start: i32, count: i32, least: f64, into: Vector<i32>): i32 {
  const bound = f64x2.splat(least);
  let found = 0;
  for (let first = 0; first < count; first += 64) {
    const size = min(64, count - first);
    const from = changetype<usize>(keys) + 8 * (start + first);
    let flags: u64 = 0;
    for (let k = 0; k + 1 < size; k += 2)
      flags |= (<u64>i64x2.bitmask(f64x2.ge(v128.load(from + 8 * k), bound))) << k;
    flags |= u64(keys[start + first + size - 1] >= least) << (size - 1);
    for (; flags !== 0; flags &= flags - 1) into[found++] = first + <i32>ctz(flags);
  }
  return found;
}
