import { Random } from '../../core/random.js';
import { violation } from '../problem/feasibility.js';
import { thinnedFront, type FrontPortfolio } from '../problem/front.js';
import { modelOf, type Model } from '../problem/model.js';
import { emptyPortfolio, type Portfolio } from '../problem/problem.js';
import type { FrontRun } from '../problem/run.js';
import { Repair } from '../repair/portable/repair.js';

/** Both objectives of a member that the repair cannot mend start here, so any feasible one dominates it. */
export const INFEASIBLE = 1e100;

function needsRepair({ floors, caps, maxCount, groups, hold, hasLots, minEntropy }: Model): boolean {
  const isUniform = floors.every((floor, asset) => floor === floors[0] && caps[asset] >= 1);
  return (
    !isUniform || floors[0] * maxCount > 1 || groups.length + hold.length > 0 || hasLots || minEntropy > 0
  );
}

/** Members in Anagnostopoulos and Mamanis's encoding: a flag and a share in [0, 1] for each asset. */
export class Genomes {
  /** The two objectives of each member. A loss is the negated return, so both are minimised. */
  readonly variances: Float64Array;
  readonly losses: Float64Array;
  readonly shares: Shares;
  /** A member's flagged assets, in K slots. */
  private readonly flagged: Int32Array;
  private readonly flagCounts: Int32Array;
  /** The flags of the member that is being made, as marks and as a list. */
  private readonly marks: Uint8Array;
  private readonly position: Portfolio;
  private readonly crossoverRate: number;
  private readonly noFlipChance: number;
  private readonly model: Model;
  /** The repair is absent where the encoding's own weights are always feasible. */
  private readonly repair?: Repair;
  /** The last member decoded, in its first `count` slots. */
  private readonly decoded: Portfolio;
  private count = 0;

  constructor(
    private readonly run: FrontRun,
    capacity: number,
  ) {
    const { assetCount, cardinality } = run.problem;
    const { crossoverRate = 0.9, shareStep = 0.15 } = run.options.parameters;
    this.variances = new Float64Array(capacity);
    this.losses = new Float64Array(capacity);
    this.shares = new Shares(run.random, capacity, assetCount, shareStep);
    this.flagged = new Int32Array(capacity * cardinality);
    this.flagCounts = new Int32Array(capacity);
    this.marks = new Uint8Array(assetCount);
    this.position = emptyPortfolio(assetCount);
    this.crossoverRate = crossoverRate;
    this.noFlipChance = this.position.weights.reduce((chance) => chance * (1 - 1 / assetCount), 1);
    this.model = modelOf(run.problem);
    this.repair = needsRepair(this.model) ? new Repair(this.model) : undefined;
    this.decoded = this.repair?.portfolio ?? this.position;
  }

  /** Gives a member random flags and shares, and evaluates it. */
  draw(member: number): void {
    const { random, problem } = this.run;
    let count = 0;
    this.shares.draw(member);
    for (let asset = 0; asset < problem.assetCount; asset++)
      if (random.bits() & 1) count = this.flip(asset, count);
    this.evaluate(member, count);
  }

  /** Uniform crossover of flags and shares. Then each flag flips with probability 1/N, and each share takes a step. */
  breed(child: number, mother: number, other: number): void {
    const { random, problem } = this.run;
    const father = random.uniform() < this.crossoverRate ? other : mother;
    this.shares.cross(child, mother, father);
    let count = this.crossFlags(mother, father);
    for (let flips = this.flipCount(); flips > 0; flips--)
      count = this.flip(random.below(problem.assetCount), count);
    this.evaluate(child, count);
  }

  copy(from: number, to: number): void {
    const { cardinality } = this.run.problem;
    this.shares.copy(from, to);
    this.flagged.copyWithin(to * cardinality, from * cardinality, (from + 1) * cardinality);
    this.flagCounts[to] = this.flagCounts[from];
    this.variances[to] = this.variances[from];
    this.losses[to] = this.losses[from];
  }

