// Poses problems on the public markets, and runs solvers on them in this process, without the harness.
import { join } from 'node:path';
import { DEFAULT_CONSTRAINTS } from '../dist/algorithms/problem/constraints.js';
import { createProblem } from '../dist/algorithms/problem/problem.js';
import { MAX_EVALUATIONS, Run } from '../dist/algorithms/problem/run.js';
import { Random } from '../dist/core/random.js';
import { loadDataset } from '../dist/datasets/load.js';

export const DATA = process.env.FRONTIER_BENCH_DATA ?? '.';

/** This counts the compiler's and the collector's threads too. */
export function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export async function trackingProblem(file, cardinality) {
  const { market } = await loadDataset(join(DATA, `${file}.txt`), { track: 'index', inSample: 145 });
  return createProblem(market, { ...DEFAULT_CONSTRAINTS, cardinality }, { lambda: 1 });
}

/** A run whose clock is this process's CPU time. */
export function runOf(problem, seed, options) {
  const start = cpuSeconds();
  return new Run(problem, new Random(`seed ${seed}`), {
    budget: 'equal',
    evaluations: MAX_EVALUATIONS,
    parameters: {},
    elapsed: () => cpuSeconds() - start,
    ...options,
  });
}
