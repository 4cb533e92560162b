import { gainOf } from '../problem/objective.js';
import { rankDescending } from '../problem/order.js';
import type { Problem } from '../problem/problem.js';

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
