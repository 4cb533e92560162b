import { FRONT_EVALUATIONS } from '../algorithms/problem/front.js';
import { groupBy } from '../core/groups.js';
import { floorOf, scenariosIn } from '../study/instances/instance.js';
import { defaultIndicator, type Analysis } from './analysis/analyse.js';
import { allWarnings, caveatsOf, type Notice } from './analysis/caveats.js';
import { INDICATORS } from './analysis/indicators.js';
import { observationsOf } from './analysis/observations.js';
import { publishedSource } from './analysis/published.js';
import { dependsOnReference, isProven } from './analysis/unproven.js';
import { claimSentences, comparisonSentences, nearestSentence, sweepSentence } from './answer.js';
import type { Comparison } from './comparison/compare.js';
import { paperBaselinesCaveat } from './comparison/rival-caveats.js';
import { samplesOf } from './comparison/samples.js';
import type { DocumentFormat } from './formats/document.js';
import { frontTables } from './fronts/tables.js';
import { goalTables } from './goals/tables.js';
import { paperIndicatorTable, verdictTable } from './paper/claim-tables.js';
import { testClaims, type Claim } from './paper/claims.js';
import { entropyCostTable } from './paper/entropy-cost.js';
import { paperTables, printedTables, type PaperTable } from './paper/paper-tables.js';
import { comparisonParts } from './tables/comparison-tables.js';
import { indicatorKey, indicatorTable } from './tables/indicator-table.js';
import { marksOf, type Marks } from './tables/marks.js';
import { rowsOf, type Document, type Table } from './tables/model.js';
import { overviewOf, overviewTable, spansScenarios, type Overview } from './tables/overview-table.js';
import { timeTables } from './tables/series-tables.js';
import { floorText, settingsText } from './tables/settings-text.js';

/** A results folder, a comparison, or both. */
export interface Findings {
  readonly analysis?: Analysis;
  readonly comparison?: Comparison;
  /** The comparison's warnings by kind, so that the folder's are said once. */
  readonly notices?: readonly Notice[];
}

/** The parts of every document. Each medium puts them in its own order. */
export interface Report extends Findings {
  readonly title: string;
  /** Said before and after everything else. */
  readonly banner: readonly string[];
  /** What it concludes, in plain sentences. */
  readonly answer: readonly string[];
  /** The settings, and the folder's warnings. */
  readonly introduction: readonly string[];
  /** The table across scenarios, where there are several. */
  readonly overview: readonly Table[];
  readonly tables: Document['blocks'];
  /** Of a reproduction: its tables in the paper's own shape. */
  readonly printed: Document['blocks'];
  readonly marks?: Marks;
  readonly caveats: readonly string[];
  readonly claims: readonly Claim[];
  readonly claimTables: readonly Table[];
  /** Of the comparison. Its warnings include the caveats, and leave out those of the introduction. */
  readonly statistics: ReturnType<typeof comparisonParts>;
}

const UNTESTED = { title: '', warnings: [], verdicts: [], evidence: [] };
const NO_FOLDER = {
  banner: [],
  introduction: [],
  tables: [],
  printed: [],
  caveats: [],
  claims: [],
  claimTables: [],
};
const SYNTHETIC_NOTICE =
  "SYNTHETIC MARKETS: these are generated markets of the paper's five sizes, not its data, so there are no published " +
  'figures and the verdicts are not about the paper. Get the real data with: npx --no-install frontier-bench data fetch';

/** A report in reading order. */
export interface Draft extends Document, Findings {
  /** Whatever a table must not be shown without. */
  readonly warnings: readonly string[];
}

interface Layout extends Omit<Findings, 'analysis'> {
  /** Of a reproduction. */
  readonly tables?: readonly PaperTable[];
  /** A page or a sheet of paper has no room for a column a series. A reproduction keeps the paper's layout. */
  readonly isForReaders?: boolean;
  /** Even in a reproduction. Its claims are tested in families of their own, which marks could seem to contradict. */
  readonly wantsMarks?: boolean;
}

