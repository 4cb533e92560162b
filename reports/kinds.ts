import { InputError } from '../core/errors.js';
import { kindNameOf, type KindName } from '../study/kind.js';
import type { AvailableMarkets } from '../study/results/record-checks.js';
import { readManifest } from '../study/stored/manifest.js';
import { analyse } from './analysis/analyse.js';
import { lacksResults, type Analysis } from './analysis/analysis.js';
import { selectAnalysis } from './analysis/selection.js';
import { BACKTEST_FORMATS, backtestReport, judgeBacktest, type BacktestOptions } from './backtest/report.js';
import type { Report } from './formats/report.js';
import { frontResults } from './fronts/report.js';
import { goalResults } from './goals/report.js';
import type { ResultsKind, ResultsOptions } from './results/kind.js';
import { RESULTS_FORMATS, resultsReport } from './results/report.js';

export type StudyOptions = BacktestOptions & ResultsOptions;

/** A results folder that has been read and checked. */
export interface OpenedStudy {
  readonly report: Report;
  /** Whether any task of the folder is failed, missing or altered. */
  readonly isIncomplete: boolean;
  /** Whether the command that has just filled the folder must fail, even though its own tasks succeeded. */
  readonly failsTheRun: boolean;
}

/** What a kind of study supplies to whatever reports on it. */
interface ReportKind {
  readonly formats: readonly string[];
  /** Refuses a format or a flag that belongs to another kind. */
  readonly checkRequest: (folder: string, format: string, options: StudyOptions) => void;
  readonly open: (folder: string, markets: AvailableMarkets, options: StudyOptions) => Promise<OpenedStudy>;
}

/** These kinds have independent seeds, so they share one report, and `compare` takes them. */
const RESULTS_KINDS: Record<Analysis['kind'], ResultsKind> = { goals: goalResults, fronts: frontResults };

const independentSeeds: ReportKind = {
  formats: RESULTS_FORMATS,
  checkRequest(folder, format, { cost, periodsPerYear }) {
    const isKnown = RESULTS_FORMATS.some((one) => one === format);
    if (!isKnown || (cost ?? periodsPerYear) !== undefined)
      throw new InputError(
        `${folder} holds no backtest, which ${isKnown ? '--cost and --periods-per-year are' : `the format ${format} is`} for`,
      );
  },
  async open(folder, markets, options) {
    const analysis = selectAnalysis(analyse(folder, markets), options);
    const report = await analysisReport(analysis, options);
    return { report, isIncomplete: lacksResults(analysis), failsTheRun: analysis.isAltered };
  },
};

const REPORT_KINDS: Record<KindName, ReportKind> = {
  goals: independentSeeds,
  fronts: independentSeeds,
  backtest: {
    formats: BACKTEST_FORMATS,
    checkRequest(_folder, _format, { family }) {
      if (family !== undefined)
        throw new InputError('a backtest has one family of tests for each figure; leave out --family');
    },
    open(folder, markets, options) {
      const backtest = judgeBacktest(folder, options, markets);
      const isIncomplete = lacksResults(backtest);
      return Promise.resolve({ report: backtestReport(backtest), isIncomplete, failsTheRun: isIncomplete });
    },
  },
};

/** Every format that some kind of study has. */
export const STUDY_FORMATS = [...new Set(Object.values(REPORT_KINDS).flatMap(({ formats }) => formats))];

export function reportKindOf(folder: string): ReportKind {
  return REPORT_KINDS[kindNameOf(readManifest(folder).experiment)];
}

export function analysisReport(analysis: Analysis, options?: ResultsOptions): Promise<Report> {
  return resultsReport(analysis, resultsKindOf(analysis), options);
}

export function resultsKindOf({ kind }: Analysis): ResultsKind {
  return RESULTS_KINDS[kind];
}
