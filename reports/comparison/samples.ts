import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import { describeMarket, marketIdOf, marketTagsOf, type MarketTags } from '../../study/instances/instance.js';
import { seriesNamer, type Observation } from '../analysis/observations.js';
import { differencesAmong } from './differences.js';

/** The seeds of one algorithm on one market, under one scenario. */
export interface Sample extends MarketTags {
  /** The algorithm's name, which includes its entropy floor where the floors differ. */
  readonly algorithm: string;
  /** The algorithm's name without the floor. */
  readonly label: string;
  readonly values: readonly number[];
}

interface Group extends Omit<Sample, 'values'> {
  /** The seeds that have a value of any indicator. */
  readonly seeds: Set<Observation['seed']>;
  readonly bySeed: Map<Observation['seed'], number>;
}

const DEFAULT_INDICATORS = ['objectiveGap', 'hypervolumeGap', 'hypervolume'];

export function chooseIndicator(observations: readonly Observation[], wanted?: string): string {
  const present = [...new Set(observations.map(({ indicator }) => indicator))];
  if (present.length === 0)
    throw new InputError('there is no complete frontier to compare; finish the run, or merge its shards');
  const name =
    wanted ??
    (present.length === 1
      ? present[0]
      : (DEFAULT_INDICATORS.find((one) => present.includes(one)) ?? DEFAULT_INDICATORS[0]));
  const found =
    present.find((one) => one === name) ?? present.find((one) => one.toLowerCase() === name.toLowerCase());
  if (found === undefined) {
    throw new InputError(
      `the results have no indicator ${quoted(name)}${DEFAULT_INDICATORS.slice(0, 2).includes(name) ? ', which needs the optima' : ''}; --indicator takes one of ${listed(present, 20)}`,
    );
  }
  return found;
}

/** Groups one indicator by market and algorithm, and says whatever makes the comparison uneven. */
export function samplesOf(
  observations: readonly Observation[],
  indicator: string,
  nameOf = seriesNamer(observations),
): { samples: Sample[]; warnings: string[] } {
  const groups = new Map<string, Group>();
  for (const one of observations) {
    const { algorithm: label, seed, indicator: name, value } = one;
    const algorithm = nameOf(label, one);
    const key = `${marketIdOf(one)}\0${algorithm}`;
    const group: Group = groups.get(key) ?? {
      ...marketTagsOf(one),
      algorithm,
      label,
      seeds: new Set(),
      bySeed: new Map(),
    };
    groups.set(key, group);
    group.seeds.add(seed);
    if (name !== indicator) continue;
    if (group.bySeed.has(seed)) {
      const differences = differencesAmong(observations).map(({ text }) => `. ${text.slice(0, -1)}`);
      throw new InputError(
        `seed ${seed} of ${algorithm} on ${describeMarket(one)} is in more than one of the sources; merge them first, or give one another label${differences.join('')}`,
      );
    }
    group.bySeed.set(seed, value);
  }

  const warnings: string[] = [];
  const all = Array.from(groups.values(), ({ seeds, bySeed, ...sample }) => {
    const name = `${sample.algorithm} on ${describeMarket(sample)}`;
    const values = [...bySeed.values()].filter((value) => !Number.isNaN(value));
    if (bySeed.size === 0) warnings.push(`${name} has no ${indicator}, and is left out.`);
    else if (values.length < seeds.size)
      warnings.push(`${name} has ${counted(seeds.size - values.length, 'seed')} without a value, left out.`);
    return { ...sample, values };
  });
  const samples = all.filter(({ values }) => values.length > 0);
  const sizes = [...new Set(samples.map(({ values }) => values.length))];
  if (sizes.length > 1) warnings.push(unevenSizesText(sizes));
  return { samples, warnings };
}

export function unevenSizesText(sizes: readonly number[]): string {
  return `The samples differ in size, from ${Math.min(...sizes)} to ${Math.max(...sizes)} seeds.`;
}
