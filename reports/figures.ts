import type { Analysis } from './analysis/analyse.js';
import { drawSections, MAX_CHARTED_MARKETS, type ChartSection } from './charts/chart.js';
import { comparisonCharts } from './charts/comparison-charts.js';
import { paletteOf } from './charts/palette.js';
import { analysisPalette, resultCharts } from './charts/result-charts.js';
import type { Comparison } from './comparison/compare.js';

/** Every chart of a results folder, of a comparison, or of both, as SVG. */
export async function drawFigures(
  analysis: Analysis | undefined,
  comparison: Comparison | undefined,
): Promise<ChartSection<string>[]> {
  const palette = analysis ? analysisPalette(analysis) : paletteOf(comparison?.summaries ?? []);
  const marketCount =
    analysis?.markets.length ?? new Set(comparison?.summaries.map(({ dataset }) => dataset)).size;
  const limit =
    marketCount > MAX_CHARTED_MARKETS
      ? ` The charts show the first ${MAX_CHARTED_MARKETS} of ${marketCount} markets.`
      : '';
  const drawn = await drawSections([
    ...(analysis ? resultCharts(analysis) : []),
    ...(comparison ? comparisonCharts(comparison, palette) : []),
  ]);
  return drawn.map((one) => (one.charts.length > 1 ? { ...one, caption: one.caption + limit } : one));
}
