import { goalName, goalValue } from '../../algorithms/problem/goal.js';
import { counted, listed } from '../../core/wording.js';
import { onMarket } from '../../study/instances/instance.js';
import { seriesKey } from '../../study/instances/series.js';
import { isFrontRecord, type OkRecord, type StoredPortfolio } from '../../study/stored/record.js';
import type { Analysis } from '../analysis/analyse.js';
import { nameOfResult } from '../analysis/analysis.js';
import { exactFrontName } from '../analysis/fronts/summary.js';
import { seriesNamer } from '../analysis/observations.js';
import { foundPortfolios, holdingsOf, optimalPortfolios, optimumName } from '../analysis/portfolios.js';
import { numberCell } from './cells.js';
import { row, thinned, type Table } from './model.js';
import { marketTitle } from './settings-text.js';

const MAX_HOLDINGS = 20;
const MAX_ROWS = 101;

/** A portfolio of a front has no goal. */
type Listed = OkRecord | StoredPortfolio;

/** For each market, the optimal frontier and the first seed of each series. */
export function holdingsTables(analysis: Analysis): { summary: string; tables: Table[] }[] {
  const nameOf = seriesNamer(analysis.series);
  const firsts = new Map(
    analysis.series.map((one) => [
      seriesKey(nameOfResult(one)),
      {
        ...one,
        title: `${nameOf(one.algorithm.label, one)}, seed ${one.seeds[0]}`,
        records: [] as Listed[],
      },
    ]),
  );
  for (const record of foundPortfolios(analysis)) {
    const first = firsts.get(seriesKey(record));
    if (first?.seeds[0] !== record.seed) continue;
    first.records.push(
      ...(isFrontRecord(record) ? record.portfolios : [{ ...record, convergence: undefined }]),
    );
  }
  const optimal = [...optimalPortfolios(analysis)];
  const frontiers = [
    ...analysis.optima.map((optimum) => ({
      ...optimum,
      title: nameOf(optimumName(optimum.references), optimum),
      records: optimal.filter((one) => one.optimum === optimum).map(({ record }) => record),
    })),
    ...analysis.exactFronts.map((front) => ({
      ...front,
      title: nameOf(exactFrontName(front), front),
      records: front.portfolios,
    })),
    ...firsts.values(),
  ];
  return analysis.markets
    .map((market) => ({
      summary: marketTitle(market),
      tables: onMarket(frontiers, market)
        .filter(({ records }) => records.length > 0)
        .map(({ title, records }) => holdingsTable(title, records)),
    }))
    .filter(({ tables }) => tables.length > 0);
}

/** The portfolios of one frontier, a row each. */
function holdingsTable(title: string, records: readonly Listed[]): Table {
  const keyed = records.map((record, place) => ({
    record,
    key: 'lambda' in record ? goalValue(record) : place + 1,
  }));
  const rows = thinned(
    keyed.sort((a, b) => a.key - b.key),
    MAX_ROWS,
  ).map(({ record, key }) => {
    const holdings = holdingsOf(record).map(({ asset, weight, lots }) =>
      `${asset}: ${(100 * weight).toPrecision(3)}%${lots === undefined ? '' : ` (${counted(lots, 'lot')})`}`.replaceAll(
        ' ',
        '\u00A0',
      ),
    );
    return row(
      String(Number(key.toPrecision(4))),
      listed(holdings, MAX_HOLDINGS),
      numberCell(record.return),
      numberCell(Math.sqrt(record.variance)),
    );
  });
  return {
    title,
    columns: [
      'lambda' in records[0] ? goalName(records[0]) : 'portfolio',
      'asset: weight',
      'return',
      'standard deviation',
    ],
    groups: [{ rows }],
    notes: rows.length < records.length ? [`${rows.length} of ${counted(records.length, 'portfolio')}.`] : [],
  };
}
