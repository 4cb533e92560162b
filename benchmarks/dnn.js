// Times exact beside a trial of the same bound in NumPy and C, on the problems that its first bound leaves open.
//   node benchmarks/dnn.js PYTHON [SCIP_SECONDS]
// It needs gcc, and FRONTIER_BENCH_DATA with the folders reference and udine beside it. PYTHON has SciPy. With
// SCIP_SECONDS it needs pyscipopt too, and SCIP gets so long for one problem of each market.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sum } from 'simple-statistics';
import { DEFAULT_CONSTRAINTS } from '../dist/algorithms/problem/constraints.js';
import { createProblem } from '../dist/algorithms/problem/problem.js';
import { BUILT_IN_ALGORITHMS } from '../dist/algorithms/registry.js';
import { groupBy } from '../dist/core/groups.js';
import { loadDataset } from '../dist/datasets/load.js';
import { compiledKernels } from '../dist/harness/tasks/compiled.js';
import { DATA, runOf, trackingProblem } from './problems.js';
import { show } from './support.js';

const [python, scipSeconds] = process.argv.slice(2);
const script = (name) => fileURLToPath(new URL(name, import.meta.url));
const references = (name) => JSON.parse(readFileSync(join(DATA, '../reference', name), 'utf8'));

const CASES = [
  ...references('singular-optima.json').map(({ file, cardinality, lambda, objective }) => ({
    ...{ market: basename(file, '.txt'), path: join(DATA, '..', file), goal: lambda, cardinality, objective },
    async pose() {
      const { market } = await loadDataset(this.path);
      return createProblem(market, { ...DEFAULT_CONSTRAINTS, cardinality }, { lambda });
    },
  })),
  ...references('tracking.json')
    .filter(({ file }) => /[1-4]$/.test(file))
    .map(({ file, cardinality, inSample: objective }) => ({
      ...{
        market: `tracking ${file}`,
        path: join(DATA, `${file}.txt`),
        goal: 'track145',
        cardinality,
        objective,
      },
      pose: () => trackingProblem(file, cardinality),
    })),
];

/** The trial's own clock leaves out reading the file and compiling its C. */
function trialSeconds({ path, goal, cardinality }) {
  const words = [script('dnn-peer.py'), path, goal, cardinality, 600].map(String);
  return Number(/cpu ([\d.]+)s/.exec(execFileSync(python, words, { encoding: 'utf8' }))[1]);
}

function scipOn({ assetCount, means, covariance, lambda, cardinality }, optimum) {
  // Merely stating a larger problem to SCIP takes minutes.
  if (assetCount > 500) return 'not tried';
  const assets = [...Array(assetCount).keys()];
  const input = JSON.stringify({
    ...{ means: [...means], lambda, kMin: cardinality, kMax: cardinality, seconds: Number(scipSeconds) },
    covariance: assets.map((i) => [...covariance.subarray(i * assetCount, (i + 1) * assetCount)]),
    ...{ lo: assets.map(() => 0.01), hi: assets.map(() => 1) },
  });
  const output = execFileSync(python, [script('scip-peer.py')], { input, encoding: 'utf8', stdio: 'pipe' });
  const { status, seconds, bound } = JSON.parse(output.split('\n').find((line) => line.startsWith('{')));
  const gap = Math.min(100, (100 * (optimum - bound)) / Math.abs(optimum));
  return status === 'timelimit'
    ? `gap ${gap.toFixed(0)}% after ${seconds.toFixed(0)} s`
    : `${seconds.toFixed(1)} s`;
}

const rows = [];
for (const [market, cases] of groupBy(CASES, (one) => one.market)) {
  const results = [];
  for (const one of cases) {
    const run = runOf(await one.pose(), 1, { compiledKernels });
    BUILT_IN_ALGORITHMS.get('exact').solve(run);
    const seconds = run.options.elapsed();
    const isRight = run.certificate.proven && Math.abs(run.bestObjective / one.objective - 1) < 1e-7;
    results.push({ one, isRight, seconds, trial: trialSeconds(one) });
  }
  const slowest = results.reduce((a, b) => (b.seconds > a.seconds ? b : a));
  rows.push({
    ...{ market, problems: cases.length, proven: results.filter(({ isRight }) => isRight).length },
    seconds: sum(results.map(({ seconds }) => seconds)),
    trial: sum(results.map(({ trial }) => trial)),
    slowest: slowest.seconds,
    ...(scipSeconds && { 'SCIP on that': scipOn(await slowest.one.pose(), slowest.one.objective) }),
  });
  console.error(JSON.stringify(rows.at(-1)));
}
show(rows);
const ratio = sum(rows.map(({ seconds }) => seconds)) / sum(rows.map(({ trial }) => trial));
const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
console.log(`exact takes ${ratio.toFixed(2)} of the trial's CPU time, and at most ${megabytes} MB.`);
