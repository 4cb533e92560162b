import { checkChoice, InputError } from '../core/errors.js';
import { defaultIndicator, type Analysis } from './analysis/analyse.js';
import { nameOfResult } from './analysis/analysis.js';
import { isCounted } from './analysis/goals/convergence.js';
import { indicatorsOf } from './analysis/indicators.js';
import { bestKnownText } from './analysis/unproven.js';
import { comparisonBrief, reportBrief } from './briefs.js';
import type { CompareOptions, Comparison } from './comparison/compare.js';
import type { Compared } from './comparison/sources.js';
import { iohanalyzerCsv, jmetalCsv, tidyCsv } from './formats/csv.js';
import { renderDocument, toJson, type DocumentFormat } from './formats/document.js';
import {
  COMPARISON_FORMATS,
  REPORT_FORMATS,
  type ComparisonFormat,
  type ReportFormat,
} from './formats/names.js';
import { portfoliosCsv } from './formats/portfolios-csv.js';
import type { Medium, Rendering } from './formats/rendering.js';
import { briefText } from './formats/terminal.js';
import { renderManuscript } from './manuscript.js';
import type { PaperTable } from './paper/paper-tables.js';
import {
  buildReport,
  comparisonDocument,
  preambleOf,
  reportDocument,
  type Draft,
  type Findings,
  type Report,
} from './report.js';
import { meanAndSd } from './statistics/describe.js';

export interface RenderOptions extends Medium, Pick<CompareOptions, 'control' | 'family'> {
  readonly tables?: readonly PaperTable[];
}

const MOST_TESTED = 40;

export async function renderAnalysis(
  analysis: Analysis,
  format: ReportFormat,
  { tables, control, family, ...medium }: RenderOptions = {},
): Promise<Rendering> {
  checkChoice('the format', format, REPORT_FORMATS);
  const isForReaders = format === 'html' || format === 'latex';
  const wantsMarks = (control ?? family) !== undefined;
  const isBrief = format === 'table' && !medium.all;
  const isTested = isForReaders || wantsMarks || (isBrief && isQuickToTest(analysis));
  const compared = isTested ? await defaultComparison(analysis, { control, family }) : undefined;
  const reportOf = (only?: readonly PaperTable[]): Report =>
    buildReport(analysis, { ...compared, tables: only, isForReaders, wantsMarks });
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
          analysis.manifest.experiment.frontSize === undefined
            ? 'no algorithm here has evaluations that the harness counted, so there is no convergence to export'
            : 'a front is stored without its convergence, so there is none to export; --format jmetal has its indicators',
        );
      return { chunks: iohanalyzerCsv(analysis) };
    case 'json':
      return { chunks: [toJson(reportJson(analysis, reportOf(tables)))] };
    case 'html':
      return (await import('./page.js')).renderPage(reportOf(), medium.fileName);
    default: {
      if (isBrief) return { chunks: [briefText(reportBrief(reportOf(tables), analysis), medium)] };
      const own = format === 'table-csv' ? 'csv' : format;
      return written(reportDocument(reportOf(tables), own), own, medium);
    }
  }
}

/** With the analysis that it came from, a page or a manuscript also shows the frontiers and convergence. */
export async function renderCompared(
  comparison: Comparison,
  format: ComparisonFormat,
  { analysis, notices, ...medium }: Medium & Findings = {},
): Promise<Rendering> {
  checkChoice('the format', format, COMPARISON_FORMATS);
  if (format === 'json') return { chunks: [toJson(comparison)] };
  if (format === 'table' && !medium.all) return { chunks: [briefText(comparisonBrief(comparison), medium)] };
  if (format !== 'html')
    return written({ ...comparisonDocument(comparison, format), analysis }, format, medium);
  const report = buildReport(analysis, { comparison, notices, isForReaders: true });
  return (await import('./page.js')).renderPage(report, medium.fileName);
}

async function written(draft: Draft, format: DocumentFormat, medium: Medium): Promise<Rendering> {
  if (format === 'latex')
    return renderManuscript(
      draft,
      async () => (await import('./figures.js')).drawFigures(draft.analysis, draft.comparison),
      medium.fileName,
    );
  return { chunks: [renderDocument(draft, format, medium)] };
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
  const { compareAnalysis } = await import('./comparison/sources.js');
  return indicator && compareAnalysis(analysis, { ...options, indicator });
}

function reportJson(
  { manifest, series, optima, exactFronts, failedTasks, missingTasks }: Analysis,
  report: Report,
): unknown {
  return {
    manifest,
    failedTasks,
    missingTasks,
    answer: report.answer,
    notes: [
      ...preambleOf(report),
      ...report.tables.filter((block) => typeof block === 'string'),
      ...report.caveats,
    ],
    series: series.map((one) => ({
      ...nameOfResult(one),
      seeds: one.seeds,
      incompleteSeeds: one.incompleteSeeds,
      ...(one.isUnverified && { unverified: true }),
      ...(bestKnownText(one) !== undefined && { gapsTo: 'best known' }),
      restsOnOneGoal: one.lopsided,
      indicators: Object.fromEntries(
        indicatorsOf(one.instance.goals).map((name) => [
          name,
          { ...meanAndSd(one.indicators[name]), values: one.indicators[name] },
        ]),
      ),
    })),
    optima: optima.map(({ instance, errors, lopsided, references }) => ({
      ...instance.tags,
      proven: references.every(({ proven }) => proven),
      indicators: errors,
      restsOnOneGoal: lopsided,
      points: references,
    })),
    ...(exactFronts.length > 0 && {
      exactFronts: exactFronts.map(
        ({ instance, hypervolume, hypervolumeBound, isClosed, corners, cuts }) => ({
          ...instance.tags,
          ...{ hypervolume, hypervolumeBound, isClosed, corners, cuts },
        }),
      ),
    }),
    claims: report.claims,
    tables: [...report.overview, ...report.tables].filter((block) => typeof block !== 'string'),
  };
}
