import { countFault, heldAmong, violation } from '../problem/feasibility.js';
import { canHold, modelOf, type Model } from '../problem/model.js';
import type { Problem } from '../problem/problem.js';
import { NearbyWeights, type Rounded } from './nearby-weights.js';

/** A portfolio as a file has it. An asset that is listed with 0 may have been rounded to that. */
export interface Printed {
  readonly weights: ReadonlyMap<number, number>;
  /** How far a weight may be from what was meant, by its digits. */
  readonly roundingOf: (weight: number) => number;
  /** The number of lots of each asset, if the file gives them. */
  readonly lots?: ReadonlyMap<number, number>;
}

/** A feasible portfolio, and the most that a weight moved to give it. */
export interface Unrounded {
  readonly assets: readonly number[];
  readonly weights: readonly number[];
  readonly move: number;
}

export interface Rejection {
  readonly fault: string;
  /** A tolerance at which the portfolio would be accepted, if there is one. */
  readonly tolerance?: number;
}

/**
 * A weight this small may be a solver's noise. It exceeds the error of single precision, and the feasibility and
 * integrality tolerances of the common solvers.
 */
const DUST = 1e-5;
/** Digits past this are a solver's noise. */
const FINEST = 1e-8;
/** The floating-point error in a difference of two weights. */
const ARITHMETIC = 1e-15;

/** Tolerances are tried on a ladder whose rungs are the numbers of three significant digits from 1e-9 to 1. */
const RUNGS_A_DECADE = 900;
const TOP_RUNG = 9 * RUNGS_A_DECADE;
const rung = (index: number): number =>
  Number(`${100 + (index % RUNGS_A_DECADE)}e${Math.floor(index / RUNGS_A_DECADE) - 11}`);

/**
 * Recovers a feasible portfolio from its printed weights, or names the constraint that rules it out. No weight moves
 * by more than `tolerance`, or without one by more than its rounding or dust. The searches never see `tolerance`,
 * which only judges what they find. So a larger one cannot reject more.
 */
export function unround(problem: Problem, printed: Printed, tolerance?: number): Unrounded | Rejection {
  const search = new HeldAssetSearch(problem, printed);
  const dust = [...printed.weights.values()].map(Math.abs).filter((weight) => weight <= DUST);
  // The weight of assets that are dropped as noise must go to another asset.
  const least = Math.max(
    DUST,
    dust.reduce((total, weight) => total + weight, 0),
  );
  const byDefault = (weight: number): number => Math.max(least, printed.roundingOf(weight));
  const isAllowed = ({ move }: Unrounded): boolean =>
    tolerance === undefined || move <= tolerance + ARITHMETIC;

  const plain =
    search.asPrinted() ??
    search.within((weight) => Math.max(FINEST, printed.roundingOf(weight)), true) ??
    search.within(byDefault, true);
  if (plain && isAllowed(plain)) return plain;
  const nearest = search.nearest();
  if (nearest && nearest.move <= (tolerance ?? least) + ARITHMETIC) return nearest;
  const move = Math.min(plain?.move ?? Infinity, nearest?.move ?? Infinity);
  return {
    fault: search.fault(
      tolerance === undefined ? byDefault : (weight) => Math.min(tolerance, byDefault(weight)),
    ),
    tolerance: move < Infinity ? roundedUp(move) : undefined,
  };
}

function roundedUp(move: number): number {
  const near = Number(move.toPrecision(2));
  const step = Number(`0.1e${near.toExponential().split('e')[1]}`);
  return Math.min(1, move <= near + ARITHMETIC ? near : Number((near + step).toPrecision(2)));
}

type Tolerance = (weight: number) => number;

/** Chooses which assets are held, since a weight within its tolerance of 0 may be dust or a holding. */
class HeldAssetSearch {
  private readonly model: Model;
  private readonly nonzero: readonly number[];
  private nearby?: NearbyWeights;

  constructor(
    private readonly problem: Problem,
    private readonly printed: Printed,
  ) {
    this.model = modelOf(problem);
    this.nonzero = [...printed.weights.keys()].filter((asset) => this.weightOf(asset) !== 0);
  }

  asPrinted(): Unrounded | undefined {
    const { problem, nonzero: assets } = this;
    const weights = assets.map((asset) => this.weightOf(asset));
    const isFeasible =
      weights.every((weight) => weight > 0) &&
      violation(problem, assets, weights, assets.length) === undefined;
    return isFeasible ? { assets, weights, move: 0 } : undefined;
  }

  within(toleranceOf: Tolerance, isRounding = false): Unrounded | undefined {
    for (const assets of this.holdings(toleranceOf)) {
      const rounded = this.roundedOf(assets, toleranceOf);
      this.nearby ??= new NearbyWeights(this.problem);
      const weights = this.nearby.find(rounded, isRounding);
      if (!weights) continue;
      const moved = new Map(assets.map((asset, k) => [asset, weights[k]]));
      const moveOf = (asset: number): number => Math.abs((moved.get(asset) ?? 0) - this.weightOf(asset));
      return { assets, weights, move: Math.max(...[...assets, ...this.nonzero].map(moveOf)) };
    }
    return undefined;
  }

