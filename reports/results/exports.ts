import { CONDITION_NAMES } from '../../study/experiment/description.js';
import { describeMarket, scenariosIn } from '../../study/instances/instance.js';
import type { SeriesName } from '../../study/instances/series.js';
import { optimumOf, type Analysis } from '../analysis/analysis.js';
import { observationsOf, seriesNamer, type Observation } from '../analysis/observations.js';
import { isProven, PROVEN } from '../analysis/unproven.js';
import { csvLine, type Field } from '../formats/csv.js';

/** Returns the columns by which an export names a series. */
export function seriesColumns({ series }: Analysis): (keyof SeriesName)[] {
  return [
    'dataset',
    'algorithm',
    ...(scenariosIn(series).length > 0 ? (['scenario'] as const) : []),
    'minEntropy',
  ];
}

export function* tidyCsv(
  analysis: Analysis,
  observations: Iterable<Observation> = observationsOf(analysis),
): Generator<string, void> {
  const hasUnproven = !isProven(analysis);
  const marks = analysis.series.some(({ privateWork }) => privateWork) ? (['privateWork'] as const) : [];
  const columns = [
    ...seriesColumns(analysis),
    'seed',
    'indicator',
    'value',
    ...CONDITION_NAMES,
    ...marks,
  ] as const;
  const withReference = (fields: Field[], reference: string): string =>
    csvLine(hasUnproven ? [...fields, reference] : fields);
  yield withReference([...columns], 'reference');
  for (const one of observations)
    yield withReference(
      columns.map((column) => one[column]),
      one.reference ?? PROVEN,
    );
}

const JMETAL_NAMES: Partial<Record<string, string>> = {
  hypervolume: 'HV',
  igd: 'IGD',
  igdPlus: 'IGD+',
  epsilon: 'EP',
};

/**
 * jMetalPy minimises every indicator that it does not know, so one that is better when higher is exported as what was
 * missed.
 */
export function* jmetalCsv(analysis: Analysis): Generator<string, void> {
  const nameOf = seriesNamer(analysis.series);
  const [algorithmName, problemName] = [latexSafeNamer(), latexSafeNamer()];
  const unverified = new Set(analysis.series.flatMap((one) => (one.isUnverified ? one.algorithm.label : [])));
  yield csvLine(['Algorithm', 'Problem', 'IndicatorName', 'ExecutionId', 'IndicatorValue']);
  for (const one of observationsOf(analysis)) {
    const { algorithm, seed, indicator, value } = one;
    const optima = optimumOf(analysis, one)?.references.length;
    const [name, most] =
      indicator === 'optimaFound'
        ? ['optimaMissed', optima]
        : indicator === 'targetsReached'
          ? ['targetsMissed', 1]
          : [JMETAL_NAMES[indicator] ?? indicator];
    const mark = unverified.has(algorithm) ? ' (unverified)' : '';
    const isToBestKnown = one.reference !== undefined && indicator.endsWith('Gap');
    const names = [algorithmName(nameOf(algorithm, one) + mark), problemName(describeMarket(one)), name];
    yield csvLine([...names, Number(seed) - 1, most === undefined ? value : most - value]);
    // The format has no place for a note, so such a gap comes once more under a name that says what it is.
    if (isToBestKnown) yield csvLine([...names.slice(0, 2), `${name}ToBestKnown`, Number(seed) - 1, value]);
  }
}

/** jMetalPy copies names into LaTeX as they are. Names that would become the same get a number. */
function latexSafeNamer(): (name: string) => string {
  const names = new Map<string, string>();
  return (name) => {
    const plain = name.replaceAll('H≥', 'H').replace(/[\\{}$&#%_^~]|[^ -~À-ÖØ-öø-ÿ]/gu, '-');
    for (let copy = 1; !names.has(name); copy++) {
      const candidate = copy === 1 ? plain : `${plain}-${copy}`;
      if (![...names.values()].includes(candidate)) names.set(name, candidate);
    }
    return names.get(name) ?? plain;
  };
}
