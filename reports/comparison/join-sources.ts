import { InputError } from '../../core/errors.js';
import { distinctBy, groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import { conflictsBetween, type Conditions } from '../../study/experiment/description.js';
import { cardinalityLabel, describeMarket, floorOf, marketIdOf } from '../../study/instances/instance.js';
import { seriesKey, type SeriesName } from '../../study/instances/series.js';
import type { Observation } from '../analysis/observations.js';

type Run = SeriesName & Conditions;

/** The conditions in which scenarios differ from each other. */
export const CONSTRAINT_CONDITIONS = ['cardinality', 'bounds', 'further'] as const;

type Constraint = (typeof CONSTRAINT_CONDITIONS)[number];

const WORDS: Record<Constraint, (text: string) => string> = {
  cardinality: cardinalityLabel,
  bounds: (text) => `weights ${text}`,
  further: (text) => (text === 'no' ? 'nothing further' : text),
};

/** Returns a key for a run's market and constraints, or undefined if the run does not state its constraints. */
function problemOf(run: Run): string | undefined {
  const texts = CONSTRAINT_CONDITIONS.map((name) => run[name]);
  return texts.every((text) => text === undefined) ? undefined : JSON.stringify([run.dataset, ...texts]);
}

/**
 * Returns a function that gives a scenario to each run that has none, if the runs differ in their constraints. A run
 * gets the scenario of others with the same constraints, or else a new one that is named for what differs.
 */
export function scenarioLabeller(runs: readonly Run[]): <R extends Run>(run: R) => R {
  const stated = distinctBy(runs.filter(problemOf), (run) => `${marketIdOf(run)}\0${String(problemOf(run))}`);
  const labelled = stated.filter(({ scenario }) => scenario !== undefined);
  const reused = [...groupBy(labelled, marketIdOf).values()].find((own) => differing([own]).length > 0);
  if (reused) {
    const [name] = differing([reused]);
    throw new InputError(
      `the sources give ${describeMarket(reused[0])} different constraints: ${listed(reused.map((run) => WORDS[name](run[name] ?? 'unknown')))}; run one under another label`,
    );
  }
  const varying = differing([...groupBy(stated, ({ dataset }) => dataset).values()]);
  if (varying.length === 0 && labelled.length === 0) return (run) => run;

  const labels = new Map(labelled.toReversed().map((run) => [problemOf(run), run.scenario]));
  // Two scenarios may differ only in their floors.
  const withFloor = (run: Run): string => `${String(problemOf(run))}${floorOf(run)}`;
  const underFloors = new Map(
    runs
      .filter(({ scenario }) => scenario !== undefined)
      .toReversed()
      .map((run) => [withFloor(run), run.scenario]),
  );
  const taken = new Set(labelled.map(marketIdOf));
  for (const run of stated.filter((one) => !labels.has(problemOf(one)))) {
    const name = (varying.length > 0 ? varying : (['cardinality'] as const))
      .map((condition) => WORDS[condition](run[condition] ?? 'unknown').replace(/ sha256:\w+$/, ''))
      .join(', ');
    let scenario = name;
    for (let copy = 2; taken.has(marketIdOf({ ...run, scenario })); copy++) scenario = `${name} #${copy}`;
    taken.add(marketIdOf({ ...run, scenario }));
    labels.set(problemOf(run), scenario);
  }
  return (run) => {
    if (run.scenario !== undefined || problemOf(run) === undefined) return run;
    return { ...run, scenario: underFloors.get(withFloor(run)) ?? labels.get(problemOf(run)) };
  };
}

/** Returns the constraints that differ within any of the groups. */
function differing(groups: readonly (readonly Run[])[]): Constraint[] {
  return CONSTRAINT_CONDITIONS.filter((name) =>
    groups.some((own) => groupBy(own, (run) => run[name]).size > 1),
  );
}

/** The observations of one seed of one series, by indicator. */
type SeedResults = Map<string, Observation>;

/**
 * Joins the sources. A seed that an earlier source has with equal results is taken once, and one that differs is kept
 * twice.
 */
export function withoutRepeats(sources: readonly (readonly Observation[])[]): Observation[] {
  if (sources.length === 1) return [...sources[0]];
  const known = new Map<string, SeedResults>();
  return sources.flatMap((source) =>
    [...runsOf(source)].flatMap(([key, run]) => {
      const earlier = known.get(key) ?? new Map<string, Observation>();
      if (!agree(earlier, run)) return [...run.values()];
      known.set(key, new Map([...run, ...earlier]));
      return [...run.values()].filter(({ indicator }) => !earlier.has(indicator));
    }),
  );
}

/** Returns the algorithms that have a seed in both sources, with different results. */
export function labelsAtOdds(one: readonly Observation[], other: readonly Observation[]): string[] {
  const known = runsOf(one);
  return [...runsOf(other)].flatMap(([key, run]) =>
    agree(known.get(key) ?? run, run) ? [] : [...run.values()][0].algorithm,
  );
}

function runsOf(source: readonly Observation[]): Map<string, SeedResults> {
  const runs = new Map<string, SeedResults>();
  for (const one of source) {
    const key = `${seriesKey(one)}\0${one.seed}`;
    runs.set(key, (runs.get(key) ?? new Map<string, Observation>()).set(one.indicator, one));
  }
  return runs;
}

/** Times differ from one run to the next, so they are compared only if the runs share no other indicator. */
function agree(earlier: SeedResults, later: SeedResults): boolean {
  const shared = [...later.values()].flatMap((b) => {
    const a = earlier.get(b.indicator);
    return a ? [{ a, b }] : [];
  });
  const untimed = shared.filter(({ a }) => a.indicator !== 'seconds');
  return (untimed.length > 0 ? untimed : shared).every(
    ({ a, b }) =>
      (Object.is(a.value, b.value) || Math.abs(a.value - b.value) <= 1e-12 * Math.abs(a.value)) &&
      conflictsBetween(a, b).length === 0,
  );
}
