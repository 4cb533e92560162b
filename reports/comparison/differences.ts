import { groupBy } from '../../core/groups.js';
import { counted, listed } from '../../core/wording.js';
import { CONDITION_NAMES, CONDITIONS, type Condition } from '../../study/experiment/description.js';
import { describeMarket, marketIdOf, scenariosIn } from '../../study/instances/instance.js';
import { seriesNamer, type Observation } from '../analysis/observations.js';
import { meanAndSd } from '../statistics/describe.js';
import { CONSTRAINT_CONDITIONS } from './join-sources.js';

interface UnsharedCondition {
  readonly condition: Condition;
  readonly text: string;
}

/** Finds each condition that the series of a market do not share, and gives its values on the first such market. */
export function differencesAmong(observations: readonly Observation[]): UnsharedCondition[] {
  const nameOf = seriesNamer(observations);
  const byScenario = [...groupBy(observations, marketIdOf).values()].map(
    (own) => [describeMarket(own[0]), own] as const,
  );
  const markets = [...groupBy(observations, ({ dataset }) => dataset)];
  const namesOf = (own: readonly Observation[]): string[] => [
    ...new Set(own.map((one) => nameOf(one.algorithm, one))),
  ];
  // Where each algorithm has a scenario to itself, the difference is more likely a mistake than a design.
  const areApart = [...groupBy(observations, ({ algorithm }) => algorithm).values()].every(
    (own) => scenariosIn(own).length <= 1,
  );
  const stated = CONDITION_NAMES.flatMap((condition) => {
    // Scenarios differ in their constraints on purpose, but must share everything else.
    const isIntended = CONSTRAINT_CONDITIONS.some((name) => name === condition) && !areApart;
    const uneven = (isIntended ? byScenario : markets)
      .map(([dataset, own]) => ({ dataset, values: groupBy(own, (one) => one[condition]) }))
      .filter(({ values }) => values.size > 1);
    if (uneven.length === 0) return [];
    const [{ dataset, values }, ...others] = uneven;
    const sides = Array.from(values, ([value, own]) => `${value} for ${listed(namesOf(own), 3)}`);
    const rest =
      others.length > 0
        ? ` Likewise on ${listed(
            others.map((one) => one.dataset),
            4,
          )}.`
        : '';
    return {
      condition,
      text: `The runs differ in ${CONDITIONS[condition]} on ${dataset}: ${sides.join('; ')}.${rest}`,
    };
  });
  if (stated.some(({ condition }) => condition === 'budget')) return stated;

  // Where no budget is stated, or each algorithm has its own, only the evaluations that were spent can show a difference.
  for (const [dataset, own] of byScenario) {
    const counts = own.filter(({ indicator, value }) => indicator === 'evaluations' && !Number.isNaN(value));
    if (counts.every(({ traits }) => traits && traits.budget !== 'paper' && traits.budget !== 'unknown'))
      continue;
    const spent = Array.from(
      groupBy(counts, (one) => namesOf([one])[0]),
      ([name, all]) => ({ name, mean: Math.round(meanAndSd(all.map(({ value }) => value)).mean) }),
    ).sort((a, b) => a.mean - b.mean);
    const [least, most] = [spent[0], spent[spent.length - 1]];
    if (most.mean <= 1.05 * least.mean) continue;
    const text = `The budgets differ: on ${dataset}, ${least.name} used ${counted(least.mean, 'evaluation')} a task and ${most.name} ${most.mean.toLocaleString('en-US')}.`;
    return [...stated, { condition: 'budget', text }];
  }
  return stated;
}
