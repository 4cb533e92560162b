import { z } from 'zod';
import type { Constraints } from '../../algorithms/problem/constraints.js';
import type { Goal } from '../../algorithms/problem/goal.js';
import { distinctBy } from '../../core/groups.js';

/** What tells instances apart. Every record and export has them as fields, and so is `Tags` itself. */
export const tagsSchema = z.object({ dataset: z.string(), minEntropy: z.number() });

export type Tags = Readonly<z.infer<typeof tagsSchema>>;

/** What is known of a market without its numbers. */
export const marketSchema = z.object({
  name: z.string(),
  digest: z.string(),
  assetCount: z.number(),
  frontier: z.enum(['published', 'computed']),
  /** What was dropped from its file, and every doubt about it. */
  warnings: z.array(z.string()).optional(),
});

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

/** A record or a row of an export, or whatever is on an instance. */
export type Tagged = Tags | OnInstance;

/** The tags alone, in the order in which they are stored. */
export function tagsOf(one: Tagged): Tags {
  return 'dataset' in one ? { dataset: one.dataset, minEntropy: one.minEntropy } : one.instance.tags;
}

/** Shared by the instances that differ only in their floor, which reports set side by side. */
export function marketIdOf(one: Tagged): string {
  return tagsOf(one).dataset;
}

export function floorOf(one: Tagged): number {
  return tagsOf(one).minEntropy;
}

export function idOf(one: Tagged): string {
  return `${marketIdOf(one)}\0${floorOf(one)}`;
}

export function describeTags(
  one: Tagged,
  floorText = (floor: number): string => `entropy floor ${Number(floor.toPrecision(4))}`,
): string {
  return tagsOf(one).dataset + (floorOf(one) > 0 ? `, ${floorText(floorOf(one))}` : '');
}

export function createInstance(
  market: Instance['market'],
  constraints: Constraints,
  goals: readonly Goal[],
): Instance {
  const tags = { dataset: market.name, minEntropy: constraints.minEntropy };
  return { id: idOf(tags), tags, market, constraints, goals };
}

export function underFloor<I extends Instance>(instance: I, minEntropy: number): I {
  const { market, constraints, goals } = instance;
  return { ...instance, ...createInstance(market, { ...constraints, minEntropy }, goals) };
}

export function instancesOf<I extends Instance>(items: readonly OnInstance<I>[]): I[] {
  return distinctBy(
    items.map(({ instance }) => instance),
    ({ id }) => id,
  );
}

/** One instance for each market, without a floor. */
export function marketsOf<I extends Instance>(items: readonly OnInstance<I>[]): I[] {
  return distinctBy(items, marketIdOf).map(({ instance }) => underFloor(instance, 0));
}

export function onMarket<T extends Tagged>(items: readonly T[], { tags }: Instance): T[] {
  return items.filter((one) => marketIdOf(one) === marketIdOf(tags));
}

export function floorsIn(items: readonly Tagged[]): number[] {
  return [...new Set(items.map(floorOf))];
}
