import { goalValue } from '../../algorithms/problem/goal.js';
import { printable } from '../../core/wording.js';
import { CONDITION_NAMES } from '../../study/experiment/description.js';
import { describeMarket, scenariosIn } from '../../study/instances/instance.js';
import type { SeriesName } from '../../study/instances/series.js';
import { optimumOf, type Analysis } from '../analysis/analyse.js';
import { evaluationGrid, tracesOf } from '../analysis/goals/convergence.js';
import { observationsOf, seriesNamer } from '../analysis/observations.js';
import { isProven, PROVEN } from '../analysis/unproven.js';
import type { Document } from '../tables/model.js';

type Field = string | number | undefined;

/** Text that a spreadsheet would run as a formula gets an apostrophe before it. Numbers are left alone. */
export function csvLine(fields: readonly Field[]): string {
  const texts = fields.map((field) => {
    if (typeof field !== 'string') return field !== undefined && Number.isFinite(field) ? String(field) : '';
    const text = printable(field).replace(/^(?=[\s']*[=+\-@])/, "'");
    return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${texts.join(',')}\n`;
}

/** Every table in long form, a line for each cell. Published figures are marked in `source`. */
export function* tablesCsv({ blocks }: Document): Generator<string, void> {
  yield csvLine(['table', 'group', 'row', 'column', 'source', 'value', 'sd', 'best']);
  for (const table of blocks.filter((block) => typeof block !== 'string')) {
    for (const { heading, rows } of table.groups) {
      for (const { cells, isPublished, subject = cells[0].text } of rows) {
        for (const [column, { text, value, sd, isBest }] of cells.entries()) {
          if (column === 0 || text === '' || text === '-') continue;
          const source = isPublished ? 'published' : 'measured';
          yield csvLine([
            table.title,
            heading,
            subject,
            table.columns[column],
            source,
            value ?? text,
            sd,
            isBest ? 1 : undefined,
          ]);
        }
      }
    }
  }
}

/** The columns by which an export names a series. */
export function seriesColumns({ series }: Analysis): (keyof SeriesName)[] {
  return [
    'dataset',
    'algorithm',
    ...(scenariosIn(series).length > 0 ? (['scenario'] as const) : []),
    'minEntropy',
  ];
}

export function* tidyCsv(analysis: Analysis): Generator<string, void> {
  const hasUnproven = !isProven(analysis);
  const columns = [...seriesColumns(analysis), 'seed', 'indicator', 'value', ...CONDITION_NAMES] as const;
  const withReference = (fields: Field[], reference: string): string =>
    csvLine(hasUnproven ? [...fields, reference] : fields);
  yield withReference([...columns], 'reference');
  for (const one of observationsOf(analysis))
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

/** jMetalPy minimises every indicator that it does not know, so those that are better when higher go as what is missed. */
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

/** Each market and λ is a function, and the value is the best objective so far, from the first feasible portfolio on. */
export function* iohanalyzerCsv(analysis: Analysis): Generator<string, void> {
  const nameOf = seriesNamer(analysis.series);
  const grid = evaluationGrid(analysis.series);
  // All runs must share one grid, so it starts where every one of them has a value.
  let start = 0;
  for (const { best } of tracesOf(analysis, () => grid))
    start = Math.max(start, best.findIndex(Number.isFinite));
  yield csvLine(['evaluations', 'value', 'function', 'algorithm', 'dimension', 'run']);
  for (const { series, record, best } of tracesOf(analysis, () => grid)) {
    const { algorithm, targetReturn, seed } = record;
    const rest = csvLine([
      `${describeMarket(record)} ${targetReturn === undefined ? 'lambda' : 'targetReturn'}=${goalValue(record)}`,
      nameOf(algorithm, record),
      series.instance.market.assetCount,
      seed,
    ]);
    for (let point = start; point < grid.length; point++) yield `${grid[point]},${best[point]},${rest}`;
  }
}
