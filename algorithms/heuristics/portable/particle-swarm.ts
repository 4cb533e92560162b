import type { Int } from '../../../core/float-bits.js';
import { log } from '../../../core/portable/exp-log.js';
import type { Settings } from '../../problem/algorithm.js';
import { rankAssets, sortFirst } from '../../problem/order.js';
import { emptyPortfolio, type Portfolio } from '../../problem/problem.js';
import type { Run } from '../../problem/run.js';
import { drawAssets, drawOutsider, raiseEntropy, scaleUnderCap } from '../../repair/portable/arrange.js';

/** Cura holds an asset when round(sigmoid(v) − 0.06) is 1, which is true from this value of v upward. */
const HOLD_THRESHOLD = log(0.56 / 0.44);

/** The particle swarm of Cura (2009), reconstructed from later descriptions. */
export function particleSearch(run: Run, settings: Settings): void {
  const size = settings.whole('populationSize');
  const particles = new Particles(run, size);
  for (let particle = 0; particle < size; particle++) particles.scatter(particle);
  while (run.remaining > 0) {
    for (let particle = 0; particle < size && run.remaining > 0; particle++) particles.move(particle);
  }
}

/**
 * The particles, in which an asset is numbered by its rank in Cura's ratio c. Without inertia a velocity changes only
 * where the particle, its own best and the swarm's best differ, so a move visits a few assets, which bit sets pick
 * out.
 */
class Particles {
  private readonly assetsByRank: Int32Array;
  private readonly current: RankedPortfolios;
  private readonly ownBest: RankedPortfolios;
  private readonly swarmBest: RankedPortfolios;
  /** For each particle and rank, this holds the velocity of z (held or not) and then that of x (the weight). */
  private readonly velocities: Float64Array;
  /** For each particle, a bit set of the assets whose velocity alone is enough to bring them in. */
  private readonly eager: Int32Array;
  private readonly words: Int;
  private readonly moved: Portfolio;
  private readonly evaluated: Portfolio;

  constructor(
    private readonly run: Run,
    size: Int,
  ) {
    const { assetCount, cardinality } = run.problem;
    const words = (assetCount + 31) >> 5;
    const moved = emptyPortfolio(assetCount + 1);
    this.words = words;
    this.current = new RankedPortfolios(size, cardinality, words);
    this.ownBest = new RankedPortfolios(size, cardinality, words);
    this.swarmBest = new RankedPortfolios(1, cardinality, words);
    this.velocities = new Float64Array(2 * size * assetCount);
    this.eager = new Int32Array(size * words);
    this.moved = moved;
    this.evaluated = { assets: new Int32Array(cardinality), weights: moved.weights };
    this.assetsByRank = new Int32Array(assetCount);
    rankAssets(run.problem, this.assetsByRank);
  }

  scatter(particle: Int): void {
    const { problem, random } = this.run;
    drawAssets(problem, random, this.moved);
    sortFirst(this.moved.assets, problem.cardinality);
    this.settle(particle);
  }

  /** @inline */
  move(particle: Int): void {
    arrangeRanks(this.run, this.moved, this.accelerate(particle));
    this.settle(particle);
  }

  /** Updates z and x asset by asset into `moved`, and returns how many are now held. */
  private accelerate(particle: Int): Int {
    const { velocities, eager, words } = this;
    const { random, problem } = this.run;
    const { assets: ranks, weights } = this.moved;
    const { sets: heldSets, weights: heldWeights } = this.current;
    const { sets: ownSets, weights: ownWeights } = this.ownBest;
    const { sets: swarmSets, weights: swarmWeights } = this.swarmBest;
    // Each holding is in rank order, so a cursor follows it through the visit.
    let heldSlot = particle * problem.cardinality;
    let ownSlot = heldSlot;
    let swarmSlot = 0;
    let count = 0;
    for (let word = 0; word < words; word++) {
      const at = particle * words + word;
      const held = heldSets[at];
      const own = ownSets[at];
      const swarm = swarmSets[word];
      let nowEager = 0;
      for (let pending = held | own | swarm | eager[at]; pending !== 0; pending &= pending - 1) {
        const bit = 31 - Math.clz32(pending & -pending);
        const rank = 32 * word + bit;
        const z = (held >>> bit) & 1;
        const ownZ = (own >>> bit) & 1;
        const swarmZ = (swarm >>> bit) & 1;
        const x = z * heldWeights[heldSlot];
        // One draw gives both a and b, uniform on [0, 2).
        const draw = random.bits();
        const a = (draw & 0xffff) / 32768.0;
        const b = (draw >>> 16) / 32768.0;
        const index = 2 * (particle * problem.assetCount + rank);
        const zVelocity = (velocities[index] += a * (swarmZ - z) + b * (ownZ - z));
        const holds = +(z + zVelocity >= HOLD_THRESHOLD);
        const xVelocity = (velocities[index + 1] +=
          holds * (a * (swarmZ * swarmWeights[swarmSlot] - x) + b * (ownZ * ownWeights[ownSlot] - x)));
        ranks[count] = rank;
        weights[count] = x + +(x + xVelocity >= 0) * xVelocity;
        count += holds;
        nowEager |= +(zVelocity >= HOLD_THRESHOLD) << bit;
        heldSlot += z;
        ownSlot += ownZ;
        swarmSlot += swarmZ;
      }
      eager[at] = nowEager;
    }
    return count;
  }

