import type { Int } from '../../../core/float-bits.js';

// Arithmetic on four single-precision numbers at a time. In WebAssembly each function is one SIMD instruction
// (wasm/lanes.ts). These forms round in the same places, so they give the same bits, only far more slowly.

export type Lanes = readonly [number, number, number, number];

const fround = Math.fround;

export function loadLanes(array: Float32Array, at: Int): Lanes {
  return [array[at], array[at + 1], array[at + 2], array[at + 3]];
}

/** One element of an array, in all four lanes. */
export function loadSplat(array: Float32Array, at: Int): Lanes {
  return splat(array[at]);
}

export function storeLanes(array: Float32Array, at: Int, lanes: Lanes): void {
  array[at] = lanes[0];
  array[at + 1] = lanes[1];
  array[at + 2] = lanes[2];
  array[at + 3] = lanes[3];
}

export function splat(value: number): Lanes {
  const single = fround(value);
  return [single, single, single, single];
}

export function plus(a: Lanes, b: Lanes): Lanes {
  return [fround(a[0] + b[0]), fround(a[1] + b[1]), fround(a[2] + b[2]), fround(a[3] + b[3])];
}

export function minus(a: Lanes, b: Lanes): Lanes {
  return [fround(a[0] - b[0]), fround(a[1] - b[1]), fround(a[2] - b[2]), fround(a[3] - b[3])];
}

export function times(a: Lanes, b: Lanes): Lanes {
  return [fround(a[0] * b[0]), fround(a[1] * b[1]), fround(a[2] * b[2]), fround(a[3] * b[3])];
}

export function over(a: Lanes, b: Lanes): Lanes {
  return [fround(a[0] / b[0]), fround(a[1] / b[1]), fround(a[2] / b[2]), fround(a[3] / b[3])];
}

export function smaller(a: Lanes, b: Lanes): Lanes {
  return [
    b[0] < a[0] ? b[0] : a[0],
    b[1] < a[1] ? b[1] : a[1],
    b[2] < a[2] ? b[2] : a[2],
    b[3] < a[3] ? b[3] : a[3],
  ];
}

export function larger(a: Lanes, b: Lanes): Lanes {
  return [
    a[0] < b[0] ? b[0] : a[0],
    a[1] < b[1] ? b[1] : a[1],
    a[2] < b[2] ? b[2] : a[2],
    a[3] < b[3] ? b[3] : a[3],
  ];
}

/** `value` in the lanes where a < b, and 0 in the others. */
export function whereBelow(a: Lanes, b: Lanes, value: Lanes): Lanes {
  return [
    a[0] < b[0] ? value[0] : 0,
    a[1] < b[1] ? value[1] : 0,
    a[2] < b[2] ? value[2] : 0,
    a[3] < b[3] ? value[3] : 0,
  ];
}

export function sumOfLanes(lanes: Lanes): number {
  return fround(fround(lanes[0] + lanes[2]) + fround(lanes[1] + lanes[3]));
}
