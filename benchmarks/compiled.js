// The portable searches in WebAssembly against their JavaScript, in turn: node benchmarks/compiled.js [DATASET]
import { median } from 'simple-statistics';
import { BUILT_IN_ALGORITHMS } from '../dist/algorithms/registry.js';
import { loadDataset } from '../dist/datasets/load.js';
import { taskOf } from '../dist/harness/bench/suites.js';
import { planInstance } from '../dist/harness/experiment/plan.js';
import { answerOf, performBuiltIn, startRun } from '../dist/harness/tasks/perform.js';
import { show } from './support.js';

const ROUNDS = 21;
const dataset = planInstance(await loadDataset(process.argv[2] ?? 'dax'));

const rows = {};
for (const algorithm of BUILT_IN_ALGORITHMS.values()) {
  if (!algorithm.portable) continue;
  const task = taskOf(algorithm, dataset);
  const rounds = Array.from({ length: ROUNDS }, () => {
    const run = startRun(task);
    algorithm.solve(run);
    return [answerOf(run), performBuiltIn(task)].map(({ ms, evaluations }) => (1e6 * ms) / evaluations);
  });
  rows[algorithm.name] = {
    'JavaScript, ns': median(rounds.map(([plain]) => plain)),
    'WebAssembly, ns': median(rounds.map(([, compiled]) => compiled)),
    ratio: median(rounds.map(([plain, compiled]) => plain / compiled)),
  };
}
show(rows);
