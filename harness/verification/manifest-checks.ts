import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { LATEST_VERSION } from '../../algorithms/problem/revisions.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { groupBy } from '../../core/groups.js';
import { parseJson } from '../../core/json.js';
import { quoted } from '../../core/wording.js';
import { readText } from '../../datasets/text/decode.js';
import { differencesBetween, sharedSettings } from '../../study/experiment/description.js';
import { BACKTEST_OPTIONS } from '../../study/experiment/options.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { describeTags } from '../../study/instances/instance.js';
import { allowanceOf, seriesKey, timedTags } from '../../study/instances/series.js';
import type { AvailableMarkets } from '../../study/results/record-checks.js';
import {
  entryId,
  FILES,
  storedFormat,
  storedInstance,
  type AlgorithmEntry,
  type Manifest,
} from '../../study/stored/manifest.js';
import { settingsOf } from '../experiment/plan.js';
import { builtInEntry, takesAllowance } from '../inputs/solvers.js';

/** Finds anything in a manifest that no release could have written, whatever its experiments were. */
export function manifestFaults(folder: string, manifest: Manifest, markets: AvailableMarkets): string[] {
  const { experiment, datasets } = manifest;
  const path = join(folder, FILES.manifest);
  const faults = [
    ...unknownFields(parseJson(readText(path), path), manifest).map(
      (field) => `it has the field ${quoted(field)}, which no release wrote`,
    ),
    ...misstated('formatVersion', manifest.formatVersion, storedFormat(manifest)),
    ...(experiment.requests.length === 0
      ? ['it lists no experiment, so nothing says what was asked for']
      : []),
    ...(manifest.environments.length === 0 ? ['it lists no machine that wrote to the folder'] : []),
    ...(!manifest.histories === !experiment.backtest
      ? []
      : ['it has only one of "backtest" and "histories"']),
    ...repeated('algorithm', experiment.algorithms, ({ label }) => label),
    ...repeated('series', experiment.series, seriesKey),
    ...repeated('market', datasets, entryId),
    ...repeated('history', manifest.histories ?? [], ({ name }) => name),
    ...repeated('allowance', experiment.allowances ?? [], seriesKey),
    ...experiment.algorithms.flatMap(algorithmFaults),
    ...allowanceFaults(manifest),
    ...datasets.flatMap((entry) => {
      const known = markets.of(storedInstance(experiment, entry));
      return misstated(
        `the size of ${entry.name}`,
        entry.assetCount,
        known?.indices.size ?? entry.assetCount,
      );
    }),
  ];
  return [...new Set(faults)].map((fault) => `${FILES.manifest}: ${fault}`);
}

/** Finds the settings that a report would state, and that are not those of one of the folder's experiments. */
export function settingsFaults({ experiment }: Manifest, request: Experiment): string[] {
  const [stated, due] = [experiment, settingsOf(request)].map((one) =>
    sharedSettings(one, !!experiment.scenarios),
  );
  return differencesBetween(stated, due).flatMap(({ name, first, second }) => misstated(name, first, second));
}

/** A later run may change the cost of trading, so the stated cost need only be that of one of the experiments. */
export function costFaults({ experiment }: Manifest, requests: readonly Experiment[]): string[] {
  const [stated, costs] = [
    experiment.backtest?.cost,
    requests.map(({ backtest }) => backtest && (backtest.cost ?? BACKTEST_OPTIONS.cost.default)),
  ];
  return costs.length === 0 || costs.includes(stated)
    ? []
    : misstated("the backtest's cost", stated, costs.at(-1));
}

function misstated(subject: string, stated: unknown, due: unknown): string[] {
  return isDeepStrictEqual(stated, due)
    ? []
    : [`${subject} is ${JSON.stringify(stated ?? null)}, and should be ${JSON.stringify(due ?? null)}`];
}

function repeated<Item>(noun: string, items: readonly Item[], keyOf: (item: Item) => string): string[] {
  return groupBy(items, keyOf).size < items.length ? [`it lists the same ${noun} twice`] : [];
}

/** The fields that a file has and its schema dropped. */
function unknownFields(written: unknown, read: unknown, within = ''): string[] {
  if (typeof written !== 'object' || typeof read !== 'object' || !written || !read) return [];
  return Object.entries(written).flatMap(([key, value]) =>
    Object.hasOwn(read, key)
      ? unknownFields(value, Reflect.get(read, key), Array.isArray(written) ? within : `${within}${key}.`)
      : within + key,
  );
}

function algorithmFaults(entry: AlgorithmEntry): string[] {
  const { kind, name, label, version } = entry;
  const builtIn = kind === 'built-in' ? BUILT_INS.get(name) : undefined;
  if (kind === 'built-in' && !builtIn) return [`there is no built-in algorithm ${quoted(name)}`];
  if (builtIn && !(/^[1-9]\d*$/.test(version) && Number(version) <= LATEST_VERSION))
    return [`${label} has the version ${quoted(version)}, which no release up to this one has had`];
  if (entry.protocol !== undefined && kind !== 'module' && kind !== 'command')
    return [`${label} has a protocol, which only a plug-in or an external solver can have`];
  const due = builtIn ? builtInEntry(builtIn) : { budgeted: kind !== 'scored', deterministic: false };
  return (['budgeted', 'deterministic'] as const).flatMap((field) =>
    misstated(`"${field}" of ${label}`, entry[field], due[field]),
  );
}

/** Without its allowance, a series would have no budget to be held to. */
function allowanceFaults({ experiment }: Manifest): string[] {
  const { seconds, algorithms, series } = experiment;
  if (seconds === undefined) return misstated('allowances', experiment.allowances, undefined);
  const timed = new Set(algorithms.filter(takesAllowance).map(({ label }) => label));
  return series
    .filter(
      (one) => timed.has(one.algorithm) && allowanceOf(experiment, one.algorithm, one)?.seconds !== seconds,
    )
    .map(
      (one) => `it has no allowance of ${seconds} s for ${one.algorithm} on ${describeTags(timedTags(one))}`,
    );
}
