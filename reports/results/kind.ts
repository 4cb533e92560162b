import type { Analysis } from '../analysis/analysis.js';
import type { ChartSection } from '../charts/chart.js';
import type { Palette } from '../charts/style.js';
import type { CompareOptions } from '../comparison/compare.js';
import type { Block, Layout } from '../formats/report.js';
import type { Claim } from '../paper/claims.js';
import type { PaperTable } from '../paper/paper-tables.js';
import type { HoldingsSource } from '../tables/holdings-table.js';
import type { Marks } from '../tables/marks.js';
import type { Table } from '../tables/model.js';

/** What a kind of study contributes to the report of a folder whose seeds are independent samples. */
export interface ResultsKind {
  readonly present: (analysis: Analysis, request: PresentationRequest) => Presentation;
  readonly holdings: HoldingsSource;
  /** The budget of a task, where it does not follow from the market's size. */
  readonly defaultEvaluations?: number;
  readonly charts: (analysis: Analysis, palette: Palette) => Promise<ChartSection[]>;
  readonly exports: Record<'portfolios' | 'iohanalyzer', (analysis: Analysis) => Iterable<string>>;
  /** Returns the fields that the JSON has for this kind's references. */
  readonly referencesJson: (analysis: Analysis) => object;
}

export interface PresentationRequest extends Pick<ResultsOptions, 'tables'> {
  readonly layout: Layout;
  readonly marks?: Marks;
  /** The conclusions of the comparison between the algorithms, if they were compared. */
  readonly verdicts: readonly string[];
}

export interface Presentation {
  readonly title?: string;
  readonly banner?: readonly string[];
  readonly answer: readonly string[];
  /** What a brief ends with, after its advice. */
  readonly closing?: readonly string[];
  /** Every indicator of every series. */
  readonly tables: readonly Block[];
  /** What a brief shows in place of the ranking and the markets. */
  readonly briefTables?: readonly Block[];
  /** A reproduction has its tables in the paper's own shape too. */
  readonly printed?: readonly Block[];
  /** The paper's claims have tests of their own, which take the place of the comparison's. */
  readonly claims?: {
    readonly all: readonly Claim[];
    readonly headline: string;
    readonly tables: readonly Table[];
  };
}

export interface ResultsOptions extends Pick<CompareOptions, 'control' | 'family'> {
  /** The paper's tables that a reproduction shows. */
  readonly tables?: readonly PaperTable[];
}
