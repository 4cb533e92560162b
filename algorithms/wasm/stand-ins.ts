import { entropyShortfall, objectiveOf, safeSquareSum } from '../problem/evaluation';
import * as host from './host';
import { Vector } from './vector';

// AssemblyScript for everything that a portable search imports from a module that is not portable.

export { rankAscending, rankDescending, sortFront } from './host';
export { Vector };
export type Int = i32;

/** A shortfall of entropy that no tolerance of the harness forgives. */
const CLEAR_SHORTFALL = 1e-9;

export function highWord(x: f64): i32 {
  return <i32>(reinterpret<i64>(x) >> 32);
}

export function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>((<i64>(exponent + 1023)) << 52);
}

export class Math {
  @inline static abs(x: f64): f64 {
    return abs(x);
  }
  @inline static min(x: f64, y: f64): f64 {
    return min(x, y);
  }
  @inline static max(x: f64, y: f64): f64 {
    return max(x, y);
  }
  @inline static trunc(x: f64): i32 {
    return <i32>x;
  }
  @inline static imul(x: i32, y: i32): i32 {
    return x * y;
  }
  @inline static clz32(x: i32): i32 {
    return clz(x);
  }
}

export class Random {
  constructor(
    private a: i32,
    private b: i32,
    private c: i32,
    private counter: i32,
  ) {}

  @inline bits(): i32 {
    const result = this.a + this.b + this.counter++;
    const c = this.c;
    this.a = this.b ^ (this.b >>> 9);
    this.b = c * 9;
    this.c = rotl(c, 21) + result;
    return result;
  }

  @inline uniform(): f64 {
    return <f64>this.bits() / 4294967296.0 + 0.5;
  }

  @inline below(count: i32): i32 {
    return <i32>((<u64>(this.bits() >>> 1) * <u32>count) >> 31);
  }
}

export class Settings {
  real(name: string): f64 {
    return host.setting(name, name.length);
  }
  whole(name: string): i32 {
    return <i32>this.real(name);
  }
  flag(name: string): bool {
    return this.real(name) !== 0;
  }
}

export class Problem {
  readonly means: Vector<f64>;
  readonly covariance: Vector<f64>;

  constructor(
    readonly assetCount: i32,
    readonly cardinality: i32,
    readonly minWeight: f64,
    readonly maxWeight: f64,
    readonly minEntropy: f64,
    readonly lambda: f64,
  ) {
    this.means = new Vector<f64>(assetCount);
    this.covariance = new Vector<f64>(assetCount * assetCount);
    host.readMarket(this.means, this.covariance);
  }
}

/** The host ranks its own copy of the problem. */
export function rankAssets(_problem: Problem, into: Vector<i32>): void {
  host.rankAssets(into);
}

export class Portfolio {
  assets!: Vector<i32>;
  weights!: Vector<f64>;
}

export function emptyPortfolio(slots: i32): Portfolio {
  return { assets: new Vector<i32>(slots), weights: new Vector<f64>(slots) };
}

export class Run {
  bestObjective: f64 = Infinity;
  readonly safeSquares: f64;
  private readonly evaluations: i32;

  constructor(
    readonly problem: Problem,
    readonly random: Random,
    public remaining: i32,
  ) {
    this.safeSquares = safeSquareSum(problem);
    this.evaluations = remaining;
  }

  get spent(): i32 {
    return this.evaluations - this.remaining;
  }

  /** Only what may be a new best goes to the harness, which judges and keeps it. */
  @inline evaluate(portfolio: Portfolio): f64 {
    const problem = this.problem;
    const weights = portfolio.weights;
    const objective = objectiveOf(problem, portfolio.assets, weights);
    if (
      objective < this.bestObjective &&
      entropyShortfall(problem, weights, this.safeSquares) < CLEAR_SHORTFALL
    ) {
      this.bestObjective = host.offer(portfolio.assets, weights, this.remaining);
    }
    if (this.remaining-- === 0) unreachable();
    return objective;
  }
}
