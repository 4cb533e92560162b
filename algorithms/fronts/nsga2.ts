import { sortByValue } from '../heuristics/portable/population.js';
import type { FrontAlgorithm } from '../problem/algorithm.js';
import { EVOLUTIONARY, evolveFront, keepFirst, type Survival } from './generations.js';
import type { Genomes } from './genomes.js';

type Objectives = Pick<Genomes, 'variances' | 'losses'>;

/**
 * NSGA-II's selection takes whole fronts in order of rank, and from the last one the members with the largest crowding
 * distance.
 */
export class RankAndCrowding implements Survival {
  readonly ranks: Int32Array;
  readonly crowding: Float64Array;
  private readonly stays: Uint8Array;

  constructor(private readonly objectives: Objectives) {
    this.ranks = new Int32Array(objectives.losses.length);
    this.crowding = new Float64Array(objectives.losses.length);
    this.stays = new Uint8Array(objectives.losses.length);
  }

  select(members: Int32Array, count: number, size: number): void {
    const { crowding, stays } = this;
    stays.fill(0);
    let room = size;
    for (const front of this.frontsOf(members, count)) {
      if (room <= 0) break;
      this.measureCrowding(front);
      const kept = new Int32Array(front);
      if (front.length > room) sortByValue(kept, kept.length, crowding);
      for (let k = Math.max(0, kept.length - room); k < kept.length; k++) stays[kept[k]] = 1;
      room -= front.length;
    }
    keepFirst(members, count, stays);
  }

  isFitter(member: number, other: number): boolean {
    const { ranks, crowding } = this;
    return ranks[member] === ranks[other] ? crowding[member] > crowding[other] : ranks[member] < ranks[other];
  }

  /** With two objectives and sorted members, a front dominates a newcomer only if its last member does. */
  private frontsOf(members: Int32Array, count: number): number[][] {
    const { variances, losses } = this.objectives;
    const fronts: number[][] = [];
    for (let k = 0; k < count; k++) {
      const member = members[k];
      let rank = 0;
      for (let beyond = fronts.length; rank < beyond;) {
        const middle = (rank + beyond) >> 1;
        const last = fronts[middle][fronts[middle].length - 1];
        const isDominated =
          losses[last] < losses[member] ||
          (losses[last] === losses[member] && variances[last] < variances[member]);
        if (isDominated) rank = middle + 1;
        else beyond = middle;
      }
      if (rank === fronts.length) fronts.push([member]);
      else fronts[rank].push(member);
      this.ranks[member] = rank;
    }
    return fronts;
  }

  /**
   * The crowding distance adds up the sides of the box between a member's two neighbours, as shares of the front's
   * ranges. The two ends get the largest distance.
   */
  private measureCrowding(front: readonly number[]): void {
    const { variances, losses } = this.objectives;
    const [first, last] = [front[0], front[front.length - 1]];
    const [width, height] = [variances[last] - variances[first] || 1, losses[first] - losses[last] || 1];
    for (let k = 1; k < front.length - 1; k++) {
      const before = front[k - 1];
      const after = front[k + 1];
      this.crowding[front[k]] =
        (variances[after] - variances[before]) / width + (losses[before] - losses[after]) / height;
    }
    this.crowding[first] = this.crowding[last] = Number.MAX_VALUE;
  }
}

export const nsga2: FrontAlgorithm = {
  name: 'nsga2',
  ...EVOLUTIONARY,
  solveFront: (run) => {
    evolveFront(run, (genomes) => new RankAndCrowding(genomes));
  },
};
