import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../core/errors.js';
import { distinctBy } from '../../core/groups.js';
import { joined, listed } from '../../core/wording.js';
import type { DecimalMark } from '../../datasets/text/numbers.js';
import { CONDITION_NAMES, CONDITIONS, describeSeries } from '../../study/experiment/description.js';
import { floorOf } from '../../study/instances/instance.js';
import { seriesKey, type SeriesName } from '../../study/instances/series.js';
import type { AvailableMarkets } from '../../study/results/record-checks.js';
import { analyse } from '../analysis/analyse.js';
import { nameOfResult, type Analysis, type SeriesResult } from '../analysis/analysis.js';
import { allWarnings, asNotices, caveatsOf, UNBUDGETED, type Notice } from '../analysis/caveats.js';
import { boardObservations } from '../analysis/goals/board-figures.js';
import type { ReferenceLookup } from '../analysis/goals/references.js';
import { floorsDiffer, observationsOf, type Observation } from '../analysis/observations.js';
import { optimumFigures, type OptimumFigure } from '../analysis/optimum-figures.js';
import { privateWorkAmong, privateWorkCaveat } from '../analysis/private-work.js';
import { filterOf, keepSeries, type Selection } from '../analysis/selection.js';
import { isProven } from '../analysis/unproven.js';
import { fromBestReferences } from './best-references.js';
import { compareObservations, type CompareOptions, type Comparison } from './compare.js';
import { scenarioLabeller, withoutRepeats } from './join-sources.js';
import { problemKey } from './plausibility.js';
import {
  isPublishedSource,
  PUBLISHED_RUNS,
  publishedOptima,
  publishedRuns,
  withUnbudgetedApart,
} from './published-runs.js';
import { readObservations } from './read-observations.js';
import { gridWarnings, paperBaselinesCaveat } from './rival-caveats.js';
import { chooseIndicator } from './samples.js';
import { sharedReferences } from './shared-references.js';

interface Source {
  readonly name: string;
  readonly observations: readonly Observation[];
  readonly analysis?: Analysis;
  /** Analyses a folder again, with the references of other folders. Only folders have it. */
  readonly analyseWith?: (lookup: ReferenceLookup) => Analysis;
  readonly warnings?: readonly string[];
  /** The algorithms that ran with no budget. Only the published runs have this list. */
  readonly unbudgeted?: readonly string[];
}

export interface Compared {
  readonly comparison: Comparison;
  /** The observations that were compared. */
  readonly observations: readonly Observation[];
  /** The comparison's warnings, each with its kind. */
  readonly notices: readonly Notice[];
  /** The analyses of the sources that are folders, with only the selected series. */
  readonly analyses: Analysis[];
}

export function compareAnalysis(analysis: Analysis, options: CompareOptions & Selection = {}): Compared {
  return compareRead([folderSource(analysis)], options);
}

/** Compares what is in any number of results folders and tidy CSV files, and perhaps the published runs. */
export async function compareSources(
  paths: readonly string[],
  options: CompareOptions & Selection & { readonly decimal?: DecimalMark },
  marketsOf: (folder: string) => Promise<AvailableMarkets>,
): Promise<Compared> {
  const own = paths.filter((path) => !isPublishedSource(path) || existsSync(path));
  const read: Source[] = [];
  for (const path of own) read.push(await readSource(path, marketsOf, options.decimal));
  const sources = withSharedReferences(read);
  const names = paths.filter((path) => !own.includes(path));
  if (names.length > 0) return compareWithPublished(sources, names, options);
  const hasFiles = sources.some(({ analysis }) => !analysis);
  return compareRead(sources, options, hasFiles ? await publishedOptima() : []);
}

export async function compareWithPublished(
  sources: readonly Source[],
  names: readonly string[],
  options: CompareOptions & Selection,
): Promise<Compared> {
  const own = sources.map(({ analysis, observations }) =>
    analysis ? boardObservations(analysis) : observations,
  );
  const others = {
    observations: own.flat(),
    algorithms: sources.flatMap(({ analysis }) => analysis?.manifest.experiment.algorithms ?? []),
  };
  const { runs, labels } = withUnbudgetedApart(await publishedRuns(names, others, options));
  const theirs = new Set(runs.map(({ algorithm }) => algorithm));
  const [published, ...measured] = fromBestReferences([runs, ...own]);
  return compareRead(
    [
      ...sources.map((source, k) => ({ ...source, observations: measured[k] })),
      { name: PUBLISHED_RUNS, observations: published, unbudgeted: labels },
    ],
    options,
    await publishedOptima(),
    ({ algorithm }) => !theirs.has(algorithm),
  );
}

export function folderSource(analysis: Analysis): Source {
  return { name: analysis.folder, observations: [...observationsOf(analysis)], analysis };
}

async function readSource(
  path: string,
  marketsOf: (folder: string) => Promise<AvailableMarkets>,
  decimal?: DecimalMark,
): Promise<Source> {
  if (!existsSync(path)) throw new InputError(`cannot read ${path}: no such file or folder`);
  if (path.endsWith('.jsonl')) throw new InputError(`${path} is part of a results folder; name the folder`);
  if (!statSync(path).isDirectory())
    return { name: path, observations: await readObservations(path, decimal) };
  const atHand = await marketsOf(path);
  return { ...folderSource(analyse(path, atHand)), analyseWith: (lookup) => analyse(path, atHand, lookup) };
}

