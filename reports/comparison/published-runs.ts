import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { listed } from '../../core/wording.js';
import type { Observation } from '../analysis/observations.js';
import type { Selection } from '../analysis/selection.js';
import { floorOf, floorsIn } from '../folder/instance.js';
import { readObservations } from './tidy-csv.js';

/** The name of the source that is this package's own 30-seed runs. */
export const PUBLISHED_RUNS = 'published';

/** Only on the markets and entropy floors of the other sources, unless the selection names its own. */
export async function publishedRuns(
  others: readonly Observation[],
  selection: Selection,
): Promise<Observation[]> {
  const root = dirname(createRequire(import.meta.url).resolve('frontier-bench/package.json'));
  const all = await readObservations(join(root, 'docs/results/indicators.csv'));
  if (others.length === 0) return all;
  const markets = new Set(others.map(({ dataset }) => dataset));
  const floors = new Set(others.map(floorOf));
  const beside = all.filter(
    (one) =>
      (selection.datasets !== undefined || markets.has(one.dataset)) &&
      (selection.minEntropy !== undefined || floors.has(floorOf(one))),
  );
  if (beside.length > 0) return beside;
  throw new InputError(
    `the published runs share no market and entropy floor with the other sources: they are on ${listed([...new Set(all.map(({ dataset }) => dataset))])}, with the floors ${listed(floorsIn(all))}`,
  );
}
