import { isDeepStrictEqual } from 'node:util';
import { constraintTexts } from '../../algorithms/problem/constraints.js';
import { goalsText } from '../../algorithms/problem/goal.js';
import { LATEST_VERSION } from '../../algorithms/problem/revisions.js';
import { distinctBy } from '../../core/groups.js';
import { listed, quoted } from '../../core/wording.js';
import { EXPERIMENT_VERSION, scenarioTerms } from '../../study/experiment/schema.js';
import {
  describeMarket,
  describeTags,
  floorOf,
  instancesOf,
  tagsOf,
} from '../../study/instances/instance.js';
import { rangeOf, rangesOf, seedsIn, seriesKey } from '../../study/instances/series.js';
import { todaysVersion } from '../../study/results/versions.js';
import {
  entryId,
  storedForm,
  storedInstance,
  withFormatVersion,
  type AlgorithmEntry,
  type Manifest,
} from '../../study/stored/manifest.js';
import { historyDigest } from '../../study/stored/market-files.js';
import { currentEnvironment } from '../environment.js';
import type { Plan } from '../experiment/plan.js';
import { withStoredPaths } from '../inputs/file.js';
import { commandDigest } from '../plugins/command-solver.js';
import { filesToKeep, joinKept } from './rerun-kit.js';

export function manifestOf(plan: Plan, preset?: Manifest['experiment']['preset']): Manifest {
  const { datasets, series } = storedForm(plan.settings, plan.series);
  const { kept } = filesToKeep(plan);
  return withFormatVersion({
    experiment: {
      ...plan.settings,
      algorithms: Array.from(plan.solvers.values(), ({ entry }) => withTodaysVersion(entry, plan)),
      series,
      ...(plan.experiment.scenarios && { scenarios: scenarioTerms(plan.experiment) }),
      preset,
      requests: [
        JSON.parse(
          JSON.stringify({
            version: EXPERIMENT_VERSION,
            ...withStoredPaths(plan.experiment),
            allowances: undefined,
          }),
        ) as Record<string, unknown>,
      ],
    },
    datasets,
    ...(plan.histories && {
      histories: plan.histories.map((one) => ({
        name: one.name,
        digest: historyDigest(one),
        warnings: [...one.warnings],
      })),
    }),
    ...(kept.length > 0 && { kept }),
    environments: [currentEnvironment()],
  });
}

function withTodaysVersion(entry: AlgorithmEntry, { series }: Plan): AlgorithmEntry {
  if (entry.kind !== 'built-in') return entry;
  const versions = instancesOf(series).map(({ constraints, goals }) =>
    todaysVersion(entry, { ...constraints, ...goals[0] }),
  );
  return { ...entry, version: String(Math.max(1, ...versions)) };
}

/** A folder may know an external solver by a digest that counted its line ends. */
export function withTodaysDigests(stored: Manifest, { solvers }: Plan): Manifest {
  const algorithms = stored.experiment.algorithms.map((entry) => {
    const { code, entry: today } = solvers.get(entry.label) ?? {};
    const isSame = code && 'command' in code && entry.version === commandDigest(code.command, 'as they are');
    return today && isSame ? { ...entry, version: today.version } : entry;
  });
  return { ...stored, experiment: { ...stored.experiment, algorithms } };
}

/** The plug-ins that have the same label, name and parameters in both, but another source. */
export function editedPlugins(stored: Manifest, wanted: Manifest): string[] {
  return pairs(stored.experiment.algorithms, wanted.experiment.algorithms, ({ label }) => label)
    .filter(
      ([a, b]) => a.kind !== 'built-in' && a.kind === b.kind && a.name === b.name && a.version !== b.version,
    )
    .map(([{ label }]) => label);
}

