import type { Analysis } from './analysis/analysis.js';
import type { Comparison } from './comparison/compare.js';
import { paperOnlyHint } from './comparison/rival-caveats.js';
import type { Compared } from './comparison/sources.js';
import { formatsWith } from './formats/formats.js';
import type { Contents, Layout, Report } from './formats/report.js';
import { resultsKindOf } from './kinds.js';
import { comparisonSentences } from './results/answer.js';
import { resultsContents } from './results/report.js';
import { CHARTS_SECTION, scenarioSection, scenarioTables } from './results/sections.js';
import { comparisonParts } from './tables/comparison-tables.js';
import { overviewOf, overviewTable } from './tables/overview-table.js';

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
  // A page and a manuscript name indicators in words, and begin with the verdicts. Other texts end with those.
  const isForReaders = layout === 'page' || layout === 'manuscript';
  const { title, warnings, verdicts, evidence } = comparisonParts(comparison, isForReaders);
  const samples = overviewOf(comparison);
  const [overview, isTested] = [overviewTable(samples), comparison.pairs.length > 0];
  const tests = isTested ? verdicts : [];
  return {
    title,
    sections: [
      { role: 'warning', blocks: warnings },
      // Where nothing was tested, a text says so in place of its verdicts.
      (isTested || layout === 'brief' || layout === 'page') && {
        role: 'answer',
        blocks: comparisonSentences(comparison),
      },
      layout === 'brief' && { role: 'main', blocks: [overview, ...tests] },
      scenarioSection(layout === 'manuscript' ? [overview] : scenarioTables(samples)),
      isForReaders && { role: 'main', heading: 'Verdicts', blocks: verdicts },
      CHARTS_SECTION,
      { role: 'detail', heading: title, blocks: evidence },
      // By the end of a long text, the first warnings have left the screen.
      layout === 'terminal' && { role: 'warning', blocks: warnings },
      !isForReaders && { role: 'detail', blocks: verdicts },
      {
        role: 'advice',
        blocks: [
          ...paperOnlyHint(comparison.summaries.map(({ algorithm }) => algorithm)),
          'Add --all for every pair and its p-value, or --output comparison.html for a page with charts.',
        ],
      },
    ],
    shorterViews: [[overview], tests],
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
