import { Bench } from 'tinybench';
import { mfa } from '../../algorithms/heuristics/firefly.js';
import { Walk } from '../../algorithms/heuristics/portable/chang/walk.js';
import { Flight } from '../../algorithms/heuristics/portable/firefly/flight.js';
import { Population } from '../../algorithms/heuristics/portable/population.js';
import type { Algorithm } from '../../algorithms/problem/algorithm.js';
import { objectiveOf } from '../../algorithms/problem/portable/objective.js';
import { emptyPortfolio } from '../../algorithms/problem/problem.js';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { checkSolvable } from '../../algorithms/problem/solvable.js';
import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { drawSolution, fitWeights } from '../../algorithms/repair/portable/arrange.js';
import { usableCores } from '../../core/limits.js';
import { loadDataset } from '../../datasets/load.js';
import { LocalExecutor } from '../execution/local-executor.js';
import { createJob } from '../experiment/jobs.js';
import { planInstance, settingsOf } from '../experiment/plan.js';
import type { PlannedInstance } from '../inputs/instances.js';
import { builtInEntry } from '../inputs/solvers.js';
import { performBuiltIn, startRun } from '../tasks/perform.js';
import type { Task } from '../tasks/task.js';

export const BENCH_SUITES = ['kernels', 'tasks', 'scaling', 'growth'] as const;

export interface BenchOptions {
  readonly dataset: string;
  readonly dataDir?: string;
  readonly suites: readonly string[];
  /** The time to spend on each measurement. */
  readonly milliseconds: number;
  /** The most threads that the scaling suite tries. */
  readonly threads?: number;
}

export const BENCH_LAMBDA = 0.9;
const GROWTH_SIZES = [31, 85, 225, 500, 1000, 2000];
/** Every size gets the same evaluations, so that a row shows the cost of N and not of a longer search. */
const GROWTH_EVALUATIONS = 100_000;

export function taskOf(algorithm: Algorithm, instance: PlannedInstance, evaluations?: number): Task {
  return createJob(builtInEntry(algorithm), instance, settingsOf({ evaluations }), {
    lambda: BENCH_LAMBDA,
    seed: 1,
  }).task;
}

export async function runBenchmarks({
  dataset: source,
  dataDir,
  suites,
  milliseconds,
  threads = usableCores(),
}: BenchOptions): Promise<Measurement[]> {
  const instance = planInstance(await loadDataset(source, { dataDir }));
  checkSolvable(instance.dataset.market, instance.constraints);
  const algorithms = [...BUILT_IN_ALGORITHMS.values()];
  const measurements: Measurement[] = [];
  if (suites.includes('tasks')) {
    for (const algorithm of algorithms)
      measurements.push(await benchTask('tasks', algorithm.name, taskOf(algorithm, instance), milliseconds));
  }
  if (suites.includes('growth')) {
    const markets: PlannedInstance[] = [];
    for (const size of GROWTH_SIZES) markets.push(planInstance(await loadDataset(`synthetic-${size}`)));
    for (const algorithm of algorithms.filter(({ deterministic }) => !deterministic)) {
      for (const [index, market] of markets.entries()) {
        const task = taskOf(algorithm, market, GROWTH_EVALUATIONS);
        const measurement = await benchTask(
          'growth',
          `${algorithm.name}, N = ${GROWTH_SIZES[index]}`,
          task,
          milliseconds / 4,
        );
        measurements.push({ ...measurement, note: undefined });
      }
    }
  }
  if (suites.includes('kernels'))
    measurements.push(...(await benchKernels(taskOf(mfa, instance), milliseconds)));
  if (suites.includes('scaling'))
    measurements.push(...(await benchScaling(taskOf(mfa, instance), threads, milliseconds)));
  return measurements;
}

async function benchTask(
  section: string,
  name: string,
  task: Task,
  milliseconds: number,
): Promise<Measurement> {
  const isBudgeted = BUILT_IN_ALGORITHMS.get(task.solver.name)?.paperEvaluations !== undefined;
  const { evaluations, convergence } = performBuiltIn(task);
  let seed = 0;
  const timing = await timed(
    () => performBuiltIn({ ...task, seed: ++seed }),
    isBudgeted ? evaluations : 1e6,
    milliseconds,
  );
  const note = `objective ${convergence?.at(-1)?.[1].toPrecision(6) ?? ''} with seed 1`;
  return { section, name, unit: isBudgeted ? 'ns/evaluation' : 'ms/task', ...timing, note };
}

async function benchScaling(task: Task, mostThreads: number, milliseconds: number): Promise<Measurement[]> {
  const measurements: Measurement[] = [];
  const doublings = Array.from({ length: Math.ceil(Math.log2(mostThreads)) }, (_, power) => 2 ** power);
  for (const threads of [...doublings, mostThreads]) {
    const executor = new LocalExecutor([], { threads });
    const tasks = Array.from({ length: 24 * threads }, (_, index) => ({ ...task, seed: index % 24 }));
    try {
      const timing = await timed(
        async () => Promise.all(tasks.map((one) => executor.run(one))),
        1e6 * tasks.length,
        4 * milliseconds,
      );
      const note = `${((measurements.at(0)?.value ?? timing.value) / timing.value).toFixed(2)}x one thread`;
      measurements.push({
        section: 'scaling',
        name: `mfa, threads = ${threads}`,
        unit: 'ms/task',
        ...timing,
        note,
      });
    } finally {
      await executor.close();
    }
  }
  return measurements;
}

interface Measurement {
  readonly section: string;
  readonly name: string;
  readonly unit: string;
  /** The median of the samples. Lower is better. */
  readonly value: number;
  /** The relative margin of error of the mean, in percent. */
  readonly margin: number;
  readonly samples: number;
  readonly note?: string;
}

/** Times `action`, in nanoseconds for each of the `operations` that one call of it performs. */
async function timed(
  action: () => unknown,
  operations: number,
  milliseconds: number,
): Promise<Pick<Measurement, 'value' | 'margin' | 'samples'>> {
  const bench = new Bench({
    time: milliseconds,
    iterations: 3,
    warmupTime: milliseconds / 2,
    warmupIterations: 1,
    throws: true,
  });
  const [{ result }] = await bench
    .add('', action, { async: action.constructor.name === 'AsyncFunction' })
    .run();
  if (result.state !== 'completed') throw new Error(`a benchmark ended as ${result.state}`);
  const { p50, rme, samplesCount } = result.latency;
  return { value: (1e6 * p50) / operations, margin: rme, samples: samplesCount };
}

/**
 * Kernels are timed in batches of varied inputs. One call is shorter than a reading of the clock, and one repeated
 * input would train the branch predictor.
 */
const BATCH = 1000;

async function benchKernels(task: Task, milliseconds: number): Promise<Measurement[]> {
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

  // Each kernel returns a part of what it computed, so that the compiler cannot drop the work.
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
