import type { Int } from '../../../../core/float-bits.js';
import type { Settings } from '../../../problem/algorithm.js';
import type { Run } from '../../../problem/run.js';
import { drawOutsider } from '../../../repair/portable/arrange.js';
import { sortByValue } from '../population.js';
import { Position, Transfers } from './position.js';

/** A descent that ends within the share CLOSE of the best score has its weights optimised to the precision FINE. */
const CLOSE = 1e-4;
const FINE = 1e-10;

/**
 * Iterated local search. It descends from a perturbed copy of the best position, and now and then from a random one.
 */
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

/** Puts a few new assets in random slots. Assets that did well in the last scan are likelier. */
function perturb(run: Run, position: Position, ranked: Int32Array, strength: Int): void {
  const { problem, random } = run;
  for (let left = 1 + random.below(strength); left >= 0; left--) {
    const slot = random.below(problem.cardinality);
    const asset = ranked[random.below(1 + random.below(ranked.length))];
    if (!position.holds(asset)) position.assets[slot] = asset;
    position.resize(slot, (2 * random.uniform()) / problem.cardinality);
  }
}

/** A descent optimises the weights to this relative precision. Only a new best is worth a finer one. */
const ROUGH = 1e-5;
/** A move that changes the score by less than this share has changed nothing. */
const UNCHANGED = 1e-12;

/**
 * A local search over exchanges of assets. Where K is a range, a slot at its minimum weight is empty, so exchanges
 * also add and drop assets.
 */
class Descent {
  readonly transfers: Transfers;
  /** The assets in order of how well they did in the last scan, best first. */
  readonly ranked: Int32Array;
  private readonly merits: Float64Array;
  private readonly trial: Position;
  private readonly shortlist: Int;
  /**
   * The candidate moves, each with an asset, a slot, a weight and a score. There are two for each shortlisted asset,
   * and one for each holding.
   */
  private readonly newcomers: Int32Array;
  private readonly slots: Int32Array;
  private readonly sizes: Float64Array;
  private readonly scores: Float64Array;
  private readonly order: Int32Array;
  private moveCount: Int = 0;

  constructor(
    private readonly run: Run,
    settings: Settings,
  ) {
    const { assetCount, cardinality } = run.problem;
    const shortlist = Math.trunc(Math.min(settings.real('shortlist'), assetCount));
    const room = 2 * shortlist + cardinality;
    this.transfers = new Transfers(run, settings.real('patience'));
    this.ranked = new Int32Array(assetCount);
    this.merits = new Float64Array(assetCount);
    this.trial = new Position(run);
    this.shortlist = shortlist;
    this.newcomers = new Int32Array(room);
    this.slots = new Int32Array(room);
    this.sizes = new Float64Array(room);
    this.scores = new Float64Array(room);
    this.order = new Int32Array(room);
    for (let asset = 0; asset < assetCount; asset++) this.ranked[asset] = asset;
  }

  descend(position: Position): void {
    this.transfers.polish(position, position.score, 100 * ROUGH, -1);
    while (this.run.remaining > 0) {
      while (this.scan(position)) this.transfers.polish(position, position.score, 100 * ROUGH, -1);
      this.transfers.polish(position, position.score, ROUGH, -1);
      if (!this.tryBestMoves(position)) return;
    }
  }

  /**
   * Tries every asset that is not held in a few slots, takes each improvement at once, and ranks the assets. Returns
   * whether the score improved.
   */
  private scan(position: Position): boolean {
    const { ranked, merits, trial } = this;
    const { random, problem } = this.run;
    const start = position.score;
    const size = this.entryWeight();
    for (let place = 0; place < ranked.length; place++) {
      const asset = ranked[place];
      merits[asset] = 0;
      if (position.holds(asset)) continue;
      merits[asset] = Infinity;
      for (let variant = 0; variant < 3; variant++) {
        const slot = variant === 2 ? random.below(problem.cardinality) : position.smallestSlot();
        const rise = this.scoreOf(position, asset, slot, variant === 1 ? size : 0.0) - position.score;
        merits[asset] = Math.min(merits[asset], rise);
        if (!(rise < 0)) continue;
        position.copy(trial);
        break;
      }
    }
    sortByValue(ranked, ranked.length, merits);
    return position.score < start - 100 * ROUGH * Math.abs(start);
  }

  /**
   * Tries the best-ranked assets in every slot, and then optimises the weights after the best moves. Returns whether
   * the score improved.
   */
  private tryBestMoves(position: Position): boolean {
    const { ranked, trial, order, newcomers, slots, sizes, scores } = this;
    const { cardinality, minWeight } = this.run.problem;
    const start = position.score;
    this.moveCount = 0;
    for (let place = 0; place < ranked.length && this.moveCount < 2 * this.shortlist; place++)
      if (!position.holds(ranked[place])) this.listMoves(position, ranked[place]);
    for (let slot = 0; slot < cardinality && !this.run.isIncremental; slot++)
      this.list(
        this.moveCount++,
        position.assets[slot],
        slot,
        minWeight,
        this.scoreOf(position, position.assets[slot], slot, minWeight),
      );
    for (let move = 0; move < this.moveCount; move++) order[move] = move;
    sortByValue(order, this.moveCount, scores);
    for (let place = 0; place < this.moveCount && scores[order[place]] < Infinity; place++) {
      const move = order[place];
      const slot = slots[move];
      if (position.assets[slot] !== newcomers[move] && position.holds(newcomers[move])) continue;
      if (this.scoreOf(position, newcomers[move], slot, sizes[move]) === Infinity) continue;
      this.transfers.polish(trial, position.score, ROUGH, slot);
      if (trial.score < position.score) position.copy(trial);
    }
    return position.score < start - ROUGH * Math.abs(start);
  }

  /**
   * Lists the best two ways to bring an asset in. It may replace any holding, or take the smallest slot with more
   * weight.
   */
  private listMoves(position: Position, asset: Int): void {
    const { scores, slots, sizes } = this;
    const { cardinality } = this.run.problem;
    const best = this.moveCount++;
    const next = this.moveCount++;
    scores[best] = scores[next] = Infinity;
    for (let way = 0; way <= cardinality; way++) {
      const slot = way < cardinality ? way : position.smallestSlot();
      const size = way < cardinality ? 0.0 : this.entryWeight();
      const score = this.scoreOf(position, asset, slot, size);
      if (score < scores[best]) {
        this.list(next, asset, slots[best], sizes[best], scores[best]);
        this.list(best, asset, slot, size, score);
      } else if (score < scores[next]) this.list(next, asset, slot, size, score);
    }
  }

  private list(move: Int, asset: Int, slot: Int, size: number, score: number): void {
    this.newcomers[move] = asset;
    this.slots[move] = slot;
    this.sizes[move] = size;
    this.scores[move] = score;
  }

  private entryWeight(): number {
    const { random, problem } = this.run;
    return problem.minWeight + (0.1 + 0.6 * random.uniform()) / problem.cardinality;
  }

  /**
   * Scores a move, and leaves its result in `trial`. A size of 0 keeps the slot's weight. A move that changes nothing
   * scores ∞.
   */
  private scoreOf(position: Position, asset: Int, slot: Int, size: number): number {
    const { trial } = this;
    trial.copy(position);
    trial.assets[slot] = asset;
    if (size > 0) trial.resize(slot, size);
    trial.score = trial.evaluate();
    return Math.abs(trial.score - position.score) > UNCHANGED * Math.abs(position.score)
      ? trial.score
      : Infinity;
  }
}
