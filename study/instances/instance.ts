import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { Constraints } from '../../algorithms/problem/constraints.js';
import type { Goal } from '../../algorithms/problem/goal.js';
import { shortDigest } from '../../core/digest.js';
import { distinctBy, groupBy } from '../../core/groups.js';
import type { Dataset } from '../../datasets/dataset.js';

/** These fields tell instances apart. Every record and export has them, and so is a `Tags` itself. */
export const tagsSchema = z.object({
  dataset: z.string(),
  scenario: z.string().optional(),
  /** In a backtest, this is how many returns of the history had passed. */
  window: z.number().optional(),
  minEntropy: z.number(),
});

export type Tags = Readonly<z.infer<typeof tagsSchema>>;

/** What is known of a market without its numbers. */
export const marketSchema = z.object({
  name: z.string(),
  digest: z.string(),
  assetCount: z.number(),
  frontier: z.enum(['published', 'computed']),
  /** Only a market that tracks an index has this. The counts are of returns. */
  tracking: z
    .object({
      index: z.string(),
      inSample: z.int(),
      outOfSample: z.object({ count: z.int(), digest: z.string() }).optional(),
    })
    .optional(),
  /** The warnings say what was dropped from the market's file, and give every doubt about it. */
  warnings: z.array(z.string()).optional(),
});

type MarketEntry = z.infer<typeof marketSchema>;

/** What a folder stores of a dataset's index. It is empty if the dataset tracks none. */
export function trackingEntryOf({ tracking }: Dataset): Pick<MarketEntry, 'tracking'> {
  if (!tracking) return {};
  const { index, inSample, outOfSample: later } = tracking;
  const outOfSample = later && {
    count: later.periods.length,
    digest: createHash('sha256').update(later.excess).digest('hex'),
  };
  return { tracking: { index, inSample: inSample.periods.length, ...(outOfSample && { outOfSample }) } };
}

/**
 * Two markets are the same data only if this is equal. A market's own digest covers what a solver sees, and this also
 * covers whether it tracks an index, and the returns that its portfolios are tested on.
 */
export function dataDigest({ digest, tracking }: Pick<MarketEntry, 'digest' | 'tracking'>): string {
  return tracking ? shortDigest([digest, 'tracked', tracking.outOfSample?.digest ?? '']) : digest;
}

/** One market under one set of constraints. A task is a solver, an instance, one of its goals and a seed. */
export interface Instance {
  readonly id: string;
  readonly tags: Tags;
  readonly market: z.infer<typeof marketSchema>;
  readonly constraints: Constraints;
  readonly goals: readonly Goal[];
}

interface OnInstance<I extends Instance = Instance> {
  readonly instance: I;
}

/** Anything that has tags: a record, a row of an export, or an object with an instance. */
export type Tagged = Tags | OnInstance;

/** Picks out the tags, in the order in which they are stored. */
export function tagsOf(one: Tagged): Tags {
  if (!('dataset' in one)) return one.instance.tags;
  return { ...marketTagsOf(one), minEntropy: one.minEntropy };
}

/** A market under one scenario. Its instances differ only in their floor, and reports set them side by side. */
export type MarketTags = Pick<Tags, 'dataset' | 'scenario' | 'window'>;

export function marketIdOf(one: MarketTags | OnInstance): string {
  const { dataset, scenario = '', window } = 'dataset' in one ? one : one.instance.tags;
  return window === undefined ? `${dataset}\0${scenario}` : `${dataset}\0${scenario}\0${window}`;
}

export function marketTagsOf({ dataset, scenario, window }: MarketTags): MarketTags {
  return { dataset, ...(scenario !== undefined && { scenario }), ...(window !== undefined && { window }) };
}

export function describeMarket({ dataset, scenario, window }: MarketTags): string {
  return (
    (scenario === undefined ? dataset : `${dataset} (${scenario})`) +
    (window === undefined ? '' : ` after ${window} returns`)
  );
}

export function scenarioOf(one: Pick<Tags, 'scenario'> | OnInstance): string | undefined {
  return ('instance' in one ? one.instance.tags : one).scenario;
}

/** The label of a scenario that sets only K. */
export function cardinalityLabel(cardinality: number | string): string {
  return `K=${cardinality}`;
}

/** Finds the scenario that a user means. The name "5" matches the label "K=5". */
export function scenarioNamed(name: string, labels: readonly string[]): string | undefined {
  return [name, cardinalityLabel(name)].find((label) => labels.includes(label));
}

/** Lists the labels of the scenarios. The list is empty for an experiment without scenarios. */
export function scenariosIn(items: readonly (Pick<Tags, 'scenario'> | OnInstance)[]): string[] {
  return [...groupBy(items, scenarioOf).keys()];
}

export function floorOf(one: Tagged): number {
  return ('dataset' in one ? one : one.instance.tags).minEntropy;
}

export function idOf(one: Tagged): string {
  return `${marketIdOf(one)}\0${floorOf(one)}`;
}

export function describeTags(
  one: Tagged,
  floorText = (floor: number): string => `entropy floor ${Number(floor.toPrecision(4))}`,
): string {
  return describeMarket(tagsOf(one)) + (floorOf(one) > 0 ? `, ${floorText(floorOf(one))}` : '');
}

export function createInstance(
  market: Instance['market'],
  constraints: Constraints,
  goals: readonly Goal[],
  { scenario, window }: Omit<MarketTags, 'dataset'>,
): Instance {
  const tags = tagsOf({ dataset: market.name, scenario, window, minEntropy: constraints.minEntropy });
  return { id: idOf(tags), tags, market, constraints, goals };
}

export function underFloor<I extends Instance>(instance: I, minEntropy: number): I {
  const { market, constraints, goals, tags } = instance;
  return { ...instance, ...createInstance(market, { ...constraints, minEntropy }, goals, tags) };
}

export function instancesOf<I extends Instance>(items: readonly OnInstance<I>[]): I[] {
  return distinctBy(
    items.map(({ instance }) => instance),
    ({ id }) => id,
  );
}

/** Gives one instance for each market and scenario, with no entropy floor. */
export function marketsOf<I extends Instance>(items: readonly OnInstance<I>[]): I[] {
  return distinctBy(items, marketIdOf).map(({ instance }) => underFloor(instance, 0));
}

export function onMarket<T extends Tagged>(items: readonly T[], { tags }: Instance): T[] {
  return items.filter((one) => marketIdOf(one) === marketIdOf(tags));
}

export function floorsIn(items: readonly Tagged[]): number[] {
  return [...new Set(items.map(floorOf))];
}
