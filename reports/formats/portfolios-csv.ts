import type { Analysis } from '../analysis/analyse.js';
import { foundPortfolios, holdingsOf, optimalPortfolios, optimumName } from '../analysis/portfolios.js';
import type { OkRecord } from '../folder/record.js';
import { csvLine, seriesColumns } from './csv.js';

const FIGURES = ['return', 'variance', 'objective'] as const;

/** A line for each holding of each portfolio, written as it is read. The optima come first, and have no seed. */
export function* portfoliosCsv(analysis: Analysis): Generator<string, void> {
  const goalColumn = ({ targetReturn }: Pick<OkRecord, 'targetReturn'>): 'lambda' | 'targetReturn' =>
    targetReturn === undefined ? 'lambda' : 'targetReturn';
  const goals = [...new Set(analysis.markets.map((market) => goalColumn(market.goals[0])))];
  const columns = seriesColumns(analysis);
  const linesOf = (record: OkRecord, algorithm: string, seed?: number): string => {
    const task = [
      ...columns.map((name) => (name === 'algorithm' ? algorithm : record[name])),
      seed,
      ...goals.map((name) => record[name]),
    ];
    const figures = FIGURES.map((name) => record[name]);
    return holdingsOf(record)
      .map(({ asset, weight, lots }) => csvLine([...task, asset, weight, lots, ...figures]))
      .join('');
  };
  yield csvLine([...columns, 'seed', ...goals, 'asset', 'weight', 'lots', ...FIGURES]);
  for (const { reference, record } of optimalPortfolios(analysis))
    yield linesOf(record, optimumName([reference]));
  for (const record of foundPortfolios(analysis)) yield linesOf(record, record.algorithm, record.seed);
}
