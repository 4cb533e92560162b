import type { Conditions } from '../analysis/conditions.js';
import type { Indicator } from '../analysis/indicators.js';

/** A way in which the field poses the five markets. */
export interface Protocol {
  readonly title: string;
  /** As it ends a sentence. */
  readonly phrase: string;
  /** The fields of an experiment that pose it. */
  readonly problem: Readonly<Record<string, unknown>>;
  /** The tasks of one seed on one market. */
  readonly goals: number;
  /** Of the published runs at equal evaluations. */
  readonly seeds: number;
  /** A task's time in the published runs at equal time. */
  readonly seconds: number;
  /** What the board ranks by. */
  readonly indicator: Indicator;
  /** Built-in algorithms, and plug-ins by their path in this package. */
  readonly baselines: readonly string[];
}

const BASELINES = ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'abc', 'de', 'ils', 'swap'];

/** The field knows these baselines by another name than ours. */
export const BASELINE_TITLES: Readonly<Partial<Record<string, string>>> = { de: 'L-SHADE' };

const BY_GAP = { seconds: 0.02, indicator: 'relativeGap', baselines: BASELINES } as const;

export const PROTOCOLS = {
  lambdas: {
    title: '51 λ with exactly 10 assets',
    phrase: 'by λ',
    problem: {},
    goals: 51,
    seeds: 30,
    ...BY_GAP,
  },
  targets: {
    title: '100 target returns with at most 10 assets',
    phrase: 'by target return',
    problem: { targetReturns: 100, cardinality: '1..10' },
    goals: 100,
    seeds: 10,
    ...BY_GAP,
  },
  lots: {
    title: '51 λ with 10 assets, asset 30 held and lots of 0.008',
    phrase: 'with lots',
    problem: { hold: [30], lot: 0.008 },
    goals: 51,
    seeds: 10,
    ...BY_GAP,
  },
  fronts: {
    title: 'Whole fronts with at most 10 assets',
    phrase: 'on whole fronts',
    problem: { front: true, cardinality: '1..10' },
    goals: 1,
    seeds: 10,
    seconds: 0.5,
    indicator: 'hypervolumeGap',
    baselines: ['nsga2', 'spea2', 'moead', 'ils', 'swap', 'examples/front-climb.js'],
  },
} as const satisfies Record<string, Protocol>;

/** Every protocol whose optima are published. The first that has an indicator is the usual one for it. */
export const FIELD_PROTOCOLS: Readonly<Record<string, Pick<Protocol, 'title' | 'problem'>>> = {
  ...PROTOCOLS,
  chang: { title: '50 λ with exactly 10 assets', problem: { lambdas: 50 } },
  'targets, K=10': { title: '100 target returns with exactly 10 assets', problem: { targetReturns: 100 } },
};

export type ProtocolName = keyof typeof PROTOCOLS;

export const PROTOCOL_NAMES = Object.keys(PROTOCOLS) as ProtocolName[];

/** Of the published runs at equal time. */
export const TIMED_SEEDS = 10;

/** The protocol that a run is nearest to. A comparison then names whatever still differs. */
export function protocolOf({ goals = '', further = '' }: Conditions): ProtocolName {
  if (goals.startsWith('front')) return 'fronts';
  if (goals.startsWith('target returns')) return 'targets';
  return further.includes('weights in multiples of') ? 'lots' : 'lambdas';
}
