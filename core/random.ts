import { createHash } from 'node:crypto';
import { log } from './portable/exp-log.js';

/** The sfc32 generator. Its state is four integers, so a draw allocates nothing. */
export class Random {
  private a: number;
  private b: number;
  private c: number;
  private counter: number;

  /** Equal identities give equal streams on every machine. */
  constructor(identity: string) {
    const hash = createHash('sha256').update(identity).digest();
    this.a = hash.readInt32LE(0);
    this.b = hash.readInt32LE(4);
    this.c = hash.readInt32LE(8);
    this.counter = hash.readInt32LE(12);
  }

  /** Exposes the state, so that a generator in WebAssembly can continue the same stream. */
  static stateOf({ a, b, c, counter }: Random): [number, number, number, number] {
    return [a, b, c, counter];
  }

  /** Draws 32 random bits, as a signed integer. */
  bits(): number {
    const { b, c } = this;
    const result = (this.a + b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = b ^ (b >>> 9);
    this.b = (c + (c << 3)) | 0;
    this.c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result;
  }

  /** Draws uniformly from [0, 1). */
  uniform(): number {
    return this.bits() / 0x1_0000_0000 + 0.5;
  }

  /** Draws uniformly from the integers 0 to count − 1. */
  below(count: number): number {
    return (((this.bits() >>> 1) / 0x8000_0000) * count) | 0;
  }

  /** Draws from the standard normal distribution, by Marsaglia's polar method. */
  normal(): number {
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square > 0 && square < 1) return x * Math.sqrt((-2 * log(square)) / square);
    }
  }
}
