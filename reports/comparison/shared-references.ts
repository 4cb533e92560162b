// Gaps can be compared only if they are measured from one reference, and an unproven one differs from source to source.
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import { dataDigest, describeTags, idOf, type Instance } from '../../study/instances/instance.js';
import type { Analysis } from '../analysis/analysis.js';
import { gapTo, type Reference, type ReferenceLookup } from '../analysis/goals/references.js';
import { dependsOnReference } from '../analysis/indicators.js';
import { seriesNamer, type Observation } from '../analysis/observations.js';
import { isProven, percentText, PROVEN } from '../analysis/unproven.js';

interface Owned {
  readonly folder: string;
  readonly reference: Reference;
}

function problemOf({ market, constraints }: Instance): string {
  return JSON.stringify([
    dataDigest(market),
    Object.entries(constraints).sort(([a], [b]) => (a < b ? -1 : 1)),
  ]);
}

function goalKey(goal: Goal): string {
  return JSON.stringify(goalOf(goal));
}

/** Finds the best reference for each problem in any of the folders, and warns about each folder whose own was worse. */
export function sharedReferences(analyses: readonly Analysis[]): {
  lookup?: ReferenceLookup;
  warnings: string[];
} {
  if (analyses.length < 2 || analyses.every(isProven)) return { warnings: [] };
  const problems = new Map<string, Map<string, Owned>>();
  for (const { folder, optima } of analyses) {
    for (const { instance, references } of optima) {
      const goals = problems.get(problemOf(instance)) ?? new Map<string, Owned>();
      problems.set(problemOf(instance), goals);
      for (const reference of references) {
        const known = goals.get(goalKey(reference))?.reference;
        if (!known || (!known.proven && (reference.proven || reference.objective < known.objective)))
          goals.set(goalKey(reference), { folder, reference });
      }
    }
  }
  const warnings = analyses.flatMap(({ folder, optima }) =>
    optima.flatMap(({ instance, references }) => {
      const goals = problems.get(problemOf(instance));
      const beaten = references.flatMap((own) => {
        const best = own.proven ? undefined : goals?.get(goalKey(own));
        const gap = best ? gapTo(best.reference, own.objective) : 0;
        return best && gap > 0 ? { ...best, margin: gap / objectiveScale(own.lambda, best.reference) } : [];
      });
      if (beaten.length === 0) return [];
      const widest = beaten.reduce((most, one) => (one.margin > most.margin ? one : most));
      return (
        `The references differ on ${describeTags(instance.tags)}: ${widest.reference.foundBy ?? 'exact'} in ${widest.folder} beat the best known of ` +
        `${folder} by up to ${percentText(widest.margin)} of the objective's scale. Gaps here are to the best in any of the ` +
        `folders, so they are wider than in the report of ${folder} alone.`
      );
    }),
  );
  const lookup: ReferenceLookup = (instance) => {
    const goals = problems.get(problemOf(instance));
    return (goal) => goals?.get(goalKey(goal))?.reference;
  };
  return { lookup, warnings };
}

/**
 * Finds out what the gaps of a comparison are measured from. A file that does not state its reference may have
 * another.
 */
export function referencesAmong(observations: readonly Observation[]): {
  isBestKnown: boolean;
  areUnlike: boolean;
  warnings: string[];
} {
  if (observations.every(({ reference = PROVEN }) => reference === PROVEN))
    return { isBestKnown: false, areUnlike: false, warnings: [] };
  const nameOf = seriesNamer(observations);
  const namesOf = (own: readonly Observation[]): string =>
    listed([...new Set(own.map((one) => nameOf(one.algorithm, one)))], 3);
  const referenceOf = ({ reference, printed }: Observation): string | undefined =>
    reference ?? (printed === undefined ? PROVEN : undefined);
  const [unlike, unstated]: string[][] = [[], []];
  const problems = groupBy(observations, (one) =>
    dependsOnReference(one.indicator) ? idOf(one) : undefined,
  );
  for (const own of problems.values()) {
    const sides = groupBy(own, referenceOf);
    const silent = own.filter((one) => referenceOf(one) === undefined);
    if (sides.size > 1) {
      const texts = Array.from(
        sides,
        ([reference, some]) => `the ${reference === PROVEN ? 'proven one' : reference} for ${namesOf(some)}`,
      );
      unlike.push(`The references differ on ${describeTags(own[0])}: ${texts.join('; ')}.`);
    } else if (silent.length > 0 && sides.size === 1 && !sides.has(PROVEN))
      unstated.push(
        `On ${describeTags(own[0])}, nothing shows that the gaps of ${namesOf(silent)} are to the same best known as the others.`,
      );
  }
  const files = observations.filter(({ printed, reference = PROVEN }) => printed && reference !== PROVEN);
  return {
    isBestKnown: true,
    areUnlike: unlike.length > 0,
    warnings: [
      ...unlike.slice(0, 5),
      ...unstated.slice(0, 5),
      ...(files.length > 0
        ? [`Some gaps of ${namesOf(files)} are to the best known, which is not proven.`]
        : []),
    ],
  };
}
