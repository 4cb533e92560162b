import { Repair } from '../repair/repair.js';
import { modelOf } from '../problem/model.js';
import { drawOutsider } from '../repair/arrange.js';
import type { Run } from '../problem/run.js';
import { favouritesOf, leastWeightOf, NOBODY, promisingMoves } from './general-moves.js';
import { SetSearch } from '../weights/set-search.js';
import { Effort, type WorkLimit } from '../weights/work.js';

const START_ATTEMPTS = 100;
const LOT_NODES = 200;
/** Descents from one new start and from perturbed copies of what it leads to. */
const ROUND = 12;
/** A descent that ends this share above its round's best still gives the next start. */
const WALK = 0.002;
/** Sets of assets to remember. A long allowance would otherwise fill the heap. */
const MOST_SEEN = 200_000;

/** Where a round has got to. */
interface Base {
  readonly assets: readonly number[];
  readonly favourites: readonly number[];
  readonly lowest: number;
}

/** As `swapSearch`, from repaired starts, and with assets added and dropped too. */
export function generalSwapSearch(run: Run, isOver: WorkLimit, usualRestarts = 3 * ROUND): void {
  const { problem, random } = run;
  const hasAllowance = run.options.work !== undefined;
  const { restarts = hasAllowance ? Infinity : undefined, candidates = 30 } = run.options.parameters;
  const [repair, sets, seen] = [new Repair(modelOf(problem)), new SetSearch(run), new Set<string>()];
  // Least weights that nearly fill the budget make a knapsack, which has far more local optima.
  const wanted = (): number =>
    restarts ??
    (problem.minWeights && leastWeightOf(problem, bestAssets(run)) > 0.8 ? 40 * ROUND : usualRestarts);
  const effort = new Effort(sets.solver.meter, isOver);
  let base: Base | undefined;
  for (
    let attempt = 0, descents = 0;
    descents <= wanted() && attempt <= START_ATTEMPTS + wanted() && (attempt === 0 || !effort.isOver());
    attempt++
  ) {
    // A start costs about a scan, even where it leads to nothing that the solver would count.
    effort.scans++;
    if (hasAllowance && seen.size > MOST_SEEN) seen.clear();
    if (attempt % ROUND === 1) base = undefined;
    const start = base ? perturbed(run, base) : newStart(run, attempt);
    const targets = Float64Array.from(start, () => 1 + random.uniform());
    if (repair.apply(Int32Array.from(start), targets, start.length) === 0)
      run.evaluate(repair.portfolio, repair.count);
    const assets = [start, [...repair.portfolio.assets.subarray(0, repair.count)]].find(
      (one) => sets.relax(one, Infinity) < Infinity,
    );
    if (!assets) continue;
    const { end, isNew } = descend(run, sets, assets, candidates, seen, effort);
    const { objective } = sets.solver;
    const lowest = Math.min(objective, base?.lowest ?? Infinity);
    if (objective <= lowest + WALK * Math.abs(lowest))
      base = { assets: end, favourites: favouritesOf(problem, end, sets.solver), lowest };
    if (isNew) sets.search(end, LOT_NODES, 0, effort.isOver);
    if (run.bestCount > 0) descents++;
  }
}

function bestAssets({ best, bestCount }: Run): number[] {
  return [...best.assets.subarray(0, bestCount)];
}

/** First the highest returns. Then in turn: one asset more than the best has, the best, and any. */
function newStart(run: Run, attempt: number): number[] {
  const { problem, random, bestCount } = run;
  const { assetCount, means, targetReturn = -Infinity } = problem;
  const { minCount, maxCount, bounds } = modelOf(problem);
  const count = Math.min(maxCount, minCount + random.below(Math.min(20, maxCount - minCount + 1)));
  if (attempt === 0) return [...means.keys()].sort((a, b) => means[b] - means[a]).slice(0, count);
  const kind = Math.floor(attempt / ROUND) % 3;
  if (kind === 1 && bestCount > 0) return bestAssets(run);
  if (kind === 0 && bestCount > 0 && bestCount < maxCount) {
    // Where the least weights fill the budget, no single move leads to one asset more.
    const lowestMean = Math.min(targetReturn, means[random.below(assetCount)]);
    const lightest = [...means.keys()]
      .filter((asset) => means[asset] >= lowestMean)
      .sort((a, b) => bounds[a].minWeight - bounds[b].minWeight)
      .slice(0, bestCount + 1);
    if (leastWeightOf(problem, lightest) <= 1) return lightest;
  }
  const assets = new Int32Array(count);
  for (let k = 0; k < count; k++) assets[k] = drawOutsider(random, assetCount, assets, k);
  return [...assets];
}

/** Gives up a few assets for a few favourites whose least weights fit. */
function perturbed({ problem, random }: Run, { assets, favourites }: Base): number[] {
  for (let attempt = 0; attempt < START_ATTEMPTS && favourites.length > 0; attempt++) {
    const kept = [...assets];
    const newcomers = new Set(
      Array.from({ length: 2 + random.below(3) }, () => favourites[random.below(favourites.length)]),
    );
    const grows = assets.length < problem.cardinality && random.below(4) === 0;
    for (let k = Number(grows); k < newcomers.size && kept.length > 0; k++)
      kept.splice(random.below(kept.length), 1);
    const start = [...newcomers, ...kept].slice(0, problem.cardinality);
    if (leastWeightOf(problem, start) <= 1) return start;
  }
  return [...assets];
}

/**
 * Takes the first move that helps, until none does or it reaches assets that an earlier descent has passed.
 * The solver holds the weights of `start` before, and those of the end after.
 */
function descend(
  run: Run,
  sets: SetSearch,
  start: number[],
  candidates: number,
  seen: Set<string>,
  effort: Effort,
): { end: number[]; isNew: boolean } {
  for (let assets = start; ;) {
    if (seen.size === seen.add(assets.toSorted((a, b) => a - b).join()).size)
      return { end: assets, isNew: false };
    const { objective } = sets.solver;
    const cutoff = objective - 1e-11 * Math.abs(objective) - 1e-18;
    const current = assets;
    effort.scans++;
    for (const { leaver, newcomer } of promisingMoves(run.problem, current, sets.solver, candidates)) {
      if (effort.isOver()) break;
      const trial = [...current, newcomer].filter((asset) => asset !== leaver && asset !== NOBODY);
      run.spend();
      if (sets.relax(trial, cutoff) === Infinity) continue;
      assets = trial;
      break;
    }
    if (assets !== current) continue;
    sets.relax(assets, Infinity);
    return { end: assets, isNew: true };
  }
}
