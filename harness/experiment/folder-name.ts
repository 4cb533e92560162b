import { join } from 'node:path';
import { isBasic } from '../../algorithms/problem/problem.js';
import { shortDigest } from '../../core/digest.js';
import { scenarioTerms } from '../../study/experiment/schema.js';
import { dataDigest, marketsOf } from '../../study/instances/instance.js';
import { rangeOf } from '../../study/instances/series.js';
import type { Shard } from './jobs.js';
import type { Plan } from './plan.js';

/**
 * Names a folder by a digest of the experiment. More seeds go to the same folder, and results that could not share it
 * get another.
 */
export function defaultFolder(plan: Plan, prefix: string, identity: unknown, shard?: Shard): string {
  const { kind, settings, series, experiment } = plan;
  const markets = marketsOf(series).map(({ market, goals, constraints }) => [
    market.name,
    dataDigest(market),
    ...(market.tracking ? [market.tracking.index] : []),
    ...(isBasic({ ...constraints, ...goals[0] }) ? [] : [goals, constraints]),
  ]);
  // A range is asked for to keep its seeds apart from the earlier ones.
  const [firstSeed] = rangeOf(experiment.seeds ?? 1);
  const parts = [
    ...kind.folderIdentity(settings, plan),
    markets,
    identity,
    ...(firstSeed > 1 ? [firstSeed] : []),
  ];
  const digest = shortDigest([
    JSON.stringify(experiment.scenarios ? [...parts, scenarioTerms(experiment)] : parts),
  ]).slice(0, 8);
  return join('results', `${prefix}-${digest}${shard ? `-shard-${shard.index}-of-${shard.count}` : ''}`);
}

export function folderOf(
  plan: Plan,
  { out, shard }: { readonly out?: string; readonly shard?: Shard },
  prefix = 'run',
): string {
  const algorithms = Array.from(plan.solvers.values(), ({ entry }) => [
    entry.label,
    entry.name,
    entry.parameters,
  ]);
  return out ?? defaultFolder(plan, prefix, algorithms, shard);
}
