import { scenariosIn } from '../../study/instances/instance.js';
import { defaultIndicator, nameOfResult, type Analysis } from '../analysis/analysis.js';
import { allWarnings, caveatsOf } from '../analysis/caveats.js';
import { dependsOnReference, INDICATORS, indicatorsOf } from '../analysis/indicators.js';
import { observationsOf } from '../analysis/observations.js';
import { bestKnownText, isProven } from '../analysis/unproven.js';
import type { ChartSection } from '../charts/chart.js';
import type { Palette } from '../charts/style.js';
import type { CompareOptions, Comparison } from '../comparison/compare.js';
import type { Order } from '../comparison/order.js';
import { withoutRestatements } from '../comparison/restatements.js';
import { paperBaselinesCaveat, paperOnlyHint } from '../comparison/rival-caveats.js';
import { samplesOf } from '../comparison/samples.js';
import type { Compared } from '../comparison/sources.js';
import { formatsWith, type Format } from '../formats/formats.js';
import { asWarnings, type Block, type Contents, type Layout, type Report } from '../formats/report.js';
import type { Claim } from '../paper/claims.js';
import type { PaperTable } from '../paper/paper-tables.js';
import { meanAndSd } from '../statistics/describe.js';
import { comparisonParts } from '../tables/comparison-tables.js';
import type { HoldingsSource } from '../tables/holdings-table.js';
import { marksOf, type Marks } from '../tables/marks.js';
import type { Table } from '../tables/model.js';
import { overviewOf, type Overview } from '../tables/overview-table.js';
import { marketTables, rankingTable } from '../tables/ranking-tables.js';
import { settingsText } from '../tables/settings-text.js';
import { comparisonSentences } from './answer.js';
import { jmetalCsv, tidyCsv } from './exports.js';
import {
  briefViews,
  coveredBy,
  headlineOf,
  needsWarningsFirst,
  rankedComparison,
  rankedFolder,
} from './ranking.js';
import {
  CHARTS_SECTION,
  portfolioBlocks,
  rerunSection,
  scenarioSection,
  scenarioTables,
} from './sections.js';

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

export const RESULTS_FORMATS = formatsWith(['csv', 'portfolios', 'iohanalyzer', 'jmetal']);

export type ReportFormat = (typeof RESULTS_FORMATS)[number];

const MORE = 'Add --all for every indicator and test, or --output report.html for charts.';
const STRONGER = 'See how stronger algorithms do with: npx --no-install frontier-bench leaderboard';
/** A brief tests the pairs among at most this many series a market. */
const MOST_TESTED = 40;

export async function resultsReport(
  analysis: Analysis,
  kind: ResultsKind,
  { tables, control, family }: ResultsOptions = {},
): Promise<Report> {
  const isAsked = (control ?? family) !== undefined;
  const asked = isAsked ? await defaultComparison(analysis, { control, family }) : undefined;
  // A reproduction's claims are tested in families of their own, which marks could seem to contradict.
  const isMarked = isAsked || !analysis.manifest.experiment.preset;
  const contents = async (layout: Layout): Promise<ResultsContents> => {
    const isForReaders = layout === 'page' || layout === 'manuscript';
    const compared =
      asked ?? (isForReaders || isQuickToTest(analysis) ? await defaultComparison(analysis, {}) : undefined);
    return resultsContents(analysis, kind, layout, {
      // A long text has the tests only in its ranking, unless more were asked for.
      ...(isAsked || isForReaders || layout === 'brief' ? compared : {}),
      rankedBy: compared?.comparison,
      isMarked: layout === 'brief' ? isAsked : isMarked,
      tables: layout === 'page' ? undefined : tables,
    });
  };
  return {
    contents,
    data: async () => resultsJson(analysis, kind, await contents('document')),
    exports: {
      csv: () => tidyCsv(analysis),
      portfolios: () => kind.exports.portfolios(analysis),
      iohanalyzer: () => kind.exports.iohanalyzer(analysis),
      jmetal: () => jmetalCsv(analysis),
    } satisfies Record<Exclude<ReportFormat, Format | 'table-csv'> | 'csv', unknown>,
    warnings: analysis.warnings,
  };
}