  /**
   * Finds the portfolio at the smallest tolerance that gives one, searching a decade at a time and then by bisection.
   */
  nearest(): Unrounded | undefined {
    let found: Unrounded | undefined;
    let [low, high] = [-1, 0];
    while (!(found = this.within(() => rung(high)))) {
      if (high === TOP_RUNG) return undefined;
      [low, high] = [high, high + RUNGS_A_DECADE];
    }
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      const nearer = this.within(() => rung(middle));
      if (nearer) [found, high] = [nearer, middle];
      else low = middle;
    }
    return found;
  }

  /** Says what is wrong, leaving aside the faults that rounding explains. */
  fault(toleranceOf: Tolerance): string {
    const { problem, model } = this;
    const assets = this.nonzero.filter((asset) => !this.mayDrop(asset, toleranceOf));
    const rounded = this.roundedOf(assets, toleranceOf);
    return (
      countFault(model, heldAmong(model, assets, rounded.weights, assets.length)) ??
      violation(problem, assets, tidied(model, rounded), assets.length) ??
      'its constraints cannot all be met within its printed digits'
    );
  }

  /** Yields the assets that must be held, and then those with more and more of the optional ones. */
  private *holdings(toleranceOf: Tolerance): Generator<number[], void> {
    const { model, printed } = this;
    const { maxCount, hold, groups, groupOf } = model;
    const held = [
      ...new Set([...this.nonzero.filter((asset) => !this.mayDrop(asset, toleranceOf)), ...hold]),
    ];
    if (held.length > maxCount || !held.every((asset) => this.mayHold(asset, toleranceOf))) return;
    const isCounted = (): boolean => held.length > 0 && countFault(model, held) === undefined;
    if (isCounted()) yield [...held];

    const taken = new Set(held);
    const optional = [...model.bounds.keys()]
      .filter((asset) => !taken.has(asset) && this.mayHold(asset, toleranceOf))
      .sort(
        (a, b) =>
          this.weightOf(b) - this.weightOf(a) ||
          Number(printed.weights.has(b)) - Number(printed.weights.has(a)),
      );
    const counts = groups.map((_, group) => held.filter((asset) => groupOf[asset] === group).length);
    const hasRoom = (asset: number): boolean =>
      groupOf[asset] < 0 || counts[groupOf[asset]] < groups[groupOf[asset]].maxAssets;
    const isGroupShort = (asset: number): boolean =>
      groupOf[asset] >= 0 && counts[groupOf[asset]] < groups[groupOf[asset]].minAssets;
    const next = (): number => {
      const wanted = optional.findIndex(isGroupShort);
      return held.length === maxCount ? -1 : wanted >= 0 ? wanted : optional.findIndex(hasRoom);
    };
    for (let place = next(), sets = 0; place >= 0;) {
      const [asset] = optional.splice(place, 1);
      held.push(asset);
      if (groupOf[asset] >= 0) counts[groupOf[asset]]++;
      place = next();
      if (!isCounted()) continue;
      // A market may have thousands of optional assets, so only the 1st, 2nd, 4th, … set is tried, and the last.
      const isLast = place < 0 || (printed.weights.has(asset) && !printed.weights.has(optional[place]));
      if ((++sets & (sets - 1)) === 0 || isLast) yield [...held];
    }
  }

  private weightOf(asset: number): number {
    return this.printed.weights.get(asset) ?? 0;
  }

  /** A 0 may hide what rounds to it, but no tolerance gives a portfolio an asset that its author left out. */
  private reachOf(asset: number, toleranceOf: Tolerance): number {
    const weight = this.weightOf(asset);
    return weight === 0 ? Math.min(toleranceOf(0), this.printed.roundingOf(0)) : toleranceOf(weight);
  }

  private mayDrop(asset: number, toleranceOf: Tolerance): boolean {
    return Math.abs(this.weightOf(asset)) <= this.reachOf(asset, toleranceOf);
  }

  private mayHold(asset: number, toleranceOf: Tolerance): boolean {
    const bounds = this.model.bounds[asset];
    const most = this.weightOf(asset) + this.reachOf(asset, toleranceOf);
    return canHold(bounds) && most + FINEST >= bounds.minWeight;
  }

  private roundedOf(assets: readonly number[], toleranceOf: Tolerance): Rounded {
    const { lots } = this.printed;
    return {
      assets,
      weights: assets.map((asset) => this.weightOf(asset)),
      tolerances: assets.map((asset) => this.reachOf(asset, toleranceOf)),
      lots: lots && assets.map((asset) => lots.get(asset) ?? 0),
    };
  }
}

/** Moves the weights within their bounds and to a sum of 1, as far as their tolerances allow. */
function tidied({ bounds }: Model, { assets, weights, tolerances }: Rounded): number[] {
  const result = weights.map((weight, k) => {
    const within = Math.max(bounds[assets[k]].minWeight, Math.min(bounds[assets[k]].maxWeight, weight));
    return Math.abs(within - weight) <= tolerances[k] ? within : weight;
  });
  let missing = result.reduce((rest, weight) => rest - weight, 1);
  const moved = result.map((weight, k) => {
    const { minWeight, maxWeight } = bounds[assets[k]];
    const down = Math.min(0, Math.max(minWeight, weights[k] - tolerances[k]) - weight);
    const up = Math.max(0, Math.min(maxWeight, weights[k] + tolerances[k]) - weight);
    const step = Math.max(down, Math.min(up, missing));
    missing -= step;
    return weight + step;
  });
  return Math.abs(missing) < 1e-12 ? moved : result;
}
