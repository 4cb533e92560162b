import { RandomKeys } from '../../algorithms/heuristics/portable/keys/random-keys.js';
import { kernelsOf } from '../../algorithms/kernels.js';
import { violation } from '../../algorithms/problem/feasibility.js';
import { thinnedFront, type FrontPortfolio } from '../../algorithms/problem/front.js';
import { objectiveCeiling, returnAndVariance } from '../../algorithms/problem/measures.js';
import type { Portfolio } from '../../algorithms/problem/problem.js';
import { Run } from '../../algorithms/problem/run.js';
import type { FrontierPoint } from '../../datasets/market.js';
import type { Objectives, Point } from './plugin.js';

/** Shows a problem as the box [0, 1]^N, through the encoding and the repair that `de` searches with. */
export class Box {
  private readonly decoder: RandomKeys;
  private readonly keys: Float64Array;

  /** `member` is the name by which errors call the function that the plug-in used. */
  constructor(
    run: Run,
    private readonly member: string,
  ) {
    this.decoder = new RandomKeys(kernelsOf(run.problem).searchedRun(run));
    this.keys = new Float64Array(run.problem.assetCount);
  }

  /** Costs one evaluation. A coordinate outside the box counts as the nearer bound. */
  valueAt(point: Point): number {
    const { keys, decoder } = this;
    const count = (point as Partial<Point> | null | undefined)?.length ?? 1;
    if (count !== keys.length)
      throw new Error(
        `run.${this.member}: a point has ${count} coordinates, and run.dimension is ${keys.length}`,
      );
    for (let k = 0; k < count; k++) {
      const key = point[k];
      if (!Number.isFinite(key))
        throw new Error(`run.${this.member}: coordinate ${k} of a point is ${key}, not a finite number`);
      keys[k] = key > 1 ? 1 : key > 0 ? key : 0;
    }
    return decoder.evaluate(keys, 0, (decoder.threshold || 1) - 0.03);
  }
}

/** Applies a function to one point, or to each of some rows of points. */
export function atPoints<Value>(
  x: Point | readonly Point[],
  valueAt: (point: Point) => Value,
): Value | Value[] {
  const isRows = Array.isArray(x) && (x.length === 0 || typeof x[0] === 'object');
  return isRows ? (x as readonly Point[]).map((point) => valueAt(point)) : valueAt(x as Point);
}

/** Spends a real run's evaluations on both objectives, and keeps the feasible portfolios that no other dominates. */
export class FrontArchive extends Run {
  /** These are in ascending order of return, and so of variance. */
  private readonly kept: FrontPortfolio[] = [];
  private readonly box = new Box(this, 'objectives');
  private readonly varianceCeiling = objectiveCeiling(this.problem);
  private readonly lossCeiling = objectiveCeiling({ ...this.problem, lambda: 0 });
  private lastReturn = NaN;

  constructor(private readonly real: Run) {
    super(real.problem, real.random, real.options);
  }

  objectivesAt(point: Point): Objectives {
    this.lastReturn = NaN;
    const variance = this.box.valueAt(point);
    // A point that the repair cannot mend is not evaluated, and has the ceiling times one plus its shortfall.
    return Number.isNaN(this.lastReturn)
      ? [variance, (variance / this.varianceCeiling) * this.lossCeiling]
      : [variance, -this.lastReturn];
  }

  override spend(): void {
    this.real.spend();
  }

  override evaluate(portfolio: Portfolio, count = this.problem.cardinality): number {
    this.spend();
    const [assets, weights] = [portfolio.assets.subarray(0, count), portfolio.weights.subarray(0, count)];
    const point = returnAndVariance(this.problem, assets, weights);
    this.offer(assets, weights, point);
    this.lastReturn = point.return;
    return point.variance;
  }

  offer(assets: ArrayLike<number>, weights: ArrayLike<number>, point: FrontierPoint): void {
    const { kept } = this;
    let [place, end] = [0, kept.length];
    while (place < end) {
      const middle = (place + end) >> 1;
      if (kept[middle].return < point.return) place = middle + 1;
      else end = middle;
    }
    if (place < kept.length && kept[place].variance <= point.variance) return;
    if (violation(this.problem, assets, weights, assets.length) !== undefined) return;
    if (kept.at(place)?.return === point.return) end++;
    while (place > 0 && kept[place - 1].variance >= point.variance) place--;
    kept.splice(place, end - place, { assets: Array.from(assets), weights: Array.from(weights), ...point });
  }

  thinnedTo(size: number): FrontPortfolio[] {
    return thinnedFront(this.kept, size);
  }
}
