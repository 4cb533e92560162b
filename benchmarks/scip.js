// Holds `exact` against SCIP: on seeded small problems of all kinds, and then for time on the real markets.
//   node benchmarks/scip.js PYTHON [small|markets] [COUNT]
// The small problems are solved twice: as `exact` does, and with the doubly non-negative bound alone from the root.
// PYTHON has pyscipopt (see scip-peer.py). `markets` needs FRONTIER_BENCH_DATA. It exits 1 on any disagreement.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { BranchAndBound } from '../dist/algorithms/exact/branch-and-bound.js';
import { Random } from '../dist/core/random.js';
import { InputError, loadDataset, solve } from '../dist/index.js';
import { show } from './support.js';

const [python, part, count = 300] = process.argv.slice(2);
const PEER = fileURLToPath(new URL('scip-peer.py', import.meta.url));
/** Of the objective's scale. SCIP may land this far on either side of a true optimum. */
const TOLERANCE = 1e-5;
const [SMALL_SECONDS, MARKET_SECONDS] = [5, 30];
const range = (length) => [...Array(length).keys()];

function askScip(problems) {
  const input = problems.map((problem) => JSON.stringify(problem)).join('\n');
  const lines = execFileSync(python, [PEER], { input, encoding: 'utf8', stdio: 'pipe' }).split('\n');
  return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
}

