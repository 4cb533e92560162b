import { isFront, type Goal } from '../../algorithms/problem/goal.js';

export interface IndicatorDefinition {
  /** Short enough for the first column of a table. */
  readonly title: string;
  readonly better: 'lower' | 'higher';
  /** How well the problem was solved, how near the unconstrained frontier the answers lie, or what they cost. */
  readonly measures: 'quality' | 'distance' | 'cost';
  /** Differences up to this are rounding, and count as ties. */
  readonly noise?: number;
  /** The significant digits to show, where four would hide the differences. */
  readonly digits?: number;
}

const DISTANCE = { better: 'lower', measures: 'distance' } as const;
const GAP = { better: 'lower', measures: 'quality', noise: 1e-12 } as const;

/** Of a search for a whole front. */
const OF_FRONTS = {
  hypervolumeGap: { title: 'hypervolume gap', ...GAP },
  hypervolume: { title: 'hypervolume', ...GAP, better: 'higher', digits: 6 },
  igd: { title: 'IGD', ...GAP },
  igdPlus: { title: 'IGD+', ...GAP },
  epsilon: { title: 'epsilon', ...GAP },
} as const;

/** What is measured of one seed's whole frontier, in the order of the tables. */
export const INDICATORS = {
  meanEuclideanDistance: { title: 'distance, mean', ...DISTANCE },
  summedEuclideanDistance: { title: 'distance, sum', ...DISTANCE },
  varianceOfReturnError: { title: 'variance err %', ...DISTANCE },
  meanReturnError: { title: 'return err %', ...DISTANCE },
  meanPercentageError: { title: 'Chang err %', ...DISTANCE },
  medianPercentageError: { title: 'Chang median %', ...DISTANCE },
  averagePercentageLoss: { title: 'average loss %', better: 'lower', measures: 'quality', noise: 1e-7 },
  objectiveGap: { title: 'objective gap', ...GAP },
  relativeGap: { title: 'relative gap', ...GAP },
  medianGap: { title: 'median gap', ...GAP },
  targetsReached: { title: 'targets reached', better: 'higher', measures: 'quality' },
  optimaFound: { title: 'optima found', better: 'higher', measures: 'quality' },
  ...OF_FRONTS,
  unsolved: { title: 'no portfolio', better: 'lower', measures: 'quality' },
  evaluations: { title: 'evaluations', better: 'lower', measures: 'cost' },
  seconds: { title: 'seconds', better: 'lower', measures: 'cost' },
} as const satisfies Record<string, IndicatorDefinition>;

export type Indicator = keyof typeof INDICATORS;

export const INDICATOR_NAMES = Object.keys(INDICATORS) as Indicator[];

export type FrontIndicator = keyof typeof OF_FRONTS;

/** Those that results of this kind can have. */
export function indicatorsOf(goals: readonly Goal[]): Indicator[] {
  return INDICATOR_NAMES.filter(
    (name) =>
      name === 'unsolved' || INDICATORS[name].measures === 'cost' || name in OF_FRONTS === isFront(goals),
  );
}

/** From a row for each seed to a list for each indicator, with NaN where it has no value. */
export function columnsOf(rows: readonly Partial<Record<Indicator, number>>[]): Record<Indicator, number[]> {
  const columns = INDICATOR_NAMES.map((name) => [name, rows.map((row) => row[name] ?? NaN)]);
  return Object.fromEntries(columns) as Record<Indicator, number[]>;
}

export const QUALITY_MEASURES = INDICATOR_NAMES.filter((name) => INDICATORS[name].measures === 'quality');

/** The indicators of jMetal's studies, and two of ours as we export them to it. */
const FOREIGN = new Map<string, Omit<IndicatorDefinition, 'title'>>([
  ['HV', { better: 'higher', measures: 'quality' }],
  ['TIME', { better: 'lower', measures: 'cost' }],
  ...['NHV', 'EP', 'GD', 'IGD', 'IGD+', 'SPREAD', 'GSPREAD', 'FITNESS', 'OPTIMAMISSED', 'TARGETSMISSED'].map(
    (name) => [name, { better: 'lower', measures: 'quality' }] as const,
  ),
]);

export function definitionOf(name: string): IndicatorDefinition | undefined {
  const own = INDICATOR_NAMES.find((indicator) => indicator === name);
  const foreign = FOREIGN.get(name.toUpperCase());
  return own ? INDICATORS[own] : foreign && { title: name, ...foreign };
}

/** What a text calls an indicator. */
export type Naming = (indicator: string) => string;

/** "objective gap" for `objectiveGap`. An indicator of the user's own keeps its name. */
export const inWords: Naming = (indicator) =>
  Object.hasOwn(INDICATORS, indicator)
    ? indicator
        .replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
        .replace('euclid', 'Euclid')
        .replace(/^igd/, 'IGD')
        .replace(' plus', '+')
    : indicator;

/** As in "relative gap to the best known", where the reference is not proven. */
export function measureName(
  { indicator, gapsTo }: { readonly indicator: string; readonly gapsTo?: 'best known' },
  nameOf = inWords,
): string {
  if (!gapsTo || indicator === 'optimaFound') return nameOf(indicator);
  return `${nameOf(indicator)} ${indicator === 'targetsReached' ? 'against' : 'to'} the best known`;
}
