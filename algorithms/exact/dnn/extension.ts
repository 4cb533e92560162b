import type { DnnKernels } from '../../problem/dnn-kernels.js';
import { holdingCost } from '../../weights/holding-cost.js';
import { HELD } from '../perspective-relaxation.js';
import { holdingAt, type Iterate } from './iterate.js';
import { paddedSize } from './portable/householder.js';
import type { DnnRelaxation, DualPoint } from './relaxation.js';
import { separableBound } from './separable-bound.js';
import type { Split } from './split.js';

/** A split of all the assets that a node allows. It has yet to be made valid. */
export interface ExtendedSplit extends Split {
  /** What the rows of the problem pay for each asset. */
  readonly payments: Float64Array;
  /** The bound if the node had only its core. */
  readonly boundOnCore: number;
  /** Each asset's h + κ. An outsider with a negative margin lowers the bound. */
  readonly margins: Float64Array;
  /** The entries of P that the search for rows has read. */
  readonly work: number;
}

/** The part of a node that its split depends on. */
interface CoreAndOutsiders {
  readonly relaxation: DnnRelaxation;
  readonly states: Uint8Array;
  readonly iterate: Iterate;
  readonly outsiders: readonly number[];
}

/** Extends the split of a node's core to its outsiders, with rows that rule out as many assets as they can. */
export function extendedSplit(
  { relaxation, states, iterate, outsiders }: CoreAndOutsiders,
  point: DualPoint,
  cutoff: number,
  search: DnnKernels['rowSearch'],
): ExtendedSplit {
  const { problem, scale } = relaxation;
  const assets = Int32Array.from([...iterate.core, ...outsiders]);
  const [size, coreSize] = [assets.length, iterate.core.length];
  let onCore = separableBound(problem, states, point);
  let { curvatures } = point;
  if (size > 2 * coreSize && onCore.bound < cutoff && cutoff - onCore.bound < 0.4 * onCore.kappa) {
    // Moving a little of d into P makes the new rows easier to find.
    curvatures = curvatures.map((curvature) => curvature - 0.02 * Math.max(0, curvature));
    onCore = separableBound(problem, states, { ...point, curvatures });
  }
  const stride = paddedSize(size);
  const payments = Float64Array.from(assets, (asset) => relaxation.paymentTo(asset, point.prices));
  relaxation.writeSemidefinite(
    { ...point, curvatures },
    search.semidefinite.fill(0, 0, stride * stride),
    stride,
  );
  assets.forEach((asset, place) => {
    search.curvatures[place] = place < coreSize ? curvatures[place] : NaN;
    search.slopes[place] = place < coreSize ? point.slopes[place] + payments[place] : NaN;
    search.levels[place] = onCore.nu + payments[place];
    search.floors[place] = problem.bounds[asset].minWeight;
    search.caps[place] = problem.bounds[asset].maxWeight;
  });
  search.begin(size, coreSize, scale);

  let work = 0;
  const costAt = (place: number): number =>
    holdingCost(
      problem.bounds[assets[place]],
      search.curvatures[place],
      search.slopes[place] - search.levels[place],
      0,
    );
  const extend = (place: number, count: number, price: number): void => {
    const present = place < count ? costAt(place) : -Infinity;
    if (present >= -price * (1 + 1e-9)) return;
    for (let other = 0; other < Math.max(count, place + 1); other++)
      search.objective[other] = relaxation.objectiveAt(assets[place], assets[other]);
    work += count * search.extend(place, count, price, present);
  };
  // An asset leaves the bound alone if h ≥ −κ, and is ruled out if h + κ also covers the gap.
  const kappa = Math.max(onCore.kappa, 1e-9 * scale);
  const gap = cutoff - onCore.bound;
  const price = gap > 0 && gap < 0.7 * kappa ? kappa - 1.05 * gap : kappa;
  for (let place = coreSize; place < size; place++) extend(place, place, price);
  if (price < kappa) {
    for (let place = coreSize; place < size; place++) extend(place, size, kappa);
    const unlikely = [...iterate.core.keys()]
      .filter((place) => states[assets[place]] !== HELD && holdingAt(iterate, place) < 0.05)
      .sort((a, b) => holdingAt(iterate, a) - holdingAt(iterate, b));
    for (const place of unlikely) extend(place, size, price);
  }
  return {
    assets,
    semidefinite: search.semidefinite,
    curvatures: search.curvatures.slice(0, size),
    slopes: search.slopes.slice(0, size),
    payments,
    boundOnCore: onCore.bound,
    margins: payments.map((_, place) => costAt(place) + kappa),
    work,
  };
}
