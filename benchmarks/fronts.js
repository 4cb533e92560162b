// The exact fronts against the proofs by λ, and our evolutionary algorithms against pymoo's and pagmo's, in turn:
//   node benchmarks/fronts.js PYTHON PAGMO_NSGA2_PEER [SEEDS]
// PYTHON has pymoo, and the peer is built from pagmo-nsga2-peer.cpp; each file's top says how. Times are CPU seconds.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { max, median } from 'simple-statistics';
import { hypervolume } from '../dist/algorithms/problem/front.js';
import { dataFolder, NAMED_MARKETS } from '../dist/datasets/orlib/catalogue.js';
import { jobsOf } from '../dist/harness/experiment/jobs.js';
import { planExperiment } from '../dist/harness/experiment/plan.js';
import { perform } from '../dist/harness/tasks/kinds.js';
import { builtInSearcher } from '../dist/harness/tasks/perform.js';
import { measure, recordsIn, scratch, show } from './support.js';

const [python, pagmo, seedCount = 3] = process.argv.slice(2);
const PYMOO = fileURLToPath(new URL('pymoo-peer.py', import.meta.url));
const names = NAMED_MARKETS.map(({ name }) => name);

const exactly = `run --algorithms exact --no-optima --threads 1 --format csv --data-dir ${dataFolder()} --datasets ${names.join()}`;
const out = scratch();
const proofs = await measure(`${exactly} --out ${scratch()}`);
const fronts = await measure(`${exactly} --front --cardinality 1..10 --out ${out}`);
show([
  {
    'widest gap between the sides': max(recordsIn(out).map((one) => one.hypervolumeBound - one.hypervolume)),
    'five fronts': fronts.cpuSeconds,
    '255 proofs': proofs.cpuSeconds,
    ratio: fronts.cpuSeconds / proofs.cpuSeconds,
  },
]);

async function ours(task) {
  const start = process.cpuUsage();
  const { portfolios } = await perform(task, builtInSearcher(task.solver.name));
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, hypervolume: hypervolume(portfolios, task.box) };
}

function theirs(program, words, box) {
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const found = JSON.parse(execFileSync(program, words, { encoding: 'utf8', env }).trim().split('\n').at(-1));
  const points = found.return.map((expected, k) => ({ return: expected, variance: found.variance[k] }));
  return { seconds: found.seconds, hypervolume: hypervolume(points, box) };
}

const rows = [];
for (const [index, market] of names.entries()) {
  const file = join(dataFolder(), `port${index + 1}.txt`);
  for (const [name, peer] of [
    ['nsga2', 'pymoo'],
    ['spea2', 'pymoo'],
    ['nsga2', 'pagmo'],
  ]) {
    const experiment = {
      algorithms: [name],
      datasets: [market],
      front: true,
      cardinality: '1..10',
      seeds: Number(seedCount),
    };
    const runs = [];
    for (const { task } of jobsOf(await planExperiment(experiment), false)) {
      const [program, ...words] = peer === 'pymoo' ? [python, PYMOO, file, name] : [pagmo, file];
      runs.push([await ours(task), theirs(program, [...words, String(task.seed)], task.box)]);
    }
    const medianOf = (side, figure) => median(runs.map((pair) => pair[side][figure]));
    rows.push({
      market,
      name,
      peer,
      hypervolume: medianOf(0, 'hypervolume').toFixed(5),
      "less the peer's": (medianOf(0, 'hypervolume') - medianOf(1, 'hypervolume')).toFixed(5),
      seconds: medianOf(0, 'seconds'),
      "the peer's": medianOf(1, 'seconds'),
      ratio: median(runs.map(([own, other]) => other.seconds / own.seconds)),
    });
  }
}
show(rows);
