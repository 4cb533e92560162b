// What run.objective costs in Python on DAX, beside the same decoding and objective in NumPy: node benchmarks/python.js
// It needs the real data, and NumPy in the interpreter that FRONTIER_BENCH_PYTHON names or that is on the path.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';
import { runExperiment } from '../dist/index.js';
import { scratch, show } from './support.js';

const plugin = fileURLToPath(new URL('numpy-peer.py', import.meta.url));

async function timesWith(threads) {
  const timesFolder = scratch();
  const { failed } = await runExperiment(
    {
      algorithms: [{ algorithm: plugin, parameters: { timesFolder } }],
      datasets: ['dax'],
      lambdas: [0.5],
      seeds: threads,
      evaluations: 1e6,
    },
    { out: scratch(), threads, optima: false, onWarning: console.error },
  );
  if (failed) throw new Error('the plug-in failed, or its values differ from those of NumPy');
  const rounds = readdirSync(timesFolder).flatMap((name) =>
    JSON.parse(readFileSync(join(timesFolder, name), 'utf8')),
  );
  const titles = { numpy: "NumPy's loop", single: 'one point', batch: 'batches of 50' };
  return Object.entries(titles).map(([name, way]) => ({
    threads,
    way,
    'µs a point': median(rounds.map((round) => round[name])),
    'over NumPy': median(rounds.map((round) => round[name] / round.numpy)),
    'µs more than NumPy': median(rounds.map((round) => round[name] - round.numpy)),
  }));
}

// A run uses every core by default. With one thread, each trip through the pipes may have to wake an idle core.
show([...(await timesWith(availableParallelism())), ...(await timesWith(1))]);
