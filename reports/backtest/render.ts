import { checkChoice, InputError } from '../../core/errors.js';
import type { SeriesName } from '../../study/instances/series.js';
import type { MarketsAtHand } from '../../study/results/record-checks.js';
import { readManifest } from '../../study/stored/manifest.js';
import { EQUAL_WEIGHTS } from '../../study/stored/market-files.js';
import { filterOf, type Selection } from '../analysis/selection.js';
import { drawSections } from '../charts/chart.js';
import { renderDocument, toJson } from '../formats/document.js';
import { BACKTEST_FORMATS } from '../formats/names.js';
import type { Medium, Rendering } from '../formats/rendering.js';
import { briefText } from '../formats/terminal.js';
import { renderManuscript } from '../manuscript.js';
import { pageWithCharts, rerunBlocks } from '../page.js';
import type { Document, Figures } from '../tables/model.js';
import { backtestCharts } from './charts.js';
import { resultOf, returnsCsv, strategiesCsv, tradesCsv } from './figures.js';
import { backtestSettings, verdictSentences, type JudgedBacktest } from './sentences.js';
import { readBacktest, type Strategy } from './strategies.js';
import { earnedTable, incidentTables, judgementTable, promisedTable } from './tables.js';
import { judgeStrategies, TESTED_FIGURES } from './verdicts.js';

export interface BacktestOptions extends Selection {
  /** An algorithm's label, or `no-floor` to set each strategy against itself with no entropy floor. The default is `equal`. */
  readonly control?: string;
  /** Adds yearly figures, not compounded. */
  readonly periodsPerYear?: number;
  /** In place of the one that the folder was last run with. It changes no portfolio. */
  readonly cost?: number;
}

export function judgeBacktest(
  folder: string,
  options: BacktestOptions = {},
  atHand?: MarketsAtHand,
): JudgedBacktest {
  const manifest = readManifest(folder);
  const stored = manifest.experiment.backtest;
  if (!stored) throw new InputError(`${folder} does not hold a backtest`);
  const { control = EQUAL_WEIGHTS, periodsPerYear, cost = stored.cost } = options;
  if (!(cost >= 0 && cost <= 0.5)) throw new InputError(`the cost must be from 0 to 0.5, not ${cost}`);
  if (!((periodsPerYear ?? 1) > 0))
    throw new InputError(`periodsPerYear must be above 0, not ${String(periodsPerYear)}`);
  const backtest = readBacktest(folder, { ...stored, cost }, manifest, atHand);
  const nameOf = ({ history, algorithm, scenario, minEntropy = 0 }: Strategy): SeriesName => ({
    dataset: history.name,
    algorithm,
    scenario,
    minEntropy,
  });
  const names = backtest.strategies.map(nameOf);
  const [keep, keepHistory] = [filterOf(names, options), filterOf(names, { datasets: options.datasets })];
  const strategies = backtest.strategies.filter((one) => (one.goal ? keep : keepHistory)(nameOf(one)));
  return { ...backtest, strategies, control, periodsPerYear, verdicts: judgeStrategies(strategies, control) };
}

export async function renderBacktest(
  backtest: JudgedBacktest,
  format: string,
  medium: Medium = {},
): Promise<Rendering> {
  checkChoice("a backtest's format", format, BACKTEST_FORMATS);
  const result = (): ReturnType<typeof resultOf> =>
    resultOf(backtest, backtest.verdicts, backtest.periodsPerYear);
  if (format === 'json') return { chunks: [toJson(result())] };
  if (format === 'csv') return { chunks: strategiesCsv(result()) };
  if (format === 'returns') return { chunks: returnsCsv(backtest) };
  if (format === 'trades') return { chunks: tradesCsv(backtest) };

  const [title, settings, answer] = ['Backtest', backtestSettings(backtest), verdictSentences(backtest)];
  const warnings = backtest.warnings.map((warning) => `Warning: ${warning}`);
  const tests =
    backtest.verdicts.length > 0 ? TESTED_FIGURES.map((name) => judgementTable(backtest, name)) : [];
  const figures = [earnedTable(backtest), promisedTable(backtest), ...incidentTables(backtest)];
  const whole: Document = { title, blocks: [...answer, settings, ...warnings, ...figures, ...tests] };
  const draw = (): Promise<Figures<string>[]> => drawSections(backtestCharts(backtest));
  if (format === 'latex')
    return renderManuscript({ ...whole, warnings: [settings, ...warnings] }, draw, medium.fileName);
  if (format === 'html') {
    const drawn = await draw();
    const sections = [
      { heading: 'Figures', blocks: figures },
      { heading: 'Tests', blocks: tests },
      { heading: 'Charts', blocks: drawn },
      { heading: 'How to rerun it', blocks: rerunBlocks(backtest.manifest) },
    ];
    return pageWithCharts(
      { title, answer, warnings, settings: [settings], drawn, sections },
      medium.fileName,
    );
  }
  if (format !== 'table') return { chunks: [renderDocument(whole, format === 'markdown' ? format : 'csv')] };
  if (medium.all) {
    const blocks = [settings, ...warnings, ...figures, ...tests, ...answer];
    return { chunks: [renderDocument({ title, blocks }, format, medium)] };
  }
  const views = [[...figures, ...tests.slice(0, 1)], figures, figures.slice(0, 1)];
  const closing = [...answer, 'Add --all for every table, or --output backtest.html for the charts too.'];
  return { chunks: [briefText({ title, opening: [settings], views, warnings, closing }, medium)] };
}
