import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { LATEST_VERSION } from '../../algorithms/problem/revisions.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { groupBy } from '../../core/groups.js';
import { parseJson } from '../../core/json.js';
import { quoted } from '../../core/wording.js';
import { readText } from '../../datasets/text/decode.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { describeTags } from '../../study/instances/instance.js';
import { allowanceOf, seriesKey, timedTags } from '../../study/instances/series.js';
import type { MarketsAtHand } from '../../study/results/record-checks.js';
import {
  entryId,
  FILES,
  neededFormat,
  storedInstance,
  type AlgorithmEntry,
  type FolderSettings,
  type Manifest,
} from '../../study/stored/manifest.js';
import { settingsOf } from '../experiment/plan.js';
import { builtInEntry, takesAllowance } from '../inputs/solvers.js';

/** What no release could have written in a manifest, whatever its experiments were. */
export function manifestFaults(folder: string, manifest: Manifest, markets: MarketsAtHand): string[] {
  const { experiment, datasets } = manifest;
  const path = join(folder, FILES.manifest);
  const faults = [
    ...unknownFields(parseJson(readText(path), path), manifest).map(
      (field) => `it has the field ${quoted(field)}, which no release wrote`,
    ),
    ...misstated('formatVersion', manifest.formatVersion, neededFormat(manifest)),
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

/** Where the settings that a report would state are not those of one of the folder's experiments. */
export function settingsFaults({ experiment }: Manifest, request: Experiment): string[] {
  const due = settingsOf(request);
  const shared: (keyof FolderSettings)[] = ['lambdas', 'frontSize', 'budget', 'evaluations', 'seconds'];
  // Scenarios have constraints of their own.
  if (!experiment.scenarios) shared.push('cardinality', 'minWeight', 'maxWeight');
  return [
    ...shared.flatMap((name) => misstated(name, experiment[name], due[name])),
    ...(['window', 'step', 'expanding'] as const).flatMap((name) =>
      misstated(`the backtest's ${name}`, experiment.backtest?.[name], due.backtest?.[name]),
    ),
  ];
}

/** The cost of trading may be given anew, so any experiment's will do. */
export function costFaults({ experiment }: Manifest, requests: readonly Experiment[]): string[] {
  const [stated, costs] = [
    experiment.backtest?.cost,
    requests.map(({ backtest }) => backtest && (backtest.cost ?? 0)),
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

/** The fields of a file that reading it left out. */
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
