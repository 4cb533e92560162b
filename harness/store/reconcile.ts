import { LATEST_VERSION } from '../../algorithms/problem/revisions.js';
import { distinctBy } from '../../core/groups.js';
import { listed, quoted } from '../../core/wording.js';
import {
  CONDITIONS,
  differencesBetween,
  problemConditions,
  sharedSettings,
  type Terms,
} from '../../study/experiment/description.js';
import { flagNameOf } from '../../study/experiment/option-types.js';
import { describeMarket, describeTags, floorOf, tagsOf } from '../../study/instances/instance.js';
import { rangeOf, rangesOf, seedsIn, seriesKey } from '../../study/instances/series.js';
import { describeStudy } from '../../study/kinds/table.js';
import {
  entryId,
  storedInstance,
  withFormatVersion,
  type AlgorithmEntry,
  type Manifest,
} from '../../study/stored/manifest.js';
import type { Plan } from '../experiment/plan.js';
import { joinKept } from './rerun-kit.js';

/** Earlier releases counted line ends in an external solver's digest. This replaces such a digest with today's. */
export function withTodaysDigests(stored: Manifest, { solvers }: Plan): Manifest {
  const algorithms = stored.experiment.algorithms.map((entry) => {
    const { code, entry: today } = solvers.get(entry.label) ?? {};
    const isSame = entry.version === code?.formerVersion?.();
    return today && isSame ? { ...entry, version: today.version } : entry;
  });
  return { ...stored, experiment: { ...stored.experiment, algorithms } };
}

/** The labels of the plug-ins that have the same kind and name in both manifests, but another source. */
export function editedPlugins(stored: Manifest, wanted: Manifest): string[] {
  return pairs(stored.experiment.algorithms, wanted.experiment.algorithms, ({ label }) => label)
    .filter(
      ([a, b]) => a.kind !== 'built-in' && a.kind === b.kind && a.name === b.name && a.version !== b.version,
    )
    .map(([{ label }]) => label);
}

/**
 * Says why the results of two manifests may not share a folder, each reason as "what first, not second". The algorithms
 * in `exempt` may differ. Once one level differs, the finer ones are not listed, since they would only repeat it.
 */
export function differences(first: Manifest, second: Manifest, exempt: readonly string[] = []): string[] {
  const [a, b] = [first.experiment, second.experiment];
  if (!a.scenarios !== !b.scenarios)
    return [`${scenariosText(a)}, not ${scenariosText(b)} ("compare" can set two such folders side by side)`];
  if (describeStudy(a) !== describeStudy(b)) return [`${describeStudy(a)}, not ${describeStudy(b)}`];
  const hasScenarios = a.scenarios !== undefined;
  const found = [
    ...pairs(a.scenarios ?? [], b.scenarios ?? [], ({ label }) => label).flatMap(([own, other]) =>
      reasons(own.terms, other.terms, (name) => `the scenario ${quoted(own.label)} with ${name}`),
    ),
    ...pairs(first.histories ?? [], second.histories ?? [], ({ name }) => name).flatMap(([own, other]) =>
      reasons(shortDigestOf(own), shortDigestOf(other), () => `${own.name} with the history's digest`),
    ),
    ...reasons(sharedSettings(a, hasScenarios), sharedSettings(b, hasScenarios), flagNameOf),
  ];
  const numbersId = ({ name, window }: Manifest['datasets'][number]): string => entryId({ name, window });
  for (const [own, other] of pairs(distinctBy(first.datasets, numbersId), second.datasets, numbersId)) {
    if (found.length > 0 && own.window !== undefined) break;
    const [ownData, otherData] = [own, other].map((one) => ({
      'the data digest': shortDigestOf(one).digest,
      'its frontier': one.frontier,
      'the tracked index': one.tracking ? quoted(one.tracking.index) : 'none',
      'its count of returns in sample': own.tracking && other.tracking && one.tracking?.inSample,
      'the returns out of sample': one.tracking?.outOfSample
        ? `${one.tracking.outOfSample.digest.slice(0, 12)} (${one.tracking.outOfSample.count})`
        : 'none',
    }));
    found.push(...reasons(ownData, otherData, (name) => `${own.name} with ${name}`));
  }
  for (const entries of pairs(first.datasets, second.datasets, entryId)) {
    if (found.length > 0) break;
    const [own, other] = [storedInstance(a, entries[0]), storedInstance(b, entries[1])];
    const subjectOf = (name: string): string =>
      `${describeMarket(own.tags)} with ${name === 'further' ? CONDITIONS.further : `the ${name}`}`;
    found.push(
      ...reasons(problemConditions(own), problemConditions(other), subjectOf, [
        'goals',
        'cardinality',
        'bounds',
        'further',
      ]),
    );
  }
  for (const [own, other] of pairs(a.algorithms, b.algorithms, ({ label }) => label)) {
    if (exempt.includes(own.label)) continue;
    const isSameSolver = own.name === other.name && own.kind === other.kind;
    // Between the versions that this release knows, each record says whether it still stands.
    const version = [own, other].every(isKnownVersion) ? [] : ['version'];
    const fields = isSameSolver ? [...version, 'parameters'] : ['kind', 'name'];
    found.push(...reasons(own, other, (name) => `${own.label} with the ${name}`, fields));
  }
  if (found.length > 0) return found;
  return pairs(a.allowances ?? [], b.allowances ?? [], seriesKey)
    .filter(([own, other]) => own.work !== other.work && !exempt.includes(own.algorithm))
    .slice(0, 1)
    .map(
      ([own, other]) =>
        `another pilot's allowances (${own.algorithm} on ${describeTags(own)}: ${own.work}, not ${other.work})`,
    );
}

