import { idOf, instancesOf, type Instance, type Tagged, type Tags } from './instance.js';
import type { Seeds } from './seeds.js';

/** One algorithm on one instance. */
export interface Series<I extends Instance = Instance> extends Seeds {
  readonly algorithm: string;
  readonly instance: I;
}

/** How a record or an export names its series. */
export interface SeriesName extends Tags {
  readonly algorithm: string;
}

export function seriesName({ algorithm, instance }: Omit<Series, 'seeds'>): SeriesName {
  return { algorithm, ...instance.tags };
}

export function seriesKey(one: Tagged & { readonly algorithm: string }): string {
  return `${one.algorithm}\0${idOf(one)}`;
}

/** The name under which each folder's reference optima are stored. */
export const OPTIMUM_ALGORITHM = 'exact';

/** One series of reference optima for each instance. */
export function optimumSeries<I extends Instance>(series: readonly Series<I>[]): Series<I>[] {
  return instancesOf(series).map((instance) => ({ algorithm: OPTIMUM_ALGORITHM, instance, seeds: 1 }));
}
