/**
 * The least of curvature·w² + slope·w for w from `floor` to `cap`. A cost that is not convex is least at one of the ends.
 * @inline
 */
export function leastQuadraticCost(floor: number, cap: number, curvature: number, slope: number): number {
  const end = slope + curvature * (floor + cap) > 0 ? floor : cap;
  const weight = Math.min(cap, Math.max(floor, curvature > 0 ? -slope / (2 * curvature) : end));
  return weight * (curvature * weight + slope);
}