/** Where a folder has no proof, its gaps are measured again from the best that any of the folders knows. */
function withSharedReferences(sources: readonly Source[]): readonly Source[] {
  const { lookup, warnings } = sharedReferences(sources.flatMap(({ analysis }) => analysis ?? []));
  return sources.map((source) =>
    lookup && source.analysis && source.analyseWith && !isProven(source.analysis)
      ? { ...folderSource(source.analyseWith(lookup)), warnings }
      : source,
  );
}

/** Compares sources that have been read. Unless a control is given, it is the first series for which `isNew` holds. */
function compareRead(
  read: readonly Source[],
  options: CompareOptions & Selection,
  usual: readonly OptimumFigure[] = [],
  isNew: (observation: Observation) => boolean = () => false,
): Compared {
  const withScenario = scenarioLabeller(read.flatMap(({ observations }) => observations));
  const sources = read.map((source) => ({ ...source, observations: source.observations.map(withScenario) }));
  const nameOf = ({ manifest }: Analysis, one: SeriesResult): SeriesName =>
    withScenario({
      ...nameOfResult(one),
      ...describeSeries(manifest.experiment, one.instance, one.algorithm),
    });
  const keep = filterOf(
    sources.flatMap(
      ({ analysis, observations }) => analysis?.series.map((one) => nameOf(analysis, one)) ?? observations,
    ),
    options,
  );
  const analyses = sources
    .flatMap(({ analysis }) => (analysis ? keepSeries(analysis, (one) => keep(nameOf(analysis, one))) : []))
    .filter(({ series }) => series.length > 0);
  const kept = sources
    .map(({ name, observations, unbudgeted }) => ({ name, unbudgeted, own: observations.filter(keep) }))
    .filter(({ own }) => own.length > 0);
  const observations = withoutRepeats(kept.map(({ own }) => own));

  const caveats = sources.flatMap(({ warnings = [] }) => warnings);
  const labelsInFolders = new Set(
    analyses.flatMap(({ series }) => series.map(({ algorithm }) => algorithm.label)),
  );
  for (const { name: source, own, unbudgeted } of kept) {
    // A folder that has the same algorithm gives this caveat itself.
    const shown = (unbudgeted ?? []).filter(
      (label) => own.some(({ algorithm }) => algorithm === label) && !labelsInFolders.has(label),
    );
    if (shown.length > 0) caveats.push(`${listed(shown)}: ${UNBUDGETED}.`);
    const unknown = CONDITION_NAMES.filter((name) => own.some((one) => one[name] === undefined));
    if (unknown.length === 0 || kept.length === 1 || unbudgeted) continue;
    caveats.push(
      `${source} does not state ${joined(unknown.map((name) => CONDITIONS[name]))}, so nothing checks that the sources share them.`,
    );
  }
  caveats.push(
    ...privateWorkCaveat(privateWorkAmong(observations, ({ algorithm }) => algorithm)),
    ...floorCaveats(kept.map(({ own }) => own)),
    ...gridWarnings(
      sources.flatMap((source) => source.observations),
      observations,
    ),
    ...paperBaselinesCaveat(
      observations.map(({ algorithm }) => algorithm),
      analyses.flatMap(({ manifest }) => manifest.experiment.algorithms),
    ),
  );
  const newcomer = options.control === undefined ? observations.find(isNew)?.algorithm : undefined;
  const control = options.control ?? newcomer;
  // The published runs have every indicator, so only the newcomer's own say what can be compared.
  if (newcomer !== undefined) {
    const indicator = chooseIndicator(observations, options.indicator);
    chooseIndicator(observations.filter(isNew), indicator);
  }
  // A published optimum counts as a source's own if some runs state exactly its problem.
  const stated = new Set(distinctBy(observations, seriesKey).map(problemKey));
  const own = [
    ...analyses.flatMap(optimumFigures),
    ...usual.filter((figure) => stated.has(problemKey(figure))),
  ];
  const comparison = compareObservations(observations, { ...options, control }, { own, usual });
  const ofSources = analyses
    .flatMap((one) => [...asNotices('folder', allWarnings(one)), ...asNotices('caveat', caveatsOf(one))])
    .concat(asNotices('comparison', caveats));
  // A notice that two sources share is given once. The warnings about differences between the series stay first.
  const distinct = new Map(ofSources.map((notice) => [notice.text, notice])).values();
  const notices = asNotices('comparison', comparison.warnings);
  notices.splice(comparison.differences.length, 0, ...distinct);
  return {
    comparison: { ...comparison, warnings: notices.map(({ text }) => text) },
    observations,
    notices,
    analyses,
  };
}

/** Warns if the sources have no entropy floor in common. If they share one, the names of their series show the rest. */
function floorCaveats(sources: readonly (readonly Observation[])[]): string[] {
  const floors = sources.map((own) => new Set(own.map(floorOf)));
  const all = new Set(floors.flatMap((own) => [...own]));
  const isShared = sources.length > 1 && [...all].some((floor) => floors.every((own) => own.has(floor)));
  return floorsDiffer(sources.flat()) && !isShared
    ? ['The constraints differ: not every series has the same entropy floor.']
    : [];
}
