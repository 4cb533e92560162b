import { sortByValue } from '../heuristics/portable/population.js';
import { realNumber, wholeNumber, type FrontAlgorithm } from '../problem/algorithm.js';
import { FRONT_EVALUATIONS, MAX_FRONT_SIZE } from '../problem/front.js';
import type { FrontRun } from '../problem/run.js';
import { Genomes } from './genomes.js';

const LEAST_POPULATION = 4;

/** The parameters and the budget that NSGA-II, SPEA2 and MOEA/D share. */
export const EVOLUTIONARY: Omit<FrontAlgorithm, 'name' | 'solveFront'> = {
  parameters: {
    populationSize: wholeNumber(LEAST_POPULATION, MAX_FRONT_SIZE),
    crossoverRate: realNumber(0, 1),
    shareStep: realNumber(0, 1),
  },
  nanosecondsPerEvaluation: 1500,
  paperEvaluations: () => FRONT_EVALUATIONS,
};

export function populationSizeOf({ options, size, remaining }: FrontRun): number {
  return Math.min(remaining, options.parameters.populationSize ?? Math.max(LEAST_POPULATION, size));
}

/** How an algorithm chooses among parents and children. */
export interface Survival {
  /** Moves `size` survivors to the front of the first `count` members, which arrive sorted. */
  select(members: Int32Array, count: number, size: number): void;
  /** Compares two survivors, for a tournament. */
  isFitter(member: number, other: number): boolean;
}

/** In each generation, as many children as members are bred from the winners of binary tournaments. */
export function evolveFront(run: FrontRun, survivalOf: (genomes: Genomes) => Survival): void {
  const size = populationSizeOf(run);
  const genomes = new Genomes(run, 2 * size);
  const survival = survivalOf(genomes);
  const members = Int32Array.from(genomes.variances.keys());
  const tournament = (): number => {
    const one = members[run.random.below(size)];
    const other = members[run.random.below(size)];
    return survival.isFitter(other, one) ? other : one;
  };
  for (let member = 0; member < size; member++) genomes.draw(member);
  for (let count = size, sorted = 0; ; sorted = size) {
    sortMembers(members, sorted, count, genomes);
    survival.select(members, count, size);
    for (let k = 0; k < size; k++) genomes.shares.settle(members[k]);
    if (run.remaining === 0) break;
    for (count = size; count < 2 * size && run.remaining > 0; count++)
      genomes.breed(members[count], tournament(), tournament());
  }
  genomes.answerWith(members.subarray(0, size));
}

/**
 * Sorts by variance and then by loss, so that no member is dominated by a later one. The first `sorted` are already in
 * order.
 */
function sortMembers(
  members: Int32Array,
  sorted: number,
  count: number,
  { variances, losses }: Genomes,
): void {
  const children = members.slice(sorted, count);
  sortByValue(children, children.length, variances);
  for (let old = sorted - 1, child = children.length - 1; child >= 0;) {
    const isOld = old >= 0 && variances[members[old]] > variances[children[child]];
    const place = old + child + 1;
    members[place] = isOld ? members[old--] : children[child--];
  }
  for (let k = 1; k < count; k++) {
    const member = members[k];
    let place = k;
    for (; place > 0 && variances[members[place - 1]] === variances[member]; place--) {
      if (losses[members[place - 1]] <= losses[member]) break;
      members[place] = members[place - 1];
    }
    members[place] = member;
  }
}

/** Moves the members that stay to the front, in their order. */
export function keepFirst(members: Int32Array, count: number, stays: Uint8Array): void {
  const leaving: number[] = [];
  let kept = 0;
  for (let k = 0; k < count; k++) {
    if (stays[members[k]]) members[kept++] = members[k];
    else leaving.push(members[k]);
  }
  members.set(leaving, kept);
}