function reasons(
  own: Terms,
  other: Terms,
  subjectOf: (name: string) => string,
  names?: readonly string[],
): string[] {
  return differencesBetween(own, other, names).map(
    ({ name, first, second }) => `${subjectOf(name)} ${shown(first)}, not ${shown(second)}`,
  );
}

function shortDigestOf({ digest }: { digest: string }): { digest: string } {
  return { digest: digest.slice(0, 12) };
}

function scenariosText({ scenarios }: Manifest['experiment']): string {
  const labels = scenarios?.map(({ label }) => quoted(label));
  return labels ? `the scenarios ${listed(labels, 5)}` : 'an experiment without scenarios';
}

function isKnownVersion({ kind, version }: AlgorithmEntry): boolean {
  return kind === 'built-in' && Number(version) >= 1 && Number(version) <= LATEST_VERSION;
}

/** Joins two manifests. Where both describe the same thing, the second wins. */
export function union(first: Manifest, second: Manifest): Manifest {
  const [a, b] = [first.experiment, second.experiment];
  const storedSeeds = new Map(a.series.map((series) => [seriesKey(series), rangesOf(series)]));
  const floors = new Set([...a.series, ...b.series].map(floorOf).filter(Boolean));
  // Where requests differ only in their last seed, the longest one covers the others.
  const seedsOf = ({ seeds }: Record<string, unknown>): number[] =>
    typeof seeds === 'number' || typeof seeds === 'string' ? rangeOf(seeds) : [1, 0];
  const datasets = distinctBy([...first.datasets, ...second.datasets], entryId);
  const algorithms = distinctBy([...a.algorithms, ...b.algorithms], ({ label }) => label).map((entry) => {
    const before = a.algorithms.find(({ label }) => label === entry.label);
    return before && isKnownVersion(before) && Number(before.version) > Number(entry.version)
      ? before
      : entry;
  });
  const kept = joinKept([...(first.kept ?? []), ...(second.kept ?? [])]).filter(({ version }) =>
    algorithms.some((entry) => entry.version === version),
  );
  return withFormatVersion({
    experiment: {
      ...b,
      ...(b.allowances && { allowances: distinctBy([...(a.allowances ?? []), ...b.allowances], seriesKey) }),
      algorithms,
      series: distinctBy([...a.series, ...b.series], seriesKey).map((series) => ({
        algorithm: series.algorithm,
        ...tagsOf(series),
        ...seedsIn([...rangesOf(series), ...(storedSeeds.get(seriesKey(series)) ?? [])]),
      })),
      ...(b.scenarios && {
        scenarios: distinctBy([...(a.scenarios ?? []), ...b.scenarios], ({ label }) => label),
      }),
      // The paper's tables have room for one entropy floor.
      preset: b.preset === 'tables' && floors.size > 1 ? undefined : b.preset,
      requests: distinctBy(
        [...a.requests, ...b.requests].sort((x, y) => seedsOf(x)[1] - seedsOf(y)[1]),
        (request) => JSON.stringify([{ ...request, seeds: undefined }, seedsOf(request)[0]]),
      ),
    },
    datasets,
    ...(second.histories && {
      histories: distinctBy([...(first.histories ?? []), ...second.histories], ({ name }) => name),
    }),
    ...(kept.length > 0 && { kept }),
    ...((first.combinedReferences ?? second.combinedReferences) && { combinedReferences: true }),
    ...((first.marketWasRead ?? second.marketWasRead) && { marketWasRead: true }),
    environments: distinctBy([...first.environments, ...second.environments], (environment) =>
      JSON.stringify(environment),
    ),
  });
}

function pairs<T>(first: readonly T[], second: readonly T[], keyOf: (item: T) => string): [T, T][] {
  const others = new Map(second.map((item) => [keyOf(item), item]));
  return first.flatMap((item): [T, T][] => {
    const other = others.get(keyOf(item));
    return other ? [[item, other]] : [];
  });
}

function shown(value: unknown): string {
  if (Array.isArray(value))
    return `[${listed(
      value.map((item) => Number(Number(item).toPrecision(6))),
      3,
    )}]`;
  return typeof value === 'string' ? value : value === undefined ? 'by default' : JSON.stringify(value);
}
