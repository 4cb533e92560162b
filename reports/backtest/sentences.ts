import { describeConstraints } from '../../algorithms/problem/constraints.js';
import { groupBy } from '../../core/groups.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { counted, joined, listed } from '../../core/wording.js';
import { trackingFigures } from '../../datasets/tracking.js';
import { storedInstance } from '../../study/stored/manifest.js';
import { EQUAL_WEIGHTS } from '../../study/stored/market-files.js';
import { average } from '../analysis/indicator-definition.js';
import { fixedCell } from '../tables/cells.js';
import type { Cell } from '../tables/model.js';
import { floorText } from '../tables/settings-text.js';
import { goalText, strategyNamer, type Backtest, type Strategy } from './strategies.js';
import { LEAST_LENGTH, NO_FLOOR, TESTED_FIGURES, type TestedFigure, type Verdict } from './verdicts.js';

/** A backtest with its tests, and how to show its figures. */
export interface JudgedBacktest extends Backtest {
  readonly verdicts: readonly Verdict[];
  readonly control: string;
  readonly periodsPerYear?: number;
}

export const WORDS: Record<TestedFigure, string> = {
  sharpe: 'Sharpe ratio',
  risk: 'risk',
  turnover: 'turnover',
};

export function controlText({ control }: JudgedBacktest): string {
  return control === NO_FLOOR
    ? 'the same strategy with no floor'
    : control === EQUAL_WEIGHTS
      ? '1/N'
      : control;
}

/** Shows a difference in the tables' unit, which is a Sharpe ratio's own, and percent for the other figures. */
export function shown(name: TestedFigure, difference: number, { periodsPerYear = 1 }: JudgedBacktest): Cell {
  return name === 'sharpe'
    ? fixedCell(Math.sqrt(periodsPerYear) * difference, 3)
    : fixedCell(100 * difference, 1);
}

export function backtestSettings({ settings, manifest, strategies }: Backtest): string {
  const { window, step, cost, expanding } = settings;
  const solved = strategies.filter(({ goal }) => goal);
  const problems = Array.from(groupBy(manifest.datasets, ({ scenario = '' }) => scenario).values(), (own) =>
    describeConstraints(storedInstance(manifest.experiment, own[own.length - 1]).constraints),
  );
  const shared = [goalText, ({ minEntropy = 0 }: Strategy) => floorText(minEntropy)]
    .map((partOf) => [...new Set(solved.map(partOf))])
    .flatMap((parts) => (parts.length === 1 ? parts : []));
  const problem = problems.length > 0 ? ` ${[problems.join('; '), ...shared].join(', ')}.` : '';
  return (
    `Every ${step === 1 ? 'period' : `${step} periods`}, each strategy buys from ${expanding ? `all returns so far, at least ${window}` : `the last ${window} returns`}. ` +
    `Trading costs ${cost === 0 ? 'nothing' : `${Number((100 * cost).toPrecision(6))}% of the amount traded, but the first purchase is free`}.${problem} "${EQUAL_WEIGHTS}" is 1/N of the assets that can be held.`
  );
}

/** Returns the clause by which a conclusion about some strategies names the doubts about their data, if there are any. */
function caveatClause({ manifest: { histories = [] } }: Backtest, strategies: readonly Strategy[]): string {
  const caveats = histories
    .filter(({ name }) => strategies.some(({ history }) => history.name === name))
    .flatMap(({ name, caveats: own = [] }) =>
      own.map((text) => (histories.length > 1 ? `${text} (${name})` : text)),
    );
  return caveats.length > 0 ? `, but this is in doubt, because ${joined(caveats, 4)}` : '';
}

/** Returns one sentence for each figure, and one on what differences the history could have shown. */
export function verdictSentences(backtest: JudgedBacktest): string[] {
  const { verdicts, strategies, periodsPerYear } = backtest;
  if (verdicts.length === 0) return [`There is no strategy to compare with ${controlText(backtest)}.`];
  const namer = strategyNamer(strategies);
  const isOneHistory = strategies.every(({ history }) => history === strategies[0].history);
  const nameOf = ({ strategy }: Verdict): string =>
    namer(strategy) + (isOneHistory ? '' : ` on ${strategy.history.name}`);
  const sentences = TESTED_FIGURES.map((name) => {
    const byFinding = groupBy(verdicts, ({ judgements }) => judgements[name].finding);
    const parts = (['higher', 'lower', 'identical', 'undecided', 'not testable'] as const).flatMap(
      (finding) => {
        const own = byFinding.get(finding) ?? [];
        const who =
          own.length === verdicts.length && own.length > 1
            ? `${own.length === 2 ? 'both' : `all ${own.length}`} strategies`
            : own.length > 3
              ? `${own.length} of ${verdicts.length} strategies`
              : listed(own.map(nameOf));
        const what = finding === 'higher' || finding === 'lower' ? `significantly ${finding}` : finding;
        return own.length > 0 ? `${what} for ${who}` : [];
      },
    );
    const needed = name === 'turnover' ? `${LEAST_LENGTH + 1} dates of trading` : `${LEAST_LENGTH} periods`;
    const why = byFinding.has('not testable') ? ` A test needs ${needed}, and figures that vary.` : '';
    const tested = verdicts.filter(({ judgements }) => judgements[name].finding !== 'not testable');
    const caveat = caveatClause(
      backtest,
      tested.map(({ strategy }) => strategy),
    );
    return `Against ${controlText(backtest)}, the ${WORDS[name]} is ${parts.join('; ')}${caveat}.${why}`;
  });
  const margins = verdicts.flatMap(({ judgements: { sharpe } }) =>
    sharpe.finding === 'undecided' ? sharpe.detectable : [],
  );
  const finite = margins.filter(Number.isFinite);
  const ends = new Set([Math.min, Math.max].map((end) => shown('sharpe', end(...finite), backtest).text));
  const reach = [
    'Undecided does not mean equal.',
    finite.length > 0
      ? `To be significant, the Sharpe ratios would have to differ by ${[...ends].join(' to ')} a ${periodsPerYear ? 'year' : 'period'}.`
      : [],
    finite.length < margins.length
      ? `In ${counted(margins.length - finite.length, 'comparison')} no difference could have shown.`
      : [],
  ];
  return [...sentences, ...(margins.length > 0 ? [reach.flat().join(' ')] : [])];
}

/** Says which strategy followed each index most closely. It describes the means over the seeds, and tests nothing. */
export function trackingSentences(backtest: JudgedBacktest): string[] {
  const { strategies, periodsPerYear = 1 } = backtest;
  const nameOf = strategyNamer(strategies);
  const tracked = strategies.filter(({ history, runs }) => history.index && runs.length > 0);
  return Array.from(
    groupBy(tracked, ({ history }) => history),
    ([{ name }, own]) => {
      const errors = own.map(({ runs }) =>
        average(
          runs.map(
            ({ excessReturns = [] }) => trackingFigures(excessReturns, periodsPerYear).rootTrackingError,
          ),
        ),
      );
      const least = Math.min(...errors);
      const names = own.filter((_, k) => errors[k] <= least * (1 + SAME_FIGURE)).map(nameOf);
      return `On ${name}, the least root tracking error is ${(100 * least).toPrecision(3)}% a ${periodsPerYear === 1 ? 'period' : 'year'}, by ${listed(names)}${caveatClause(backtest, own)}. Differences in it are not tested.`;
    },
  );
}
