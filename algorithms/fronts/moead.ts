import { realNumber, wholeNumber, type FrontAlgorithm } from '../problem/algorithm.js';
import type { FrontRun } from '../problem/front-run.js';
import { EVOLUTIONARY, populationSizeOf } from './generations.js';
import { Genomes, INFEASIBLE } from './genomes.js';

/** Keeps the two outermost subproblems from ignoring an objective, which would let in dominated members. */
const LEAST_WEIGHT = 1e-4;

/** MOEA/D: each member minimises its own Tchebycheff distance from the ideal point, and breeds with its neighbours. */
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

  while (run.remaining > 0) {
    const feasible = members.filter((member) => variances[member] < INFEASIBLE);
    range.variance =
      feasible.reduce((most, member) => Math.max(most, variances[member] - ideal.variance), 0) || 1;
    range.loss = feasible.reduce((most, member) => Math.max(most, losses[member] - ideal.loss), 0) || 1;
    for (let member = 0; member < size && run.remaining > 0; member++) {
      const width = random.uniform() < localMating ? Math.min(size, neighbours) : size;
      const first = Math.max(0, Math.min(size - width, member - (width >> 1)));
      genomes.breed(child, first + random.below(width), first + random.below(width));
      notice(child);
      for (let k = 0, start = random.below(width), replaced = 0; k < width && replaced < replacements; k++) {
        const rival = first + ((start + k) % width);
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
