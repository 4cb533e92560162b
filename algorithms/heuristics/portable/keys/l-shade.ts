import type { Int } from '../../../../core/float-bits.js';
import { log } from '../../../../core/portable/exp-log.js';
import type { Random } from '../../../../core/random.js';
import type { Settings } from '../../../problem/algorithm.js';
import type { Run } from '../../../problem/run.js';
import { crossOver } from '../../key-passes.js';
import { sortByValue } from '../population.js';
import { Crossing, mutantKey } from './crossing.js';
import { RandomKeys } from './random-keys.js';

export const LEAST_POPULATION = 4;

/** Tanabe and Fukunaga's L-SHADE: differential evolution whose population shrinks linearly with the budget. */
export function differentialEvolution(run: Run, settings: Settings): void {
  const evaluations: number = run.remaining;
  const firstSize = settings.whole('populationSize');
  const population = new Generations(run, settings);
  population.scatter();
  while (run.remaining > 0) {
    population.advance();
    population.shrinkTo(
      Math.trunc(firstSize + ((LEAST_POPULATION - firstSize) / evaluations) * run.spent + 0.5),
    );
  }
}

/** The population and the archive, as numbers of vectors in one pool, so that no vector is ever copied. */
class Generations {
  private size: Int;
  /** The members' vectors, best first. */
  private readonly members: Int32Array;
  private readonly survivors: Int32Array;
  private readonly archive: Int32Array;
  private archived: Int = 0;
  private readonly unused: Int32Array;
  private unusedCount: Int = 0;
  private readonly keys: Float64Array;
  private readonly scores: Float64Array;
  private readonly thresholds: Float64Array;
  private readonly crossing: Crossing = new Crossing();
  private readonly encoding: RandomKeys;
  private readonly history: SuccessHistory;
  private readonly bestShare: number;
  private readonly archiveRate: number;

  constructor(
    private readonly run: Run,
    settings: Settings,
  ) {
    const size = settings.whole('populationSize');
    const archiveRate = settings.real('archiveRate');
    const vectors = 2 * size + Math.trunc(archiveRate * size + 1.5);
    this.size = size;
    this.members = new Int32Array(size);
    this.survivors = new Int32Array(size);
    this.archive = new Int32Array(vectors);
    this.unused = new Int32Array(vectors);
    this.keys = new Float64Array(vectors * run.problem.assetCount);
    this.scores = new Float64Array(vectors);
    this.thresholds = new Float64Array(vectors);
    this.encoding = new RandomKeys(run);
    this.history = new SuccessHistory(run.random, settings.whole('memorySize'));
    this.bestShare = settings.real('bestShare');
    this.archiveRate = archiveRate;
    for (let vector = vectors - 1; vector >= 0; vector--) this.release(vector);
  }

  scatter(): void {
    const { run, keys, encoding } = this;
    for (let member = 0; member < this.size && run.remaining > 0; member++) {
      const vector = this.unused[--this.unusedCount];
      encoding.draw(keys, vector * run.problem.assetCount);
      this.evaluate(vector, 0);
      this.members[member] = vector;
    }
    sortByValue(this.members, this.size, this.scores);
  }

  /** Runs one generation. A trial that is no worse replaces its target, which goes to the archive if it was beaten. */
  advance(): void {
    const { run, members, survivors, scores, history, size } = this;
    for (let member = 0; member < size; member++) {
      survivors[member] = members[member];
      if (run.remaining === 0) continue;
      const trial = this.unused[--this.unusedCount];
      history.draw();
      this.breed(member, trial);
      this.evaluate(trial, this.thresholds[members[member]] - 0.02);
      const gain = scores[members[member]] - scores[trial];
      if (gain > 0) history.credit(gain);
      if (gain >= 0) survivors[member] = trial;
      else this.release(trial);
    }
    for (let member = 0; member < size; member++) {
      const target = members[member];
      members[member] = survivors[member];
      if (scores[members[member]] < scores[target]) this.archive[this.archived++] = target;
      else if (members[member] !== target) this.release(target);
    }
    history.endGeneration();
    sortByValue(members, size, scores);
  }

