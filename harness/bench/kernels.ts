import { drawSolution } from '../../algorithms/chang/shares.js';
import { Walk } from '../../algorithms/chang/walk.js';
import { Flight } from '../../algorithms/firefly/flight.js';
import { objectiveOf } from '../../algorithms/problem/evaluation.js';
import { Population } from '../../algorithms/problem/population.js';
import { emptyPortfolio } from '../../algorithms/problem/problem.js';
import { fitWeights } from '../../algorithms/repair/arrange.js';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { startRun } from '../tasks/perform.js';
import type { Task } from '../tasks/task.js';
import { timed, type Measurement } from './measurement.js';

/** One call is shorter than a reading of the clock, and one input would teach the branch predictor too much. */
const BATCH = 1000;

export async function benchKernels(task: Task, milliseconds: number): Promise<Measurement[]> {
  const run = startRun({ ...task, evaluations: MAX_EVALUATIONS });
  const { problem, random } = run;
  const { cardinality } = problem;
  const fireflies = new Population(BATCH, cardinality);
  const portfolios = Array.from({ length: BATCH }, (_, index) => {
    const portfolio = emptyPortfolio(cardinality);
    drawSolution(run, portfolio);
    fireflies.storeSorted(index, portfolio, run.evaluate(portfolio));
    return portfolio;
  });
  const noisy = portfolios.map(({ weights }) =>
    weights.map((weight) => weight + 0.2 * (random.uniform() - 0.5)),
  );
  const scratch = new Float64Array(cardinality);
  const flight = new Flight(problem, random, fireflies, 0.2, 1);
  flight.alpha = 0.1;
  const walk = new Walk(run);

  // Each returns something of what it computed, so that the compiler cannot drop the work.
  const kernels: Record<string, () => number> = {
    'evaluate, in full': () => {
      let total = 0;
      for (const { assets, weights } of portfolios)
        total += objectiveOf(problem, assets, weights, problem.cardinality);
      return total;
    },
    'evaluate, one step': () => {
      let total = 0;
      for (let index = 0; index < BATCH; index++) {
        const step = random.below(2 * cardinality);
        total += walk.evaluate(step, walk.newcomerFor(step));
      }
      return total;
    },
    repair: () => {
      for (const weights of noisy) {
        for (let k = 0; k < cardinality; k++) scratch[k] = weights[k];
        fitWeights(problem, scratch);
      }
      return scratch[0];
    },
    'move, same assets': () => portfolios.reduce((total, _, index) => total + flight.move(index, index), 0),
    'move, other assets': () =>
      portfolios.reduce((total, _, index) => total + flight.move(index, random.below(BATCH)), 0),
  };
  const measurements: Measurement[] = [];
  for (const [name, kernel] of Object.entries(kernels)) {
    measurements.push({
      section: 'kernels',
      name,
      unit: 'ns/call',
      ...(await timed(kernel, BATCH, milliseconds)),
    });
  }
  return measurements;
}
