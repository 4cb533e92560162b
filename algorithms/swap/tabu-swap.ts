import type { Run } from '../problem/run.js';
import { Effort, type WorkLimit } from '../weights/work.js';
import type { ChoiceSolver, SolvedChoice } from './choice-solvers.js';
import { NOBODY, START_ATTEMPTS } from './general-swap.js';
import { MovePrices, type PricedMove } from './move-prices.js';

/** Two objectives that differ by less than this share of their size count as the same. */
const SAME = 1e-9;
/** The replication is computed anew after this many steps for each held asset, which clears its rounding. */
const STEPS_BETWEEN_RESETS = 10;
const CONFIRMATIONS = 12;
/** By default the search prices about this many moves at most, which takes a few seconds. */
const PRICED_MOVES = 1e8;

function isBelow(objective: number, other: number): boolean {
  return objective + SAME * Math.abs(objective) < other;
}

/**
 * A tabu search on the choice of assets, with restarts. Each step takes the best move that is not tabu, even uphill.
 * It stops once `confirmations` further walks have ended at its best objective, so easy problems take little time.
 */
export function tabuSwapSearch(run: Run, solver: ChoiceSolver, isOver: WorkLimit): void {
  const { problem, options } = run;
  const hasAllowance = options.work !== undefined;
  const moves = problem.assetCount * Math.min(problem.cardinality, 40);
  const {
    confirmations = hasAllowance ? Infinity : CONFIRMATIONS,
    steps = hasAllowance ? Infinity : Math.min(50 * moves, PRICED_MOVES / moves),
  } = options.parameters;
  const effort = new Effort(solver.meter, (work, scans) => scans >= steps || isOver(work, scans));
  const search = new TabuWalks(run, solver, effort);
  for (let attempt = 0, repeats = 0, failures = 0; repeats < confirmations; attempt++) {
    if (failures > START_ATTEMPTS || (attempt > 0 && effort.isOver())) return;
    const before = search.lowest;
    // Drawing a start costs about a scan of the market, even if it finds nothing.
    effort.scans++;
    const start = solver.start(attempt);
    failures = start ? 0 : failures + 1;
    if (!start) continue;
    const reached = search.walk(start);
    if (isBelow(reached, before)) repeats = 0;
    else if (!isBelow(before, reached)) repeats++;
  }
}

class TabuWalks {
  /** The least objective of any walk. */
  lowest = Infinity;
  private readonly prices: MovePrices;
  /** The first step at which each asset may move again. */
  private readonly freeFrom: Float64Array;
  private step = 0;
  private readonly isTabu = (asset: number): boolean => this.freeFrom[asset] > this.step;

  constructor(
    private readonly run: Run,
    private readonly solver: ChoiceSolver,
    private readonly effort: Effort,
  ) {
    this.prices = new MovePrices(run.problem, run.options.parameters.candidates ?? 12);
    this.freeFrom = new Float64Array(run.problem.assetCount);
  }

  /** Walks until it has made `patience` steps for each held asset without a gain. Returns its least objective. */
  walk(start: SolvedChoice): number {
    const { run, solver, effort, prices, freeFrom } = this;
    const { patience = 20 } = run.options.parameters;
    let reached = Infinity;
    freeFrom.fill(0);
    this.step = 0;
    for (let current = start, lastGain = 0, nextReset = 0; ; this.step++) {
      const { objective, assets } = current;
      if (isBelow(objective, reached)) [reached, lastGain] = [objective, this.step];
      this.lowest = Math.min(this.lowest, objective);
      if (objective + 1e-12 * Math.abs(objective) < run.bestObjective) solver.offer(current, effort.isOver);
      if (this.step - lastGain >= patience * assets.length || effort.isOver()) return reached;
      if (this.step === nextReset) {
        prices.replication.reset(assets);
        nextReset += STEPS_BETWEEN_RESETS * assets.length;
      }
      effort.scans++;
      const best = this.bestMove(current);
      if (best) {
        this.take(best.move, assets);
        current = best.choice;
      } else if (freeFrom.some((step) => step > this.step)) freeFrom.fill(0);
      else return reached;
    }
  }

  /** Solves the shortlisted moves in the order of their bounds, until the next bound cannot beat the best of them. */
  private bestMove(current: SolvedChoice): { move: PricedMove; choice: SolvedChoice } | undefined {
    const { lowest, isTabu } = this;
    const newBest = lowest - SAME * Math.abs(lowest);
    let best: { move: PricedMove; choice: SolvedChoice } | undefined;
    for (const move of this.prices.bestMoves(current, { isTabu, aspiration: newBest - current.objective })) {
      const cutoff = best?.choice.objective ?? Infinity;
      if (!isBelow(current.objective + move.change, cutoff)) break;
      this.run.spend();
      const choice = this.solver.solve(
        afterMove(current.assets, move),
        current.weights,
        move.isTabu ? Math.min(cutoff, newBest) : cutoff,
      );
      if (choice) best = { move, choice };
    }
    return best;
  }

  /** An asset that leaves stays out for 5 to 19 steps, and one that enters stays in for up to K/3 + 1. */
  private take({ slot, newcomer }: PricedMove, assets: readonly number[]): void {
    const { random } = this.run;
    const { replication } = this.prices;
    if (newcomer !== NOBODY) {
      replication.add(newcomer);
      this.freeFrom[newcomer] = this.step + 1 + random.below(Math.floor(assets.length / 3) + 1);
    }
    if (slot !== NOBODY) {
      replication.remove(slot);
      this.freeFrom[assets[slot]] = this.step + 5 + random.below(15);
    }
  }
}

/** The assets after a move, in the order in which `Replication` then has them. */
function afterMove(assets: readonly number[], { slot, newcomer }: PricedMove): number[] {
  const moved = newcomer === NOBODY ? [...assets] : [...assets, newcomer];
  if (slot !== NOBODY) {
    moved[slot] = moved[moved.length - 1];
    moved.pop();
  }
  return moved;
}
