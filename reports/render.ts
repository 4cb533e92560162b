import { checkChoice, InputError } from '../core/errors.js';
import type { Analysis } from './analysis/analyse.js';
import { isCounted } from './analysis/convergence.js';
import { INDICATOR_NAMES } from './analysis/indicators.js';
import type { Comparison } from './comparison/compare.js';
import { iohanalyzerCsv, jmetalCsv, tidyCsv } from './formats/csv.js';
import { renderDocument, toJson } from './formats/document.js';
import {
  COMPARISON_FORMATS,
  REPORT_FORMATS,
  type ComparisonFormat,
  type ReportFormat,
} from './formats/names.js';
import type { Page } from './page.js';
import type { PaperTable } from './paper/paper-tables.js';
import { buildReport, reportDocument, type Report } from './report.js';
import { meanAndSd } from './statistics/describe.js';
import { comparisonDocument } from './tables/comparison-tables.js';

export interface Rendering {
  /** The text, in pieces, because an export can be larger than a string may be. */
  readonly chunks: Iterable<string>;
  readonly charts?: Page['charts'];
}

export interface RenderOptions {
  readonly colour?: boolean;
  readonly tables?: readonly PaperTable[];
}

export async function renderAnalysis(
  analysis: Analysis,
  format: ReportFormat,
  { colour, tables }: RenderOptions = {},
): Promise<Rendering> {
  checkChoice('the format', format, REPORT_FORMATS);
  switch (format) {
    case 'csv':
      return { chunks: tidyCsv(analysis) };
    case 'jmetal':
      return { chunks: jmetalCsv(analysis) };
    case 'iohanalyzer':
      if (!analysis.series.some(isCounted))
        throw new InputError(
          'no algorithm here has evaluations that the harness counted, so there is no convergence to export',
        );
      return { chunks: iohanalyzerCsv(analysis) };
    case 'json':
      return { chunks: [toJson(reportJson(analysis, buildReport(analysis, tables)))] };
    case 'html':
      return renderPage(analysis, await defaultComparison(analysis));
    default:
      return {
        chunks: [
          renderDocument(
            reportDocument(buildReport(analysis, tables)),
            format === 'table-csv' ? 'csv' : format,
            colour,
          ),
        ],
      };
  }
}

/** With the analysis that it came from, a page also shows the frontiers and convergence. */
export async function renderCompared(
  comparison: Comparison,
  format: ComparisonFormat,
  colour = false,
  analysis?: Analysis,
): Promise<Rendering> {
  checkChoice('the format', format, COMPARISON_FORMATS);
  if (format === 'html') return renderPage(analysis, comparison);
  return {
    chunks: [
      format === 'json' ? toJson(comparison) : renderDocument(comparisonDocument(comparison), format, colour),
    ],
  };
}

async function renderPage(
  analysis: Analysis | undefined,
  comparison: Comparison | undefined,
): Promise<Rendering> {
  const { buildPage } = await import('./page.js');
  const { html, charts } = await buildPage(analysis, comparison);
  return { chunks: [html], charts };
}

/** On the gap where there are optima, and on the distance where there are none. */
async function defaultComparison(analysis: Analysis): Promise<Comparison | undefined> {
  const indicator = (['objectiveGap', 'meanEuclideanDistance'] as const).find((name) =>
    analysis.series.some(({ indicators }) => indicators[name].some(Number.isFinite)),
  );
  const { compareAnalysis } = await import('./comparison/sources.js');
  return indicator && compareAnalysis(analysis, { indicator });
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
