import { FEASIBILITY } from '../../core/portable/tolerances';
import { Decoder } from '../repair/portable/repair';
import { entropyShortfall, objectiveOf, safeSquareSum } from '../problem/portable/objective';
import * as host from './host';
import { Vector } from './vector';

// AssemblyScript for everything that a portable search imports from a module that is not portable.

export { rankAscending, rankDescending, sortFirst } from './host';
export { crossOver, listKeysFrom, Vector } from './vector';
export {
  larger,
  smaller,
  loadLanes,
  loadSplat,
  minus,
  over,
  plus,
  Singles,
  splat,
  storeLanes,
  sumOfLanes,
  times,
  whereBelow,
} from './lanes';
export type Int = i32;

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
  @inline static sqrt(x: f64): f64 {
    return sqrt(x);
  }
  @inline static floor(x: f64): f64 {
    return floor(x);
  }
  @inline static ceil(x: f64): f64 {
    return ceil(x);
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

/** Stands in for `Model`, with only its numbers and typed arrays. */
export class Model {
  readonly minCount: i32 = <i32>modelField('minCount');
  readonly maxCount: i32 = <i32>modelField('maxCount');
  readonly minWithFloor: i32 = <i32>modelField('minWithFloor');
  readonly floors: Vector<f64> = modelList<f64>('floors');
  readonly caps: Vector<f64> = modelList<f64>('caps');
  readonly hold: Vector<i32> = modelList<i32>('hold');
  readonly minEntropy: f64 = modelField('minEntropy');
  readonly means: Vector<f64> = modelList<f64>('means');
  readonly targetReturn: f64 = modelField('targetReturn');
  readonly returnUnit: f64 = modelField('returnUnit');
  readonly groupOf: Vector<i32> = modelList<i32>('groupOf');
  readonly groupFloors: Vector<f64> = modelList<f64>('groupFloors');
  readonly groupCaps: Vector<f64> = modelList<f64>('groupCaps');
  readonly groupMinCounts: Vector<i32> = modelList<i32>('groupMinCounts');
  readonly groupMaxCounts: Vector<i32> = modelList<i32>('groupMaxCounts');
  readonly orderedGroups: bool = modelField('orderedGroups') !== 0;
  readonly hasLots: bool = modelField('hasLots') !== 0;
  readonly lotShares: Vector<f64> = modelList<f64>('lotShares');
  readonly minInvested: f64 = modelField('minInvested');
}

function modelField(name: string): f64 {
  return host.modelField(name, name.length, 0);
}

function modelList<T>(name: string): Vector<T> {
  const list = new Vector<T>(<i32>modelField(name));
  host.modelField(name, name.length, changetype<usize>(list));
  return list;
}

/** Few projections need the quadratic program, so the host solves those. */
export class WeightProgram {
  constructor(readonly model: Model) {}

  project(assets: Vector<i32>, weights: Vector<f64>, count: i32, withFloors: bool, invested: f64): f64 {
    return host.project(assets, weights, count, withFloors, invested);
  }

  get invested(): f64 {
    return host.invested();
  }
}

/**
 * Stands in for `Run`, and with a decoder for `EncodedRun`. Only what may be a new best goes to the harness, which
 * judges and keeps it.
 */
export class Run {
  bestObjective: f64 = Infinity;
  readonly best: Portfolio;
  readonly safeSquares: f64;
  readonly isIncremental: bool;
  private readonly evaluations: i32;
  private bestDecoded: f64 = Infinity;

  constructor(
    readonly problem: Problem,
    readonly random: Random,
    public remaining: i32,
    private readonly decoder: Decoder | null,
    private readonly ceiling: f64,
  ) {
    this.best = emptyPortfolio(problem.cardinality);
    this.safeSquares = safeSquareSum(problem);
    this.isIncremental = decoder === null;
    this.evaluations = remaining;
  }

  get spent(): i32 {
    return this.evaluations - this.remaining;
  }

  @inline evaluate(portfolio: Portfolio): f64 {
    if (!this.isIncremental) return this.score(portfolio);
    const problem = this.problem;
    const weights = portfolio.weights;
    const objective = objectiveOf(problem, portfolio.assets, weights, problem.cardinality);
    if (objective < this.bestObjective && entropyShortfall(problem, weights, this.safeSquares) < FEASIBILITY)
      this.keepIfLower(portfolio, host.offer(portfolio.assets, weights, problem.cardinality, this.remaining));
    this.spend();
    return objective;
  }

  adoptRepair(position: Portfolio): Portfolio {
    if (!this.isIncremental) changetype<Decoder>(this.decoder).encode(position);
    return position;
  }

  @inline spend(): void {
    if (this.remaining-- === 0) unreachable();
  }

  private score(position: Portfolio): f64 {
    const decoder = changetype<Decoder>(this.decoder);
    const shortfall = decoder.decode(position);
    const portfolio = decoder.repair.portfolio;
    const count = decoder.repair.count;
    const score =
      shortfall > 0
        ? this.ceiling * (1 + shortfall)
        : objectiveOf(this.problem, portfolio.assets, portfolio.weights, count);
    if (shortfall === 0 && score < this.bestDecoded)
      this.bestDecoded = host.offer(portfolio.assets, portfolio.weights, count, this.remaining);
    if (score < this.bestObjective) this.keepIfLower(position, score);
    this.spend();
    return score;
  }

  private keepIfLower(portfolio: Portfolio, objective: f64): void {
    if (objective >= this.bestObjective) return;
    this.bestObjective = objective;
    for (let k = 0; k < this.problem.cardinality; k++) {
      this.best.assets[k] = portfolio.assets[k];
      this.best.weights[k] = portfolio.weights[k];
    }
  }
}
