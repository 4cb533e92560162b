import { isDeepStrictEqual } from 'node:util';
import { cutPassedBy, type Cut } from '../../algorithms/problem/enclosure.js';
import { describeGoal, goalValue } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { CLOSED_FRONT, OPTIMUM_TOLERANCE, PROOF_TOLERANCE } from '../../core/portable/tolerances.js';
import {
  figuresOf,
  isFrontRecord,
  type DoneRecord,
  type FrontRecord,
  type GoalRecord,
} from '../../study/stored/record.js';

/** How a stored result of `exact` differs from a new one. */
export interface Disagreement {
  /**
   * A contradiction shows that the stored result is false. A claim that is unconfirmed may be true if a clock stopped
   * either search. A result that is only not repeated may be that of another version, or of a search that was cut short.
   */
  readonly kind: 'contradiction' | 'unconfirmed' | 'not repeated';
  readonly text: string;
}

/** Holds a stored bound and a stored result to a new proof, each in both directions. */
export function disagreementOf(stored: DoneRecord, again: DoneRecord): Disagreement | undefined {
  if (isFrontRecord(stored)) {
    if (isFrontRecord(again)) return frontDisagreement(stored, again);
    return { kind: again.proven ? 'contradiction' : 'not repeated', text: 'a new proof finds no portfolio' };
  }
  if (!isFrontRecord(again)) return goalDisagreement(stored, again);
  return { kind: stored.proven ? 'contradiction' : 'not repeated', text: 'a portfolio is feasible' };
}

function goalDisagreement(stored: GoalRecord, again: GoalRecord): Disagreement | undefined {
  const [{ bound = -Infinity }, { bound: newBound = -Infinity }] = [stored, again];
  const [{ objective }, found] = [figuresOf(stored), figuresOf(again)];
  const scale = objectiveScale(stored.lambda, found);
  const room = OPTIMUM_TOLERANCE * scale;
  if (again.status === 'ok' && found.objective < bound - room)
    return {
      kind: 'contradiction',
      text: `its bound ${bound} is false: a portfolio has the objective ${found.objective}`,
    };
  if (stored.status === 'ok' && objective < newBound - room)
    return {
      kind: 'contradiction',
      text: `its objective ${objective} is below the bound ${newBound} of a new proof`,
    };
  if (newBound < bound - 2 * PROOF_TOLERANCE * scale) {
    const text = `its bound ${bound} is not confirmed: a new proof reaches ${newBound}`;
    return { kind: stored.proven ? 'unconfirmed' : 'not repeated', text };
  }
  if (stored.proven) return undefined;
  if (stored.status !== again.status || Math.abs(objective - found.objective) > room)
    return {
      kind: 'not repeated',
      text: `its objective is ${objective}, and a new proof ends at ${found.objective}`,
    };
  return newBound > bound + room || again.proven
    ? { kind: 'not repeated', text: `its bound is ${bound}, and a new proof reaches ${newBound}` }
    : undefined;
}

function frontDisagreement(stored: FrontRecord, again: FrontRecord): Disagreement | undefined {
  const [{ cuts = [] }, { cuts: newCuts = [], corners = again.portfolios }] = [stored, again];
  const describe = (cut: Cut): string => `bound ${cut.bound} at ${describeGoal(cut)}`;
  const falseCut = corners.map((point) => cutPassedBy(point, cuts, OPTIMUM_TOLERANCE)).find(Boolean);
  if (falseCut)
    return { kind: 'contradiction', text: `its ${describe(falseCut)} is false: a portfolio passes it` };
  if (stored.hypervolume > (again.hypervolumeBound ?? Infinity) + CLOSED_FRONT)
    return {
      kind: 'contradiction',
      text: `its hypervolume ${stored.hypervolume} is above the bound of a new proof`,
    };
  const keyOf = (cut: Cut): string => `${cut.lambda} ${goalValue(cut)}`;
  const bounds = new Map(newCuts.map((cut) => [keyOf(cut), cut.bound]));
  const lacking = cuts.find(
    (cut) => (bounds.get(keyOf(cut)) ?? Infinity) < cut.bound - PROOF_TOLERANCE * Math.abs(cut.bound),
  );
  if (lacking)
    return { kind: 'unconfirmed', text: `its ${describe(lacking)} is not confirmed by a new proof` };
  const differing = differingField(stored, again, ['portfolios', 'corners', 'cuts']);
  return differing === undefined
    ? undefined
    : { kind: 'not repeated', text: `a new proof does not repeat its ${differing}` };
}

/** The first of some fields that a new record, once stored, would not share with a stored one. */
export function differingField(
  stored: DoneRecord,
  again: DoneRecord,
  fields: readonly string[],
): string | undefined {
  const fresh = JSON.parse(JSON.stringify(again)) as Record<string, unknown>;
  return fields.find((field) => !isDeepStrictEqual(Reflect.get(stored, field), fresh[field]));
}
