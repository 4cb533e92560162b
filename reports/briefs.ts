import { isFront } from '../algorithms/problem/goal.js';
import type { Analysis } from './analysis/analyse.js';
import { claimsHeadline, comparisonSentences } from './answer.js';
import type { Comparison } from './comparison/compare.js';
import { paperOnlyHint } from './comparison/rival-caveats.js';
import type { Brief } from './formats/terminal.js';
import { frontHeadline } from './fronts/tables.js';
import { goalHeadline } from './goals/tables.js';
import { untestedOverview, type Report } from './report.js';
import { comparisonParts } from './tables/comparison-tables.js';
import { overviewOf, overviewTable } from './tables/overview-table.js';

const MORE = 'Add --all for every indicator and test, or --output report.html for a page with charts.';
const STRONGER = 'See how stronger algorithms do with: npx --no-install frontier-bench leaderboard';

export function reportBrief(report: Report, analysis: Analysis): Brief {
  const { title, banner, claims, comparison, marks, statistics } = report;
  const { preset } = analysis.manifest.experiment;
  const [settings, ...folderWarnings] = report.introduction;
  const overview = comparison ? overviewOf(comparison) : untestedOverview(analysis);
  const own = { tables: report.printed, 'entropy-sweep': report.tables };
  return {
    title,
    opening: [
      ...banner,
      ...(claims.length > 0 ? [claimsHeadline(claims)] : report.answer.slice(0, 1)),
      settings,
    ],
    views: [
      preset
        ? own[preset]
        : [
            ...report.overview,
            ...(isFront(analysis.markets[0].goals) ? frontHeadline : goalHeadline)(analysis, marks),
          ],
      ...(overview ? [[overviewTable(overview)]] : []),
    ],
    warnings: [...folderWarnings, ...(comparison ? statistics.warnings : report.caveats)],
    closing: [
      ...report.answer.slice(claims.length > 0 ? 0 : 1),
      ...(preset ? [] : paperOnlyHint(analysis.series.map(({ algorithm }) => algorithm.label))),
      claims.length > 0 && banner.length === 0 ? `${MORE} ${STRONGER}` : MORE,
      ...banner,
    ],
  };
}

export function comparisonBrief(comparison: Comparison): Brief {
  const { title, warnings, verdicts } = comparisonParts(comparison, false);
  const overview = overviewTable(overviewOf(comparison));
  const tests = comparison.pairs.length > 0 ? verdicts : [];
  return {
    title,
    opening: [],
    views: [[overview, ...tests], [overview], tests],
    warnings,
    closing: [
      ...comparisonSentences(comparison),
      ...paperOnlyHint(comparison.summaries.map(({ algorithm }) => algorithm)),
      'Add --all for every pair and its p-value, or --output comparison.html for a page with charts.',
    ],
  };
}
