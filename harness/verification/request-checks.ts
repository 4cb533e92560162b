import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { listed } from '../../core/wording.js';
import { describeTags, idOf } from '../../reports/folder/instance.js';
import { FILES, type Manifest } from '../../reports/folder/manifest.js';
import { rangesOf, seedsIn, type Seeds } from '../../reports/folder/seeds.js';
import { seriesKey } from '../../reports/folder/series.js';
import { tableFilesOf } from '../experiment/inputs.js';
import { planExperiment, type Plan } from '../experiment/plan.js';
import { experimentSchema, type AlgorithmChoice, type Experiment } from '../experiment/schema.js';
import { choiceOf, resolveSolvers, type Solver } from '../experiment/solvers.js';
import { differences, manifestOf } from '../store/reconcile.js';
import type { FindOptions, FoundMarkets } from './find-markets.js';

/**
 * Plans each of a folder's experiments again, and names what the manifest lacks or states otherwise. Without this, an
 * algorithm or a window could be taken out of the results and the manifest together.
 */
export async function requestFaults(
  manifest: Manifest,
  markets: FoundMarkets,
  { dataDir }: FindOptions,
): Promise<string[]> {
  const faults: string[] = [];
  for (const stated of manifest.experiment.requests) {
    // Portfolios that were made elsewhere have no algorithm to plan.
    const request = experimentSchema.safeParse(stated).data;
    // The settings of a grid may have been raced, and dropped after a few seeds.
    if (!request || request.algorithms.some((entry) => choiceOf(entry).grid)) continue;
    const datasets = markets.sourcesOf(request);
    if (!datasets) {
      // A market that the manifest has and that was not found is reported as unchecked.
      if (markets.absent.size === 0) faults.push('it lacks a market that its experiment asks for');
      continue;
    }
    const isWhole = tableFilesOf(request).length === 0;
    const experiment = { ...(isWhole ? request : withoutTables(request)), datasets };
    try {
      const plan = await planExperiment(experiment, { dataDir }, (choices) => solversIn(manifest, choices));
      const conflicts = isWhole ? differences(manifest, manifestOf(plan)) : [];
      faults.push(
        ...conflicts.map((text) => `unlike its experiment, it states ${text}`),
        ...lackingSeries(manifest, plan, isWhole),
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (isWhole) faults.push(`one of its experiments cannot be run: ${error.message}`);
    }
  }
  return [...new Set(faults)].map((fault) => `${FILES.manifest}: ${fault}`);
}

type Tables = Pick<Experiment, 'assets' | 'groups'>;

/** A folder has no digest of the files of its tables, so those at hand may not be the ones that were read. */
function withoutTables(experiment: Experiment): Experiment {
  const bare = <Own extends Tables>(own: Own): Own => ({
    ...own,
    ...{ assets: undefined, groups: undefined, maxGroupWeight: undefined },
  });
  return { ...bare(experiment), scenarios: experiment.scenarios?.map(bare) };
}

/** It loads no plug-in. */
async function solversIn(manifest: Manifest, choices: Experiment['algorithms']): Promise<Solver[]> {
  const solvers: Solver[] = [];
  for (const choice of choices.map(choiceOf)) {
    if (BUILT_INS.has(choice.algorithm ?? '')) solvers.push(...(await resolveSolvers([choice])));
    else solvers.push(...pluginIn(manifest, choice));
  }
  return solvers;
}

/** None where the folder does not say which plug-in a path was. One that was edited since may have other parameters. */
function pluginIn({ experiment, kept = [] }: Manifest, choice: AlgorithmChoice): Solver[] {
  const { label, algorithm = '', minEntropy } = choice;
  const versions = kept.flatMap(({ names, version }) => (names.includes(algorithm) ? version : []));
  const known = experiment.algorithms.filter((one) =>
    label === undefined ? versions.includes(one.version) : one.label === label,
  );
  if (known.length === 0 && (label !== undefined || versions.length > 0))
    throw new InputError(`the folder has no algorithm ${label ?? algorithm}`);
  const entries = known.filter((one) => one.label === (label ?? one.name));
  return entries.length === 1 ? [{ entry: entries[0], minEntropy }] : [];
}

function lackingSeries({ experiment }: Manifest, plan: Plan, isWhole: boolean): string[] {
  const stored = new Map<string, Seeds>(experiment.series.map((one) => [seriesKey(one), one]));
  const posed = new Set(experiment.series.map(idOf));
  const lacking = plan.series.filter((due) => {
    const own = stored.get(seriesKey(due));
    // A table of assets may have ruled a window out for every algorithm.
    if (!own) return isWhole || !plan.histories || posed.has(due.instance.id);
    return seedsIn([...rangesOf(own), ...rangesOf(due)]).seeds > own.seeds;
  });
  const names = lacking.map(({ algorithm, instance }) => `${algorithm} on ${describeTags(instance.tags)}`);
  return names.length > 0 ? [`it lacks seeds that its experiment asks for, of ${listed(names, 5)}`] : [];
}
