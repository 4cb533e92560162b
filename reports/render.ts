import { checkChoice, InputError } from '../core/errors.js';
import type { Analysis } from './analysis/analyse.js';
import { caveatsOf } from './analysis/caveats.js';
import { isCounted } from './analysis/convergence.js';
import { INDICATOR_NAMES } from './analysis/indicators.js';
import type { CompareOptions, Comparison } from './comparison/compare.js';
import { iohanalyzerCsv, jmetalCsv, tidyCsv } from './formats/csv.js';
import { renderDocument, toJson } from './formats/document.js';
import {
  COMPARISON_FORMATS,
  REPORT_FORMATS,
  type ComparisonFormat,
  type ReportFormat,
} from './formats/names.js';
import { portfoliosCsv } from './formats/portfolios-csv.js';
import type { Rendering } from './formats/rendering.js';
import { renderManuscript } from './manuscript.js';
import type { PaperTable } from './paper/paper-tables.js';
import { buildReport, reportDocument, type Report } from './report.js';
import { meanAndSd } from './statistics/describe.js';
import { comparisonDocument, comparisonParts } from './tables/comparison-tables.js';
import { marksOf, type Marks } from './tables/marks.js';
import { overviewTable } from './tables/overview-table.js';
import { inWords } from './tables/words.js';

interface Medium {
  readonly colour?: boolean;
  /** Of the file to be written, without its extension. */
  readonly fileName?: string;
}

export interface RenderOptions extends Medium, Pick<CompareOptions, 'control' | 'family'> {
  readonly tables?: readonly PaperTable[];
}

export async function renderAnalysis(
  analysis: Analysis,
  format: ReportFormat,
  { colour, fileName, tables, control, family }: RenderOptions = {},
): Promise<Rendering> {
  checkChoice('the format', format, REPORT_FORMATS);
  const isForReaders = format === 'html' || format === 'latex';
  const isAsked = (control ?? family) !== undefined;
  const comparison =
    isForReaders || isAsked ? await defaultComparison(analysis, { control, family }) : undefined;
  const marks = marksFor(analysis, comparison, isAsked);
  const reportOf = (): Report => {
    const report = buildReport(analysis, { tables, marks, hasRowsOfSeries: isForReaders });
    // Marks are verdicts too, so the comparison's warnings go above them.
    const warnings = marks && comparison ? comparisonParts(comparison, inWords).warnings : [];
    return { ...report, introduction: [...new Set([...report.introduction, ...warnings])] };
  };
  switch (format) {
    case 'csv':
      return { chunks: tidyCsv(analysis) };
    case 'portfolios':
      return { chunks: portfoliosCsv(analysis) };
    case 'jmetal':
      return { chunks: jmetalCsv(analysis) };
    case 'iohanalyzer':
      if (!analysis.series.some(isCounted))
        throw new InputError(
          'no algorithm here has evaluations that the harness counted, so there is no convergence to export',
        );
      return { chunks: iohanalyzerCsv(analysis) };
    case 'json':
      return { chunks: [toJson(reportJson(analysis, reportOf()))] };
    case 'html':
      return (await import('./page.js')).renderPage(analysis, comparison, marks, fileName);
    case 'latex': {
      const report = reportOf();
      const unsaid = caveatsOf(analysis).filter((text) => !report.introduction.includes(`Warning: ${text}`));
      const warnings = [...report.notice, ...report.introduction, ...unsaid];
      return renderManuscript({ ...reportDocument(report), warnings, analysis, comparison }, fileName);
    }
    default:
      return {
        chunks: [renderDocument(reportDocument(reportOf()), format === 'table-csv' ? 'csv' : format, colour)],
      };
  }
}

/** With the analysis that it came from, a page or a manuscript also shows the frontiers and convergence. */
export async function renderCompared(
  comparison: Comparison,
  format: ComparisonFormat,
  { colour, fileName }: Medium = {},
  analysis?: Analysis,
): Promise<Rendering> {
  checkChoice('the format', format, COMPARISON_FORMATS);
  switch (format) {
    case 'json':
      return { chunks: [toJson(comparison)] };
    case 'html':
      return (await import('./page.js')).renderPage(
        analysis,
        comparison,
        marksFor(analysis, comparison),
        fileName,
      );
    case 'latex': {
      const { warnings, verdicts, evidence } = comparisonParts(comparison, inWords);
      const title = `Comparison on the ${inWords(comparison.indicator)}`;
      const blocks = [...warnings, overviewTable(comparison), ...verdicts, ...evidence];
      return renderManuscript({ title, blocks, warnings, analysis, comparison }, fileName);
    }
    default:
      return { chunks: [renderDocument(comparisonDocument(comparison, format === 'table'), format, colour)] };
  }
}

/** A reproduction's claims are tested in families of their own, which marks beside them could seem to contradict. */
function marksFor(analysis?: Analysis, comparison?: Comparison, isAsked = false): Marks | undefined {
  if (!analysis || !comparison) return undefined;
  return isAsked || analysis.manifest.experiment.preset === undefined
    ? marksOf(analysis, comparison)
    : undefined;
}

/** On the gap where there are optima, and on the distance where there are none. */
async function defaultComparison(
  analysis: Analysis,
  options: CompareOptions,
): Promise<Comparison | undefined> {
  const indicator = (['objectiveGap', 'meanEuclideanDistance'] as const).find((name) =>
    analysis.series.some(({ indicators }) => indicators[name].some(Number.isFinite)),
  );
  const { compareAnalysis } = await import('./comparison/sources.js');
  return indicator && compareAnalysis(analysis, { ...options, indicator });
}

function reportJson(
  { manifest, series, optima, failedTasks, missingTasks }: Analysis,
  report: Report,
): unknown {
  return {
    manifest,
    failedTasks,
    missingTasks,
    notes: [
      ...report.notice,
      ...report.introduction,
      ...report.tables.filter((block) => typeof block === 'string'),
    ],
    series: series.map(({ dataset, algorithm, minEntropy, seeds, incompleteSeeds, indicators }) => ({
      dataset,
      algorithm: algorithm.label,
      minEntropy,
      seeds,
      incompleteSeeds,
      indicators: Object.fromEntries(
        INDICATOR_NAMES.map((name) => [name, { ...meanAndSd(indicators[name]), values: indicators[name] }]),
      ),
    })),
    optima: optima.map(({ dataset, minEntropy, errors, references }) => ({
      dataset,
      minEntropy,
      indicators: errors,
      points: references,
    })),
    claims: report.claims,
    tables: report.tables.filter((block) => typeof block !== 'string'),
  };
}