  /** Sets the run's answer to the feasible members that no other dominates. */
  answerWith(members: Iterable<number>): void {
    const { run, decoded, variances, losses } = this;
    const feasible = Array.from(members).flatMap((member): FrontPortfolio[] => {
      if (this.decode(member) > 0) return [];
      const assets = [...decoded.assets.subarray(0, this.count)];
      const weights = [...decoded.weights.subarray(0, this.count)];
      if (violation(run.problem, assets, weights, this.count) !== undefined) return [];
      return [{ assets, weights, return: -losses[member], variance: variances[member] }];
    });
    run.found = () => ({ portfolios: thinnedFront(feasible, run.size) });
  }

  /** An asset that both parents flag stays, and one that only one flags has an even chance. */
  private crossFlags(mother: number, father: number): number {
    const { flagged, flagCounts, marks } = this;
    const { assets } = this.position;
    const { random, problem } = this.run;
    let listed = 0;
    for (let side = 0, parent = mother; side < 2; side++, parent = father) {
      for (let k = 0, slot = parent * problem.cardinality; k < flagCounts[parent]; k++, slot++)
        if (marks[flagged[slot]]++ === 0) assets[listed++] = flagged[slot];
    }
    let count = 0;
    for (let k = 0; k < listed; k++) {
      const asset = assets[k];
      assets[count] = asset;
      count += marks[asset] = (marks[asset] >> 1) | (random.bits() & 1);
    }
    return count;
  }

  /** Draws the number of flags to flip, which is binomial with N trials of probability 1/N. */
  private flipCount(): number {
    const { assetCount } = this.run.problem;
    let flips = 0;
    let chance = this.noFlipChance;
    for (let left = this.run.random.uniform() - chance; left > 0 && flips < assetCount; left -= chance) {
      chance *= (assetCount - flips) / ((flips + 1) * (assetCount - 1));
      flips++;
    }
    return flips;
  }

  private flip(asset: number, count: number): number {
    const { assets } = this.position;
    if ((this.marks[asset] ^= 1)) {
      assets[count] = asset;
      return count + 1;
    }
    assets[assets.indexOf(asset)] = assets[count - 1];
    return count - 1;
  }

  /**
   * Evaluates a member. With more than K flags it first drops the smallest shares, and with too few it flags the
   * largest others.
   */
  private evaluate(member: number, flags: number): void {
    const { shares, marks, model, run } = this;
    const { assets, weights } = this.position;
    let count = flags;
    for (let k = 0; k < count && count > model.maxCount; k++) weights[k] = shares.of(member, assets[k]);
    while (count > model.maxCount) {
      let smallest = 0;
      for (let k = 1; k < count; k++) if (weights[k] < weights[smallest]) smallest = k;
      weights[smallest] = weights[count - 1];
      count = this.flip(assets[smallest], count);
    }
    while (count < Math.min(model.maxCount, Math.max(1, model.minCount))) {
      shares.settle(member);
      let largest = marks.indexOf(0);
      for (let asset = largest + 1; asset < marks.length; asset++)
        if (marks[asset] === 0 && shares.of(member, asset) > shares.of(member, largest)) largest = asset;
      count = this.flip(largest, count);
    }
    for (let k = 0; k < count; k++) {
      this.flagged[member * model.maxCount + k] = assets[k];
      marks[assets[k]] = 0;
    }
    this.flagCounts[member] = count;

    const shortfall = this.decode(member);
    if (shortfall > 0) run.spend();
    else run.evaluate(this.decoded, this.count);
    this.variances[member] = shortfall > 0 ? INFEASIBLE * (1 + shortfall) : run.variance;
    this.losses[member] = shortfall > 0 ? INFEASIBLE * (1 + shortfall) : -run.return;
  }

