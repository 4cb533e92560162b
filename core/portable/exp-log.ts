import { highWord, powerOfTwo, type Int } from '../float-bits.js';

// Math.exp and Math.log differ in the last bit between processors. These use only operations that IEEE 754 defines
// exactly. The method and coefficients are fdlibm's, in the order of operations that gives the bits of Node on x64.

/** ln 2 is split in two parts. The first has so few bits that its product with an exponent is exact. */
const LN2_HEAD = 0.6931471803691238;
const LN2_TAIL = 1.9082149292705877e-10;

export function exp(x: number): number {
  if (x > 709.782712893384) return Infinity;
  if (!(x >= -745.1332191019411)) return x < 0 ? 0 : x;
  const size = highWord(x) & 0x7fffffff;
  if (size < 0x3e300000) return 1 + x;
  if (size <= 0x3fd62e42) {
    const c = remainderOfExp(x);
    return 1 - ((x * c) / (c - 2) - x);
  }
  if (x === 1) return 2.718281828459045;
  // x = k·ln 2 + r, with |r| at most half of ln 2.
  const k = size < 0x3ff0a2b2 ? (x < 0 ? -1 : 1) : Math.trunc(1.4426950408889634 * x + (x < 0 ? -0.5 : 0.5));
  const head = x - k * LN2_HEAD;
  const tail = k * LN2_TAIL;
  const r = head - tail;
  const c = remainderOfExp(r);
  const y = 1 - (tail - (r * c) / (2 - c) - head);
  if (k < -1021) return y * powerOfTwo(k + 1000) * powerOfTwo(-1000);
  return k === 1024 ? y * 2 * powerOfTwo(1023) : y * powerOfTwo(k);
}

/** Computes the c for which e^r = 1 + r + r·c/(2 − c). */
function remainderOfExp(r: number): number {
  const t = r * r;
  const high = 6.613756321437934e-5 + t * (-1.6533902205465252e-6 + t * 4.1381367970572385e-8);
  return r - t * (0.16666666666666602 + t * (-0.0027777777777015593 + t * high));
}

export function log(x: number): number {
  return x >= 1e-300 && x <= 1e300 ? scaledLog(x, 0) : extremeLog(x);
}

function extremeLog(x: number): number {
  if (!(x > 0)) return x === 0 ? -Infinity : NaN;
  if (x === Infinity) return x;
  return x < 1 ? scaledLog(x * powerOfTwo(100), -100) : scaledLog(x * powerOfTwo(-100), 100);
}

/** Computes ln(x·2^shift). It is kept short, so that V8 inlines it and need not box its result. */
function scaledLog(x: number, shift: Int): number {
  // x = 2^exponent·(1 + f), with 1 + f between √½ and √2.
  const word = highWord(x);
  const exponent = ((word + 0x95f64) >> 20) - 1023;
  const f = x * powerOfTwo(-exponent) - 1;
  const k = exponent + shift;
  const fraction = word & 0xfffff;
  const tail = k * LN2_TAIL;
  if (((word + 2) & 0xfffff) < 3) return k * LN2_HEAD - (f * f * (0.5 - 0.3333333333333333 * f) - tail - f);
  const s = f / (2 + f);
  const z = s * s;
  const w = z * z;
  const series =
    z * (0.6666666666666735 + w * (0.2857142874366239 + w * (0.1818357216161805 + w * 0.14798198605116586))) +
    w * (0.3999999999940942 + w * (0.22222198432149784 + w * 0.15313837699209373));
  const half = 0.5 * f * f;
  const isFarFromOne = fraction >= 0x6147a && fraction <= 0x6b851;
  return k * LN2_HEAD - ((isFarFromOne ? half - (s * (half + series) + tail) : s * (f - series) - tail) - f);
}
