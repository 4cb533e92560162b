import type { Random } from '../../core/random.js';
import { realNumber, wholeNumber, type FrontAlgorithm } from '../problem/algorithm.js';
import type { FrontRun } from '../problem/run.js';
import { EVOLUTIONARY, populationSizeOf } from './generations.js';
import { Genomes, INFEASIBLE } from './genomes.js';

/** This weight keeps the two outermost subproblems from ignoring an objective, which would let in dominated members. */
const LEAST_WEIGHT = 1e-4;

/** One step of a Fisher-Yates shuffle: moves a random item of those from `place` on to `place`, and returns it. */
function drawInto(items: Int32Array, place: number, random: Random): number {
  const other = place + random.below(items.length - place);
  const drawn = items[other];
  items[other] = items[place];
  return (items[place] = drawn);
}

/**
 * MOEA/D: each member minimises its own Tchebycheff distance from the ideal point, and breeds with its neighbours.
 * As in pymoo and pagmo, the two parents differ and each generation visits the subproblems in a new random order.
 * As in pagmo, a child meets the members that it may replace in a random order too.
 */
function decompose(run: FrontRun): void {
  const { random } = run;
  const { neighbours = 20, localMating = 0.9, replacements = 2 } = run.options.parameters;
  const size = populationSizeOf(run);
  const [genomes, child] = [new Genomes(run, size + 1), size];
  const { variances, losses } = genomes;
  const members = [...Array(size).keys()];
  for (const member of members) genomes.draw(member);

  const ideal = { variance: Infinity, loss: Infinity };
  const range = { variance: 1, loss: 1 };
  const notice = (member: number): void => {
    ideal.variance = Math.min(ideal.variance, variances[member]);
    ideal.loss = Math.min(ideal.loss, losses[member]);
  };
  const distanceOf = (member: number, subproblem: number): number => {
    const weight = subproblem / Math.max(1, size - 1);
    return Math.max(
      ((weight + LEAST_WEIGHT) * (variances[member] - ideal.variance)) / range.variance,
      ((1 - weight + LEAST_WEIGHT) * (losses[member] - ideal.loss)) / range.loss,
    );
  };
  members.forEach(notice);
  const subproblems = Int32Array.from(members);
  // A mating pool is a range of members. These are the offsets into it, of which shuffles draw without replacement.
  const wholePopulation = Int32Array.from(members);
  const neighbourhood = wholePopulation.slice(0, neighbours);

  while (run.remaining > 0) {
    const feasible = members.filter((member) => variances[member] < INFEASIBLE);
    range.variance =
      feasible.reduce((most, member) => Math.max(most, variances[member] - ideal.variance), 0) || 1;
    range.loss = feasible.reduce((most, member) => Math.max(most, losses[member] - ideal.loss), 0) || 1;
    for (let turn = 0; turn < size && run.remaining > 0; turn++) {
      const subproblem = drawInto(subproblems, turn, random);
      const pool = random.uniform() < localMating ? neighbourhood : wholePopulation;
      const first = Math.max(0, Math.min(size - pool.length, subproblem - (pool.length >> 1)));
      genomes.breed(child, first + drawInto(pool, 0, random), first + drawInto(pool, 1, random));
      notice(child);
      for (let k = 0, replaced = 0; k < pool.length && replaced < replacements; k++) {
        const rival = first + drawInto(pool, k, random);
        if (distanceOf(child, rival) >= distanceOf(rival, rival)) continue;
        genomes.copy(child, rival);
        replaced++;
      }
    }
  }
  genomes.answerWith(members);
}

export const moead: FrontAlgorithm = {
  name: 'moead',
  ...EVOLUTIONARY,
  parameters: {
    ...EVOLUTIONARY.parameters,
    neighbours: wholeNumber(2),
    localMating: realNumber(0, 1),
    replacements: wholeNumber(1),
  },
  solveFront: decompose,
};
