// What run.objective costs in Python on DAX, beside the same decoding and objective in NumPy: node benchmarks/python.js
// It needs the real data, and NumPy in the interpreter that FRONTIER_BENCH_PYTHON names or that is on the path.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';
import { runExperiment } from '../dist/index.js';
import { scratch, show } from './support.js';

const plugin = fileURLToPath(new URL('numpy-peer.py', import.meta.url));
const timesFile = join(scratch(), 'times.json');
const { failed } = await runExperiment(
  {
    algorithms: [{ algorithm: plugin, parameters: { timesFile } }],
    datasets: ['dax'],
    lambdas: [0.5],
    seeds: 1,
    evaluations: 1e6,
  },
  { out: scratch(), threads: 1, optima: false, onWarning: console.error },
);
if (failed) throw new Error('the plug-in failed, or its values differ from those of NumPy');

const rounds = JSON.parse(readFileSync(timesFile, 'utf8'));
const rowOf = (name) => ({
  'µs a point': median(rounds.map((round) => round[name])),
  'over NumPy': median(rounds.map((round) => round[name] / round.numpy)),
  'µs more than NumPy': median(rounds.map((round) => round[name] - round.numpy)),
});
show({ "NumPy's loop": rowOf('numpy'), 'one point': rowOf('single'), 'batches of 50': rowOf('batch') });
