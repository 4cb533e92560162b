import { isFront } from '../algorithms/problem/goal.js';
import { marketIdOf } from '../study/instances/instance.js';
import type { Analysis } from './analysis/analyse.js';
import { drawSections, MAX_CHARTED_MARKETS, panelWords, type ChartSection } from './charts/chart.js';
import { comparisonCharts, SCENARIO_CHARTS, scenarioCharts } from './charts/comparison-charts.js';
import { analysisPalette, paletteOf } from './charts/style.js';
import type { Comparison } from './comparison/compare.js';
import { frontCharts } from './fronts/charts.js';
import { resultCharts } from './goals/charts.js';
import { overviewOf } from './tables/overview-table.js';

/** Every chart of a results folder, of a comparison, or of both, as SVG. */
export async function drawFigures(
  analysis: Analysis | undefined,
  comparison: Comparison | undefined,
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
    ...(!analysis
      ? []
      : isFront(analysis.markets[0].goals)
        ? frontCharts(analysis, palette)
        : resultCharts(analysis)),
    ...(comparison ? comparisonCharts(comparison, palette) : []),
  ]);
  return drawn.map((one) =>
    one.charts.length > 1 && one.name !== SCENARIO_CHARTS ? { ...one, caption: one.caption + limit } : one,
  );
}
