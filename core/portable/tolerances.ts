// These tolerances decide what is feasible, proven or equal. A tolerance that only steers one method is kept beside
// that method.

/** This slack allows only for floating-point rounding, so that equal weights meet an entropy floor of ln K. */
export const ROUNDING = 1e-12;

/**
 * A weight, a sum or a constraint that misses its limit by no more than this is feasible. Every solver here lands well
 * within it.
 */
export const FEASIBILITY = 1e-9;

/** A quotient this near a whole number is that number: 0.3 / 0.1 is not quite 3. */
export const WHOLE_NUMBER = 1e-9;

/** A proof shows that no portfolio is better by more than this share of the objective's scale. A smaller gap is 0. */
export const PROOF_TOLERANCE = 1e-9;

/** The least scale of an objective, so that a riskless portfolio with no return still has a tolerance. */
export const LEAST_SCALE = 1e-9;

/** A repair aims this far past an entropy floor, so that a method which approaches from one side arrives. */
export const ENTROPY_OVERSHOOT = 1e-9;

/** Two figures that differ by no more than this share are the same, but for the order of a sum or a trip through text. */
export const SAME_FIGURE = 1e-9;

/** An eigenvalue of a correlation matrix this near zero is zero, in floating-point arithmetic. */
export const EIGENVALUE_TOLERANCE = 1e-9;

/** A front is called exact when its inner and outer bounds are this near in hypervolume. */
export const CLOSED_FRONT = 1e-4;

/** A portfolio counts as the optimum within this share of λ·variance + (1 − λ)·|return|. */
export const OPTIMUM_TOLERANCE = 1e-6;
