import { goalValue } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { describeMarket, idOf, type Tagged } from '../../study/instances/instance.js';
import { isFrontRecord, type OkRecord } from '../../study/stored/record.js';
import type { Analysis, OptimumResult } from '../analysis/analysis.js';
import { evaluationGrid, isCounted, tracesOf } from '../analysis/goals/convergence.js';
import type { Reference } from '../analysis/goals/references.js';
import { seriesNamer } from '../analysis/observations.js';
import { foundPortfolios, holdingsOf, optimumName, recordsIn } from '../analysis/portfolios.js';
import { csvLine } from '../formats/csv.js';
import { seriesColumns } from '../results/exports.js';

const FIGURES = ['return', 'variance', 'objective'] as const;

/** Writes a line for each holding of each portfolio, as it is read. The optima come first, and have no seed. */
export function* portfoliosCsv(analysis: Analysis): Generator<string, void> {
  const goalColumn = ({ targetReturn }: Pick<OkRecord, 'targetReturn'>): 'lambda' | 'targetReturn' =>
    targetReturn === undefined ? 'lambda' : 'targetReturn';
  const goals = [...new Set(analysis.markets.map((market) => goalColumn(market.goals[0])))];
  const columns = seriesColumns(analysis);
  const isTested = analysis.markets.some(({ market }) => market.tracking?.outOfSample);
  const names = isTested ? ([...FIGURES, 'outOfSampleError'] as const) : FIGURES;
  const linesOf = (record: OkRecord, algorithm: string, seed?: number): string => {
    const task = [
      ...columns.map((name) => (name === 'algorithm' ? algorithm : record[name])),
      seed,
      ...goals.map((name) => record[name]),
    ];
    const figures = names.map((name) => record[name]);
    return holdingsOf(record)
      .map(({ asset, weight, lots }) => csvLine([...task, asset, weight, lots, ...figures]))
      .join('');
  };
  yield csvLine([...columns, 'seed', ...goals, 'asset', 'weight', 'lots', ...names]);
  for (const { reference, record } of optimalPortfolios(analysis))
    yield linesOf(record, optimumName([reference]));
  for (const record of foundPortfolios(analysis))
    if (!isFrontRecord(record)) yield linesOf(record, record.algorithm, record.seed);
}

/**
 * In IOHanalyzer's terms, each market and λ is a function. The value is the best objective so far, from the first
 * feasible portfolio on.
 */
function* convergenceLines(analysis: Analysis): Generator<string, void> {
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

export function iohanalyzerCsv(analysis: Analysis): Iterable<string> {
  if (analysis.series.some(isCounted)) return convergenceLines(analysis);
  throw new InputError(
    'no algorithm here has evaluations that the harness counted, so there is no convergence to export',
  );
}

/** Yields the portfolio behind each reference. Where the optimum is not proven, a heuristic may have found it. */
export function* optimalPortfolios(
  analysis: Analysis,
): Generator<{ optimum: OptimumResult; reference: Reference; record: OkRecord }, void> {
  const keyOf = (tags: Tagged, point: Reference | OkRecord): string =>
    [idOf(tags), goalValue(point), point.objective].join('\0');
  const wanted = new Map(
    analysis.optima.flatMap((optimum) =>
      optimum.references.map((reference) => [keyOf(optimum, reference), { optimum, reference }] as const),
    ),
  );
  for (const file of ['optima', 'results'] as const) {
    for (const record of wanted.size > 0 ? recordsIn(analysis, file) : []) {
      if (isFrontRecord(record)) return;
      if (record.status !== 'ok') continue;
      const found = wanted.get(keyOf(record, record));
      if (found) yield { ...found, record };
      wanted.delete(keyOf(record, record));
    }
  }
}
