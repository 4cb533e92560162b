import { InputError } from '../../core/errors.js';
import { listed, quoted, splitAtSpaces } from '../../core/wording.js';
import { onMarket, scenarioNamed, scenariosIn } from '../../study/instances/instance.js';
import type { SeriesName } from '../../study/instances/series.js';
import { nameOfResult, type Analysis, type SeriesResult } from './analysis.js';

/** The series to keep. A field that is not given keeps them all. */
export interface Selection {
  /**
   * The algorithms' labels. The name of a grid, such as `de` for `de[F=0.3]`, stands for its points unless a series
   * has that very label.
   */
  readonly algorithms?: readonly string[];
  readonly datasets?: readonly string[];
  /** The scenarios' labels. "5" is enough for "K=5". */
  readonly scenarios?: readonly string[];
  /** The entropy floors, to two decimals or more. */
  readonly minEntropy?: number | readonly number[];
}

export type SeriesFilter = (series: SeriesName) => boolean;

/** The names of series round a floor to two decimals, so a floor matches within half a unit of the second. */
export const FLOOR_TOLERANCE = 0.005;

/** Returns `de` for `de[F=0.3]`, and undefined for a label that is no point of a grid. */
export function gridOf(label: string): string | undefined {
  return /^(.+?)\[[^=[]+=.*\]/.exec(label)?.[1];
}

/** Refuses a name that none of `all` has, and a selection that leaves nothing. */
export function filterOf(all: readonly SeriesName[], selection: Selection): SeriesFilter {
  const choose = <Key extends keyof SeriesName>(
    key: Key,
    flag: string,
    wanted: readonly SeriesName[Key][] | undefined,
    matches: (name: SeriesName[Key], present: SeriesName[Key][]) => SeriesName[Key][],
  ): SeriesFilter => {
    if (wanted === undefined) return () => true;
    const present = [...new Set(all.map((one) => one[key]))];
    const isKnown = (name: SeriesName[Key]): boolean =>
      present.includes(name) || matches(name, present).length > 0;
    const names = wanted.flatMap((name) =>
      typeof name === 'string'
        ? (splitAtSpaces(name, (part) => isKnown(part as SeriesName[Key])) as SeriesName[Key][])
        : [name],
    );
    const kept = new Set(
      names.flatMap((name) => {
        const found = present.includes(name) ? [name] : matches(name, present);
        if (found.length > 0) return found;
        throw new InputError(`${flag} ${shown(name)} is not one of ${listed(present.map(shown), 20)}`);
      }),
    );
    return (one) => kept.has(one[key]);
  };
  const floors = selection.minEntropy === undefined ? undefined : [selection.minEntropy].flat();
  const labels = scenariosIn(all);
  if (selection.scenarios && labels.length === 0)
    throw new InputError('--scenarios has nothing to choose from: these results have none');
  // A label may have commas of its own.
  const scenarios = selection.scenarios?.flatMap((text) =>
    labels.includes(text) ? text : text.split(',').map((part) => part.trim()),
  );
  const filters = [
    choose('algorithm', '--algorithms', selection.algorithms, (name, present) =>
      present.filter((label) => gridOf(label) === name),
    ),
    choose('dataset', '--datasets', selection.datasets, () => []),
    choose('scenario', '--scenarios', scenarios, (name = '') => [scenarioNamed(name, labels) ?? []].flat()),
    choose('minEntropy', '--min-entropy', floors, (floor, present) =>
      present
        .filter((one) => Math.abs(one - floor) <= FLOOR_TOLERANCE)
        .sort((a, b) => Math.abs(a - floor) - Math.abs(b - floor))
        .slice(0, 1),
    ),
  ];
  const keep: SeriesFilter = (one) => filters.every((filter) => filter(one));
  if (all.length > 0 && !all.some(keep))
    throw new InputError(
      `no series has that algorithm, market${scenarios ? ', scenario' : ''} and entropy floor together`,
    );
  return keep;
}

function shown(name: string | number = ''): string {
  return typeof name === 'string' ? quoted(name) : String(Number(name.toPrecision(6)));
}

/** The manifest keeps all its series and markets, since they number the folder's tasks. */
export function keepSeries(analysis: Analysis, keep: (series: SeriesResult) => boolean): Analysis {
  const { manifest, markets, optima } = analysis;
  const series = analysis.series.filter(keep);
  if (series.length === analysis.series.length) return analysis;
  const algorithms = manifest.experiment.algorithms.filter(({ label }) =>
    series.some(({ algorithm }) => algorithm.label === label),
  );
  const keptMarkets = markets.filter((market) => onMarket(series, market).length > 0);
  // The paper's layouts and claims need every series of a market.
  const isWhole = series.length === keptMarkets.flatMap((market) => onMarket(analysis.series, market)).length;
  const preset = isWhole ? manifest.experiment.preset : undefined;
  return {
    ...analysis,
    manifest: { ...manifest, experiment: { ...manifest.experiment, algorithms, preset } },
    markets: keptMarkets,
    series,
    optima: optima.filter((optimum) => series.some((one) => one.optimum === optimum)),
    exactFronts: analysis.exactFronts.filter((front) => series.some((one) => one.exactFront === front)),
  };
}

export function selectAnalysis(analysis: Analysis, selection: Selection): Analysis {
  const keep = filterOf(analysis.series.map(nameOfResult), selection);
  return keepSeries(analysis, (one) => keep(nameOfResult(one)));
}
