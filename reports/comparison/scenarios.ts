import { InputError } from '../../core/errors.js';
import { distinctBy, groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import { cardinalityLabel, describeMarket, floorOf, marketIdOf } from '../../study/folder/instance.js';
import type { SeriesName } from '../../study/folder/series.js';
import type { Conditions } from '../analysis/conditions.js';

type Run = SeriesName & Conditions;

/** The conditions that make a scenario. */
export const CONSTRAINT_CONDITIONS = ['cardinality', 'bounds', 'further'] as const;

type Constraint = (typeof CONSTRAINT_CONDITIONS)[number];

const WORDS: Record<Constraint, (text: string) => string> = {
  cardinality: cardinalityLabel,
  bounds: (text) => `weights ${text}`,
  further: (text) => (text === 'no' ? 'nothing further' : text),
};

/** Undefined for a run that does not state its constraints. */
function problemOf(run: Run): string | undefined {
  const texts = CONSTRAINT_CONDITIONS.map((name) => run[name]);
  return texts.every((text) => text === undefined) ? undefined : JSON.stringify([run.dataset, ...texts]);
}

/**
 * Where runs differ in their constraints, each that has no scenario gets one: that of others with the same constraints,
 * or a new one that is named for what differs.
 */
export function scenarioGiver(runs: readonly Run[]): <R extends Run>(run: R) => R {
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

/** What differs within some group. */
function differing(groups: readonly (readonly Run[])[]): Constraint[] {
  return CONSTRAINT_CONDITIONS.filter((name) =>
    groups.some((own) => groupBy(own, (run) => run[name]).size > 1),
  );
}
