import { counted, listed } from '../../core/wording.js';
import { onMarket, type Instance } from '../../study/instances/instance.js';
import { seriesKey } from '../../study/instances/series.js';
import type { FrontRecord, OkRecord, StoredPortfolio } from '../../study/stored/record.js';
import { nameOfResult, type Analysis, type SeriesResult } from '../analysis/analysis.js';
import { seriesNamer } from '../analysis/observations.js';
import { foundPortfolios, holdingsOf } from '../analysis/portfolios.js';
import { numberCell } from './cells.js';
import { row, thinned, type Table } from './model.js';
import { figureNamesOf, marketTitle } from './settings-text.js';

const MAX_HOLDINGS = 20;
const MAX_ROWS = 101;

/** The portfolios of one frontier, under the name of the algorithm or the reference that they belong to. */
interface NamedFrontier {
  readonly instance: Instance;
  readonly name: string;
  readonly portfolios: readonly StoredPortfolio[];
}

/** How one kind of study lists its portfolios. It is given only records and portfolios of its own kind. */
export interface HoldingsSource {
  /** Returns the frontiers that the series are measured against. */
  readonly references: (analysis: Analysis) => NamedFrontier[];
  readonly portfoliosOf: (record: OkRecord | FrontRecord) => readonly StoredPortfolio[];
  /** The title of the first column, which identifies a portfolio within its frontier. */
  readonly keyTitle: (market: Instance) => string;
  /** Returns a portfolio's value in that column. The rows are sorted by it. */
  readonly keyOf: (portfolio: StoredPortfolio, index: number) => number;
}

/** The portfolios of each series' first seed. The tables and the charts share them, so that the file is read once. */
const firstSeeds = new WeakMap<SeriesResult, StoredPortfolio[]>();

export function firstPortfolios(
  analysis: Analysis,
  source: HoldingsSource,
  series: SeriesResult,
): readonly StoredPortfolio[] {
  if (!firstSeeds.has(series)) {
    const byKey = new Map(analysis.series.map((one) => [seriesKey(nameOfResult(one)), one]));
    for (const one of analysis.series) firstSeeds.set(one, []);
    for (const record of foundPortfolios(analysis)) {
      const one = byKey.get(seriesKey(record));
      if (one?.seeds[0] === record.seed) firstSeeds.get(one)?.push(...source.portfoliosOf(record));
    }
  }
  return firstSeeds.get(series) ?? [];
}

/** Lists the holdings of each market's reference frontier, and of the first seed of each series. */
export function holdingsTables(
  analysis: Analysis,
  source: HoldingsSource,
): { summary: string; tables: Table[] }[] {
  const nameOf = seriesNamer(analysis.series);
  const frontiers = [
    ...source.references(analysis).map((one) => ({ ...one, title: nameOf(one.name, one) })),
    ...analysis.series.map((one) => ({
      instance: one.instance,
      title: `${nameOf(one.algorithm.label, one)}, seed ${one.seeds[0]}`,
      portfolios: firstPortfolios(analysis, source, one),
    })),
  ];
  return analysis.markets
    .map((market) => ({
      summary: marketTitle(market),
      tables: onMarket(frontiers, market)
        .filter(({ portfolios }) => portfolios.length > 0)
        .map(({ title, portfolios }) => holdingsTable(title, portfolios, market, source)),
    }))
    .filter(({ tables }) => tables.length > 0);
}

/** Returns a table with a row for each portfolio of one frontier. */
function holdingsTable(
  title: string,
  records: readonly StoredPortfolio[],
  market: Instance,
  { keyTitle, keyOf }: HoldingsSource,
): Table {
  const keyed = records.map((record, index) => ({ record, key: keyOf(record, index) }));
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
    columns: [keyTitle(market), 'asset: weight', ...figureNamesOf(market).toReversed()],
    groups: [{ rows }],
    notes: rows.length < records.length ? [`${rows.length} of ${counted(records.length, 'portfolio')}.`] : [],
  };
}
