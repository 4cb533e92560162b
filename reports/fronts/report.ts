import { FRONT_EVALUATIONS } from '../../algorithms/problem/front.js';
import { InputError } from '../../core/errors.js';
import type { SeriesName } from '../../study/instances/series.js';
import { isFrontRecord, type StoredPortfolio } from '../../study/stored/record.js';
import type { Analysis } from '../analysis/analysis.js';
import { foundPortfolios, holdingsOf, optimumName, type Holding } from '../analysis/portfolios.js';
import { csvLine } from '../formats/csv.js';
import { seriesColumns } from '../results/exports.js';
import type { ResultsKind } from '../results/kind.js';
import { timeTables } from '../tables/series-tables.js';
import { FRONT_HOLDINGS, frontTables } from './tables.js';

export const frontResults: ResultsKind = {
  present(analysis, { marks, verdicts }) {
    return {
      answer: verdicts,
      tables: [...frontTables(analysis, marks), ...timeTables(analysis)],
    };
  },
  holdings: FRONT_HOLDINGS,
  defaultEvaluations: FRONT_EVALUATIONS,
  charts: async (analysis, palette) => (await import('./charts.js')).frontCharts(analysis, palette),
  exports: {
    portfolios: frontsCsv,
    iohanalyzer() {
      throw new InputError(
        'a front is stored without its convergence, so there is none to export; --format jmetal has its indicators',
      );
    },
  },
  referencesJson: ({ exactFronts }) => ({
    optima: [],
    ...(exactFronts.length > 0 && {
      exactFronts: exactFronts.map(
        ({ instance, hypervolume, hypervolumeBound, isClosed, corners, cuts }) => ({
          ...instance.tags,
          ...{ hypervolume, hypervolumeBound, isClosed, corners, cuts },
        }),
      ),
    }),
  }),
};

/**
 * A portfolio's number within its front stands in for its goal. A portfolio that came without weights has a line too.
 */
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
