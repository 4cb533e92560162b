// What exact proves at its default limits, and how fast: node benchmarks/proofs.js FILES [BONMIN_PEER] [ROWS]
// FILES has the folders orlib, pard, udine and reference. ROWS is a pattern that picks some rows of the table.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { geometricMean, mean, sum } from 'simple-statistics';
import { objectiveScale } from '../dist/algorithms/problem/measures.js';
import { loadDataset, solve } from '../dist/index.js';
import { show } from './support.js';

const [files, bonmin, wanted = ''] = process.argv.slice(2);
const BONMIN_SECONDS = 30;
const MARKETS = ['hang-seng', 'dax', 'ftse', 'sp100', 'nikkei'];

const load = (name, options) => loadDataset(name, { dataDir: join(files, 'orlib'), ...options });
const within = (folder, pattern) =>
  readdirSync(join(files, folder)).flatMap((name) => (pattern.test(name) ? join(files, folder, name) : []));
const grid = (dataset, count) =>
  Array.from({ length: count }, (_, k) => ({ dataset, options: { lambda: k / (count - 1) } }));

function timed({ dataset, options }, algorithm = 'exact') {
  const before = process.cpuUsage();
  const record = solve(dataset, { ...options, algorithm });
  return { ...record, seconds: sum(Object.values(process.cpuUsage(before))) / 1e6 };
}

const five = await Promise.all(MARKETS.map((name) => load(name)));
const references = JSON.parse(readFileSync(join(files, 'reference/target-returns-k10.json'), 'utf8'));
const byTarget = five.map((dataset, k) =>
  references[`port${k + 1}`].points.map(({ targetReturn, variance }) => ({
    dataset,
    options: { targetReturn, cardinality: '1..10' },
    known: [0, variance],
  })),
);
const pardBounds = readFileSync(join(files, 'pard/BestUBLB.txt'), 'utf8')
  .split('\n')
  .map((line) => line.trim().split(/\s+/));

/** Each yields its problems, so that one market at a time is in memory. */
const ROWS = {
  'five markets by λ': () => five.flatMap((dataset) => grid(dataset, 51)),
  'five markets by target': () => byTarget.flat(),
  async *pard() {
    for (const path of within('pard', /\.mat$/)) {
      const [, upper, lower] = pardBounds.find(([name]) => path.endsWith(`${name}.mat`));
      yield { dataset: await load(path), known: [Number(lower), Number(upper)] };
    }
  },
  'indtrack6, Ledoit-Wolf': async () =>
    grid(await load(join(files, 'orlib/indtrack6.txt'), { shrinkage: 'ledoit-wolf' }), 51),
  indtrack6: async () => grid(await load(join(files, 'orlib/indtrack6.txt')), 51),
  indtrack7: async () => grid(await load(join(files, 'orlib/indtrack7.txt')), 51),
  async *'Udine, 11 λ'() {
    for (const path of within('udine', /^port\d/)) yield* grid(await load(path), 11);
  },
};

const table = {};
for (const [name, problemsOf] of Object.entries(ROWS).filter(([one]) => new RegExp(wanted).test(one))) {
  const results = [];
  for await (const problem of await problemsOf())
    results.push({
      ...timed(problem),
      known: problem.known,
      swap: problem.known && timed(problem, 'swap'),
      tabu: problem.known && timed(problem, 'tabu-swap'),
    });
  const count = (test) => results.filter(test).length;
  table[name] = {
    problems: results.length,
    proven: count(({ proven }) => proven),
    'worst gap %':
      100 *
      Math.max(
        ...results.map((one) =>
          one.proven ? 0 : (one.objective - one.bound) / objectiveScale(one.lambda, one),
        ),
      ),
    'CPU s': sum(results.map(({ seconds }) => seconds)),
    ...(results[0].known && {
      // The published solvers met their constraints to 1e-6.
      'outside known': count(
        ({ variance, known }) => variance < known[0] || variance > known[1] * (1 + 2e-6),
      ),
      'most above known': Math.max(...results.map(({ variance, known }) => variance / known[1] - 1)),
      'swap found': count(({ swap, objective }) => swap.objective <= objective * (1 + 1e-6)),
      'swap CPU s': sum(results.map(({ swap }) => swap.seconds)),
      'tabu-swap found': count(({ tabu, objective }) => tabu.objective <= objective * (1 + 1e-6)),
      'tabu-swap CPU s': sum(results.map(({ tabu }) => tabu.seconds)),
    }),
  };
  console.error(name, table[name]);
}
show(table);

if (bonmin) {
  const sample = five.flatMap((dataset, k) =>
    [
      { dataset, options: { lambda: 0.5 } },
      { dataset, options: { lambda: 0.9 } },
      byTarget[k][39],
      byTarget[k][79],
    ].map((problem) => {
      const { lambda, targetReturn } = problem.options;
      const goal = lambda ? ['lambda', lambda, 10] : ['target', targetReturn, 1];
      const words = [join(files, `orlib/port${k + 1}.txt`), ...goal, 10, BONMIN_SECONDS].map(String);
      const { stdout } = spawnSync(bonmin, words, { encoding: 'utf8' });
      const [, objective, seconds] = /objective (\S+).*cpu (\S+)/.exec(stdout)?.map(Number) ?? [];
      const ours = Array.from({ length: 3 }, () => timed(problem));
      const [theirs, own] = [Math.min(seconds, BONMIN_SECONDS), mean(ours.map((one) => one.seconds))];
      const difference = objective - ours[0].objective;
      return {
        market: MARKETS[k],
        goal: goal.slice(0, 2).join(' '),
        'our s': own,
        'Bonmin s': theirs,
        ratio: theirs / own,
        difference,
      };
    }),
  );
  show(sample);
  // Where Bonmin aborts it has no time, and the problem is left out.
  const ratios = sample.map(({ ratio }) => ratio).filter(Number.isFinite);
  console.log(
    `Bonmin takes ${geometricMean(ratios).toFixed(0)} times as long, in the geometric mean of ${ratios.length}`,
  );
}
console.log(`Peak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`);
