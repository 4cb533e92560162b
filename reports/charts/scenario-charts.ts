import { groupBy } from '../../core/groups.js';
import { measureName } from '../analysis/indicators.js';
import { meanAndSd } from '../statistics/describe.js';
import { NO_SCENARIO, spansScenarios, type Overview } from '../tables/overview-table.js';
import { LEAST_GAP, LEAST_GAP_KEY, logAxis, type Axis } from './axes.js';
import { chart, MAX_CHARTED_MARKETS, type ChartSection } from './chart.js';
import { labelLines, labelOf } from './label.js';
import type { Palette } from './palette.js';
import { lineChart } from './series-chart.js';

export const SCENARIO_CHARTS = 'across-scenarios';

/** With more than so many, the labels stand at a slant. */
const UPRIGHT_LABELS = 6;
const LETTERS_ACROSS = 54;

/** For each market, a line for each algorithm across the scenarios. */
export function scenarioCharts(overview: Overview, palette: Palette): ChartSection {
  const { samples, indicator, better } = overview;
  const labels = [...new Set(samples.map(({ scenario = NO_SCENARIO }) => scenario))];
  const markets = spansScenarios(overview) ? [...groupBy(samples, ({ dataset }) => dataset)] : [];
  const isLogarithmic = indicator === 'objectiveGap';
  const title = labelOf(`mean ${measureName(overview)}`);
  const charts = markets.slice(0, MAX_CHARTED_MARKETS).map(([dataset, own], index) => {
    const points = own.map(({ algorithm, scenario = NO_SCENARIO, values }) => ({
      series: labelOf(algorithm),
      x: labels.indexOf(scenario),
      y: Math.max(isLogarithmic ? LEAST_GAP : -Infinity, meanAndSd(values).mean),
    }));
    const y = isLogarithmic
      ? logAxis(
          title,
          points.map((point) => point.y),
        )
      : { title, scale: { zero: false }, axis: { tickCount: 5, format: '.3~g' } };
    return chart('scenarios', index, dataset, lineChart(points, palette, scenarioAxis(labels), y));
  });
  const limit =
    markets.length > charts.length
      ? ` The charts show the first ${charts.length} of ${markets.length} markets.`
      : '';
  return {
    title: 'Across scenarios',
    name: SCENARIO_CHARTS,
    caption: `The mean over seeds; ${better} is better.${isLogarithmic ? ` ${LEAST_GAP_KEY}` : ''}${limit}`,
    charts,
  };
}

function scenarioAxis(labels: readonly string[]): Axis {
  const isUpright = labels.length <= UPRIGHT_LABELS;
  const lines = labels.map((label) =>
    labelLines(label, isUpright ? Math.floor(LETTERS_ACROSS / labels.length) : LETTERS_ACROSS),
  );
  return {
    title: 'scenario',
    scale: { domain: [-0.5, labels.length - 0.5], nice: false },
    axis: {
      values: [...labels.keys()],
      labelExpr: `${JSON.stringify(lines)}[datum.value]`,
      labelAngle: isUpright ? 0 : -45,
      labelFlush: false,
    },
  };
}
