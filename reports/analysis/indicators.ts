import type { KindName } from '../../study/kind.js';
import { FRONT_INDICATORS } from './fronts/indicators.js';
import { GOAL_INDICATORS } from './goals/indicators.js';
import { TASK_INDICATORS, type IndicatorDefinition } from './indicator-definition.js';

/** Every indicator, in the order of the tables. Each is defined, with its computation, in the folder of its kind. */
export const INDICATORS = { ...GOAL_INDICATORS, ...FRONT_INDICATORS, ...TASK_INDICATORS };

export type Indicator = keyof typeof INDICATORS;

export const INDICATOR_NAMES = Object.keys(INDICATORS) as Indicator[];

const INDICATORS_BY_KIND = { goals: GOAL_INDICATORS, fronts: FRONT_INDICATORS } satisfies Partial<
  Record<KindName, unknown>
>;

/** The kinds of study whose seeds are independent samples, and so have indicators. */
export type SampledKind = keyof typeof INDICATORS_BY_KIND;

export function indicatorsOf(kind: SampledKind): Indicator[] {
  return Object.keys({ ...INDICATORS_BY_KIND[kind], ...TASK_INDICATORS }) as Indicator[];
}

/** Whether the indicator's value changes when a better reference is found, or one is proven. */
export function dependsOnReference(name: string): boolean {
  return 'ofGap' in (definitionOf(name) ?? {});
}

/** Turns a row for each seed into a list for each indicator, with NaN where it has no value. */
export function columnsOf(rows: readonly Partial<Record<string, number>>[]): Record<Indicator, number[]> {
  const columns = INDICATOR_NAMES.map((name) => [name, rows.map((row) => row[name] ?? NaN)]);
  return Object.fromEntries(columns) as Record<Indicator, number[]>;
}

export const QUALITY_MEASURES = INDICATOR_NAMES.filter((name) => INDICATORS[name].measures === 'quality');

/** These are the indicators of jMetal's studies, two of ours under the names that we export to it, and a board's costs. */
const FOREIGN = new Map<string, Omit<IndicatorDefinition, 'title'>>([
  ['HV', { better: 'higher', measures: 'quality' }],
  ...['TIME', 'EVALUATIONSTOTARGETS', 'SECONDSTOTARGETS'].map(
    (name) => [name, { better: 'lower', measures: 'cost' }] as const,
  ),
  ...['NHV', 'EP', 'GD', 'IGD', 'IGD+', 'SPREAD', 'GSPREAD', 'FITNESS', 'OPTIMAMISSED', 'TARGETSMISSED'].map(
    (name) => [name, { better: 'lower', measures: 'quality' }] as const,
  ),
]);

export function definitionOf(name: string): IndicatorDefinition | undefined {
  const own = INDICATOR_NAMES.find((indicator) => indicator === name);
  const foreign = FOREIGN.get(name.toUpperCase());
  return own ? INDICATORS[own] : foreign && { title: name, ...foreign };
}

/** Returns what a text calls an indicator. */
export type Naming = (indicator: string) => string;

/** Turns `objectiveGap` into "objective gap". An indicator of the user's own keeps its name. */
export const inWords: Naming = (indicator) =>
  Object.hasOwn(INDICATORS, indicator)
    ? indicator
        .replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
        .replace('euclid', 'Euclid')
        .replace(/^igd/, 'IGD')
        .replace('out of sample', 'out-of-sample')
        .replace(' plus', '+')
    : indicator;

/** Names an indicator, as in "relative gap to the best known" where the reference is not proven. */
export function measureName(
  { indicator, gapsTo }: { readonly indicator: string; readonly gapsTo?: 'best known' },
  nameOf = inWords,
): string {
  if (!gapsTo || indicator === 'optimaFound') return nameOf(indicator);
  return `${nameOf(indicator)} ${indicator === 'targetsReached' ? 'against' : 'to'} the best known`;
}