/** Why the results of two manifests may not share a folder, each as "what: first, not second". */
export function differences(first: Manifest, second: Manifest, exempt: readonly string[] = []): string[] {
  const found: string[] = [];
  const compare = (subject: string, a: unknown, b: unknown): void => {
    if (!isDeepStrictEqual(a, b)) found.push(`${subject} ${shown(a)}, not ${shown(b)}`);
  };
  const scenarios = [first, second].map(({ experiment }) => experiment.scenarios);
  if (!scenarios[0] !== !scenarios[1]) {
    const [own, other] = scenarios.map((all) =>
      all
        ? `the scenarios ${listed(
            all.map(({ label }) => quoted(label)),
            5,
          )}`
        : 'an experiment without scenarios',
    );
    return [`${own}, not ${other} ("compare" can set two such folders side by side)`];
  }
  for (const [a, b] of pairs(scenarios[0] ?? [], scenarios[1] ?? [], ({ label }) => label)) {
    for (const name of Object.keys({ ...a.terms, ...b.terms }))
      compare(`the scenario ${quoted(a.label)} with ${name}`, a.terms[name], b.terms[name]);
  }
  const kinds = [first, second].map(({ experiment: { frontSize, backtest } }) => {
    if (backtest)
      return `a backtest with ${backtest.expanding ? 'an expanding' : 'a'} window of ${backtest.window} and a step of ${backtest.step}`;
    return frontSize === undefined ? 'one goal at a time' : `fronts of ${frontSize}`;
  });
  if (kinds[0] !== kinds[1]) return [kinds.join(', not ')];
  for (const [a, b] of pairs(first.histories ?? [], second.histories ?? [], ({ name }) => name))
    compare(`${a.name} with the history's digest`, a.digest.slice(0, 12), b.digest.slice(0, 12));
  const constraints = scenarios[0] ? [] : (['cardinality', 'minWeight', 'maxWeight'] as const);
  for (const key of ['lambdas', ...constraints, 'budget', 'evaluations', 'seconds'] as const) {
    compare(
      key.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`),
      first.experiment[key],
      second.experiment[key],
    );
  }
  const numbersId = ({ name, window }: Manifest['datasets'][number]): string => entryId({ name, window });
  for (const [a, b] of pairs(distinctBy(first.datasets, numbersId), second.datasets, numbersId)) {
    if (found.length > 0 && a.window !== undefined) break;
    compare(`${a.name} with the data digest`, a.digest.slice(0, 12), b.digest.slice(0, 12));
    compare(`${a.name} with its frontier`, a.frontier, b.frontier);
  }
  for (const [a, b] of pairs(first.datasets, second.datasets, entryId)) {
    if (found.length > 0) break;
    const [own, other] = [storedInstance(first.experiment, a), storedInstance(second.experiment, b)];
    compare(`${describeMarket(own.tags)} with the goals`, goalsText(own.goals), goalsText(other.goals));
    const [ownTexts, otherTexts] = [own, other].map(({ constraints }) =>
      Object.entries(constraintTexts(constraints)),
    );
    ownTexts.forEach(([name, text], k) => {
      compare(
        `${describeMarket(own.tags)} with ${name === 'further' ? 'further constraints' : `the ${name}`}`,
        text,
        otherTexts[k][1],
      );
    });
  }
  for (const [a, b] of pairs(
    first.experiment.algorithms,
    second.experiment.algorithms,
    ({ label }) => label,
  )) {
    if (exempt.includes(a.label)) continue;
    const keys: (keyof AlgorithmEntry)[] =
      a.name === b.name && a.kind === b.kind ? ['version', 'parameters'] : ['kind', 'name'];
    // Between the versions that this release knows, each record says whether it still stands.
    for (const key of keys.filter((one) => one !== 'version' || ![a, b].every(isKnownVersion)))
      compare(`${a.label} with the ${key}`, a[key], b[key]);
  }
  if (found.length > 0) return found;
  const [timed, otherTimed] = [first, second].map(({ experiment }) => experiment.allowances ?? []);
  const uneven = pairs(timed, otherTimed, seriesKey).find(
    ([a, b]) => a.work !== b.work && !exempt.includes(a.algorithm),
  );
  if (uneven)
    found.push(
      `another pilot's allowances (${uneven[0].algorithm} on ${describeTags(uneven[0])}: ${uneven[0].work}, not ${uneven[1].work})`,
    );
  return found;
}

function isKnownVersion({ kind, version }: AlgorithmEntry): boolean {
  return kind === 'built-in' && Number(version) >= 1 && Number(version) <= LATEST_VERSION;
}

/** Everything in either manifest. Where both describe a thing, the second wins. */
export function union(first: Manifest, second: Manifest): Manifest {
  const [a, b] = [first.experiment, second.experiment];
  const storedSeeds = new Map(a.series.map((series) => [seriesKey(series), rangesOf(series)]));
  const floors = new Set([...a.series, ...b.series].map(floorOf).filter(Boolean));
  // Of requests that differ only in their last seed, the longest says all.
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
