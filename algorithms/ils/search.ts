import type { Int, Settings } from '../problem/portable.js';
import type { Run } from '../problem/run.js';
import { drawOutsider } from '../repair/arrange.js';
import { Descent } from './descent.js';
import { Position } from './position.js';

/** A descent that ends within the first share of the best score is polished to the second. */
const CLOSE = 1e-4;
const FINE = 1e-10;

/** Descends from a perturbed copy of the best, and now and then from a random portfolio. */
export function iteratedSearch(run: Run, settings: Settings): void {
  const strength = settings.whole('perturbation');
  const restartEvery = settings.whole('restartEvery');
  const descent = new Descent(run, settings);
  const best = new Position(run);
  const position = new Position(run);
  for (let round = 0; run.remaining > 0; round++) {
    if (round % restartEvery === 0) scatter(run, position);
    else {
      position.copy(best);
      perturb(run, position, descent.ranked, strength);
    }
    position.settle();
    descent.descend(position);
    const isClose = position.score < best.score + CLOSE * Math.abs(best.score);
    if (isClose) descent.transfers.polish(position, best.score, FINE, -1);
    if (position.score < best.score) best.copy(position);
  }
}

function scatter(run: Run, position: Position): void {
  const { problem, random } = run;
  for (let k = 0; k < problem.cardinality; k++) {
    position.assets[k] = drawOutsider(random, problem.assetCount, position.assets, k);
    position.weights[k] = 1.0 / problem.cardinality;
  }
}

/** Puts a few outsiders in random slots. Those that did well in the last scan are likelier. */
function perturb(run: Run, position: Position, ranked: Int32Array, strength: Int): void {
  const { problem, random } = run;
  for (let left = 1 + random.below(strength); left >= 0; left--) {
    const slot = random.below(problem.cardinality);
    const asset = ranked[random.below(1 + random.below(ranked.length))];
    if (!position.holds(asset)) position.assets[slot] = asset;
    position.resize(slot, (2 * random.uniform()) / problem.cardinality);
  }
}
