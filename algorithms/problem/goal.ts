import { shortDigest } from '../../core/digest.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { counted } from '../../core/wording.js';

/** Minimise λ·variance − (1 − λ)·return. With a target, λ is 1 and the return must be at least that (eqs. 5-7). */
export interface Goal {
  readonly lambda: number;
  readonly targetReturn?: number;
  /** If this is set, the goal is a whole front of at most this many portfolios, and λ is 1. */
  readonly frontSize?: number;
}

/** Copies just the goal's fields from anything that has them. */
export function goalOf({ lambda, targetReturn, frontSize }: Goal): Goal {
  if (frontSize !== undefined) return frontGoal(frontSize);
  return targetReturn === undefined ? { lambda } : { lambda, targetReturn };
}

export function frontGoal(frontSize: number): Goal {
  return { lambda: 1, frontSize };
}

export function isFront(goals: readonly Goal[]): boolean {
  return goals[0].frontSize !== undefined;
}

export function targetGoal(targetReturn: number): Goal {
  return { lambda: 1, targetReturn };
}

/** The number that tells the goals of one frontier apart. */
export function goalValue({ lambda, targetReturn }: Goal): number {
  return targetReturn ?? lambda;
}

export function goalName({ targetReturn }: Goal): string {
  return targetReturn === undefined ? 'λ' : 'target return';
}

export function describeGoal(goal: Goal): string {
  if (isFront([goal])) return 'the whole front';
  return `${goalName(goal)} = ${Number(goalValue(goal).toPrecision(6))}`;
}

export function countGoals(goals: readonly Goal[]): string {
  if (isFront(goals)) return `fronts of at most ${counted(goals[0].frontSize ?? 0, 'portfolio')}`;
  return goals[0].targetReturn === undefined
    ? `${counted(goals.length, 'value')} of λ`
    : counted(goals.length, 'target return');
}

/** Describes a list of goals in a short text that differs whenever the goals do. */
export function goalsText(goals: readonly Goal[]): string {
  if (isFront(goals)) return `front of ${String(goals[0].frontSize)}`;
  const sorted = goals.map((goal) => Number(goalValue(goal).toPrecision(12))).sort((a, b) => a - b);
  const kind = goals[0].targetReturn === undefined ? '' : 'target returns ';
  if (kind === '' && sorted.every((lambda, k) => Math.abs(lambda - k / (sorted.length - 1)) < SAME_FIGURE))
    return `grid of ${sorted.length}`;
  return (
    kind +
    (sorted.length <= 6
      ? `[${sorted.join(' ')}]`
      : `${sorted.length} values sha256:${shortDigest([sorted.join()]).slice(0, 8)}`)
  );
}
