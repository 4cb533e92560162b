import { Vector } from './vector';

// The functions of exact/dnn/lanes.ts, as SIMD instructions. None fuses a product with a sum, so every processor agrees.

/** Stands in for `Float32Array`. As in JavaScript, an element is read and written as a double. */
@unmanaged
@final
export class Singles {
  constructor(length: i32) {
    return changetype<Singles>(new Vector<f32>(length));
  }

  @inline @operator('[]') read(index: i32): f64 {
    return <f64>load<f32>(changetype<usize>(this) + (index << 2));
  }

  @inline @operator('[]=') write(index: i32, value: f64): void {
    store<f32>(changetype<usize>(this) + (index << 2), <f32>value);
  }
}

/** @inline */
export function loadLanes(array: Singles, at: i32): v128 {
  return v128.load(changetype<usize>(array) + (at << 2));
}

/** @inline */
export function loadSplat(array: Singles, at: i32): v128 {
  return v128.load32_splat(changetype<usize>(array) + (at << 2));
}

/** @inline */
export function storeLanes(array: Singles, at: i32, lanes: v128): void {
  v128.store(changetype<usize>(array) + (at << 2), lanes);
}

/** @inline */
export function splat(value: f64): v128 {
  return f32x4.splat(<f32>value);
}

/** @inline */
export function plus(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

/** @inline */
export function minus(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

/** @inline */
export function times(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** @inline */
export function over(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}

/** @inline */
export function smaller(a: v128, b: v128): v128 {
  return f32x4.pmin(a, b);
}

/** @inline */
export function larger(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

/** @inline */
export function whereBelow(a: v128, b: v128, value: v128): v128 {
  return v128.and(f32x4.lt(a, b), value);
}

/** @inline */
export function sumOfLanes(lanes: v128): f64 {
  const pairs = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return <f64>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1));
}