  /** @inline */
  private settle(particle: Int): void {
    const { run, moved, evaluated, assetsByRank, ownBest, swarmBest } = this;
    spreadWeights(run, moved.weights);
    for (let k = 0; k < evaluated.assets.length; k++) evaluated.assets[k] = assetsByRank[moved.assets[k]];
    const objective = run.evaluate(evaluated);
    this.current.store(particle, moved);
    if (objective < ownBest.scores[particle]) {
      ownBest.store(particle, moved);
      ownBest.scores[particle] = objective;
    }
    if (objective < swarmBest.scores[0]) {
      swarmBest.store(0, moved);
      swarmBest.scores[0] = objective;
    }
  }
}

/** Stores each portfolio as a bit set of ranks, with its weights in rank order. */
class RankedPortfolios {
  readonly sets: Int32Array;
  readonly weights: Float64Array;
  readonly scores: Float64Array;

  constructor(
    size: Int,
    private readonly cardinality: Int,
    private readonly words: Int,
  ) {
    this.sets = new Int32Array(size * words);
    // A cursor may rest one past the end.
    this.weights = new Float64Array(size * cardinality + 1);
    this.scores = new Float64Array(size).fill(Infinity);
  }

  /** @inline */
  store(member: Int, portfolio: Portfolio): void {
    const { assets: ranks, weights: newWeights } = portfolio;
    const { sets, weights, cardinality, words } = this;
    for (let word = 0; word < words; word++) sets[member * words + word] = 0;
    for (let k = 0; k < cardinality; k++) {
      sets[member * words + (ranks[k] >> 5)] |= 1 << (ranks[k] & 31);
      weights[member * cardinality + k] = newWeights[k];
    }
  }
}

/**
 * Adds or drops assets until K are held, half the time at random and otherwise by Cura's ratio c of return to risk.
 * The portfolio's `assets` are ranks by c, and arrive in ascending order.
 */
function arrangeRanks(run: Run, portfolio: Portfolio, count: Int): void {
  const { problem, random } = run;
  const { assets: ranks, weights } = portfolio;
  const { assetCount, cardinality, minWeight } = problem;
  for (let held = count; held > cardinality; held--) {
    if (random.bits() < 0) continue;
    for (let k = random.below(held) + 1; k < held; k++) {
      ranks[k - 1] = ranks[k];
      weights[k - 1] = weights[k];
    }
  }
  for (let held = count; held < cardinality; held++) {
    let rank = 0;
    if (random.bits() < 0) while (rank < held && ranks[rank] === rank) rank++;
    else rank = drawOutsider(random, assetCount, ranks, held);
    let slot = held;
    for (; slot > 0 && ranks[slot - 1] > rank; slot--) {
      ranks[slot] = ranks[slot - 1];
      weights[slot] = weights[slot - 1];
    }
    ranks[slot] = rank;
    weights[slot] = minWeight;
  }
}

/** Normalises K weights, then spreads what lies outside [ε, δ] over the others in proportion to their room. */
export function spreadWeights(run: Run, weights: Float64Array): void {
  const { problem, safeSquares } = run;
  const { cardinality, minWeight, maxWeight } = problem;
  scaleUnderCap(weights, cardinality, 1, 1);
  let total = 0.0;
  for (let k = 0; k < cardinality; k++) {
    const above = weights[k] - minWeight;
    const weight = minWeight + 0.5 * (above + Math.abs(above));
    total += weights[k] = weight > maxWeight ? maxWeight : weight;
  }
  const bound = total > 1 ? minWeight : maxWeight;
  const room = cardinality * bound - total;
  const share = room === 0 ? 0 : Math.min(1, Math.abs((1 - total) / room));
  for (let k = 0; k < cardinality; k++) weights[k] += share * (bound - weights[k]);
  raiseEntropy(problem, weights, safeSquares);
}
