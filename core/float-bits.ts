/** This type is a 32-bit integer in WebAssembly, where `number` and `0.0` are doubles. */
export type Int = number;

const DOUBLE = new Float64Array(1);
const WORDS = new Int32Array(DOUBLE.buffer);
const HIGH = new Int32Array(Float64Array.of(1).buffer)[0] === 0 ? 1 : 0;

const LEAST_POWER = -1022;
const POWERS = new Float64Array(1024 - LEAST_POWER);
for (let index = 0, power = 2.2250738585072014e-308; index < POWERS.length; index++, power *= 2)
  POWERS[index] = power;

/** Returns the upper 32 bits of a double: the sign, the exponent and the first 20 bits of the fraction. */
export function highWord(x: number): number {
  DOUBLE[0] = x;
  return WORDS[HIGH];
}

/** Returns 2 to a whole exponent from −1022 to 1023. */
export function powerOfTwo(exponent: number): number {
  return POWERS[exponent - LEAST_POWER];
}
