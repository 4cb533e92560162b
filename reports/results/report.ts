import { defaultIndicator, nameOfResult, type Analysis } from '../analysis/analysis.js';
import { indicatorsOf } from '../analysis/indicators.js';
import { bestKnownText } from '../analysis/unproven.js';
import type { CompareOptions } from '../comparison/compare.js';
import type { Compared } from '../comparison/sources.js';
import { formatsWith, type Format } from '../formats/formats.js';
import type { Layout, Report } from '../formats/report.js';
import { meanAndSd } from '../statistics/describe.js';
import { resultsContents, type ResultsContents } from './contents.js';
import { jmetalCsv, tidyCsv } from './exports.js';
import type { ResultsKind, ResultsOptions } from './kind.js';

export const RESULTS_FORMATS = formatsWith(['csv', 'portfolios', 'iohanalyzer', 'jmetal']);

export type ReportFormat = (typeof RESULTS_FORMATS)[number];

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