  /** Each flagged asset has its least weight, and the rest in proportion to its share. The repair does what remains. */
  private decode(member: number): number {
    const { floors, maxCount } = this.model;
    const { assets, weights } = this.position;
    const count = this.flagCounts[member];
    let total = 0;
    let spare = 1;
    for (let k = 0; k < count; k++) {
      assets[k] = this.flagged[member * maxCount + k];
      // The tiny addition gives equal weights to shares that are all 0.
      total += weights[k] = this.shares.of(member, assets[k]) + 1e-12;
      spare -= floors[assets[k]];
    }
    const scale = Math.max(0, spare) / total;
    for (let k = 0; k < count; k++) weights[k] = floors[assets[k]] + scale * weights[k];
    const shortfall = this.repair?.apply(assets, weights, count) ?? 0;
    this.count = this.repair?.count ?? count;
    return shortfall;
  }
}

/**
 * A mutation step is taken from a table of this many normal deviates. Drawing each anew would cost more than the rest
 * of the search.
 */
const NORMAL_COUNT = 4096;
const SETTLED = -1;

let normals: Float64Array | undefined;

/** Makes a table of normal deviates that is symmetric and has a standard deviation of exactly 1. */
function normalTable(): Float64Array {
  const random = new Random('normal steps');
  const half = Array.from({ length: NORMAL_COUNT / 2 }, () => random.normal());
  const deviation = Math.sqrt(half.reduce((total, value) => total + value * value, 0) / half.length);
  return Float64Array.from([...half, ...half.map((value) => -value)], (value) => value / deviation);
}

/**
 * The N shares of each member. A child needs only a few of its own to be evaluated, and most children do not survive.
 * So a share is a function of the parents and one random word, and all N are written out only by `settle`.
 */
class Shares {
  private readonly values: Float64Array;
  private readonly mothers: Int32Array;
  private readonly fathers: Int32Array;
  private readonly words: Int32Array;
  private readonly steps: Float64Array;

  constructor(
    private readonly random: Random,
    capacity: number,
    private readonly assetCount: number,
    stepSize: number,
  ) {
    this.values = new Float64Array(capacity * assetCount);
    this.mothers = new Int32Array(capacity).fill(SETTLED);
    this.fathers = new Int32Array(capacity);
    this.words = new Int32Array(capacity);
    this.steps = (normals ??= normalTable()).map((normal) => stepSize * normal);
  }

  draw(member: number): void {
    const { values, assetCount, random } = this;
    for (let asset = 0; asset < assetCount; asset++) values[member * assetCount + asset] = random.uniform();
  }

  /** Each share is either parent's, moved by a normal step. The parents must stay until the child is settled. */
  cross(child: number, mother: number, father: number): void {
    this.mothers[child] = mother;
    this.fathers[child] = father;
    this.words[child] = this.random.bits();
  }

  of(member: number, asset: number): number {
    const { values, assetCount } = this;
    const mother = this.mothers[member];
    if (mother === SETTLED) return values[member * assetCount + asset];
    // MurmurHash3's finaliser. The lowest bit picks the parent, and the next twelve the step.
    let bits = (this.words[member] + Math.imul(asset, 0x9e3779b9)) | 0;
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    bits ^= bits >>> 16;
    const parent = mother + ((this.fathers[member] - mother) & -(bits & 1));
    const share = values[parent * assetCount + asset] + this.steps[(bits >> 1) & (NORMAL_COUNT - 1)];
    // This clamps the share to [0, 1] without a branch.
    return 0.5 * (1 + Math.abs(share) - Math.abs(share - 1));
  }

  settle(member: number): void {
    const { values, assetCount } = this;
    if (this.mothers[member] === SETTLED) return;
    for (let asset = 0; asset < assetCount; asset++)
      values[member * assetCount + asset] = this.of(member, asset);
    this.mothers[member] = SETTLED;
  }

  copy(from: number, to: number): void {
    this.settle(from);
    this.values.copyWithin(to * this.assetCount, from * this.assetCount, (from + 1) * this.assetCount);
  }
}
