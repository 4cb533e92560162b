import type { Int } from '../../../../core/float-bits.js';
import type { Random } from '../../../../core/random.js';
import type { Settings } from '../../../problem/algorithm.js';
import { rankDescending } from '../../../problem/order.js';
import { emptyPortfolio, type Portfolio } from '../../../problem/problem.js';
import type { Run } from '../../../problem/run.js';
import {
  drawOutsider,
  drawSolution,
  sharesToWeights,
  STEP_FACTORS,
} from '../../../repair/portable/arrange.js';
import { Population } from '../population.js';

/** The steady-state genetic algorithm of Chang et al. (2000), in which every child replaces the worst member. */
export function evolve(run: Run, settings: Settings): void {
  const members = new Population(settings.whole('populationSize'), run.problem.cardinality);
  const founder = emptyPortfolio(run.problem.cardinality);
  const worstFirst = new Int32Array(members.size);
  const breeder = new Breeder(run, members);
  for (let member = 0; member < members.size; member++) {
    drawSolution(run, founder);
    members.store(member, founder, run.evaluate(founder));
  }
  rankDescending(members.scores, worstFirst);
  while (run.remaining > 0) replaceWorst(run, members, breeder, worstFirst);
}

function replaceWorst(run: Run, members: Population, breeder: Breeder, worstFirst: Int32Array): void {
  const { scores } = members;
  const child = breeder.breed(tournament(run.random, scores), tournament(run.random, scores));
  members.store(worstFirst[0], child, run.evaluate(child));
  sinkTop(worstFirst, scores);
}

/** @inline */
function tournament(random: Random, scores: Float64Array): Int {
  const first = random.below(scores.length);
  const second = random.below(scores.length);
  return first + ((second - first) & -+(scores[second] < scores[first]));
}

/** Restores a binary max-heap of members after the score of its top has changed. */
function sinkTop(heap: Int32Array, scores: Float64Array): void {
  const member = heap[0];
  const score = scores[member];
  let place = 0;
  for (let child = 1; child < heap.length; child = 2 * place + 1) {
    if (child + 1 < heap.length) child += +(scores[heap[child + 1]] > scores[heap[child]]);
    if (scores[heap[child]] <= score) break;
    heap[place] = heap[child];
    place = child;
  }
  heap[place] = member;
}

/** The genetic algorithm's crossover, mutation and repair. The child's `weights` hold shares until `breed` ends. */
class Breeder {
  private readonly child: Portfolio;
  private childCount: Int = 0;
  /** The places in the population of the parents' assets that the child did not inherit. */
  private readonly spares: Int32Array;
  private spareCount: Int = 0;
  /**
   * The slot in which the father holds each asset. It is never cleared, since a stale entry points at another asset.
   */
  private readonly fatherSlots: Int32Array;
  private readonly fatherIsShared: Int32Array;

  constructor(
    private readonly run: Run,
    private readonly members: Population,
  ) {
    const { assetCount, cardinality } = run.problem;
    this.child = emptyPortfolio(2 * cardinality);
    this.spares = new Int32Array(2 * cardinality);
    this.fatherSlots = new Int32Array(assetCount);
    this.fatherIsShared = new Int32Array(cardinality);
  }

  breed(mother: Int, father: Int): Portfolio {
    const { cardinality } = this.run.problem;
    if (!this.crossSlotBySlot(mother * cardinality, father * cardinality)) {
      this.crossByAsset(mother * cardinality, father * cardinality);
    }
    if (this.childCount > 0) this.mutate();
    while (this.childCount > cardinality) this.dropSmallest();
    while (this.childCount < cardinality) this.addAsset();
    sharesToWeights(this.run, this.child.weights);
    return this.child;
  }

  /**
   * Uniform crossover for parents that hold the same assets in the same slots. It returns false for any other parents.
   * Coin flips enter as arithmetic, because a branch on one is mispredicted half the time.
   */
  private crossSlotBySlot(mother: Int, father: Int): boolean {
    const { assets, weights } = this.members;
    const { assets: childAssets, weights: childShares } = this.child;
    const { random, problem } = this.run;
    const { cardinality, minWeight } = problem;
    for (let k = 0, coins = 0; k < cardinality; k++, coins >>= 1) {
      if ((k & 31) === 0) coins = random.bits();
      const asset = assets[mother + k];
      if (asset !== assets[father + k]) return false;
      childAssets[k] = asset;
      childShares[k] = weights[mother + k + ((father - mother) & -(coins & 1))] - minWeight;
    }
    this.childCount = cardinality;
    this.spareCount = 0;
    return true;
  }

  /** Uniform crossover for parents that hold different assets, or the same assets in a different order. */
  private crossByAsset(mother: Int, father: Int): void {
    const { fatherSlots, fatherIsShared, spares } = this;
    const { assets, weights } = this.members;
    const { assets: childAssets, weights: childShares } = this.child;
    const { random, problem } = this.run;
    const { cardinality, minWeight } = problem;
    for (let k = 0; k < cardinality; k++) {
      fatherSlots[assets[father + k]] = k;
      fatherIsShared[k] = 0;
    }
    let count = 0;
    let spareCount = 0;
    let sharedCount = 0;
    for (let k = 0, coins = 0; k < cardinality; k++, coins >>= 1) {
      if ((k & 31) === 0) coins = random.bits();
      const own = mother + k;
      const asset = assets[own];
      const slot = fatherSlots[asset];
      const shared = +(assets[father + slot] === asset);
      const inherited = shared | (coins & 1);
      fatherIsShared[slot] |= shared;
      childAssets[count] = asset;
      childShares[count] = weights[own + ((father + slot - own) & -(shared & coins))] - minWeight;
      spares[spareCount] = own;
      count += inherited;
      spareCount += 1 - inherited;
      sharedCount += shared;
    }
    for (let k = 0, coins = 0; k < cardinality && sharedCount < cardinality; k++, coins >>= 1) {
      if ((k & 31) === 0) coins = random.bits();
      const isNew = 1 - fatherIsShared[k];
      childAssets[count] = assets[father + k];
      childShares[count] = weights[father + k] - minWeight;
      spares[spareCount] = father + k;
      count += isNew & coins;
      spareCount += isNew & ~coins;
    }
    this.childCount = count;
    this.spareCount = spareCount;
  }

  private mutate(): void {
    const { problem, random } = this.run;
    const shares = this.child.weights;
    const step = random.below(2 * this.childCount);
    const slot = step >> 1;
    shares[slot] = STEP_FACTORS[step & 1] * (problem.minWeight + shares[slot]) - problem.minWeight;
    if (shares[slot] < 0) this.drop(slot);
  }

  private dropSmallest(): void {
    const shares = this.child.weights;
    let smallest = 0;
    for (let k = 1; k < this.childCount; k++) if (shares[k] < shares[smallest]) smallest = k;
    this.drop(smallest);
  }

  private drop(slot: Int): void {
    const { assets, weights } = this.child;
    const last = --this.childCount;
    assets[slot] = assets[last];
    weights[slot] = weights[last];
  }

  private addAsset(): void {
    const { child, spares, members } = this;
    const { problem, random } = this.run;
    const slot = this.childCount++;
    if (this.spareCount === 0) {
      child.assets[slot] = drawOutsider(random, problem.assetCount, child.assets, slot);
      child.weights[slot] = 0;
      return;
    }
    const pick = random.below(this.spareCount);
    child.assets[slot] = members.assets[spares[pick]];
    child.weights[slot] = members.weights[spares[pick]] - problem.minWeight;
    spares[pick] = spares[--this.spareCount];
  }
}
