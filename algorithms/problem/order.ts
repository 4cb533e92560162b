import { gainOf } from './portable/objective.js';
import type { Problem } from './problem.js';

/** Writes the indices of the values, from the lowest value to the highest. Equal values keep their order. */
export function rankAscending(values: Float64Array, into: Int32Array): void {
  into.set([...values.keys()].sort((a, b) => values[a] - values[b]));
}

export function rankDescending(values: Float64Array, into: Int32Array): void {
  rankAscending(
    values.map((value) => -value),
    into,
  );
}

export function sortFirst(values: Int32Array, count: number): void {
  values.subarray(0, count).sort();
}

/** Writes the assets from the highest to the lowest c = (θ + Ω)/(ρ + Ψ), Cura's ratio of return to risk. */
export function rankAssets({ assetCount, lambda, means, covariance }: Problem, into: Int32Array): void {
  const theta = means.map((mean) => 1 + gainOf(lambda, mean));
  const rho = means.map((_, asset) => {
    let rowTotal = 0;
    for (let other = 0; other < assetCount; other++) rowTotal += covariance[asset * assetCount + other];
    return 1 + (lambda * rowTotal) / assetCount;
  });
  const omega = -Math.min(0, ...theta);
  const psi = -Math.min(0, ...rho);
  rankDescending(
    theta.map((value, asset) => (value + omega) / (rho[asset] + psi)),
    into,
  );
}