interface ResultsContents extends Contents {
  readonly presentation: Presentation;
  /** The sentences that the tables must be read with. */
  readonly notes: readonly string[];
  readonly overview: readonly Table[];
  readonly order?: Order;
  readonly answer: readonly string[];
}

export function resultsContents(
  analysis: Analysis,
  kind: ResultsKind,
  layout: Layout,
  {
    comparison,
    notices,
    isMarked,
    rankedBy = comparison,
    tables: chosen,
  }: Partial<Compared> &
    Pick<ResultsOptions, 'tables'> & { readonly isMarked: boolean; readonly rankedBy?: Comparison },
): ResultsContents {
  const { manifest, series } = analysis;
  const labels = series.map(({ algorithm }) => algorithm.label);
  const [isBrief, isPage] = [layout === 'brief', layout === 'page'];
  const isText = !isBrief && !isPage;
  // The comparison's warnings include the caveats. The folder's own warnings are said apart from them.
  const statistics =
    comparison &&
    comparisonParts(
      comparison,
      true,
      notices?.filter((one) => one.kind !== 'folder').map(({ text }) => text),
    );
  const marks = comparison && isMarked && !isBrief ? marksOf(analysis, comparison) : undefined;
  const hasRivals = comparison?.summaries.some(({ algorithm }) => algorithm !== comparison.control);
  const ranked = rankedBy ? rankedComparison(rankedBy, analysis) : rankedFolder(analysis);
  // A brief and a page have the ranking beside the verdicts, so they leave out those that it gives.
  const covered = ranked && (isPage || (isBrief && !isMarked)) ? coveredBy(ranked) : [];
  const verdicts = comparison && hasRivals ? comparisonSentences(comparison, covered) : [];
  const presentation = kind.present(analysis, { layout, marks, verdicts, tables: chosen });
  const {
    title = 'Results',
    banner = [],
    answer,
    tables,
    printed = [],
    claims,
    briefTables,
    closing = [],
  } = presentation;
  const samples = comparison
    ? overviewOf(comparison)
    : scenariosIn(series).length > 1
      ? untestedOverview(analysis)
      : undefined;
  const overview = scenarioTables(samples);
  const [settings, folderWarnings] = [
    settingsText(analysis, kind.defaultEvaluations),
    asWarnings(allWarnings(analysis)),
  ];
  const caveats = [
    ...caveatsOf(analysis),
    ...(comparison ? [] : paperBaselinesCaveat(labels, manifest.experiment.algorithms)),
  ];
  const { warnings = [], verdicts: tests = [], evidence = [] } = statistics ?? {};
  const testWarnings = comparison && !isText ? withoutRestatements(warnings, comparison) : warnings;
  // Marks are verdicts too, so the comparison's warnings go above them.
  const markWarnings = marks ? testWarnings : [];
  const briefWarnings = [...folderWarnings, ...(comparison ? testWarnings : caveats)];
  const areWarningsFirst = comparison !== undefined && needsWarningsFirst(comparison);
  // A reproduction and a sweep have answers of their own.
  const conclusions = [...(ranked && !claims && !briefTables?.length ? headlineOf(ranked) : []), ...answer];
  const views = isBrief && ranked ? briefViews(ranked, isMarked) : [];
  const [headline, rest] = claims
    ? [isText ? [] : [claims.headline], answer]
    : [conclusions.slice(0, 1), conclusions.slice(1)];
  return {
    title,
    sections: [
      { role: 'banner', blocks: banner },
      !isBrief && { role: 'settings', blocks: [settings] },
      isPage && !claims && { role: 'warning', blocks: testWarnings },
      !isBrief && { role: 'warning', blocks: folderWarnings },
      isText && { role: 'warning', blocks: markWarnings },
      isBrief && areWarningsFirst && { role: 'warning', blocks: briefWarnings },
      { role: 'headline', blocks: headline },
      !isBrief && { role: 'answer', blocks: rest },
      {
        role: 'main',
        blocks: isBrief ? (briefTables ?? views.at(0) ?? []) : ranked ? [rankingTable(ranked)] : [],
      },
      isBrief && { role: 'settings', blocks: [settings] },
      isBrief && !areWarningsFirst && { role: 'warning', blocks: briefWarnings },
      isBrief && { role: 'answer', blocks: rest },
      isPage && { role: 'main', heading: "The paper's tables, beside ours", blocks: printed },
      scenarioSection(isPage && ranked && overview.length > 0 ? marketTables(ranked, isMarked) : overview),
      isPage && { role: 'main', heading: 'Verdicts', blocks: claims?.tables ?? tests },
      {
        role: 'detail',
        heading: 'Every indicator',
        blocks: isPage ? [...overview, ...tables, ...caveats] : tables,
      },
      isText && !marks && { role: 'warning', blocks: caveats },
      isText && { role: 'detail', blocks: claims?.tables.toReversed() ?? [] },
      CHARTS_SECTION,
      isPage && {
        role: 'detail',
        heading: statistics?.title,
        blocks: [...(claims ? [...testWarnings, ...tests] : []), ...evidence],
      },
      {
        role: 'detail',
        heading: 'Portfolios',
        blocks: [],
        onPage: () => portfolioBlocks(analysis, kind.holdings),
      },
      rerunSection(manifest, 'means and covariances', manifest.datasets),
      {
        role: 'advice',
        blocks: [
          ...(manifest.experiment.preset ? [] : paperOnlyHint(labels)),
          claims && banner.length === 0 ? `${MORE} ${STRONGER}` : MORE,
        ],
      },
      isBrief && { role: 'answer', blocks: closing },
    ],
    shorterViews: views,
    drawFigures: async () =>
      (await import('./figures.js')).drawFigures(comparison, analysis, (palette) =>
        kind.charts(analysis, palette),
      ),
    presentation,
    overview,
    order: ranked?.order,
    answer: conclusions,
    notes: [
      ...banner,
      settings,
      ...folderWarnings,
      ...markWarnings,
      ...tables.filter((block) => typeof block === 'string'),
      ...caveats,
    ],
  };
}

