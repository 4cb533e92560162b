import { Random } from '../../core/random.js';

/** A step is one of so many normal deviates. Drawing each anew would cost more than the rest of the search. */
const NORMAL_COUNT = 4096;
const SETTLED = -1;

let normals: Float64Array | undefined;

/** Symmetric, with a standard deviation of exactly 1. */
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
export class Shares {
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
    // Clamped to [0, 1], without a branch.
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
