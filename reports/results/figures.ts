import { marketIdOf } from '../../study/instances/instance.js';
import type { Analysis } from '../analysis/analysis.js';
import {
  drawSections,
  MAX_CHARTED_MARKETS,
  panelWords,
  SCENARIO_CHARTS,
  type ChartSection,
} from '../charts/chart.js';
import { comparisonCharts, scenarioCharts } from '../charts/comparison-charts.js';
import { analysisPalette, paletteOf, type Palette } from '../charts/style.js';
import type { Comparison } from '../comparison/compare.js';
import { overviewOf } from '../tables/overview-table.js';

/** Draws every chart of a comparison, of a results folder, or of both, as SVG. The folder's kind supplies its charts. */
export async function drawFigures(
  comparison: Comparison | undefined,
  analysis?: Analysis,
  folderCharts?: (palette: Palette) => Promise<ChartSection[]>,
): Promise<ChartSection<string>[]> {
  const palette = analysis ? analysisPalette(analysis) : paletteOf(comparison?.summaries ?? []);
  const items = analysis?.series ?? comparison?.summaries ?? [];
  const marketCount = new Set(items.map(marketIdOf)).size;
  const limit =
    marketCount > MAX_CHARTED_MARKETS
      ? ` The charts show the first ${MAX_CHARTED_MARKETS} of ${marketCount} ${panelWords(items)}.`
      : '';
  const drawn = await drawSections([
    ...(comparison ? [scenarioCharts(overviewOf(comparison), palette)] : []),
    ...((await folderCharts?.(palette)) ?? []),
    ...(comparison ? comparisonCharts(comparison, palette) : []),
  ]);
  return drawn.map((one) =>
    one.charts.length > 1 && one.name !== SCENARIO_CHARTS ? { ...one, caption: one.caption + limit } : one,
  );
}
