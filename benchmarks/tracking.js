// Times tabu-swap beside a tabu search in C, on the protocols of index tracking. It needs cc, and FRONTIER_BENCH_DATA with
// the reference values beside it.
//   node benchmarks/tracking.js classic            the median time to each of the 30 optima, and what the defaults reach
//   node benchmarks/tracking.js open [OURS THEIRS] the gaps after so many seconds of CPU (60 and 20)
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mean, median } from 'simple-statistics';
import { kernelsOf } from '../dist/algorithms/kernels.js';
import { BUILT_IN_ALGORITHMS } from '../dist/algorithms/registry.js';
import { tabuSwapSearch } from '../dist/algorithms/swap/tabu-swap.js';
import { cpuSeconds, DATA, runOf, trackingProblem } from './problems.js';
import { scratch, show } from './support.js';

const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const references = JSON.parse(readFileSync(join(DATA, '../reference/tracking.json'), 'utf8'));

const program = join(scratch(), 'tracking-peer');
const source = fileURLToPath(new URL('tracking-peer.c', import.meta.url));
execFileSync('cc', ['-O3', '-march=native', source, '-lm', '-o', program]);

function peer({ file, cardinality }, seconds, seed, target = 0) {
  const words = [join(DATA, `${file}.txt`), 145, cardinality, 'tabu', seconds, seed, target];
  return JSON.parse(execFileSync(program, words.map(String), { encoding: 'utf8' }));
}

/** Like the peer, it searches until it is stopped. */
function ours(problem, seed, isOver) {
  const run = runOf(problem, seed, { work: Infinity });
  tabuSwapSearch(run, kernelsOf(problem).choiceSolver(run), () => isOver(run));
  return run;
}

async function classic() {
  const rows = [];
  for (const reference of references.filter(({ provenBy }) => provenBy)) {
    const { file, cardinality, inSample } = reference;
    const [problem, target] = [await trackingProblem(file, cardinality), inSample * (1 + 1e-8)];
    const reached = SEEDS.filter((seed) => {
      const run = runOf(problem, seed);
      BUILT_IN_ALGORITHMS.get('tabu-swap').solve(run);
      return run.bestObjective <= target;
    });
    // All of our seeds run first. Starting the peer forks this process, whose next write to each page then faults.
    const ourTimes = SEEDS.map((seed) => {
      const start = cpuSeconds();
      ours(problem, seed, (run) => run.bestObjective <= target);
      return cpuSeconds() - start;
    });
    const peerTimes = SEEDS.map((seed) => peer(reference, 10, seed, target).foundAt);
    const [ms, peerMs] = [ourTimes, peerTimes].map((times) => 1000 * median(times));
    rows.push({ file, cardinality, 'seeds that reach it': reached.length, ms, peerMs, ratio: ms / peerMs });
  }
  show(rows);
  const total = (name) => rows.reduce((sum, row) => sum + row[name], 0);
  show([
    {
      'median ratio': median(rows.map(({ ratio }) => ratio)),
      'ratio of totals': total('ms') / total('peerMs'),
    },
  ]);
}

async function open(seconds = 60, peerSeconds = 20) {
  const rows = [];
  for (const reference of references.filter(({ provenBy }) => !provenBy)) {
    const { file, cardinality, inSample } = reference;
    const problem = await trackingProblem(file, cardinality);
    const gapOf = (value) => 100 * (value / inSample - 1);
    const run = ours(problem, 1, ({ options }) => options.elapsed() > seconds);
    const [assets, weights] = [[...run.best.assets], [...run.best.weights]];
    console.error(JSON.stringify({ file, cardinality, objective: run.bestObjective, assets, weights }));
    const peerGap = gapOf(peer(reference, peerSeconds, 1).trackingError);
    rows.push({ file, cardinality, 'gap %': gapOf(run.bestObjective), "peer's gap %": peerGap });
  }
  const meanOf = (name) => ({ [name]: mean(rows.map((row) => row[name])) });
  show([...rows, { file: 'mean', ...meanOf('gap %'), ...meanOf("peer's gap %") }]);
}

const [part = 'classic', ...seconds] = process.argv.slice(2);
await { classic, open }[part](...seconds.map(Number));
