import { isFront } from '../../algorithms/problem/goal.js';
import type { SeriesName } from '../../study/instances/series.js';
import { isFrontRecord, type OkRecord, type StoredPortfolio } from '../../study/stored/record.js';
import type { Analysis } from '../analysis/analyse.js';
import {
  foundPortfolios,
  holdingsOf,
  optimalPortfolios,
  optimumName,
  type Holding,
} from '../analysis/portfolios.js';
import { csvLine, seriesColumns } from './csv.js';

const FIGURES = ['return', 'variance', 'objective'] as const;

/** A line for each holding of each portfolio, written as it is read. The optima come first, and have no seed. */
export function* portfoliosCsv(analysis: Analysis): Generator<string, void> {
  if (isFront(analysis.markets[0].goals)) return yield* frontsCsv(analysis);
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
  for (const record of foundPortfolios(analysis))
    if (!isFrontRecord(record)) yield linesOf(record, record.algorithm, record.seed);
}

/** A number within its front stands in for a portfolio's goal. One that came without weights has a line too. */
function* frontsCsv(analysis: Analysis): Generator<string, void> {
  const columns = seriesColumns(analysis);
  function* linesOf(
    series: SeriesName,
    portfolios: readonly StoredPortfolio[],
    seed?: number,
  ): Generator<string, void> {
    const task = [...columns.map((name) => series[name]), seed];
    for (const [place, one] of portfolios.entries()) {
      const holdings: Partial<Holding>[] = one.assets.length > 0 ? holdingsOf(one) : [{}];
      for (const { asset, weight, lots } of holdings)
        yield csvLine([...task, place + 1, asset, weight, lots, one.return, one.variance]);
    }
  }
  yield csvLine([...columns, 'seed', 'portfolio', 'asset', 'weight', 'lots', 'return', 'variance']);
  for (const { instance, portfolios, isClosed } of analysis.exactFronts)
    yield* linesOf({ ...instance.tags, algorithm: optimumName([{ proven: isClosed }]) }, portfolios);
  for (const record of foundPortfolios(analysis))
    if (isFrontRecord(record)) yield* linesOf(record, record.portfolios, record.seed);
}
