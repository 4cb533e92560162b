import { unconstrainedFrontier } from '../../algorithms/optimal/frontier.js';
import { targetGoal, type Goal } from '../../algorithms/problem/goal.js';
import { constraintsFor, type ConstraintRequest } from '../../algorithms/problem/request.js';
import { InputError } from '../../core/errors.js';
import type { Dataset } from '../../datasets/dataset.js';
import { marketDigest } from '../../datasets/market.js';
import { readAssetRows, readGroupRows } from '../../datasets/rule-tables.js';
import type { Posed } from '../../reports/folder/manifest.js';
import type { Experiment } from './schema.js';

/** A market with its goals and constraints. */
export interface PlannedDataset extends Dataset, Posed {
  readonly digest: string;
  /** Asset indices by label. */
  readonly indices: ReadonlyMap<string, number>;
}

/** An experiment with its tables read. */
export type ProblemRequest = Pick<Partial<Experiment>, 'lambdas' | 'targetReturn' | 'targetReturns'> &
  ConstraintRequest;

const DEFAULT_LAMBDAS = 51;

export async function requestOf(
  experiment: Partial<Experiment>,
  onWarning?: (message: string) => void,
): Promise<ProblemRequest> {
  const { assets, groups, reading: { encoding } = {} } = experiment;
  const gridOf = async (path: string): Promise<Parameters<typeof readAssetRows>[0]> =>
    (await (await import('../../datasets/text/grid-file.js')).readGridFile(path, { encoding })).grid;
  return {
    ...experiment,
    assets: typeof assets === 'string' ? readAssetRows(await gridOf(assets), { onWarning }) : assets,
    groups: typeof groups === 'string' ? readGroupRows(await gridOf(groups), { onWarning }) : groups,
  };
}

export function pose(dataset: Dataset, request: ProblemRequest = {}): PlannedDataset {
  const { market } = dataset;
  return {
    ...dataset,
    digest: marketDigest(market),
    indices: new Map(market.labels.map((label, index) => [label, index])),
    goals: goalsFor(dataset, request),
    constraints: constraintsFor(dataset, request),
  };
}

const ascending = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

export function lambdasOf({ lambdas = DEFAULT_LAMBDAS }: Pick<ProblemRequest, 'lambdas'>): number[] {
  return typeof lambdas === 'number'
    ? Array.from({ length: lambdas }, (_, index) => index / (lambdas - 1))
    : ascending(lambdas);
}

/** The hardest come last: λ near 1, and the lowest targets. */
export function goalsFor({ market, publishedFrontier, instance }: Dataset, request: ProblemRequest): Goal[] {
  const { lambdas, targetReturn, targetReturns } = request;
  if ([lambdas, targetReturn, targetReturns].filter((given) => given !== undefined).length > 1)
    throw new InputError('give only one of λ, --target-return and --target-returns');
  let targets = targetReturn ?? targetReturns ?? (lambdas === undefined ? instance?.targetReturn : undefined);
  if (targets === undefined) return lambdasOf(request).map((lambda) => ({ lambda }));
  if (typeof targetReturns === 'number') {
    const frontier = publishedFrontier ?? unconstrainedFrontier(market);
    targets = Array.from(
      { length: targetReturns },
      (_, k) => frontier[Math.max(0, Math.round(((k + 1) * frontier.length) / targetReturns) - 1)].return,
    );
  }
  return ascending([targets].flat()).reverse().map(targetGoal);
}