  /** Drops the worst members, and random entries of the archive, to fit the new size. */
  shrinkTo(size: Int): void {
    const { archive } = this;
    while (this.size > size) this.release(this.members[--this.size]);
    while (this.archived > this.archiveRate * size + 0.5) {
      const place = this.run.random.below(this.archived);
      this.release(archive[place]);
      archive[place] = archive[--this.archived];
    }
  }

  /**
   * Makes a trial by current-to-pbest/1, where r₂ may come from the archive. At least one key is taken from the
   * mutant.
   */
  private breed(member: Int, trial: Int): void {
    const { keys, members, size, crossing, history } = this;
    const { random, problem } = this.run;
    const { assetCount } = problem;
    const first = (member + 1 + random.below(size - 1)) % size;
    let second = member;
    while (second === member || second === first) second = random.below(size + this.archived);
    crossing.own = members[member] * assetCount;
    crossing.best = members[random.below(Math.trunc(Math.max(2, this.bestShare * size + 0.5)))] * assetCount;
    crossing.plus = members[first] * assetCount;
    crossing.minus = (second < size ? members[second] : this.archive[second - size]) * assetCount;
    crossing.into = trial * assetCount;
    crossing.scale = history.scale;
    crossing.rate = Math.trunc(65536 * history.crossover);
    const forced = random.below(assetCount);
    crossOver(keys, assetCount, crossing, random);
    keys[crossing.into + forced] = mutantKey(keys, crossing, forced);
  }

  private evaluate(vector: Int, guess: number): void {
    const { encoding } = this;
    this.scores[vector] = encoding.evaluate(this.keys, vector * this.run.problem.assetCount, guess);
    this.thresholds[vector] = encoding.threshold;
  }

  private release(vector: Int): void {
    this.unused[this.unusedCount++] = vector;
  }
}

const SPREAD = 0.1;
/** L-SHADE's ⊥: a memory of CR that has reached it gives 0 for ever. */
const TERMINAL = -1.0;

/** L-SHADE's memory of the scale factors F and crossover rates CR that have worked. */
export class SuccessHistory {
  /** The scale factor F and the crossover rate CR that were last drawn. */
  scale: number = NaN;
  crossover: number = NaN;
  private readonly scales: Float64Array;
  private readonly crossovers: Float64Array;
  private next: Int = 0;
  /** The sums of F, F², CR and CR² over this generation's successes, weighted by their gains. */
  private readonly sums: Float64Array;

  constructor(
    private readonly random: Random,
    size: Int,
  ) {
    this.scales = new Float64Array(size).fill(0.5);
    this.crossovers = new Float64Array(size).fill(0.5);
    this.sums = new Float64Array(4);
  }

  /**
   * Draws around a random cell of the memory: CR from a normal distribution, and F from a Cauchy distribution until it
   * is above 0.
   */
  draw(): void {
    const { random } = this;
    const cell = random.below(this.scales.length);
    let scale = 0.0;
    let normal = 0.0;
    // For a random point in the unit disc, the slope is Cauchy, and the polar method gives a normal deviate.
    for (let drawn = 0; drawn === 0 || scale <= 0;) {
      const x = 2 * random.uniform() - 1;
      const y = 2 * random.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1 || x === 0) continue;
      if (drawn++ === 0) normal = x * Math.sqrt((-2 * log(square)) / square);
      else scale = this.scales[cell] + (SPREAD * y) / x;
    }
    const centre = this.crossovers[cell];
    this.scale = Math.min(1, scale);
    this.crossover = centre === TERMINAL ? 0.0 : Math.max(0, Math.min(1, centre + SPREAD * normal));
  }

  /** Records that the last draw improved its target by `gain`. */
  credit(gain: number): void {
    const { sums, scale, crossover } = this;
    sums[0] += gain * scale;
    sums[1] += gain * scale * scale;
    sums[2] += gain * crossover;
    sums[3] += gain * crossover * crossover;
  }

  /** Writes the weighted Lehmer means of the generation's successes, if it had any, to the next cell. */
  endGeneration(): void {
    const { sums, crossovers, next } = this;
    if (!(sums[0] > 0)) return;
    this.scales[next] = sums[1] / sums[0];
    crossovers[next] = crossovers[next] === TERMINAL || sums[2] === 0 ? TERMINAL : sums[3] / sums[2];
    this.next = (next + 1) % crossovers.length;
    sums.fill(0);
  }
}
