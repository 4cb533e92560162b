import type { FrontAlgorithm } from '../problem/algorithm.js';
import { EVOLUTIONARY, evolveFront, keepFirst, type Survival } from './generations.js';
import type { Genomes } from './genomes.js';

type Objectives = Pick<Genomes, 'variances' | 'losses'>;

/** SPEA2's selection. The archive takes every member that none dominates, and is then thinned or filled up. */
export class StrengthAndDensity implements Survival {
  /** A member's fitness is the total strength of the members that dominate it, plus its density. Lower is fitter. */
  readonly fitness: Float64Array;
  private readonly stays: Uint8Array;
  /** The objectives in the order of the sorted members, scaled by the ranges of the non-dominated ones. */
  private readonly xs: Float64Array;
  private readonly ys: Float64Array;
  private count = 0;

  constructor(private readonly objectives: Objectives) {
    const { length } = objectives.losses;
    this.fitness = new Float64Array(length);
    this.stays = new Uint8Array(length);
    this.xs = new Float64Array(length);
    this.ys = new Float64Array(length);
  }

  select(members: Int32Array, count: number, size: number): void {
    const { fitness, stays } = this;
    let archive = this.leadersOf(members, count);
    let raw: Int32Array | undefined;
    if (archive.length >= size) this.truncate(archive, size);
    else {
      // Density is below 1, so it only orders the members of one raw fitness, and no worse ones need it.
      const all = (raw = this.rawFitness());
      const worstKept = all.toSorted()[size - 1];
      archive = [...all.keys()].filter((place) => all[place] <= worstKept);
    }
    const nearest = new Float64Array(Math.min(count - 1, Math.floor(Math.sqrt(count))));
    for (const place of archive)
      fitness[members[place]] = (raw?.[place] ?? 0) + 1 / (2 + this.distanceToLastOf(nearest, place));
    if (archive.length > size)
      archive.sort((a, b) => fitness[members[a]] - fitness[members[b]]).length = size;
    stays.fill(0);
    for (const place of archive) stays[members[place]] = 1;
    keepFirst(members, count, stays);
  }

  isFitter(member: number, other: number): boolean {
    return this.fitness[member] < this.fitness[other];
  }

  /** Returns the places of the non-dominated members, and scales the objectives. */
  private leadersOf(members: Int32Array, count: number): number[] {
    const { variances, losses } = this.objectives;
    const leaders = [0];
    let last = members[0];
    for (let place = 1; place < count; place++) {
      const member = members[place];
      const isTwin = losses[member] === losses[last] && variances[member] === variances[last];
      if (losses[member] >= losses[last] && !isTwin) continue;
      leaders.push(place);
      last = member;
    }
    const [width, height] = [
      variances[last] - variances[members[0]] || 1,
      losses[members[0]] - losses[last] || 1,
    ];
    for (let place = 0; place < count; place++) {
      this.xs[place] = variances[members[place]] / width;
      this.ys[place] = losses[members[place]] / height;
    }
    this.count = count;
    return leaders;
  }

  /** A member's strength is how many it dominates. Only a later one can be dominated, and a twin is not. */
  private rawFitness(): Int32Array {
    const { xs, ys, count } = this;
    const [raw, beaten] = [new Int32Array(count), new Int32Array(count)];
    for (let place = 0; place < count; place++) {
      const y = ys[place];
      let [other, strength] = [place + 1, 0];
      while (other < count && xs[other] === xs[place] && ys[other] === y) other++;
      for (; other < count; other++) {
        beaten[strength] = other;
        strength += +(ys[other] >= y);
      }
      for (let k = 0; k < strength; k++) raw[beaten[k]] += strength;
    }
    return raw;
  }

  private squaredDistance(place: number, other: number): number {
    const across = this.xs[place] - this.xs[other];
    const up = this.ys[place] - this.ys[other];
    return across * across + up * up;
  }

  /**
   * The distance to the k-th nearest member, where k is the length of `nearest`. It looks outward until the variance
   * alone differs too much.
   */
  private distanceToLastOf(nearest: Float64Array, place: number): number {
    const { xs, count } = this;
    const last = nearest.length - 1;
    if (last < 0) return 0;
    nearest.fill(Infinity);
    for (let below = place - 1, above = place + 1; below >= 0 || above < count;) {
      const isBelow = above === count || (below >= 0 && xs[place] - xs[below] < xs[above] - xs[place]);
      const other = isBelow ? below-- : above++;
      const across = xs[other] - xs[place];
      if (across * across >= nearest[last]) break;
      const squared = this.squaredDistance(place, other);
      if (squared >= nearest[last]) continue;
      let slot = Math.min(last, above - below - 3);
      for (; slot > 0 && nearest[slot - 1] > squared; slot--) nearest[slot] = nearest[slot - 1];
      nearest[slot] = squared;
    }
    return Math.sqrt(nearest[last]);
  }

  /**
   * SPEA2's truncation finds the nearest pair, and drops the member whose next neighbour is nearer. Along a front,
   * neighbours are adjacent in order.
   */
  private truncate(front: number[], size: number): void {
    const between = (k: number, other: number): number =>
      other < 0 || other >= front.length ? Infinity : this.squaredDistance(front[k], front[other]);
    const gaps = front.map((_, k) => between(k, k + 1));
    while (front.length > size) {
      let left = 0;
      for (let k = 1; k < gaps.length; k++) if (gaps[k] < gaps[left]) left = k;
      const nextOf = (k: number): number => Math.min(between(k, left - 1), between(k, left + 2));
      const dropped = nextOf(left) < nextOf(left + 1) ? left : left + 1;
      front.splice(dropped, 1);
      gaps.splice(dropped, 1);
      if (dropped > 0) gaps[dropped - 1] = between(dropped - 1, dropped);
    }
  }
}

export const spea2: FrontAlgorithm = {
  name: 'spea2',
  ...EVOLUTIONARY,
  nanosecondsPerEvaluation: 3000,
  solveFront: (run) => {
    evolveFront(run, (genomes) => new StrengthAndDensity(genomes));
  },
};