export function buildReport(analysis: Analysis | undefined, layout: Layout = {}): Report {
  const { comparison, notices } = layout;
  const unsaid = analysis && notices?.filter(({ kind }) => kind !== 'folder').map(({ text }) => text);
  const statistics = comparison ? comparisonParts(comparison, true, unsaid) : UNTESTED;
  const overview = scenarioTables(
    comparison
      ? overviewOf(comparison)
      : analysis && scenariosIn(analysis.series).length > 1
        ? untestedOverview(analysis)
        : undefined,
  );
  const verdicts = comparison ? comparisonSentences(comparison) : [];
  if (!analysis)
    return { ...NO_FOLDER, answer: verdicts, overview, title: statistics.title, comparison, statistics };

  const { preset, algorithms, frontSize } = analysis.manifest.experiment;
  const isSweep = preset === 'entropy-sweep';
  const hasOwnKeys = preset === undefined && (layout.isForReaders === true || frontSize !== undefined);
  const marks = comparison && (layout.wantsMarks || !preset) ? marksOf(analysis, comparison) : undefined;
  const tables =
    preset === 'tables'
      ? paperTables(analysis, layout.tables, marks)
      : isSweep
        ? [entropyCostTable(analysis)]
        : (frontSize !== undefined ? frontTables : hasOwnKeys ? goalTables : tablesByFloor)(analysis, marks);
  const claims = preset === 'tables' ? testClaims(analysis) : [];
  const hasPublished = tables.some((table) => rowsOf(table).some(({ isPublished }) => isPublished));
  const labels = analysis.series.map(({ algorithm }) => algorithm.label);
  const isStandIn =
    preset !== undefined && analysis.markets.every(({ market }) => market.name.startsWith('synthetic-'));
  return {
    analysis,
    comparison,
    title: preset === 'tables' ? 'Bacanin and Tuba (2014), run again' : isSweep ? 'Entropy sweep' : 'Results',
    answer:
      claims.length > 0
        ? claimSentences(claims, analysis)
        : isSweep
          ? sweepSentence(analysis)
          : [
              ...nearestSentence(analysis),
              ...(comparison?.summaries.some(({ algorithm }) => algorithm !== comparison.control)
                ? verdicts
                : []),
            ],
    printed: preset === 'tables' ? printedTables(analysis, layout.tables) : [],
    introduction: [
      settingsText(analysis, frontSize && FRONT_EVALUATIONS),
      ...allWarnings(analysis).map((warning) => `Warning: ${warning}`),
    ],
    tables: [
      ...tables,
      ...(isSweep || hasOwnKeys ? [] : [indicatorKey(analysis)]),
      ...(hasPublished && !hasOwnKeys ? [publishedSource(analysis)] : []),
      ...timeTables(analysis),
    ],
    overview,
    marks,
    // A comparison says this itself, of all its sources.
    caveats: [...caveatsOf(analysis), ...(comparison ? [] : paperBaselinesCaveat(labels, algorithms))],
    claims,
    claimTables: claims.length > 0 ? [verdictTable(claims), paperIndicatorTable(claims) ?? []].flat() : [],
    banner: isStandIn ? [SYNTHETIC_NOTICE] : [],
    statistics,
  };
}

/** Marks are verdicts too, so the comparison's warnings go above them. */
export function preambleOf({ banner, introduction, marks, statistics }: Report): string[] {
  return [...banner, ...introduction, ...(marks ? statistics.warnings : [])];
}

/** Everything. A terminal shows only the end of a long text, so there the answer is last, and elsewhere first. */
export function reportDocument(report: Report, format: DocumentFormat = 'markdown'): Draft {
  const { tables, claimTables, banner, answer } = report;
  const [preamble, caveats] = [preambleOf(report), report.marks ? [] : report.caveats];
  const body = [...report.overview, ...tables, ...caveats, ...claimTables.toReversed()];
  const blocks = format === 'table' ? [...preamble, ...body, ...answer] : [...preamble, ...answer, ...body];
  return { ...report, blocks: [...blocks, ...banner], warnings: [...preamble, ...caveats] };
}

/** A manuscript begins with the verdicts. A terminal ends with them, under the warnings once more. */
export function comparisonDocument(comparison: Comparison, format: DocumentFormat): Draft {
  const { title, warnings, verdicts, evidence } = comparisonParts(comparison, format === 'latex');
  const [overview, answer] = [
    overviewOf(comparison),
    comparison.pairs.length > 0 ? comparisonSentences(comparison) : [],
  ];
  const body =
    format === 'latex'
      ? [...answer, overviewTable(overview), ...verdicts, ...evidence]
      : format === 'table'
        ? [...scenarioTables(overview), ...evidence, ...warnings, ...verdicts, ...answer]
        : [...answer, ...scenarioTables(overview), ...evidence, ...verdicts];
  return { title, blocks: [...warnings, ...body], warnings, comparison };
}

function scenarioTables(overview?: Overview): Table[] {
  return overview && spansScenarios(overview) ? [overviewTable(overview)] : [];
}

export function untestedOverview(analysis: Analysis): Overview | undefined {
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

function tablesByFloor(analysis: Analysis, marks?: Marks): Table[] {
  return Array.from(groupBy(analysis.series, floorOf), ([floor, own]) => {
    const labels = new Set(own.map(({ algorithm }) => algorithm.label));
    const columns = Array.from(labels, (algorithm) => ({ title: algorithm, algorithm, floor }));
    return indicatorTable(analysis, `Indicators, ${floorText(floor)}`, columns, marks);
  });
}