/** Our answer to a problem in the peer's form, through the library. A refusal claims that there is no portfolio. */
function askExact({ means, covariance, lambda, target, kMin, kMax, lo, hi, held, groups, ...rest }) {
  const labels = means.map((_, asset) => String(asset));
  const market = {
    name: 'm',
    labels,
    means: Float64Array.from(means),
    covariance: Float64Array.from(covariance.flat()),
  };
  const groupOf = (asset) => groups?.findIndex(({ members }) => members.includes(asset)) ?? -1;
  const options = {
    ...(target === undefined ? { lambda } : { targetReturn: target }),
    ...{ cardinality: [kMin, kMax], minWeight: lo[0], maxWeight: hi[0], hold: held },
    ...{ minEntropy: rest.minEntropy, orderedGroups: rest.ordered },
    ...(rest.lotShares && { capital: 1, minInvested: rest.minInvested }),
    assets: range(means.length).map((asset) => ({
      ...{ asset, minWeight: lo[asset], maxWeight: hi[asset], lotCost: rest.lotShares?.[asset] },
      ...(groupOf(asset) >= 0 && { group: groupOf(asset) }),
    })),
    groups: groups?.map(({ min, max, minAssets, maxAssets }, group) => ({
      group,
      minWeight: min,
      maxWeight: max,
      minAssets,
      maxAssets,
    })),
  };
  try {
    return solve(market, options);
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

/** Has `exact` use only its second bound, which on a small problem it would never reach. */
function askWithDnnAlone(problem) {
  const { search } = BranchAndBound.prototype;
  BranchAndBound.prototype.search = function () {
    // The start is usually optimal already, and would hide a bound that is too high.
    Object.assign(this.proof.run, { bestCount: 0, bestObjective: Infinity });
    this.searchWithDnnAlone();
  };
  try {
    return askExact(problem);
  } finally {
    BranchAndBound.prototype.search = search;
  }
}

function smallProblem(seed) {
  const random = new Random(`scip ${seed}`);
  const chance = (share) => random.uniform() < share;
  const pick = (items) => items[random.below(items.length)];
  const hasLots = chance(0.2);
  const size = 4 + random.below(hasLots ? 3 : 7);
  const factors = chance(0.15) ? 2 : size + 3;
  const loadings = range(size).map(() =>
    range(factors).map(() => (0.04 * (random.normal() + 0.4)) / Math.sqrt(factors)),
  );
  const means = range(size).map(() => 0.003 + 0.003 * random.normal());
  const floors = pick([[0], [0], [0, 0.05, 0.2], [0.05], [0.02, 0.1, 0.25]]);
  const caps = pick([[1], [0.6], [0.4, 0.5, 1]]);
  const lo = range(size).map(() => pick(floors));
  const kMax = 2 + random.below(Math.min(size - 1, 5));
  // A least count on assets with a least weight of 0 is refused, so none is drawn.
  const hasFloor = (asset) => hasLots || lo[asset] > 0;
  const groupOf = range(size).map(() => random.below(4) - 1);
  const groups = range(3)
    .map((group) => range(size).filter((asset) => groupOf[asset] === group))
    .filter((members) => members.length > 0)
    .map((members) => ({
      ...{ members, min: pick([0, 0, 0, 0.2]), max: pick([1, 1, 0.7, 0.5]) },
      ...{ minAssets: members.every(hasFloor) ? pick([0, 0, 1]) : 0, maxAssets: pick([9, 2, 1]) },
    }));
  const [lowest, highest] = [Math.min(...means), Math.max(...means)];
  const lots = chance(0.4)
    ? { lotShares: range(size).map(() => 0.1), minInvested: 1 }
    : { lotShares: range(size).map(() => (4 + random.below(12)) / 100), minInvested: pick([0, 0.8, 0.95]) };
  return {
    ...{
      means,
      covariance: loadings.map((a) => loadings.map((b) => a.reduce((sum, x, k) => sum + x * b[k], 0))),
    },
    ...{ kMin: chance(0.5) ? kMax : 1 + random.below(kMax), kMax, lo, hi: range(size).map(() => pick(caps)) },
    ...(chance(0.4)
      ? { lambda: 1, target: lowest + 0.9 * random.uniform() * (highest - lowest) }
      : { lambda: pick([0, 0.1, 0.5, 0.9, 1]) }),
    ...(chance(0.2) && { minEntropy: pick([0.4, 0.6, 1]) }),
    ...(chance(0.2) && { held: [random.below(size)].filter(hasFloor) }),
    ...(chance(0.7) && groups.length > 0 && { groups, ordered: chance(0.5) }),
    ...(hasLots && lots),
    seconds: SMALL_SECONDS,
  };
}

function disagreement(ours, theirs, lambda) {
  if (ours.refusal)
    return theirs.status === 'infeasible' ? undefined : `SCIP ends ${theirs.status}, but ${ours.refusal}`;
  if (!ours.proven) return 'exact has no proof';
  if (theirs.status === 'infeasible') return 'SCIP finds no portfolio';
  const slack = TOLERANCE * Math.max(1e-5, lambda * ours.variance + (1 - lambda) * Math.abs(ours.return));
  // Where SCIP runs out of time, its bound and its portfolio must still enclose our optimum.
  const [below, above] = [
    theirs.status === 'timelimit' ? theirs.bound : theirs.objective,
    theirs.objective ?? Infinity,
  ];
  return ours.objective < below - slack || ours.objective > above + slack
    ? `${ours.objective} against ${theirs.objective}`
    : undefined;
}

function report(name, fault) {
  if (fault === undefined) return false;
  console.log(`${name}: ${fault}`);
  process.exitCode = 1;
  return true;
}

function compareSmall() {
  const problems = range(Number(count)).map(smallProblem);
  const rows = askScip(problems).map((theirs, seed) => {
    const [problem, ours] = [problems[seed], askExact(problems[seed])];
    return {
      problem,
      ours,
      theirs,
      differs: report(`seed ${seed}`, disagreement(ours, theirs, problem.lambda)),
      dnnDiffers: report(
        `seed ${seed}, second bound`,
        disagreement(askWithDnnAlone(problem), theirs, problem.lambda),
      ),
    };
  });
  const kinds = {
    all: () => true,
    'every least weight 0': ({ lo }) => lo.every((floor) => floor === 0),
    'some least weights 0': ({ lo }) => lo.includes(0) && lo.some(Boolean),
    ...Object.fromEntries(
      ['target', 'groups', 'ordered', 'held', 'lotShares', 'minEntropy'].map((key) => [
        key,
        (problem) => problem[key],
      ]),
    ),
  };
  show(
    Object.entries(kinds).map(([kind, isOfKind]) => {
      const own = rows.filter(({ problem }) => isOfKind(problem));
      return {
        ...{ kind, problems: own.length, 'no portfolio': own.filter(({ ours }) => ours.refusal).length },
        'SCIP out of time': own.filter(({ theirs }) => theirs.status === 'timelimit').length,
        disagreements: own.filter(({ differs }) => differs).length,
        'with the second bound alone': own.filter(({ dnnDiffers }) => dnnDiffers).length,
      };
    }),
  );
}

async function timeMarkets() {
  const rows = [];
  for (const name of ['hang-seng', 'dax', 'ftse', 'sp100', 'nikkei']) {
    const { market, publishedFrontier } = await loadDataset(name);
    const assets = range(market.means.length);
    const common = {
      means: [...market.means],
      covariance: assets.map((i) => assets.map((j) => market.covariance[i * assets.length + j])),
      ...{ kMax: 10, lo: assets.map(() => 0.01), hi: assets.map(() => 1), seconds: MARKET_SECONDS },
    };
    for (const goal of [
      { lambda: 0.9, kMin: 10 },
      { lambda: 1, kMin: 1, target: publishedFrontier[999].return },
    ]) {
      const problem = { ...common, ...goal };
      // The first call warms the compiler, as a run's first task does.
      const [[theirs], [, ours]] = [askScip([problem]), [askExact(problem), askExact(problem)]];
      report(name, disagreement(ours, theirs, goal.lambda));
      rows.push({
        ...{
          market: name,
          goal: goal.target === undefined ? 'λ = 0.9' : 'middle target',
          'exact, ms': ours.ms,
        },
        ...{
          'SCIP, ms': 1000 * theirs.seconds,
          status: theirs.status,
          ratio: (1000 * theirs.seconds) / ours.ms,
        },
      });
    }
  }
  show(rows);
  const logRatio = rows.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / rows.length;
  console.log(`SCIP takes ${Math.exp(logRatio).toPrecision(3)} times as long, in the geometric mean.`);
}

if (part !== 'markets') compareSmall();
if (part !== 'small') await timeMarkets();
