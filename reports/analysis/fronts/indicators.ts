import { varianceAt, type Curve } from '../../../algorithms/problem/curve.js';
import type { Stretch } from '../../../algorithms/problem/enclosure.js';
import { scaled, type FrontBox } from '../../../algorithms/problem/front.js';
import type { FrontierPoint } from '../../../datasets/market.js';
import type { StoredPortfolio } from '../../../study/stored/record.js';
import { GAP, type IndicatorDefinition } from '../indicator-definition.js';

/** A reference front is sampled at as many points as OR-Library's frontiers have. */
const REFERENCE_POINTS = 2000;

/** A gap between two arcs that is under this share, of the variance or of all returns, is rounding and no break. */
const JOINT = 1e-7;

/** A piece narrower than this share of its return is a point, since steps along it would be lost in rounding. */
const POINT = 1e-10;

export type Distances = Record<'igd' | 'igdPlus' | 'epsilon', number>;

/** An indicator comes from a front's hypervolume, from how the front stands to the reference, or from its portfolios. */
type FrontIndicator = IndicatorDefinition &
  (
    | { readonly ofHypervolume: (hypervolume: number) => number }
    | { readonly ofGap: (gap: FrontGap) => number }
    // This is called as each record is read, and only its result is kept. A task with no portfolio has NaN.
    | { readonly ofPortfolios: (portfolios: readonly StoredPortfolio[]) => number }
  );

export interface FrontGap extends Distances {
  readonly lostHypervolume: number;
}

/** What is measured of one seed's front, in the order of the tables. */
export const FRONT_INDICATORS = {
  hypervolumeGap: { title: 'hypervolume gap', ...GAP, ofGap: (gap) => gap.lostHypervolume },
  hypervolume: { title: 'hypervolume', ...GAP, better: 'higher', digits: 6, ofHypervolume: (area) => area },
  igd: { title: 'IGD', ...GAP, ofGap: (gap) => gap.igd },
  igdPlus: { title: 'IGD+', ...GAP, ofGap: (gap) => gap.igdPlus },
  epsilon: { title: 'epsilon', ...GAP, ofGap: (gap) => gap.epsilon },
} as const satisfies Record<string, FrontIndicator>;

/** Returns every indicator that can be computed from what is given. */
export function frontIndicators(given: {
  readonly hypervolume?: number;
  readonly gap?: FrontGap;
  readonly portfolios?: readonly StoredPortfolio[];
}): Record<string, number> {
  const values: Record<string, number> = {};
  for (const [name, one] of Object.entries<FrontIndicator>(FRONT_INDICATORS)) {
    if ('ofHypervolume' in one && given.hypervolume !== undefined)
      values[name] = one.ofHypervolume(given.hypervolume);
    if ('ofGap' in one && given.gap) values[name] = one.ofGap(given.gap);
    if ('ofPortfolios' in one && given.portfolios) values[name] = one.ofPortfolios(given.portfolios);
  }
  return values;
}

/** Measures the distances from each reference point to the nearest point of a front, on the scaled axes. */
export function distancesOf(
  front: readonly FrontierPoint[],
  reference: readonly FrontierPoint[],
  box: FrontBox,
): Distances {
  const own = Float64Array.from(front.flatMap((point) => scaled(point, box)));
  let [igd, igdPlus, epsilon] = [0, 0, -Infinity];
  for (const point of reference) {
    const [risk, loss] = scaled(point, box);
    let [nearest, nearestWorse, leastShift] = [Infinity, Infinity, Infinity];
    for (let k = 0; k < own.length; k += 2) {
      const [across, up] = [own[k] - risk, own[k + 1] - loss];
      // IGD+ counts only the objectives in which the front is worse.
      const [worseAcross, worseUp] = [Math.max(0, across), Math.max(0, up)];
      nearest = Math.min(nearest, across * across + up * up);
      nearestWorse = Math.min(nearestWorse, worseAcross * worseAcross + worseUp * worseUp);
      leastShift = Math.min(leastShift, Math.max(across, up));
    }
    igd += Math.sqrt(nearest) / reference.length;
    igdPlus += Math.sqrt(nearestWorse) / reference.length;
    epsilon = Math.max(epsilon, leastShift);
  }
  return { igd, igdPlus, epsilon };
}

/** Samples each unbroken stretch of a front. The points are about 1/`count` of all the arcs apart in return. */
export function branchesOf(
  whole: Curve<Stretch<FrontierPoint>>,
  count = REFERENCE_POINTS,
): FrontierPoint[][] {
  const span = (whole.at(-1)?.high ?? 0) - (whole.at(0)?.high ?? 0);
  const inner = whole.filter(({ low, high }) => high - low > Math.max(JOINT * span, POINT * Math.abs(high)));
  const arcs = inner.filter(({ source }) => source.from);
  const step = arcs.reduce((total, { low, high }) => total + high - low, 0) / count;
  const branches: FrontierPoint[][] = [];
  let next = -Infinity;
  for (const [place, piece] of inner.entries()) {
    const { low, high, source } = piece;
    const at = (expected: number): FrontierPoint => ({
      return: expected,
      variance: varianceAt(piece, expected),
    });
    const following = inner.at(place + 1);
    const goesOn =
      following?.source.from !== undefined && varianceAt(following, high) <= (1 + JOINT) * at(high).variance;
    if (!source.from) {
      // A break ends at a portfolio, which may be alone.
      if (!goesOn && source.to.return - high <= POINT * Math.abs(high)) branches.push([at(high)]);
      next = -Infinity;
      continue;
    }
    if (next === -Infinity) {
      branches.push([]);
      next = low;
    }
    const branch = branches[branches.length - 1];
    for (; next < high - step / 2 || (goesOn && next < high); next += step) branch.push(at(next));
    if (goesOn) continue;
    branch.push(at(high));
    next = -Infinity;
  }
  return branches;
}

/**
 * Returns the least variance with at least this return that half of the fronts reach, or Infinity. Each front must
 * ascend.
 */
export function medianAttainment(fronts: readonly (readonly FrontierPoint[])[], expected: number): number {
  const reached = fronts.map(
    (front) => front.find((point) => point.return >= expected)?.variance ?? Infinity,
  );
  return Float64Array.from(reached).sort()[(fronts.length - 1) >> 1];
}
