// What an evaluation costs beyond the basic problem, against the basic problem's in the same rounds.
//   node benchmarks/general.js NIKKEI_LOT_COSTS.csv [OTHER_CHECKOUT]
// It needs FRONTIER_BENCH_DATA. With another built checkout, it gives that one's figures too, and compares the basic problem.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';
import { show } from './support.js';

const HEURISTICS = ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso'];
const ROUNDS = 7;
const [lotCosts, other, groupCase] = process.argv.slice(2);
const HERE = fileURLToPath(new URL('..', import.meta.url));
const libraryIn = (checkout) => import(resolve(checkout, 'dist/index.js'));

/** Nanoseconds of this thread for each evaluation, and the record. */
function timed({ solve }, dataset, options) {
  const record = solve(dataset, options);
  return { ns: (1e6 * record.ms) / record.evaluations, record };
}

/** The median over alternating rounds of the first's cost over the second's. */
function ratioOf(first, second, rounds = ROUNDS) {
  return median(
    Array.from({ length: rounds + 1 }, (_, round) => first(round + 1).ns / second(round + 1).ns).slice(1),
  );
}

/** In a process of its own, for its memory. */
async function manyGroups(checkout, isOrdered) {
  const { loadDataset, solve } = await libraryIn(checkout);
  const dataset = await loadDataset('synthetic-1000');
  const start = performance.now();
  solve(dataset, {
    ...{ algorithm: 'ga', lambda: 0.9, evaluations: 200, orderedGroups: isOrdered },
    assets: dataset.market.labels.map((asset, k) => ({ asset, group: k % 250 })),
    groups: Array.from({ length: 250 }, (_, group) => ({ group, maxWeight: isOrdered ? 1 : 0.3 })),
  });
  console.log(
    JSON.stringify({ ms: performance.now() - start, megabytes: process.resourceUsage().maxRSS / 1024 }),
  );
}

async function figuresOf(checkout) {
  const library = await libraryIn(checkout);
  const [dax, nikkei] = [await library.loadDataset('dax'), await library.loadDataset('nikkei')];
  const on = (dataset, options) => (seed) => timed(library, dataset, { ...options, seed });
  const basic = on(dax, { algorithm: 'mfa', lambda: 0.9 });
  const figures = {};
  for (const [name, problem] of [
    ['at a target', { targetReturn: 0.005, cardinality: '1..10' }],
    ['with lots', { lambda: 0.9, hold: [30], lot: 0.008 }],
    ['with an idle cap', { lambda: 0.9, assets: [{ asset: 1, maxWeight: 0.999 }] }],
  ])
    for (const algorithm of HEURISTICS)
      figures[`DAX ${name}: ${algorithm}, over basic mFA`] = ratioOf(
        on(dax, { ...problem, algorithm }),
        basic,
      );

  const hundred = {
    algorithm: 'ga',
    lambda: 0.9,
    cardinality: 100,
    minWeight: 0.001,
    evaluations: checkout === HERE ? 20_000 : 500,
  };
  figures['Nikkei, K = 100, with a capital: GA, over basic GA'] = ratioOf(
    on(nikkei, { ...hundred, capital: 1e7, assets: lotCosts }),
    on(nikkei, { ...hundred, evaluations: 20_000 }),
    3,
  );

  const apart = (kind) =>
    JSON.parse(execFileSync(process.execPath, [process.argv[1], lotCosts, checkout, kind]));
  const rounds = [1, 2, 3].map(() => [apart('ordered'), apart('capped')]);
  figures['250 ordered groups, over 250 capped'] = median(
    rounds.map(([ordered, capped]) => ordered.ms / capped.ms),
  );
  figures['250 ordered groups, MB'] = median(rounds.map(([ordered]) => ordered.megabytes));
  return figures;
}

async function compareBasic() {
  const libraries = [await libraryIn(HERE), await libraryIn(other)];
  const dax = await libraries[0].loadDataset('dax');
  const rows = [...HEURISTICS, 'swap'].map((algorithm) => {
    const [ours, theirs] = libraries.map(
      (library) => (seed) => timed(library, dax, { algorithm, lambda: 0.9, seed }),
    );
    const [a, b] = [ours, theirs].map((one) => JSON.stringify({ ...one(1).record, ms: 0 }));
    return [algorithm, { 'the same bits': a === b, "time, over the other's": ratioOf(ours, theirs, 41) }];
  });
  show(Object.fromEntries(rows));
}

if (groupCase) await manyGroups(other, groupCase === 'ordered');
else {
  if (other) await compareBasic();
  const [here, there] = [await figuresOf(HERE), other && (await figuresOf(other))];
  show(
    Object.fromEntries(
      Object.keys(here).map((work) => [work, { here: here[work], ...(there && { other: there[work] }) }]),
    ),
  );
}
