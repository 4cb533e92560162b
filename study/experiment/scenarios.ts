import { DEFAULT_CONSTRAINTS } from '../../algorithms/problem/constraints.js';
import { cardinalityRange } from '../../algorithms/problem/request.js';
import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { Manifest } from '../folder/manifest.js';
import type { Experiment } from './schema.js';

/** The experiment that has only this scenario's constraints. */
export function underScenario({ scenarios, ...own }: Experiment, label?: string): Experiment {
  const scenario = scenarios?.find((one) => one.label === label);
  if (!scenario && label !== undefined)
    throw new InputError(`the experiment has no scenario ${quoted(label)}`);
  const fields = Object.entries<unknown>(scenario ?? {}).filter(
    ([key, value]) => key !== 'label' && value !== undefined,
  );
  return { ...own, ...Object.fromEntries(fields) };
}

/** Names the scenario in any refusal. */
export async function withinScenario<T>(label: string | undefined, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (label === undefined || !(error instanceof InputError)) throw error;
    throw new InputError(`the scenario ${quoted(label)}: ${error.message}`);
  }
}

/** Those constraints of each scenario that mean the same on every market. A folder may gain floors that all of them share. */
export function scenarioTerms(experiment: Experiment): Manifest['experiment']['scenarios'] {
  return experiment.scenarios?.map(({ label, minEntropy }) => {
    const own = underScenario(experiment, label);
    const [fewest, most] = cardinalityRange(own.cardinality);
    const terms = {
      cardinality: fewest === most ? most : `${fewest}..${most < Infinity ? most : ''}`,
      'min-weight': own.minWeight ?? DEFAULT_CONSTRAINTS.minWeight,
      'max-weight': own.maxWeight ?? DEFAULT_CONSTRAINTS.maxWeight,
      'max-group-weight': own.maxGroupWeight,
      capital: own.capital,
      lot: own.lot,
      'min-entropy':
        minEntropy === undefined ? undefined : [...new Set([minEntropy].flat())].sort((a, b) => a - b).join(),
    };
    const stated = Object.entries(terms).filter(([, value]) => value !== undefined);
    return { label, terms: Object.fromEntries(stated.map(([name, value]) => [name, String(value)])) };
  });
}
