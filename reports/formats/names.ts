export const COMPARISON_FORMATS = ['table', 'csv', 'json', 'markdown', 'latex', 'html'] as const;

/** `csv` is the indicators of every seed, and `table-csv` the cells of the tables. */
export const REPORT_FORMATS = [
  ...COMPARISON_FORMATS,
  'table-csv',
  'portfolios',
  'iohanalyzer',
  'jmetal',
] as const;

/** `csv` is the figures of every strategy and seed. */
export const BACKTEST_FORMATS = [...COMPARISON_FORMATS, 'table-csv', 'returns', 'trades'] as const;

export type BacktestFormat = (typeof BACKTEST_FORMATS)[number];
export type ComparisonFormat = (typeof COMPARISON_FORMATS)[number];
export type ReportFormat = (typeof REPORT_FORMATS)[number];
