import type { Analysis } from '../analysis/analysis.js';
import { dependsOnReference, INDICATORS, indicatorsOf } from '../analysis/indicators.js';
import { seriesNamer } from '../analysis/observations.js';
import { isProven } from '../analysis/unproven.js';
import { drawSections, type ChartSection, type DrawnSection } from '../charts/chart.js';
import { criticalDifferenceSection, scenarioCharts, seedCharts } from '../charts/comparison-charts.js';
import { analysisPalette, paletteOf, type Palette } from '../charts/style.js';
import type { Comparison } from '../comparison/compare.js';
import { overviewOf, type Overview } from '../tables/overview-table.js';

/** Draws every chart of a comparison, of a results folder, or of both, as SVG. The folder's kind supplies its charts. */
export async function drawFigures(
  comparison: Comparison | undefined,
  analysis?: Analysis,
  folderCharts?: (palette: Palette) => Promise<ChartSection[]>,
): Promise<DrawnSection[]> {
  const palette = analysis ? analysisPalette(analysis) : paletteOf(comparison?.summaries ?? []);
  const others = analysis
    ? measuresOf(analysis).filter(({ indicator }) => indicator !== comparison?.indicator)
    : [];
  // A reader is first shown the objective gap in percent, as in the ranking.
  const isFirst = ({ indicator }: Overview): number =>
    Number(indicator === 'relativeGap' && comparison?.indicator === 'objectiveGap');
  const measures = (comparison ? [overviewOf(comparison), ...others] : []).sort(
    (a, b) => isFirst(b) - isFirst(a),
  );
  const own = (await folderCharts?.(palette)) ?? [];
  // The seeds come early, so that they are in sight when the reader of a page chooses another measure.
  return drawSections([
    scenarioCharts(measures, palette),
    ...own.slice(0, 1),
    seedCharts(measures, palette),
    ...own.slice(1),
    ...(comparison ? [criticalDifferenceSection(comparison, palette)] : []),
  ]);
}

/** Returns the samples of every indicator that the folder has values of. */
function measuresOf(analysis: Analysis): Overview[] {
  const nameOf = seriesNamer(analysis.series);
  return indicatorsOf(analysis.kind).map((indicator) => ({
    indicator,
    better: INDICATORS[indicator].better,
    ...(dependsOnReference(indicator) && !isProven(analysis) && { gapsTo: 'best known' }),
    samples: analysis.series.flatMap((one) => {
      const { label } = one.algorithm;
      const values = one.indicators[indicator].filter(Number.isFinite);
      return values.length > 0 ? { ...one.instance.tags, algorithm: nameOf(label, one), label, values } : [];
    }),
  }));
}
