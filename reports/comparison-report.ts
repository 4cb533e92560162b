import type { Analysis } from './analysis/analysis.js';
import { inWords } from './analysis/indicators.js';
import type { Comparison } from './comparison/compare.js';
import { withoutRestatements } from './comparison/restatements.js';
import { paperOnlyHint } from './comparison/rival-caveats.js';
import type { Compared } from './comparison/sources.js';
import { formatsWith } from './formats/formats.js';
import type { Contents, Layout, Report } from './formats/report.js';
import { resultsKindOf } from './kinds.js';
import { comparisonSentences } from './results/answer.js';
import { resultsContents } from './results/contents.js';
import {
  briefViews,
  coveredBy,
  headlineOf,
  needsWarningsFirst,
  rankedComparison,
} from './results/ranking.js';
import { CHARTS_SECTION, scenarioSection, scenarioTables } from './results/sections.js';
import { comparisonParts, reversalText } from './tables/comparison-tables.js';
import { overviewOf, overviewTable } from './tables/overview-table.js';
import { rankingTable } from './tables/ranking-tables.js';

export const COMPARISON_FORMATS = formatsWith([]);

export type ComparisonFormat = (typeof COMPARISON_FORMATS)[number];

/** The one folder that a comparison came from, with the comparison's warnings by kind. */
interface Origin extends Partial<Pick<Compared, 'notices'>> {
  readonly analysis?: Analysis;
}

/** Given the folder that the comparison came from, a page or a manuscript also shows its frontiers and convergence. */
export function comparisonReport(comparison: Comparison, { analysis, notices }: Origin = {}): Report {
  return {
    contents(layout) {
      if (!analysis || layout !== 'page') return comparisonContents(comparison, layout, analysis);
      const isMarked = !analysis.manifest.experiment.preset;
      return resultsContents(analysis, resultsKindOf(analysis), layout, { comparison, notices, isMarked });
    },
    data: () => comparison,
    warnings: comparison.warnings,
  };
}

function comparisonContents(comparison: Comparison, layout: Layout, analysis?: Analysis): Contents {
  // A page and a manuscript begin with the verdicts. Other long texts end with those.
  const [isForReaders, isBrief] = [layout === 'page' || layout === 'manuscript', layout === 'brief'];
  const { title, warnings, verdicts, evidence } = comparisonParts(comparison, isForReaders || isBrief);
  const samples = overviewOf(comparison);
  const [overview, isTested] = [overviewTable(samples), comparison.pairs.length > 0];
  const ranked = rankedComparison(comparison, analysis);
  const views = briefViews(ranked, true);
  const saysEachOnce = isBrief || layout === 'page';
  const shownWarnings = saysEachOnce ? withoutRestatements(warnings, comparison) : warnings;
  // Any warning about a file or a second source may be a reason not to compare them.
  const areWarningsFirst = !isBrief || !analysis || needsWarningsFirst(comparison);
  const sentences = [
    ...headlineOf(ranked),
    // Where nothing was tested, a long text says so in place of its verdicts.
    ...(isTested || saysEachOnce
      ? comparisonSentences(comparison, saysEachOnce ? coveredBy(ranked) : [])
      : []),
    ...(isBrief ? reversalText(comparison, inWords) : []),
  ];
  return {
    title,
    sections: [
      areWarningsFirst && { role: 'warning', blocks: shownWarnings },
      { role: 'headline', blocks: sentences.slice(0, 1) },
      !isBrief && { role: 'answer', blocks: sentences.slice(1) },
      { role: 'main', blocks: isBrief ? views[0] : [rankingTable(ranked)] },
      !areWarningsFirst && { role: 'warning', blocks: shownWarnings },
      isBrief && { role: 'answer', blocks: sentences.slice(1) },
      scenarioSection(layout === 'manuscript' ? [overview] : scenarioTables(samples)),
      isForReaders && { role: 'main', heading: 'Verdicts', blocks: verdicts },
      CHARTS_SECTION,
      { role: 'detail', heading: title, blocks: evidence },
      !isForReaders && { role: 'detail', blocks: verdicts },
      {
        role: 'advice',
        blocks: [
          ...paperOnlyHint(comparison.summaries.map(({ algorithm }) => algorithm)),
          'Add --all for the test of every pair, or --output comparison.html for charts.',
        ],
      },
    ],
    shorterViews: views.slice(1),
    async drawFigures() {
      const { drawFigures } = await import('./results/figures.js');
      return drawFigures(
        comparison,
        analysis,
        analysis && ((palette) => resultsKindOf(analysis).charts(analysis, palette)),
      );
    },
  };
}
