import { InputError } from '../../core/errors.js';
import { frequencyWarnings, periodsPerYearOf } from '../../datasets/tables/frequency.js';
import type { SeriesName } from '../../study/instances/series.js';
import type { AvailableMarkets } from '../../study/results/record-checks.js';
import { readManifest } from '../../study/stored/manifest.js';
import { EQUAL_WEIGHTS } from '../../study/stored/market-files.js';
import { filterOf, type Selection } from '../analysis/selection.js';
import { drawSections } from '../charts/chart.js';
import { formatsWith } from '../formats/formats.js';
import { asWarnings, type Contents, type Layout, type Report } from '../formats/report.js';
import { CHARTS_SECTION, rerunSection } from '../results/sections.js';
import type { Table } from '../tables/model.js';
import { resultOf, returnsCsv, strategiesCsv, tradesCsv } from './figures.js';
import { rankingTables } from './ranking.js';
import { backtestSettings, trackingSentences, verdictSentences, type JudgedBacktest } from './sentences.js';
import { readBacktest, type Strategy } from './strategies.js';
import { earnedTable, incidentTables, judgementTable, promisedTable, trackingErrorTable } from './tables.js';
import { judgeStrategies, TESTED_FIGURES } from './verdicts.js';

export interface BacktestOptions extends Selection {
  /** An algorithm's label, or `no-floor` to set each strategy against itself with no entropy floor. The default is `equal`. */
  readonly control?: string;
  /** Adds yearly figures, not compounded. */
  readonly periodsPerYear?: number;
  /** Replaces the cost that the folder was last run with. It changes no portfolio. */
  readonly cost?: number;
}

export function judgeBacktest(
  folder: string,
  options: BacktestOptions = {},
  foundMarkets?: AvailableMarkets,
): JudgedBacktest {
  const manifest = readManifest(folder);
  const stored = manifest.experiment.backtest;
  if (!stored) throw new InputError(`${folder} does not hold a backtest`);
  const { control = EQUAL_WEIGHTS, periodsPerYear, cost = stored.cost } = options;
  if (!(cost >= 0 && cost <= 0.5)) throw new InputError(`the cost must be from 0 to 0.5, not ${cost}`);
  if (!((periodsPerYear ?? 1) > 0))
    throw new InputError(`periodsPerYear must be above 0, not ${String(periodsPerYear)}`);
  const backtest = readBacktest(folder, { ...stored, cost }, manifest, foundMarkets);
  const nameOf = ({ history, algorithm, scenario, minEntropy = 0 }: Strategy): SeriesName => ({
    dataset: history.name,
    algorithm,
    scenario,
    minEntropy,
  });
  const names = backtest.strategies.map(nameOf);
  const [keep, keepHistory] = [filterOf(names, options), filterOf(names, { datasets: options.datasets })];
  const strategies = backtest.strategies.filter((one) => (one.goal ? keep : keepHistory)(nameOf(one)));
  const offScale = [...new Set(strategies.map(({ history }) => history))].flatMap(({ name, periods }) =>
    frequencyWarnings(periodsPerYear, periodsPerYearOf(periods)).map((text) => `${name}: ${text}`),
  );
  const warnings = [...offScale, ...backtest.warnings];
  return {
    ...backtest,
    warnings,
    strategies,
    control,
    periodsPerYear,
    verdicts: judgeStrategies(strategies, control),
  };
}

const EXPORTS = { csv: strategiesCsv, returns: returnsCsv, trades: tradesCsv };

export const BACKTEST_FORMATS = formatsWith(Object.keys(EXPORTS) as (keyof typeof EXPORTS)[]);

export type BacktestFormat = (typeof BACKTEST_FORMATS)[number];

export function backtestReport(backtest: JudgedBacktest): Report {
  return {
    contents: (layout) => backtestContents(backtest, layout),
    data: () => resultOf(backtest),
    exports: Object.fromEntries(
      Object.entries(EXPORTS).map(([name, write]) => [name, () => write(backtest)]),
    ),
    warnings: backtest.warnings,
    formatNoun: "a backtest's format",
  };
}

function backtestContents(backtest: JudgedBacktest, layout: Layout): Contents {
  const { manifest, verdicts, warnings } = backtest;
  const tableWhere = (isTracked: boolean, tableOf: typeof earnedTable): Table[] => {
    const strategies = backtest.strategies.filter(
      ({ history }) => (history.index !== undefined) === isTracked,
    );
    return strategies.length > 0 ? [tableOf({ ...backtest, strategies })] : [];
  };
  const figures = [
    ...tableWhere(true, trackingErrorTable),
    earnedTable(backtest),
    ...tableWhere(false, promisedTable),
    ...incidentTables(backtest),
  ];
  const tests = verdicts.length > 0 ? TESTED_FIGURES.map((name) => judgementTable(backtest, name)) : [];
  const [ranking, isBrief] = [rankingTables(backtest), layout === 'brief'];
  const answer = [...trackingSentences(backtest), ...verdictSentences(backtest)];
  return {
    title: 'Backtest',
    sections: [
      // A doubt about a history must be read before any ranking on it.
      { role: 'warning', blocks: asWarnings(warnings) },
      !isBrief && { role: 'answer', blocks: answer },
      { role: 'main', blocks: isBrief ? [...ranking, ...incidentTables(backtest)] : ranking },
      { role: 'settings', blocks: [backtestSettings(backtest)] },
      isBrief && { role: 'answer', blocks: answer },
      !isBrief && { role: 'main', heading: 'Figures', blocks: figures },
      !isBrief && { role: 'main', heading: 'Tests', blocks: tests },
      CHARTS_SECTION,
      rerunSection(manifest, 'histories', manifest.histories ?? []),
      {
        role: 'advice',
        blocks: ['Add --all for every table, or --output backtest.html for the charts too.'],
      },
    ],
    shorterViews: [ranking],
    drawFigures: async () => drawSections((await import('./charts.js')).backtestCharts(backtest)),
  };
}
