export interface IndicatorDefinition {
  /** Short enough for the first column of a table. */
  readonly title: string;
  readonly better: 'lower' | 'higher';
  /** Differences up to this are rounding, and count as ties. */
  readonly noise?: number;
}

/** What is measured of one seed's whole frontier, in the order of the tables. */
export const INDICATORS = {
  meanEuclideanDistance: { title: 'distance, mean', better: 'lower' },
  summedEuclideanDistance: { title: 'distance, sum', better: 'lower' },
  varianceOfReturnError: { title: 'variance err %', better: 'lower' },
  meanReturnError: { title: 'return err %', better: 'lower' },
  meanPercentageError: { title: 'Chang err %', better: 'lower' },
  medianPercentageError: { title: 'Chang median %', better: 'lower' },
  objectiveGap: { title: 'objective gap', better: 'lower', noise: 1e-12 },
  optimaFound: { title: 'optima found', better: 'higher' },
  evaluations: { title: 'evaluations', better: 'lower' },
  seconds: { title: 'seconds', better: 'lower' },
} as const satisfies Record<string, IndicatorDefinition>;

export type Indicator = keyof typeof INDICATORS;

export const INDICATOR_NAMES = Object.keys(INDICATORS) as Indicator[];

/** The indicators of jMetal's studies. */
const FOREIGN_DIRECTIONS = new Map<string, IndicatorDefinition['better']>([
  ['HV', 'higher'],
  ...['NHV', 'EP', 'GD', 'IGD', 'IGD+', 'SPREAD', 'GSPREAD', 'FITNESS', 'TIME'].map(
    (name) => [name, 'lower'] as const,
  ),
]);

export function definitionOf(name: string): IndicatorDefinition | undefined {
  const own = INDICATOR_NAMES.find((indicator) => indicator === name);
  const better = FOREIGN_DIRECTIONS.get(name.toUpperCase());
  return own ? INDICATORS[own] : better && { title: name, better };
}

/** A portfolio counts as the optimum within this share of λ·variance + (1 − λ)·|return|. */
export const OPTIMUM_TOLERANCE = 1e-6;