/** A reproduction has tests of its own. The pairs of a large grid are many, and are left to `compare` and `tune`. */
function isQuickToTest({ manifest, series, markets }: Analysis): boolean {
  return (
    !manifest.experiment.preset &&
    series.length > markets.length &&
    series.length <= MOST_TESTED * markets.length
  );
}

async function defaultComparison(analysis: Analysis, options: CompareOptions): Promise<Compared | undefined> {
  const indicator = defaultIndicator(analysis);
  const { compareAnalysis } = await import('../comparison/sources.js');
  return indicator && compareAnalysis(analysis, { ...options, indicator });
}

function untestedOverview(analysis: Analysis): Overview | undefined {
  const indicator = defaultIndicator(analysis);
  if (!indicator) return undefined;
  const { samples } = samplesOf([...observationsOf(analysis, [indicator])], indicator);
  return {
    indicator,
    better: INDICATORS[indicator].better,
    samples,
    ...(dependsOnReference(indicator) && !isProven(analysis) && { gapsTo: 'best known' }),
  };
}

function resultsJson(
  analysis: Analysis,
  kind: ResultsKind,
  { presentation, notes, overview, order, answer }: ResultsContents,
): unknown {
  const { manifest, series, failedTasks, missingTasks } = analysis;
  return {
    manifest,
    failedTasks,
    missingTasks,
    answer,
    order,
    notes,
    series: series.map((one) => ({
      ...nameOfResult(one),
      seeds: one.seeds,
      incompleteSeeds: one.incompleteSeeds,
      ...(one.isUnverified && { unverified: true }),
      ...(bestKnownText(one) !== undefined && { gapsTo: 'best known' }),
      restsOnOneGoal: one.dominantGoals,
      indicators: Object.fromEntries(
        indicatorsOf(analysis.kind).map((name) => [
          name,
          { ...meanAndSd(one.indicators[name]), values: one.indicators[name] },
        ]),
      ),
    })),
    ...kind.referencesJson(analysis),
    claims: presentation.claims?.all ?? [],
    tables: [...overview, ...presentation.tables].filter((block) => typeof block !== 'string'),
  };
}
